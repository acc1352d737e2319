// J/Jmax of wires and vias. Every limit becomes the most current that a branch may carry.
import { sharedFloat64 } from '../model/arrays.ts';
import { interpolate } from '../model/interpolate.ts';
import type { BranchMetal, Network, NodePlaces, PowerNet } from '../model/network.ts';
import type { Layer } from '../model/technology.ts';

/** Per µm of a wire's width, per µm² of a via's cuts, per cut, or for a whole wire or via. */
export type DensityBasis = 'width' | 'area' | 'cut' | 'branch';

export interface DensityLimit {
  /** Missing for a limit on every layer that its basis fits. */
  layer?: string;
  basis: DensityBasis;
  amps: number;
}

export interface DensityRules {
  /** `Technology.layers`, for their DCCURRENTDENSITY. */
  lefLayers?: readonly Layer[];
  /** Reads the LEF's value for a cut layer as the limit of one cut, as some foundries mean it. */
  lefPerCut?: boolean;
  /** Each replaces the LEF's limit; one that names a layer replaces those that do not. */
  limits?: readonly DensityLimit[];
  /** For a netlist, by layer name: with it a wire's width follows from its length and resistance. */
  sheetOhms?: ReadonlyMap<string, number>;
  /** The length of one unit of a netlist's coordinates. */
  unitUm?: number;
}

/** The most current that the LEF allows in a wire of this width; infinite where it gives no limit. */
export function wireLimitAmps(layer: Layer, widthUm: number): number {
  if (!layer.maxAmpsPerUm?.length) return Infinity;
  const ampsPerUm = interpolate(
    layer.maxAmpsPerUm,
    widthUm,
    (entry) => entry.widthUm,
    (entry) => entry.ampsPerUm,
  );
  return ampsPerUm * widthUm;
}

/** Likewise for a via whose `cuts` cuts have `areaUm2` together. */
export function viaLimitAmps(layer: Layer, areaUm2: number, cuts: number, perCut = false): number {
  if (!layer.maxAmpsPerUm2?.length) return Infinity;
  const value = interpolate(
    layer.maxAmpsPerUm2,
    areaUm2 / cuts,
    (entry) => entry.areaUm2,
    (entry) => entry.ampsPerUm2,
  );
  return value * (perCut ? cuts : areaUm2);
}

/** The layer of a branch, or '' where a netlist does not tell. A netlist's via is named after both its layers. */
export function branchLayer({ network, places, metal }: PowerNet, branch: number): string {
  if (!places) return '';
  if (metal) return places.layerNames[metal.layer[branch]] ?? '';
  const [a, b] = [places.layer[network.from[branch]], places.layer[network.to[branch]]];
  // Such is the resistor of a pad, whose outer node takes the place of the inner one.
  if (a === b && !(lengthOf(network, places, branch) > 0)) return '';
  return a === b ? places.layerNames[a] : `${places.layerNames[Math.min(a, b)]}-${places.layerNames[Math.max(a, b)]}`;
}

/** How much of each basis a branch has; 0 where the basis does not fit it. */
type Extent = Record<DensityBasis, number>;

function metalExtent(metal: BranchMetal, branch: number): Extent {
  const [section, cut] = [metal.section[branch], metal.cuts[branch]];
  return { width: cut === 0 ? section : 0, area: cut === 0 ? 0 : section, cut, branch: 1 };
}

const isSameMetal = ({ section, cuts }: BranchMetal, a: number, b: number): boolean =>
  section[a] === section[b] && cuts[a] === cuts[b];

function lengthOf({ from, to }: Network, { xUm, yUm }: NodePlaces, branch: number): number {
  const dx = xUm[from[branch]] - xUm[to[branch]];
  const dy = yUm[from[branch]] - yUm[to[branch]];
  return Math.sqrt(dx * dx + dy * dy);
}

/** The most current anywhere along a branch, infinite where nothing limits it; undefined if nothing limits any. */
export function branchRater(net: PowerNet, rules: DensityRules): ((branch: number) => number) | undefined {
  const { network, places, metal } = net;
  const { limits = [], lefLayers = [] } = rules;
  const lef = new Map(lefLayers.filter((l) => l.maxAmpsPerUm || l.maxAmpsPerUm2).map((l) => [l.name, l]));
  if (limits.length === 0 && (lef.size === 0 || !metal)) return undefined;
  const rate = (branch: number): number => {
    const layer = branchLayer(net, branch);
    const extent = metal ? metalExtent(metal, branch) : { width: 0, area: 0, cut: 0, branch: 1 };
    const sheetOhms = metal ? undefined : rules.sheetOhms?.get(layer);
    if (places && sheetOhms)
      extent.width = sheetOhms * network.siemens[branch] * lengthOf(network, places, branch) * (rules.unitUm ?? 1);
    let named = Infinity;
    let general = Infinity;
    for (const limit of limits) {
      if (!(extent[limit.basis] > 0)) continue;
      if (limit.layer === layer) named = Math.min(named, limit.amps * extent[limit.basis]);
      else if (limit.layer === undefined) general = Math.min(general, limit.amps * extent[limit.basis]);
    }
    const amps = named < Infinity ? named : general;
    const lefLayer = amps === Infinity ? lef.get(layer) : undefined;
    if (lefLayer && extent.area > 0) return viaLimitAmps(lefLayer, extent.area, extent.cut, rules.lefPerCut);
    return lefLayer && extent.width > 0 ? wireLimitAmps(lefLayer, extent.width) : amps;
  };
  const rater = metal && places ? rememberedByLayer(rate, metal, places.layerNames.length) : rate;
  for (let branch = 0; branch < network.from.length; branch++) if (rater(branch) < Infinity) return rater;
  return undefined;
}

/** A branch is mostly like the last one on its layer. */
function rememberedByLayer(rate: (branch: number) => number, metal: BranchMetal, layerCount: number): typeof rate {
  const last = new Int32Array(layerCount).fill(-1);
  const amps = new Float64Array(layerCount);
  return (branch) => {
    const layer = metal.layer[branch];
    if (last[layer] < 0 || !isSameMetal(metal, branch, last[layer])) {
      last[layer] = branch;
      amps[layer] = rate(branch);
    }
    return amps[layer];
  };
}

/** What judging a net's branches needs, whatever its loads. */
export interface BranchRatings {
  ratedAmps(branch: number): number;
  /** For each node, the length of the wires that end there. Missing for a netlist. */
  aroundUm?: Float64Array;
}

export function branchRatings(net: PowerNet, rules: DensityRules): BranchRatings | undefined {
  const rated = branchRater(net, rules);
  return rated && { ratedAmps: rated, aroundUm: lengthsAround(net) };
}

function lengthsAround({ network, places, metal }: PowerNet): Float64Array | undefined {
  if (!places || !metal) return undefined;
  const { from, to } = network;
  const aroundUm = new Float64Array(network.nodeCount);
  for (let branch = 0; branch < from.length; branch++) {
    const lengthUm = metal.cuts[branch] === 0 ? lengthOf(network, places, branch) : 0;
    aroundUm[from[branch]] += lengthUm;
    aroundUm[to[branch]] += lengthUm;
  }
  return aroundUm;
}

/**
 * A wire with a load along it carries more at its fed end than its branch does, by half that load. The network has the
 * two halves at the two ends, each among the loads of the other wires there, so they are told apart by length.
 */
export function endLoadAmps(
  { network, places, metal, loadAmps }: PowerNet,
  { aroundUm }: BranchRatings,
  branch: number,
): number {
  if (!places || !aroundUm || metal?.cuts[branch] !== 0) return 0;
  const lengthUm = lengthOf(network, places, branch);
  if (lengthUm === 0) return 0;
  const a = network.from[branch];
  const b = network.to[branch];
  return lengthUm * Math.max(0, Math.min(loadAmps[a] / aroundUm[a], loadAmps[b] / aroundUm[b]));
}

/** The most current of each branch of the network, at which the fed end of its wire is just at the limit, times `margin`. */
export function limitsOfRatings(net: PowerNet, ratings: BranchRatings, margin = 1): Float64Array {
  const maxAmps = sharedFloat64(net.network.from.length);
  for (let branch = 0; branch < maxAmps.length; branch++) {
    const rated = ratings.ratedAmps(branch);
    // A wire that its own load overloads keeps a trace of a limit, so that ratios stay finite.
    maxAmps[branch] = margin * Math.max(rated - endLoadAmps(net, ratings, branch), 1e-3 * rated);
  }
  return maxAmps;
}

export function branchLimits(net: PowerNet, rules: DensityRules): Float64Array | undefined {
  const ratings = branchRatings(net, rules);
  return ratings && limitsOfRatings(net, ratings);
}

/** The size of a branch's current. */
export function branchAmps(network: Network, dropVolts: Float64Array, branch: number): number {
  return Math.abs(dropVolts[network.from[branch]] - dropVolts[network.to[branch]]) * network.siemens[branch];
}

/** J/Jmax of each branch, NaN where it has no limit. */
export function densityRatios(network: Network, dropVolts: Float64Array, maxAmps: Float64Array): Float32Array {
  const ratio = new Float32Array(maxAmps.length);
  for (let branch = 0; branch < ratio.length; branch++) {
    ratio[branch] = maxAmps[branch] < Infinity ? branchAmps(network, dropVolts, branch) / maxAmps[branch] : Number.NaN;
  }
  return ratio;
}
