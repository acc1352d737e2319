// What every flow needs around its own work: inputs, staged outputs, the pool, timings, warnings and the summary.

import { resolve } from 'node:path';
import { decodedSource } from '../parsers/text/decode.ts';
import type { ByteSource, Sink } from '../src/model/bytes.ts';
import { inputError, type Message, type Warn } from '../src/model/errors.ts';
import { FindingsLog } from '../src/model/findings-log.ts';
import { counted, listed } from '../src/model/units.ts';
import type { RunContext } from '../src/pool/context.ts';
import { usableCores } from '../src/pool/cores.ts';
import { yieldToEvents } from '../src/pool/event-loop.ts';
import { Pool } from '../src/pool/pool.ts';
import { COMMIT_STAGE, type Observer, type Summary } from './context.ts';
import { type DerivedInput, workbooksOf } from './io/derived.ts';
import { type InputFile, openBytes, openInput, regularBytes } from './io/input.ts';
import { OutputFolder } from './io/output.ts';
import type { CommonSettings } from './options/common.ts';
import type { CommandDeclaration, CommandOptions, CommandSettings } from './options/declare.ts';
import { optionsOf } from './options/declare.ts';
import { givenOptions } from './options/given.ts';
import { parseCommand } from './options/parse.ts';

/** What a flow's body returns: its own part of the summary, and why the design fails, if it does. */
export type FlowResult<Result extends Summary> = Omit<Result, keyof Summary> & { failures: string[] };

export class Run implements RunContext {
  readonly pool: Pool;
  readonly observer: Observer;
  readonly log: FindingsLog;
  readonly seconds: Record<string, number> = { read: 0, extract: 0, solve: 0, plan: 0, write: 0 };
  /** Missing without `--out`. */
  readonly output: OutputFolder | undefined;
  private readonly inputs: InputFile[] = [];
  private readonly derived: Map<string, DerivedInput>;
  private stage: string | undefined;
  private stageStart = 0;

  constructor(options: Partial<CommonSettings>, observer: Observer = {}, derived = new Map<string, DerivedInput>()) {
    this.derived = derived;
    const { threads = usableCores(), allow = [], strict = false } = options;
    this.log = new FindingsLog(allow, strict);
    this.observer = observer;
    this.pool = new Pool(threads, observer.signal);
    const isInput = (identity: string): boolean => this.inputs.some((input) => input.identity === identity);
    this.output = options.out === undefined ? undefined : new OutputFolder(options.out, isInput);
  }

  readonly warn: Warn = (notice) => {
    const warning = this.log.add(notice);
    if (warning) this.observer.warn?.(warning);
  };

  readonly isWaived = (code: number): boolean => this.log.isWaived(code);

  /** Why the run fails so far: its findings, then a flow's own reasons, such as a limit that is missed. */
  failuresWith(own: readonly string[]): string[] {
    return [...new Set([...this.log.failures, ...own])];
  }

  readonly note = (text: string): void => this.observer.note?.(text);

  readonly progress = (stage: string, fraction?: number): void => {
    this.observer.progress?.(stage, fraction);
    this.stopIfAborted();
  };

  /** An input as UTF-8 or legacy bytes, decompressed and without a byte-order mark. No output will overwrite it. */
  open(path: string): ByteSource {
    const derived = this.derived.get(path);
    if (!derived) return decodedSource(this.openRaw(path));
    this.openRaw(derived.from);
    return openBytes(path, derived.text);
  }

  private openRaw(path: string): ByteSource {
    const { inputs = {} } = this.observer;
    if (Object.hasOwn(inputs, path)) return openBytes(path, inputs[path]);
    const input = openInput(path);
    if (!input.isRegular && this.inputs.some((other) => other.identity === input.identity)) {
      input.close();
      throw inputError(105, 'it is a pipe, and this command reads it twice', 'Give a file; it may be gzipped', {
        file: path,
      });
    }
    this.inputs.push(input);
    return input;
  }

  /** For a file that another process has read. */
  countAsInput(path: string): void {
    if (!this.inputPaths.includes(path)) this.openRaw(path);
  }

  /** The size of an input that another thread can open too; else 0. */
  bytesOnDisk(path: string): number {
    return this.derived.has(path) || Object.hasOwn(this.observer.inputs ?? {}, path) ? 0 : regularBytes(path);
  }

  get inputPaths(): string[] {
    return [...new Set(this.inputs.map(({ file }) => resolve(file)))];
  }

  /** Stages a file of the output folder. Without `--out`, `produce` is never called. */
  write(name: string, produce: (sink: Sink) => void): void {
    this.stopIfAborted();
    this.output?.write(name, produce);
  }

  async timed<T>(stage: string, work: () => T | Promise<T>): Promise<T> {
    if (this.observer.signal) await yieldToEvents();
    const outer = this.stage;
    this.progress(stage);
    this.enter(stage);
    try {
      return await work();
    } finally {
      this.enter(outer);
    }
  }

  stopIfAborted(): void {
    if (this.observer.signal?.aborted) throw inputError(106, 'the run was stopped', 'Earlier results are as they were');
  }

  async close(): Promise<void> {
    for (const input of this.inputs) input.close();
    // A worker may be writing.
    await this.pool.close();
    this.output?.discard();
  }

  private enter(stage: string | undefined): void {
    const now = performance.now();
    if (this.stage) this.seconds[this.stage] = (this.seconds[this.stage] ?? 0) + (now - this.stageStart) / 1000;
    this.stage = stage;
    this.stageStart = now;
  }
}

/**
 * Parses the options, runs a flow's body, then puts its files and `summary.json` in place. If it throws, nothing is
 * written.
 */
export async function runFlow<Command extends CommandDeclaration, Result extends Summary>(
  command: Command,
  options: Partial<CommandOptions<NoInfer<Command>>>,
  observer: Observer | undefined,
  body: (run: Run, settings: CommandSettings<Command>) => Promise<FlowResult<NoInfer<Result>>>,
): Promise<Result> {
  const early: Message[] = [];
  const warn: Warn = (message) => early.push(message);
  const typed = await givenOptions(command, options, warn);
  const { options: given, derived } =
    typeof typed.librelane === 'string'
      ? (await import('./io/librelane.ts')).withLibreLane(command.name, typed.librelane, typed)
      : { options: typed, derived: [] };
  const settings = parseCommand(command, given, warn);
  const workbooks = await workbooksOf(optionsOf(command), given, observer?.inputs, warn);
  const common: Partial<CommonSettings> & { given: object } = settings;
  const run = new Run(common, observer, new Map([...derived, ...workbooks]));
  try {
    for (const message of early) run.warn(message);
    const { failures: own, ...fields } = await body(run, settings);
    if (common.writeInputs) run.write('inputs.txt', (sink) => sink(run.inputPaths.map((path) => `${path}\n`).join('')));
    const otherFiles = run.output?.otherFiles(command.name) ?? [];
    warnOfOtherFiles(run, otherFiles);
    const { warnings, waived, findings, assumptions } = run.log;
    const failures = run.failuresWith(own);
    const summary: Summary = {
      schemaVersion: 1,
      command: command.name,
      passed: failures.length === 0,
      failures,
      ...fields,
      warnings,
      waived,
      findings,
      assumptions,
      files: run.output?.names ?? [],
      ...(otherFiles.length > 0 && { otherFiles }),
      seconds: Object.fromEntries(Object.entries(run.seconds).map(([stage, time]) => [stage, Number(time.toFixed(4))])),
    };
    run.write('summary.json', (sink) => sink(`${JSON.stringify(summary, null, 2)}\n`));
    if (observer?.signal) await yieldToEvents();
    run.progress(COMMIT_STAGE);
    run.output?.commit(command.name);
    return summary as Result;
  } catch (error) {
    run.stopIfAborted();
    throw error;
  } finally {
    await run.close();
  }
}

function warnOfOtherFiles({ warn, output }: Run, names: string[]): void {
  if (!output || names.length === 0) return;
  // These two would do the most harm if they were taken for this run's.
  const isEdit = (name: string): number => Number(/\.(def|tcl)$/.test(name));
  const shown = listed(
    names.toSorted((a, b) => isEdit(b) - isEdit(a)),
    8,
  );
  const text = `${counted(names.length, 'file')} of another command ${names.length > 1 ? 'stay' : 'stays'} beside these results: ${shown}`;
  warn({ code: 1280, text, mend: 'Give each command its own --out, or delete them', origin: { file: output.path } });
}
