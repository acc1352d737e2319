// The best of several plans of one design, each from another seed.

import { sum } from '../model/arrays.ts';
import type { PlannedNetSummary } from './summary.ts';

export interface SeedSummary {
  seed: number;
  passed: boolean;
  /** Of all the nets; missing if it found no plan. */
  pads?: number;
  /** The largest of any net's worst drop over its limit. */
  ratioToLimit: number;
}

export function summariseSeed(
  seed: number,
  { passed, nets }: { passed: boolean; nets: Record<string, PlannedNetSummary> },
): SeedSummary {
  const all = Object.values(nets);
  return {
    seed,
    passed,
    pads: all.some(({ lowerBound }) => lowerBound !== undefined) ? sum(all.map(({ pads }) => pads.length)) : undefined,
    ratioToLimit: Math.max(...all.map(({ worstDrop, maxDrop }) => worstDrop / maxDrop)),
  };
}

/** One that passes, then the fewest pads, then the least drop, then the first. */
export const bestSeed = (seeds: SeedSummary[]): SeedSummary =>
  seeds.toSorted(
    (a, b) =>
      Number(b.passed) - Number(a.passed) ||
      (a.pads ?? Infinity) - (b.pads ?? Infinity) ||
      a.ratioToLimit - b.ratioToLimit,
  )[0];
