// An extracted net as a model whose conductances follow the stripes' widths.

import type { Spreader } from '../../../extract/supplied-net.ts';
import { IntList } from '../../../model/arrays.ts';
import type { Rect } from '../../../model/geometry.ts';
import type { BranchMetal, Network, NodePlaces } from '../../../model/network.ts';
import type { SupplyModel } from '../../../solve/transient/circuit.ts';
import type { GridLimits, GridModel, SizedStripe } from '../problem.ts';
import { TermList } from '../terms.ts';
import { StripeIndex } from './drawn-stripes.ts';
import type { CrossingVia } from './redraw.ts';

export interface NetLimits {
  network: Network;
  places: NodePlaces;
  maxDropVolts: number;
  /** The most current of each branch. */
  maxAmps?: Float64Array;
}

export interface ExtractedNet extends NetLimits {
  supply: SupplyModel;
  metal: BranchMetal;
  spreader?: Spreader;
  /** What a farad of decap counts for in `supply`. */
  decapGain: number;
}

/** A branch's current and its limit both grow with its width. */
export function limitModel({ network, places, maxDropVolts, maxAmps }: NetLimits): GridLimits {
  const perVolt = new Float64Array(network.nodeCount).fill(1 / maxDropVolts);
  return {
    xUm: places.xUm,
    yUm: places.yUm,
    perStaticVolt: perVolt,
    perDroopVolt: perVolt.slice(),
    perBranchVolt: maxAmps?.map((amps, branch) => network.siemens[branch] / amps),
  };
}

export function gridModel(
  net: ExtractedNet,
  stripes: readonly SizedStripe[],
  binsUm: readonly Rect[],
  viaFor: CrossingVia,
): GridModel {
  const { supply, places, metal, spreader } = net;
  const { from, to } = supply.network;
  const { xUm, yUm, layer } = places;
  const index = new StripeIndex(stripes);
  const siemens = supply.network.siemens.slice();
  const [siemensTerms, crossingTerms, partner] = [new TermList(), new TermList(), new IntList()];
  const crossingOf = (branch: number): ReturnType<StripeIndex['crossing']> => {
    const [a, b] = [from[branch], to[branch]];
    const isOneCut = metal.cuts[branch] > 0 && Math.abs(layer[a] - layer[b]) === 2;
    return isOneCut ? index.crossing(layer[a], layer[b], (xUm[a] + xUm[b]) / 2, (yUm[a] + yUm[b]) / 2) : undefined;
  };
  // A large via is several branches, which share its cuts.
  const cutAreasUm2 = new Map<number, number>();
  const keyOf = (crossing: readonly number[]): number => crossing[0] * stripes.length + crossing[1];
  for (let branch = 0; branch < siemens.length; branch++) {
    const crossing = crossingOf(branch);
    if (crossing) cutAreasUm2.set(keyOf(crossing), (cutAreasUm2.get(keyOf(crossing)) ?? 0) + metal.section[branch]);
  }
  for (let branch = 0; branch < siemens.length; branch++) {
    const a = from[branch];
    const b = to[branch];
    const [x, y] = [(xUm[a] + xUm[b]) / 2, (yUm[a] + yUm[b]) / 2];
    if (metal.cuts[branch] > 0) {
      const crossing = crossingOf(branch);
      if (!crossing) continue;
      const [vertical, horizontal] = [stripes[crossing[0]], stripes[crossing[1]]];
      const cuts = viaFor(vertical, horizontal, vertical.widthUm, horizontal.widthUm)?.cuts[0];
      if (!cuts) continue;
      // The via will be redrawn. Its cuts go with the area of the crossing, but there is always one.
      const redrawn = (siemens[branch] * cuts.areaUm2) / (cutAreasUm2.get(keyOf(crossing)) as number);
      const floor = redrawn / cuts.count / 2;
      crossingTerms.add(crossing[0], branch, (redrawn - floor) / (vertical.widthUm * horizontal.widthUm));
      partner.push(crossing[1]);
      siemens[branch] = floor;
    } else {
      const stripe = index.find(
        metal.layer[branch],
        Math.abs(yUm[a] - yUm[b]) > Math.abs(xUm[a] - xUm[b]) ? 0 : 1,
        x,
        y,
      );
      // A narrower branch is a part of a junction's mesh, and grows with the stripe too. A wider one is other metal.
      if (stripe < 0 || metal.section[branch] === 0 || metal.section[branch] > 1.01 * stripes[stripe].widthUm) continue;
      siemensTerms.add(stripe, branch, siemens[branch] / stripes[stripe].widthUm);
      siemens[branch] = 0;
    }
  }

  const faradTerms = new TermList();
  const shares = new Float64Array(xUm.length);
  binsUm.forEach((rect, bin) => {
    const nodes: number[] = [];
    spreader?.region(rect, net.decapGain, (node, share) => {
      if (shares[node] === 0) nodes.push(node);
      shares[node] += share;
    });
    for (const node of nodes) {
      faradTerms.add(stripes.length + bin, node, shares[node]);
      shares[node] = 0;
    }
  });
  return {
    ...limitModel(net),
    supply: { ...supply, network: { ...supply.network, siemens } },
    siemensTerms: siemensTerms.finish(),
    crossingTerms: { ...crossingTerms.finish(), partner: partner.view() },
    faradTerms: faradTerms.finish(),
  };
}
