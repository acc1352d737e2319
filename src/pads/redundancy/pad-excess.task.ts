// Every limit that the loss of a pad breaks, with what is needed to tell how a spare would change it.
import { FloatList, IntList, toShared } from '../../model/arrays.ts';
import { defineTask } from '../../pool/task.ts';
import { SAFE_RATIO } from './audit.ts';
import { type IntactNet, type Response, Responses } from './response.ts';

/**
 * Figure k is `weight[k]` times entry `plus[k]` less entry `minus[k]` of a response, whose entries are its drops and
 * then its pad currents; entry -1 is zero. The worst figure comes first.
 */
export interface LossViolations {
  lost: number;
  /** The resistance from the supply through the lost pad and back through the others. */
  loopOhms: number;
  plus: Int32Array;
  minus: Int32Array;
  weight: Float64Array;
  /** Each figure over its limit, and how that rises for each ampere that the lost pad had carried. */
  ratio: Float64Array;
  ratioPerAmp: Float64Array;
}

export function entryOf({ volts, padAmps }: Response, entry: number): number {
  if (entry < 0) return 0;
  return entry < volts.length ? volts[entry] : padAmps[entry - volts.length];
}

function excessOf(intact: IntactNet, lost: number, response: Response): LossViolations {
  const { network, dropVolts, pads, maxDropVolts, branchMaxAmps } = intact;
  const before = { volts: dropVolts, padAmps: Float64Array.from(pads, (pad) => pad.amps) };
  const [plus, minus] = [new IntList(), new IntList()];
  const [weight, ratio, ratioPerAmp] = [new FloatList(), new FloatList(), new FloatList()];
  let worst = 0;
  const consider = (a: number, b: number, scale: number): void => {
    const rise = scale * (entryOf(response, a) - entryOf(response, b));
    const after = scale * (entryOf(before, a) - entryOf(before, b)) + pads[lost].amps * rise;
    if (!(Math.abs(after) > SAFE_RATIO) || (b < 0 && after < 0)) return;
    if (Math.abs(after) > ratio.data[worst]) worst = ratio.length;
    plus.push(a);
    minus.push(b);
    weight.push(Math.sign(after) * scale);
    ratio.push(Math.abs(after));
    ratioPerAmp.push(Math.sign(after) * rise);
  };
  for (let node = 0; node < dropVolts.length; node++) consider(node, -1, 1 / maxDropVolts);
  for (const [pad, { maxAmps }] of pads.entries()) consider(dropVolts.length + pad, -1, 1 / maxAmps);
  branchMaxAmps?.forEach((maxAmps, branch) => {
    consider(network.from[branch], network.to[branch], network.siemens[branch] / maxAmps);
  });
  const worstFirst = <T extends Int32Array | Float64Array>(values: T): T => {
    if (values.length > 0) [values[0], values[worst]] = [values[worst], values[0]];
    return toShared(values);
  };
  return {
    lost,
    loopOhms: pads[lost].ohms + response.volts[pads[lost].node],
    plus: worstFirst(plus.view()),
    minus: worstFirst(minus.view()),
    weight: worstFirst(weight.view()),
    ratio: worstFirst(ratio.view()),
    ratioPerAmp: worstFirst(ratioPerAmp.view()),
  };
}

export default defineTask('pad-excess', ({ intact, items }: { intact: IntactNet; items: number[] }): LossViolations[] =>
  Array.from(new Responses(intact).toLosses(items), (response, at) => excessOf(intact, items[at], response)),
);
