// What the suites share: clocks, whole-process runs and Markdown tables.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** The default export of `bench/NAME.bench.ts`. `words` follow its name on the command line. */
export interface Suite {
  about: string;
  run(words: string[]): void | Promise<void>;
}

export interface Timing {
  seconds: number;
  /** Of all threads together. */
  cpuSeconds: number;
}

export interface ProcessRun extends Timing {
  peakBytes: number;
  status: number;
  stdout: string;
  stderr: string;
}

/** The path of a reference design's file. */
export function reference(path: string): string {
  return resolve(process.env.PDNPLAN_REFERENCE_DIR ?? '../shared/reference', path);
}

/** A folder under build/ for a suite's files. It is kept, so that large inputs are generated once. */
export function workFolder(name: string): string {
  const folder = resolve('build', 'bench-data', name);
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** For outputs. Replacing a file makes the file system flush the new one, which is no part of the work. */
export function emptyFolder(name: string): string {
  rmSync(workFolder(name), { recursive: true });
  return workFolder(name);
}

export const fastest = <T extends { seconds: number }>(runs: T[]): T =>
  runs.reduce((a, b) => (b.seconds < a.seconds ? b : a));

/** The fastest of `repeats` calls. */
export async function measure<T>(work: () => T | Promise<T>, repeats = 1): Promise<Timing & { value: T }> {
  const cpuBefore = process.cpuUsage();
  const before = performance.now();
  const value = await work();
  const seconds = (performance.now() - before) / 1e3;
  const { user, system } = process.cpuUsage(cpuBefore);
  const later = repeats > 1 ? await measure(work, repeats - 1) : undefined;
  return later && later.seconds < seconds ? later : { value, seconds, cpuSeconds: (user + system) / 1e6 };
}

/** Runs a whole process under GNU time. An exit status that is not in `allowed` is an error. */
export function runProcess(
  command: string,
  args: (string | number)[],
  { env = {}, allowed = [0] }: { env?: NodeJS.ProcessEnv; allowed?: number[] } = {},
): ProcessRun {
  const report = join(workFolder('time'), `${process.pid}.txt`);
  const before = performance.now();
  const run = spawnSync('/usr/bin/time', ['-q', '-o', report, '-f', '%U %S %M', command, ...args.map(String)], {
    encoding: 'utf8',
    // Extra certificates, where a machine has them, add about 0.1 s to every start of Node.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - before) / 1e3;
  if (run.error) throw new Error(`The benchmarks need GNU time (Debian's package "time"): ${run.error.message}`);
  const status = run.status ?? -1;
  if (!allowed.includes(status)) throw new Error(`${command} ended with status ${status}:\n${run.stderr}`);
  const [user, system, peakKib] = readFileSync(report, 'utf8').trim().split(' ').map(Number);
  const { stdout, stderr } = run;
  return { seconds, cpuSeconds: user + system, peakBytes: 1024 * peakKib, status, stdout, stderr };
}

/** Runs the command line as a user would. Exit status 1, a design that fails, is a result too. */
export function runPdnplan(args: (string | number)[]): ProcessRun {
  return runProcess(process.execPath, [resolve('bin/pdnplan.js'), ...args], { allowed: [0, 1] });
}

/** Whole numbers in full, others to three digits. */
export function formatNumber(value: number): string {
  if (Number.isInteger(value) || Math.abs(value) >= 1000) return Math.round(value).toLocaleString('en-US');
  return Math.abs(value) < 1e-4 ? value.toExponential(1) : value.toPrecision(3);
}

/** Prints the head of a Markdown table, and returns what prints each row as soon as it is measured. */
export function table(title: string, columns: string[]): (...cells: (string | number)[]) => void {
  const row = (...cells: (string | number)[]): void =>
    console.log(`| ${cells.map((cell) => (typeof cell === 'number' ? formatNumber(cell) : cell)).join(' | ')} |`);
  console.log(`\n## ${title}\n`);
  row(...columns);
  row(...columns.map(() => '---'));
  return row;
}
