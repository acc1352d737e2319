// Wires and vias against their current-density limits.

import { argMax, sharedFloat32 } from '../model/arrays.ts';
import { inputError } from '../model/errors.ts';
import type { PowerNet } from '../model/network.ts';
import type { NetResult, ReportTable } from '../model/result.ts';
import { didYouMean } from '../model/suggest.ts';
import { counted, listed, ratioText } from '../model/units.ts';
import { type BranchRatings, branchAmps, branchLayer, branchRater, type DensityRules, endLoadAmps } from './density.ts';
import { nodeText, type ReliabilityFindings, rounded } from './findings.ts';

export interface DensityViolation {
  layer: string;
  /** The middle of the wire or via; missing in a netlist without coordinates. */
  x?: number;
  y?: number;
  from: string;
  to: string;
  current: number;
  maxCurrent: number;
  ratio: number;
}

export interface DensitySummary {
  /** The worst J/Jmax. */
  worstRatio: number;
  worstLayer: string;
  checkedBranches: number;
  /** Those that no limit applies to. */
  uncheckedBranches: number;
  violationCount: number;
  /** The worst ones, worst first. */
  violations: DensityViolation[];
}

const LISTED_VIOLATIONS = 200;

/** A limit that applies to nothing would pass in silence, so it is an error. */
export function refuseIdleLimits(nets: readonly PowerNet[], rules: DensityRules): void {
  const { limits = [], sheetOhms = new Map<string, number>() } = rules;
  if (limits.length + sheetOhms.size === 0) return;
  const layers = new Set(nets.flatMap((net) => net.places?.layerNames ?? []));
  for (const net of nets.filter((each) => !each.metal)) {
    for (let branch = 0; branch < net.network.from.length; branch++) layers.add(branchLayer(net, branch));
  }
  layers.delete('');
  for (const layer of [...limits.map((limit) => limit.layer), ...sheetOhms.keys()]) {
    if (layer === undefined || layers.has(layer)) continue;
    const mend =
      layers.size > 0
        ? `${didYouMean(layer, layers)}Its layers are ${listed([...layers], 30)}`
        : 'Its nodes name no layers: give one limit for all resistors, such as 50mA';
    throw inputError(821, `The design has no layer ${layer}`, mend);
  }
  const isPhysical = nets.some((net) => net.metal);
  for (const limit of limits) {
    if (nets.some((net) => branchRater(net, { ...rules, lefLayers: [], limits: [limit] }))) continue;
    // A net may well have no metal on a layer of the technology.
    if (isPhysical && !usesLayer(nets, limit.layer)) continue;
    const mend = isPhysical
      ? 'Give a wire mA/um, and a via mA/um2 or mA/cut'
      : 'A netlist has no widths or cuts: give the limit in mA for a whole resistor, or give --netlist-sheet-resistance';
    throw inputError(
      822,
      `The unit of --max-current-density fits nothing${limit.layer ? ` on ${limit.layer}` : ''}`,
      mend,
    );
  }
}

function usesLayer(nets: readonly PowerNet[], layer: string | undefined): boolean {
  return nets.some(({ metal, places }) => metal?.layer.includes(places?.layerNames.indexOf(layer ?? '') ?? -1));
}

/** J/Jmax at the fed end of each branch, or NaN without a limit, and the branches where it passes 1. */
function ratedBranches(
  net: PowerNet,
  dropVolts: Float64Array,
  ratings: BranchRatings,
): { ratios: Float32Array; over: number[]; checkedBranches: number } {
  const ratios = sharedFloat32(net.network.from.length);
  const over: number[] = [];
  let checkedBranches = 0;
  for (let branch = 0; branch < ratios.length; branch++) {
    const maxAmps = ratings.ratedAmps(branch);
    const isRated = maxAmps < Infinity;
    const amps = endLoadAmps(net, ratings, branch) + branchAmps(net.network, dropVolts, branch);
    ratios[branch] = isRated ? amps / maxAmps : Number.NaN;
    if (isRated) checkedBranches++;
    if (ratios[branch] > 1) over.push(branch);
  }
  return { ratios, over, checkedBranches };
}

export function checkDensity(
  result: NetResult,
  ratings: BranchRatings,
  rules: DensityRules,
): ReliabilityFindings<{ currentDensity: DensitySummary }> {
  const { net, dropVolts } = result;
  const { network, places } = net;
  const { ratios, over, checkedBranches } = ratedBranches(net, dropVolts, ratings);
  result.densityRatio = ratios;
  over.sort((a, b) => ratios[b] - ratios[a]);
  const middle = (values: Float32Array, branch: number): number =>
    Number(((values[network.from[branch]] + values[network.to[branch]]) / 2).toFixed(3));
  const violations = over.slice(0, LISTED_VIOLATIONS).map(
    (branch): DensityViolation => ({
      layer: branchLayer(net, branch),
      ...(places && { x: middle(places.xUm, branch), y: middle(places.yUm, branch) }),
      from: net.nodeName(network.from[branch]),
      to: net.nodeName(network.to[branch]),
      current: endLoadAmps(net, ratings, branch) + branchAmps(network, dropVolts, branch),
      maxCurrent: ratings.ratedAmps(branch),
      ratio: ratios[branch],
    }),
  );
  const worst = Math.max(0, argMax(ratios));
  const worstLayer = branchLayer(net, worst);
  const uncheckedBranches = ratios.length - checkedBranches;
  const fields = {
    currentDensity: {
      worstRatio: ratios[worst],
      worstLayer,
      checkedBranches,
      uncheckedBranches,
      violationCount: over.length,
      violations,
    },
  };
  if (over.length === 0) return { fields, failures: [] };

  const isLefVia = (net.metal?.cuts[worst] ?? 0) > 0 && !rules.lefPerCut && !rules.limits?.length;
  const failure =
    `${net.name}: too high a current density in ${counted(over.length, 'wire or via', 'wires and vias')}; J/Jmax is ` +
    `${ratioText(ratios[worst])}${worstLayer && ` on ${worstLayer}`} at ${nodeText(net, network.from[worst])}` +
    (isLefVia ? ' (if the LEF means mA a cut, give --lef-density per-cut)' : '');
  const table: ReportTable = {
    title: 'Current density violations',
    note: over.length > violations.length ? `The worst ${violations.length} of ${over.length}.` : undefined,
    columns: ['Layer', 'x (µm)', 'y (µm)', 'From', 'To', 'Current (A)', 'Limit (A)', 'J/Jmax'],
    rows: violations.map(({ layer, x, y, from, to, current, maxCurrent, ratio }) => [
      layer,
      x ?? '',
      y ?? '',
      from,
      to,
      ...[current, maxCurrent, ratio].map(rounded),
    ]),
  };
  return { fields, failures: [failure], table };
}
