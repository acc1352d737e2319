// The via stacks between wires: which vias, where, and what they conduct.

import { SAME_UM, snapDown, snapNearest, snapUp } from '../layout/snap.ts';
import type { StripeRun } from '../layout/stripe-runs.ts';
import { crossingRoom } from '../layout/stripe-runs.ts';
import type { Axis, Stripe } from '../layout/stripes.ts';
import { AXES, extent, otherAxis } from '../layout/stripes.ts';
import type { TechLayer } from '../layout/tech-layer.ts';
import { minLengthUm, spacingFor, techLayer } from '../layout/tech-layer.ts';
import { ViaMaker } from '../layout/via-maker.ts';
import { ohmsOfVia } from '../layout/via-resistance.ts';
import { sum } from '../model/arrays.ts';
import { inputError } from '../model/errors.ts';
import type { Shape } from '../model/geometry.ts';
import type { PowerNet } from '../model/network.ts';
import { middleX, middleY } from '../model/rects.ts';
import { commonRect } from '../model/shapes.ts';
import type { Technology, Via } from '../model/technology.ts';
import type { DensityRules } from '../reliability/density.ts';
import { branchRater } from '../reliability/density.ts';
import { sideUm } from './net-metal.ts';

export interface PlacedStack {
  stack: Via[];
  xUm: number;
  yUm: number;
}

/** The vias of one crossing, taken together. */
export interface CrossingModel {
  siemens: number;
  maxAmps: number;
}

/**
 * A capped stack is at most this many tracks wide on a layer that it only passes. More conduct better, and wall off
 * the signals there. The stacks of OpenROAD's own grids take 3 to 8.
 */
const MOST_STACK_TRACKS = 8;

export class StackMaker {
  private readonly technology: Technology;
  private readonly density: DensityRules;
  private readonly isCapped: boolean;
  private readonly maker: ViaMaker;
  private readonly rules: TechLayer[];
  private readonly models = new Map<Via[], CrossingModel>();

  /** A bare die has no signals to leave room for, so its stacks need not be capped. */
  constructor(technology: Technology, dbuPerUm: number, density: DensityRules, isCapped: boolean) {
    this.technology = technology;
    this.density = density;
    this.isCapped = isCapped;
    this.maker = new ViaMaker(technology, dbuPerUm);
    this.rules = technology.layers.map((_, layer) => techLayer(technology, layer, dbuPerUm));
  }

  /** Where two wires cross. `aUm` and `bUm` are the room across each, and `metalUm` their widths if greater. */
  between(
    a: Pick<Stripe, 'layer' | 'axis'>,
    b: Pick<Stripe, 'layer'>,
    aUm: number,
    bUm: number,
    metalUm = [aUm, bUm],
  ): Via[] {
    const sizeUm = a.axis === 0 ? [aUm, bUm] : [bUm, aUm];
    return this.filling(a.layer, b.layer, this.capped(a.layer, b.layer, sizeUm), metalUm);
  }

  /** Nothing if either run only clips the other. */
  atCrossing(a: StripeRun, b: StripeRun): PlacedStack | undefined {
    const [aUm, bUm] = crossingRoom(a, b);
    const isThin = (run: StripeRun, roomUm: number): boolean => roomUm < this.rules[run.layer].minWidthUm - SAME_UM;
    if (isThin(a, aUm) || isThin(b, bUm)) return undefined;
    const [xUm, yUm] = a.axis === 0 ? [a.centreUm, b.centreUm] : [b.centreUm, a.centreUm];
    const { gridUm } = this.rules[a.layer];
    return {
      stack: this.between(a, b, aUm, bUm, [widestAt(a, b), widestAt(b, a)]),
      xUm: snapNearest(xUm, gridUm),
      yUm: snapNearest(yUm, gridUm),
    };
  }

  /**
   * In the middle of what two rectangles in µm share, whichever way they run.
   * A stack to a pad is never capped, and takes `padShare` of each side.
   */
  inOverlap(a: Shape, b: Shape, padShare?: number): PlacedStack | undefined {
    const common = commonRect(a, b);
    const { gridUm, minWidthUm } = this.rules[Math.min(a.layer, b.layer)];
    const centreUm = [middleX(common), middleY(common)].map((um) => snapNearest(um, gridUm));
    const sizeUm = AXES.map((axis) => {
      const [lowUm, highUm] = extent(common, axis);
      return 2 * Math.min(centreUm[axis] - lowUm, highUm - centreUm[axis]);
    });
    if (Math.min(...sizeUm) < minWidthUm - 2 * gridUm - SAME_UM) return undefined;
    const stack = this.filling(
      a.layer,
      b.layer,
      padShare ? sizeUm.map((um) => padShare * um) : this.capped(a.layer, b.layer, sizeUm),
      [a, b].map((shape) => Math.min(sideUm(shape, 0), sideUm(shape, 1))),
    );
    return { stack, xUm: centreUm[0], yUm: centreUm[1] };
  }

  modelOf(stack: Via[]): CrossingModel {
    const known = this.models.get(stack);
    if (known) return known;
    let [ohms, maxAmps] = [0, Infinity];
    for (const via of stack) {
      const { layer } = via.cuts[0];
      const [count, areaUm2] = [sum(via.cuts.map((cut) => cut.count)), sum(via.cuts.map((cut) => cut.areaUm2))];
      const { name } = this.technology.layers[layer];
      const viaOhms = ohmsOfVia({ via, cutLayer: layer, cutCount: count }, this.technology);
      if (!(viaOhms > 0)) {
        throw inputError(851, `layer ${name} has no resistance`, 'Give RESISTANCE in the LEF, or use --rc');
      }
      ohms += viaOhms;
      maxAmps = Math.min(maxAmps, metalLimitAmps(this.density, name, areaUm2, count));
    }
    const model = { siemens: 1 / ohms, maxAmps };
    this.models.set(stack, model);
    return model;
  }

  private capped(a: number, b: number, sizeUm: number[]): number[] {
    const cappedUm = [...sizeUm];
    for (let layer = Math.min(a, b) + 1; this.isCapped && layer < Math.max(a, b); layer++) {
      const { kind, direction } = this.technology.layers[layer];
      if (kind !== 'routing') continue;
      const axis = direction === 'vertical' ? 0 : 1;
      cappedUm[axis] = Math.min(cappedUm[axis], MOST_STACK_TRACKS * trackPitchUm(this.technology, this.rules[layer]));
    }
    return cappedUm;
  }

  private filling(a: number, b: number, [widthUm, heightUm]: number[], [aUm, bUm]: number[]): Via[] {
    const [lower, upper] = [Math.min(a, b), Math.max(a, b)];
    const stack = this.maker.stack(lower, upper, widthUm, heightUm, a < b ? [aUm, bUm] : [bUm, aUm]);
    if (stack) return stack;
    throw inputError(
      852,
      `the LEF has no vias that lead from ${this.rules[lower].name} to ${this.rules[upper].name}`,
      'Give the technology LEF with its VIA or VIARULE statements, or choose other --layers',
    );
  }
}

/** The most width that a run has under another. */
function widestAt({ stripes }: StripeRun, { centreUm, stripes: [{ widthUm: crossingUm }] }: StripeRun): number {
  let widestUm = 0;
  for (const { fromUm, toUm, widthUm } of stripes)
    if (fromUm <= centreUm + crossingUm && centreUm - crossingUm <= toUm) widestUm = Math.max(widestUm, widthUm);
  return widestUm;
}

/** The LEF's PITCH, or else that of the narrowest wires. */
export function trackPitchUm({ layers }: Technology, rules: TechLayer): number {
  return layers[rules.layer].pitchUm || rules.minWidthUm + spacingFor(rules, 0);
}

/** The most current in a wire of width `section`, or in a via of that cut area: the check's own answer for one branch. */
export function metalLimitAmps(density: DensityRules, layerName: string, section: number, cuts: number): number {
  const [from, to, layer, at] = [Int32Array.of(0), Int32Array.of(1), new Uint8Array(2), new Float32Array(2)];
  const net = {
    network: { nodeCount: 2, from, to, siemens: Float64Array.of(1) },
    places: { xUm: at, yUm: at, layer, layerNames: [layerName], dieUm: { x0: 0, y0: 0, x1: 0, y1: 0 } },
    metal: { layer, section: Float32Array.of(section), cuts: Int32Array.of(cuts) },
  };
  return branchRater(net as PowerNet, density)?.(0) ?? Infinity;
}

/** How far a stack's metal on a layer reaches from its middle along an axis; never under half the least width. */
export function reachUm(stack: readonly Via[], axis: Axis, { layer, gridUm, minWidthUm }: TechLayer): number {
  let mostUm = minWidthUm / 2;
  for (const via of stack) {
    for (const { layer: own, x0, y0, x1, y1 } of via.metal) {
      if (own === layer) mostUm = Math.max(mostUm, axis === 0 ? Math.max(-x0, x1) : Math.max(-y0, y1));
    }
  }
  return snapUp(mostUm, gridUm);
}

/** Where along a wire one of its stacks lies. */
export const placeAlong = ({ axis }: Pick<Stripe, 'axis'>, { xUm, yUm }: PlacedStack): number =>
  axis === 0 ? yUm : xUm;

/** The shortest legal part of a stripe that holds these stacks. */
export function holding(stripe: Stripe, rules: TechLayer, stacks: readonly PlacedStack[]): Stripe {
  let [fromUm, toUm] = [Infinity, -Infinity];
  for (const placed of stacks) {
    const halfUm = reachUm(placed.stack, otherAxis(stripe.axis), rules);
    fromUm = Math.min(fromUm, snapDown(placeAlong(stripe, placed) - halfUm, rules.gridUm));
    toUm = Math.max(toUm, snapUp(placeAlong(stripe, placed) + halfUm, rules.gridUm));
  }
  const leastUm = minLengthUm(rules, stripe.widthUm);
  toUm = Math.min(stripe.toUm, Math.max(toUm, fromUm + leastUm));
  return { ...stripe, fromUm: Math.max(stripe.fromUm, Math.min(fromUm, toUm - leastUm)), toUm };
}
