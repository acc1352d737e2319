// Which losses a spare covers, by two Woodbury updates: the pad goes, and the spare comes. A spare raises no drop and
// no other pad's current, so only the limits that the loss breaks need a look, and the spare's own.
import { defineTask } from '../../pool/task.ts';
import { SAFE_RATIO } from './audit.ts';
import { entryOf, type LossViolations } from './pad-excess.task.ts';
import { type IntactNet, type Response, Responses } from './response.ts';

export interface Spare {
  node: number;
  ohms: number;
  maxAmps: number;
}

export interface CoverageInput {
  intact: IntactNet;
  items: Spare[];
  excesses: LossViolations[];
}

/** The worst figure over its limit, if none is over; else the first that is. */
function ratioWith(intact: IntactNet, spare: Spare, response: Response, excess: LossViolations): number {
  const { plus, minus, weight, ratio, ratioPerAmp, lost, loopOhms } = excess;
  // Of 1 A drawn at the spare, the lost pad had carried `share`; by reciprocity that also gives the rise at the spare.
  const share = response.padAmps[lost];
  const volts = intact.dropVolts[spare.node] + intact.pads[lost].amps * share * loopOhms;
  const amps = volts / (spare.ohms + response.volts[spare.node] + share * share * loopOhms);
  if (!Number.isFinite(amps)) return Infinity;
  let worst = 0;
  for (let k = 0; k < ratio.length && worst <= SAFE_RATIO; k++) {
    const lowering = weight[k] * (entryOf(response, plus[k]) - entryOf(response, minus[k])) + share * ratioPerAmp[k];
    worst = Math.max(worst, ratio[k] - amps * lowering);
  }
  return Math.max(worst, amps / spare.maxAmps);
}

/** For each spare, one ratio for each excess. */
export default defineTask('spare-coverage', ({ intact, items, excesses }: CoverageInput): Float64Array[] =>
  Array.from(new Responses(intact).toLoads(items.map(({ node }) => node)), (response, at) =>
    Float64Array.from(excesses, (excess) => ratioWith(intact, items[at], response, excess)),
  ),
);
