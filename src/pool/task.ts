// A function that can run on any thread, and what it gives back from there.

import { type Message, type Notice, PdnError, type Warn } from '../model/errors.ts';
import { type Parcel, packed, unpacked } from './parcel.ts';

/** Cloning strips an error of its class, so a PdnError crosses between threads as data. */
export type Settled<Out> = { value: Out } | { detail: Message; exitStatus: 1 | 2 } | { fault: unknown };

/** Inputs that several threads work through. Each takes the next that `taken` has not counted. */
export interface Queue<In> {
  inputs: Parcel<readonly In[]>;
  taken: Int32Array;
}

/** The outcomes of one thread's part of a queue, by the index of the input. */
export type Portion<Out> = Parcel<Map<number, Settled<Out>>>;

/** Called as a function, it is a worker's entry point. */
export interface Task<In, Out> {
  (order: { input: In } | Queue<In>): Promise<unknown>;
  taskName: string;
  work: (input: In) => Out | Promise<Out>;
}

/** The default export of a file `NAME.task.ts`. `work` must not change its input, other than shared arrays. */
export function defineTask<In, Out>(name: string, work: (input: In) => Out | Promise<Out>): Task<In, Out> {
  const entry = async (order: { input: In } | Queue<In>): Promise<Settled<Out> | Portion<Out>> => {
    if ('input' in order) return settle(() => work(order.input));
    const inputs = unpacked(order.inputs);
    const outcomes = new Map<number, Settled<Out>>();
    for (const index of turns(order.taken, inputs.length)) outcomes.set(index, await settle(() => work(inputs[index])));
    return packed(outcomes);
  };
  return Object.assign(entry, { taskName: name, work });
}

/** The indices that fall to this thread. */
export function* turns(taken: Int32Array, count: number): Generator<number> {
  for (let index = Atomics.add(taken, 0, 1); index < count; index = Atomics.add(taken, 0, 1)) yield index;
}

const failureOf = (fault: unknown): Settled<never> =>
  fault instanceof PdnError ? { detail: fault.detail, exitStatus: fault.exitStatus } : { fault };

export async function settle<Out>(work: () => Out | Promise<Out>): Promise<Settled<Out>> {
  try {
    return { value: await work() };
  } catch (fault) {
    return failureOf(fault);
  }
}

export function resultOf<Out>(outcome: Settled<Out>): Out {
  if ('value' in outcome) return outcome.value;
  throw 'fault' in outcome ? outcome.fault : new PdnError(outcome.detail, outcome.exitStatus);
}

/** Work that was done ahead of its turn. Its warnings and its error wait for that turn, so their order is fixed. */
export interface Recorded<Out> {
  notices: Notice[];
  outcome: Settled<Out>;
}

export function recorded<Out>(work: (warn: Warn) => Out): Recorded<Out> {
  const notices: Notice[] = [];
  try {
    return { notices, outcome: { value: work((notice) => notices.push(notice)) } };
  } catch (fault) {
    return { notices, outcome: failureOf(fault) };
  }
}

export function replayed<Out>({ notices, outcome }: Recorded<Out>, warn: Warn): Out {
  for (const notice of notices) warn(notice);
  return resultOf(outcome);
}
