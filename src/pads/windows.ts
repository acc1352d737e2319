// What the two window searches, `exchange` and redundancy, share. Both take a few neighbouring pads, some free sites
// among them and the figures that are sensitive to them, reduce those to a tableau, and rearrange the pads there.
import type { Random } from '../model/random.ts';
import type { Pool } from '../pool/pool.ts';
import type { Task } from '../pool/task.ts';
import { type PadState, subtractColumns } from './macromodel/state.ts';
import type { TableauRows } from './macromodel/tableau.ts';

/** A sample favours near sites by a power of the draw between 1, for none, and this: fine moves against far ones. */
const STRONGEST_BIAS = 3;
/** Draws for each site that is wanted, after which a sample stays short. */
const DRAWS_PER_SITE = 4;

/**
 * Up to `count` free sites, of which each pad brings some: in one window the near ones, in the next any. `nearest` has
 * each pad's free sites by rising distance, and the first `reach` of them are drawn from.
 */
export function sampleFreeSites(nearest: readonly number[][], reach: number, count: number, random: Random): number[] {
  const bias = 1 + (STRONGEST_BIAS - 1) * random();
  const sample = new Set<number>();
  for (let draw = 0; draw < DRAWS_PER_SITE * count && sample.size < count; draw++) {
    const sites = nearest[draw % nearest.length];
    sample.add(sites[Math.floor(Math.min(reach, sites.length) * random() ** bias)]);
  }
  return [...sample];
}

/** How the drops of the observation nodes and the port currents follow these volts in series with these pads. */
export function sensitivityTo(
  state: PadState,
  pads: readonly number[],
  voltsAt: (site: number) => number = () => 1,
): { volts: Float64Array; portCurrents: Float64Array } {
  const { observedCount, observedOhms, observedStride } = state.model;
  const drive = new Float64Array(state.ports.length);
  for (const site of pads) drive[state.slotOf(site)] = -voltsAt(site);
  const portCurrents = state.solve(drive);
  const volts = new Float64Array(observedCount);
  subtractColumns(volts, observedOhms, observedStride, state.ports, portCurrents);
  return { volts, portCurrents };
}

export function emptyRows(values: number[]): TableauRows {
  return { values, termRow: [], termCheck: [], termWeight: [] };
}

export function addTerm(rows: TableauRows, row: number, check: number, weight: number): void {
  rows.termRow.push(row);
  rows.termCheck.push(check);
  rows.termWeight.push(weight);
}

/** Each chain of windows gets a seed of its own, so that the threads do not change the result. */
export function chainSeed(random: Random): number {
  return Math.floor(random() * 2 ** 31);
}

/**
 * Runs the chains of one round: on this thread if they are `small`, since they would end before a worker had started.
 */
export async function runChains<In, Out>(
  pool: Pool,
  task: Task<In, Out>,
  inputs: In[],
  small: boolean,
): Promise<Out[]> {
  return small ? Promise.all(inputs.map((input) => task.work(input))) : pool.map(task, inputs);
}
