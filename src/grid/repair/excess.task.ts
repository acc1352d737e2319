import { defineTask } from '../../pool/task.ts';
import { IterativeSolver } from '../../solve/iterative.ts';
import type { GroundedNetwork } from '../../solve/system.ts';

export interface ExcessRequest {
  system: GroundedNetwork;
  loadAmps: Float64Array;
  /** The limits: on the drop, and on the current of each branch times `densityAim`. */
  maxDropVolts: number;
  maxAmps?: Float64Array;
  densityAim: number;
  wantsAdjoint: boolean;
}

export interface Excess {
  /** The sum of the squared shares by which nodes and branches are over `NEAR` of their limits. */
  excess: number;
  /** The largest share of a limit. */
  limitRatio: number;
  volts: Float64Array;
  /** What an ampere more at each node adds to `excess`. Missing once the limits are met. */
  adjoint?: Float64Array;
}

/** Counting from a little under the limits keeps the last stripes from chasing single nodes. */
export const NEAR = 0.98;
/** Gains are differences of drops, so these must be fine. The adjoint only ranks, and may be coarse. */
const DROP_TOLERANCE = 1e-5;
const ADJOINT_TOLERANCE = 1e-3;

/** How far a network is from its limits. */
export default defineTask('excess', (request: ExcessRequest): Excess => {
  const { system, loadAmps, maxDropVolts, maxAmps, densityAim, wantsAdjoint } = request;
  const solver = new IterativeSolver(system);
  const volts = solver.solve(loadAmps, { tolerance: DROP_TOLERANCE });
  const slopes = new Float64Array(volts.length);
  let [excess, limitRatio] = [0, 0];
  /** Counts a share of a limit, and returns the slope of the excess in it. */
  const count = (share: number): number => {
    limitRatio = Math.max(limitRatio, share);
    if (share <= NEAR) return 0;
    excess += (share - NEAR) ** 2;
    return 2 * (share - NEAR);
  };
  for (let node = 0; node < volts.length; node++) slopes[node] = count(volts[node] / maxDropVolts) / maxDropVolts;
  maxAmps?.forEach((limitAmps, branch) => {
    const [a, b] = [system.from[branch], system.to[branch]];
    const perVolt = (Math.sign(volts[a] - volts[b]) * system.siemens[branch]) / (densityAim * limitAmps);
    const slope = count(perVolt * (volts[a] - volts[b])) * perVolt;
    slopes[a] += slope;
    slopes[b] -= slope;
  });
  return {
    excess,
    limitRatio,
    volts,
    adjoint: wantsAdjoint && limitRatio > 1 ? solver.solve(slopes, { tolerance: ADJOINT_TOLERANCE }) : undefined,
  };
});
