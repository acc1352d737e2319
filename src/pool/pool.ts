// Worker threads for pure functions. Inputs and outputs are cloned, except for arrays in shared memory.

import { createRequire } from 'node:module';
import { totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { Piscina } from 'piscina';
import { sharedInt32 } from '../model/arrays.ts';
import { inputError } from '../model/errors.ts';
import { yieldToEvents } from './event-loop.ts';
import { packed, unpacked } from './parcel.ts';
import { type Portion, resultOf, type Settled, settle, type Task, turns } from './task.ts';

/** More helpers than this would each find too little to do. */
const MOST_HELPERS = 7;

/** Work that has been offered to the pool. */
export interface Batch<Out> {
  /** Does on this thread what no worker has taken. The results and the failure are as those of `Pool.map`. */
  finish(): Promise<Out[]>;
}

function taskUrl(name: string): string {
  const root = dirname(createRequire(import.meta.url).resolve('#package'));
  return pathToFileURL(join(root, 'dist', 'tasks', `${name}.js`)).href;
}

/** Starts its workers at the first task, and none at all with one thread. */
export class Pool {
  /** A batch on fewer cells, vias, nodes or rows than this gains less than a worker takes to start and warm up. */
  static leastSharedItems = 200_000;

  readonly threads: number;
  readonly signal: AbortSignal | undefined;
  private workers: Promise<Piscina> | undefined;
  /** What each helper is at, so that a second batch waits for it and starts no further worker. */
  private readonly helpers: Promise<unknown>[] = [];
  private readonly stop = (): void => void this.close();

  constructor(threads: number, signal?: AbortSignal) {
    this.threads = Math.max(1, Math.floor(threads));
    this.signal = signal;
  }

  /** Starts `count` workers ahead of their first tasks, unless the pool is running already. */
  async start(count = 1): Promise<void> {
    if (this.threads === 1 || this.signal?.aborted) return;
    this.workers ??= this.createWorkers(Math.min(count, this.threads));
    await this.workers;
  }

  async run<In, Out>(task: Task<In, Out>, input: In): Promise<Out> {
    if (this.signal && this.threads === 1) await yieldToEvents();
    this.signal?.throwIfAborted();
    if (this.threads === 1) return task.work(input);
    return resultOf((await this.send(task, { input })) as Settled<Out>);
  }

  /** The results are in the order of `inputs`, and a failure is that of the first input that failed. */
  async map<In, Out>(task: Task<In, Out>, inputs: readonly In[]): Promise<Out[]> {
    const results: Out[] = [];
    if (this.threads === 1) {
      for (const input of inputs) results.push(await this.run(task, input));
      return results;
    }
    for (const settled of await Promise.allSettled(inputs.map((input) => this.run(task, input)))) {
      if (settled.status === 'rejected') throw settled.reason;
      results.push(settled.value);
    }
    return results;
  }

  /**
   * Workers start on `inputs` at once, in their order, and this thread is free until it calls `finish`. `items` is the
   * size of the work. Inputs and outputs cross as parcels.
   */
  async offer<In, Out>(task: Task<In, Out>, inputs: readonly In[], items: number): Promise<Batch<Out>> {
    const most = items < Pool.leastSharedItems ? 0 : Math.min(this.threads - 1, MOST_HELPERS);
    const taken = sharedInt32(1);
    const outcomes = new Map<number, Settled<Out>>();
    const helping: Promise<void>[] = [];
    if (most > 0 && inputs.length > 0) {
      await this.start(most);
      const { workers } = this;
      const queue = { inputs: packed(inputs), taken };
      const help = async (): Promise<void> => {
        if (this.workers !== workers || Atomics.load(taken, 0) >= inputs.length) return;
        for (const entry of unpacked((await this.send(task, queue)) as Portion<Out>)) outcomes.set(...entry);
      };
      for (let helper = 0; helper < Math.min(most, inputs.length); helper++) {
        helping.push(Promise.resolve(this.helpers[helper]).then(help));
        this.helpers[helper] = helping[helper].catch(() => {});
      }
      await setImmediate();
    }
    const finish = async (): Promise<Out[]> => {
      for (const index of turns(taken, inputs.length)) {
        this.signal?.throwIfAborted();
        const outcome = await settle(() => task.work(inputs[index]));
        if (helping.length === 0) resultOf(outcome);
        else await setImmediate();
        outcomes.set(index, outcome);
      }
      if (outcomes.size < inputs.length) await Promise.all(helping);
      return inputs.map((_, index) => resultOf(outcomes.get(index) as Settled<Out>));
    };
    return { finish };
  }

  /** This thread and the workers together. */
  async share<In, Out>(task: Task<In, Out>, inputs: readonly In[], items: number): Promise<Out[]> {
    return (await this.offer(task, inputs, inputs.length > 1 ? items : 0)).finish();
  }

  /** Ends the workers, busy or not. A later task starts new ones. */
  async close(): Promise<void> {
    const workers = this.workers;
    this.workers = undefined;
    this.signal?.removeEventListener('abort', this.stop);
    await (await workers)?.destroy();
  }

  private async send<In, Out>(task: Task<In, Out>, order: Parameters<typeof task>[0]): Promise<unknown> {
    this.signal?.throwIfAborted();
    this.workers ??= this.createWorkers(1);
    const workers = await this.workers;
    try {
      this.signal?.throwIfAborted();
      return await workers.run(order, { filename: taskUrl(task.taskName) });
    } catch (cause) {
      this.signal?.throwIfAborted();
      const reason = cause instanceof Error ? cause.message : String(cause);
      throw inputError(700, `A worker thread died (${reason})`, 'If memory ran out, try again with fewer --threads');
    }
  }

  private async createWorkers(count: number): Promise<Piscina> {
    this.signal?.addEventListener('abort', this.stop);
    const { Piscina } = await import('piscina');
    const workers = new Piscina({
      minThreads: count,
      maxThreads: this.threads,
      idleTimeout: Infinity,
      recordTiming: false,
      // Piscina would load a task with `require`, and ending a worker in the midst of that aborts the whole process.
      execArgv: process.features.require_module ? ['--no-experimental-require-module'] : undefined,
      resourceLimits: { maxOldGenerationSizeMb: Math.floor(totalmem() / 2 ** 20), stackSizeMb: 8 },
    });
    // A worker that dies while idle is replaced, and one that dies at work fails its task.
    workers.on('error', () => {});
    return workers;
  }
}
