// Which sites may have pads together: the least spacing, and the most pads on a side of the die.
import type { Rect } from '../model/geometry.ts';
import type { PadProblem } from './problem.ts';

/** The rules of a problem as plain data, which a worker can take. */
export interface PlacementRules {
  xUm: Float64Array;
  yUm: Float64Array;
  /** 0 for no rule. */
  minSpacingUm: number;
  /** Each site's nearest side: 0 left, 1 right, 2 bottom, 3 top. */
  side: Uint8Array;
  /** Infinity for no rule. */
  maxPadsPerSide: number;
}

export function nearestSide(die: Rect, xUm: number, yUm: number): number {
  const distances = [xUm - die.x0, die.x1 - xUm, yUm - die.y0, die.y1 - yUm];
  return Math.max(0, distances.indexOf(Math.min(...distances)));
}

export function placementRules({ cases, sites, minSpacingUm, maxPadsPerSide }: PadProblem): PlacementRules {
  const die = cases[0].net.places?.dieUm;
  const side = new Uint8Array(sites.length);
  if (die && maxPadsPerSide !== undefined) side.set(sites.map(({ xUm, yUm }) => nearestSide(die, xUm, yUm)));
  const [xUm, yUm] = [new Float64Array(sites.length), new Float64Array(sites.length)];
  for (let site = 0; site < sites.length; site++) {
    xUm[site] = sites[site].xUm;
    yUm[site] = sites[site].yUm;
  }
  return {
    xUm,
    yUm,
    minSpacingUm: minSpacingUm ?? 0,
    side,
    maxPadsPerSide: maxPadsPerSide ?? Infinity,
  };
}

export function hasRules(rules: PlacementRules): boolean {
  return rules.minSpacingUm > 0 || rules.maxPadsPerSide < Infinity;
}

export function tooClose({ xUm, yUm, minSpacingUm }: PlacementRules, a: number, b: number): boolean {
  // Sites at exactly the spacing are allowed, whatever the rounding of their coordinates.
  return (xUm[a] - xUm[b]) ** 2 + (yUm[a] - yUm[b]) ** 2 < minSpacingUm ** 2 * (1 - 1e-9);
}

/** Whether `site` may join the pads at `chosen`, once the one at site `without` has left. */
export function mayJoin(rules: PlacementRules, chosen: ArrayLike<number>, site: number, without = -1): boolean {
  if (!hasRules(rules)) return true;
  let onSide = 0;
  for (let i = 0; i < chosen.length; i++) {
    const other = chosen[i];
    if (other === without || other === site) continue;
    if (tooClose(rules, site, other)) return false;
    if (rules.side[other] === rules.side[site]) onSide++;
  }
  return onSide < rules.maxPadsPerSide;
}

export function obeysRules(rules: PlacementRules, chosen: readonly number[]): boolean {
  return chosen.every((site) => mayJoin(rules, chosen, site));
}
