// Runs of pdnplan itself, as processes on this machine or as Slurm tasks. Both start the same command line, so both
// give the same results.

import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { PdnError } from '../model/errors.ts';
import type { RunContext } from './context.ts';
import { type Job, type JobEnd, readLog, runLocally } from './jobs.ts';
import { runOnSlurm } from './slurm/index.ts';
import { STAGING_PREFIX } from './staging.ts';
import { withFile } from './system-errors.ts';

export interface ExecutorOptions {
  executor?: 'local' | 'slurm';
  /** These three go to `sbatch` as they are. */
  slurmPartition?: string;
  slurmMemory?: string;
  slurmTime?: string;
}

/** What the farm needs of the run that uses it. */
export interface FarmHost extends Pick<RunContext, 'pool' | 'warn' | 'note'> {
  observer: { signal?: AbortSignal; progress?: (stage: string, fraction?: number) => void };
  stopIfAborted(): void;
}

type FarmOptions = ExecutorOptions & { out?: string; threads?: number };

/** One run of a command. Its results go to `folder`. */
export interface Errand extends Omit<Job, 'argv'> {
  command: string;
  /** By the flag's name, in either spelling. A list repeats its flag. */
  flags: Record<string, unknown>;
}

export type Outcome<Result> =
  { summary: Result; error?: undefined } | { summary?: undefined; error: string; status?: number };

export const packageRoot = (): string => dirname(createRequire(import.meta.url).resolve('#package'));

/** Calls `ended` as each errand ends. `workFolder` holds Slurm's scripts. */
export async function runErrands<Result>(
  run: FarmHost,
  options: FarmOptions,
  workFolder: string,
  errands: Errand[],
  ended: (index: number, outcome: Outcome<Result>) => void,
): Promise<void> {
  const onSlurm = options.executor === 'slurm';
  if (options.executor === undefined && (options.slurmPartition ?? options.slurmMemory ?? options.slurmTime)) {
    run.warn({ code: 978, text: 'the --slurm flags have no effect on this machine', mend: 'Add --executor slurm' });
  }
  // This machine's cores are shared out; a Slurm task asks for its own.
  const threads = onSlurm ? (options.threads ?? 1) : Math.max(1, Math.floor(run.pool.threads / errands.length));
  const launcher = join(packageRoot(), 'bin', 'pdnplan.js');
  const jobs = errands.map(({ command, flags, ...job }): Job => {
    // An earlier run's summary must not pass for this one's.
    withFile('write', job.folder, () => rmSync(join(job.folder, 'summary.json'), { force: true }));
    const words = flagWords({ ...flags, threads, out: job.folder });
    return { ...job, argv: [process.execPath, launcher, command, ...words] };
  });
  let done = 0;
  const watcher = {
    signal: run.observer.signal,
    warn: run.warn,
    note: run.note,
    ended(index: number, end: JobEnd): void {
      ended(index, outcomeOf(jobs[index], end));
      run.observer.progress?.('run', ++done / jobs.length);
    },
  };
  const resources = {
    partition: options.slurmPartition,
    memory: options.slurmMemory,
    time: options.slurmTime,
    cpus: threads,
  };
  const work = onSlurm
    ? runOnSlurm(jobs, resources, resolve(workFolder), watcher)
    : runLocally(jobs, run.pool.threads, watcher);
  await work.catch((error) =>
    withFile('write', workFolder, () => {
      throw error;
    }),
  );
  run.stopIfAborted();
}

function flagWords(flags: Record<string, unknown>): string[] {
  return Object.entries(flags).flatMap(([key, values]) => {
    const flag = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    return [values ?? []].flat().map((value) => `--${flag}=${value}`);
  });
}

function outcomeOf<Result>(job: Job, { status, fault }: JobEnd): Outcome<Result> {
  if (fault !== undefined) return { error: fault };
  const lines = readLog(job).trimEnd().split('\n');
  const error = lines.findLast((line) => line.startsWith('error: '))?.slice('error: '.length);
  if (error !== undefined || status === 2) return { error: error ?? lines.at(-1) ?? '', status };
  try {
    return { summary: JSON.parse(readFileSync(join(job.folder, 'summary.json'), 'utf8')) };
  } catch {
    return { error: `it ended with status ${status} and wrote no summary` };
  }
}

/** The options that say where a run goes, and not what it finds. */
const OWN_OPTIONS = /^(executor|slurm.*)$/;
const SCENARIO_PATHS = ['power', 'powerMap', 'floorplan', 'rc'];

export interface FarmResult<Result> {
  summary: Result;
  /** Where its files are, and which it read. */
  folder: string;
  inputs: string[];
}

/** Runs `command` with the options of each point, and calls `use` while their files last. If any gives no summary, the whole fails. */
export async function runOnFarm<Result, Used>(
  run: FarmHost,
  options: FarmOptions,
  command: string,
  points: { name: string; options: object }[],
  use: (results: FarmResult<Result>[]) => Used,
): Promise<Used> {
  const parent = resolve(options.out ?? '.');
  const folder = withFile('write', parent, () => {
    mkdirSync(parent, { recursive: true });
    return mkdtempSync(join(parent, STAGING_PREFIX));
  });
  try {
    const errands = points.map(({ name, options: point }, i): Errand => {
      const { nets, scenarios, ...rest } = point as { nets?: object[]; scenarios?: object[] };
      const flags = Object.fromEntries(Object.entries(rest).filter(([key]) => !OWN_OPTIONS.test(key)));
      if (nets || scenarios) {
        const config = join(folder, `${i}.json`);
        const text = JSON.stringify({ nets, scenarios }, (key, value) =>
          SCENARIO_PATHS.includes(key) && value !== undefined ? absolute(value) : value,
        );
        withFile('write', config, () => writeFileSync(config, text));
        flags.config = config;
      }
      return {
        name,
        command,
        flags: { ...flags, writeInputs: true },
        cwd: process.cwd(),
        folder: join(folder, String(i)),
      };
    });
    const results: FarmResult<Result>[] = [];
    await runErrands<Result>(run, options, folder, errands, (index, outcome) => {
      const { name, folder: own } = errands[index];
      if (outcome.error !== undefined) {
        const text = `${name} failed: ${outcome.error.replace(/\.$/, '')}`;
        throw new PdnError({ code: 977, text, mend: 'Fix that, and run again' }, outcome.status === 1 ? 1 : 2);
      }
      const inputs = readFileSync(join(own, 'inputs.txt'), 'utf8').split('\n');
      results[index] = {
        summary: outcome.summary,
        folder: own,
        inputs: inputs.filter((path) => path && !path.startsWith(folder)),
      };
    });
    return use(results);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

const absolute = (paths: string | string[]): string | string[] =>
  Array.isArray(paths) ? paths.map((path) => resolve(path)) : resolve(paths);
