import { defineTask } from '../../pool/task.ts';
import { type IntactNet, type Response, Responses } from './response.ts';

/** The worst of some nodes or branches: its index, or -1, and its figure over its limit. */
export interface Peak {
  at: number;
  ratio: number;
}

/** The net without one pad. */
export interface PadLoss {
  /** The ratio is Infinity if the pad was the only one of an island that has a load. */
  drop: Peak;
  density: Peak;
  /** The same among the nodes and branches that the loss changes much, which a planner must observe. */
  nearDrop: Peak;
  nearDensity: Peak;
  /** The most current in any other pad. */
  largestAmps: number;
  /** The other pads' worst current over its limit; 0 without such limits. */
  currentRatio: number;
  /** The other pads that are then over their limits. */
  overloaded: number[];
}

/** A node is near if it rises by this share of what the pad's node does, and a branch by this share of its limit. */
const NEAR_SHARE = 0.1;

function dropPeaks({ dropVolts, maxDropVolts }: IntactNet, { volts }: Response, amps: number, padNode: number): Peak[] {
  const nearRise = NEAR_SHARE * volts[padNode];
  let worstNode = padNode;
  let nearNode = padNode;
  let worst = -Infinity;
  let near = dropVolts[padNode] + amps * volts[padNode];
  for (let node = 0; node < dropVolts.length; node++) {
    const after = dropVolts[node] + amps * volts[node];
    if (after > worst) {
      worst = after;
      worstNode = node;
    }
    if (after > near && volts[node] > nearRise) {
      near = after;
      nearNode = node;
    }
  }
  return [
    { at: worstNode, ratio: worst / maxDropVolts },
    { at: nearNode, ratio: near / maxDropVolts },
  ];
}

function densityPeaks({ network, dropVolts, branchMaxAmps }: IntactNet, { volts }: Response, amps: number): Peak[] {
  const { from, to, siemens } = network;
  const [worst, near] = [0, 1].map(() => ({ at: -1, ratio: 0 }));
  for (let branch = 0; branchMaxAmps && branch < from.length; branch++) {
    const perVolt = siemens[branch] / branchMaxAmps[branch];
    const change = amps * (volts[from[branch]] - volts[to[branch]]) * perVolt;
    const ratio = Math.abs((dropVolts[from[branch]] - dropVolts[to[branch]]) * perVolt + change);
    if (ratio > worst.ratio) Object.assign(worst, { at: branch, ratio });
    if (ratio > near.ratio && Math.abs(change) > NEAR_SHARE) Object.assign(near, { at: branch, ratio });
  }
  return [worst, near];
}

function assess(intact: IntactNet, lost: number, response: Response): PadLoss {
  const { amps, node } = intact.pads[lost];
  const [drop, nearDrop] = dropPeaks(intact, response, amps, node);
  const [density, nearDensity] = densityPeaks(intact, response, amps);
  const loss: PadLoss = { drop, density, nearDrop, nearDensity, largestAmps: 0, currentRatio: 0, overloaded: [] };
  intact.pads.forEach((other, pad) => {
    const after = Math.abs(other.amps + amps * response.padAmps[pad]);
    loss.largestAmps = Math.max(loss.largestAmps, after);
    if (after / other.maxAmps > loss.currentRatio) loss.currentRatio = after / other.maxAmps;
    if (after > other.maxAmps) loss.overloaded.push(pad);
  });
  return loss;
}

export default defineTask('pad-loss', ({ intact, items }: { intact: IntactNet; items: number[] }): PadLoss[] =>
  Array.from(new Responses(intact).toLosses(items), (response, at) => assess(intact, items[at], response)),
);
