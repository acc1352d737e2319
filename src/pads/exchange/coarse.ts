// A small stand-in for a network that is too large to factor, which a solve of the real one keeps honest.
//
// The die is cut into square bins, and the metal that is connected within a bin becomes one node. A branch that leaves
// a bin is stretched to run from the middle of one node to that of the next. What this loses, the crowding of current
// at a pad and the drop along the finest wires, comes back as a resistance at each site and an offset at each node,
// both measured so that the stand-in repeats the last real solve.
import { DisjointSets } from '../../model/disjoint-sets.ts';
import type { Network, PowerNet } from '../../model/network.ts';
import { IterativeSolver } from '../../solve/iterative.ts';
import { grounded } from '../../solve/system.ts';
import type { PadSolution } from '../confirm.ts';
import { islandsOf } from '../islands.ts';
import { nodeSiemens } from '../macromodel/model.ts';
import type { Plane } from '../plane/coordinates.ts';
import type { PadProblem } from '../problem.ts';
import { nearestSource } from './observation-nodes.ts';

/** Among the sites of a bin, one a whole bin off its middle counts as having this share more resistance. */
const OFF_CENTRE_COST = 0.2;

/** A problem with the same sites, in the same order, on a network that can be factored. */
export interface ProblemView {
  problem: PadProblem;
  /** For each case, what to add to each node's drop. */
  offsetVolts?: Float64Array[];
}

export class CoarseView {
  /** For each bin that has sites, the best placed one; the others would look the same. */
  readonly distinctSites: number[];
  private readonly problem: PadProblem;
  private readonly label: Int32Array;
  private readonly sizes: Float64Array;
  private readonly nets: PowerNet[];
  /** The least resistance between each site and the rest of its bin. */
  private readonly accessOhms: Float64Array;

  constructor(problem: PadProblem, { nodes, die }: Plane, binCount: number) {
    const { cases, sites } = problem;
    const { network } = cases[0].net;
    const [width, height] = [die.x1 - die.x0, die.y1 - die.y0];
    const pitch = Math.max(Math.sqrt((width * height) / binCount), (width + height) / binCount) || 1;
    const columns = Math.round(width / pitch) + 3;
    const bin = new Int32Array(network.nodeCount);
    for (let node = 0; node < bin.length; node++)
      bin[node] = columns * Math.round((nodes.y[node] - die.y0) / pitch) + Math.round((nodes.x[node] - die.x0) / pitch);
    const sets = new DisjointSets(network.nodeCount);
    for (let branch = 0; branch < network.from.length; branch++) {
      if (bin[network.from[branch]] === bin[network.to[branch]]) sets.join(network.from[branch], network.to[branch]);
    }
    const { label, count } = sets.labels();
    this.problem = problem;
    this.label = label;
    this.sizes = new Float64Array(count);
    for (let node = 0; node < label.length; node++) this.sizes[label[node]]++;
    const [x, y] = [nodes.x, nodes.y].map((values) => this.totals(values).map((total, at) => total / this.sizes[at]));

    const stretched = ({ from, to, siemens }: Network): Network => {
      const joined = new Map<number, number>();
      for (let branch = 0; branch < from.length; branch++) {
        const a = label[from[branch]];
        const b = label[to[branch]];
        if (a === b) continue;
        const length = Math.hypot(
          nodes.x[from[branch]] - nodes.x[to[branch]],
          nodes.y[from[branch]] - nodes.y[to[branch]],
        );
        const key = Math.min(a, b) * count + Math.max(a, b);
        const share = Math.min(1, length / Math.hypot(x[a] - x[b], y[a] - y[b]));
        joined.set(key, (joined.get(key) ?? 0) + siemens[branch] * share);
      }
      return {
        nodeCount: count,
        from: Int32Array.from(joined.keys(), (key) => Math.floor(key / count)),
        to: Int32Array.from(joined.keys(), (key) => key % count),
        siemens: Float64Array.from(joined.values()),
      };
    };
    const networks = new Map([...new Set(cases.map(({ net }) => net.network))].map((fine) => [fine, stretched(fine)]));
    this.nets = cases.map(({ net }) => ({
      ...net,
      network: networks.get(net.network) as Network,
      loadAmps: this.totals(net.loadAmps),
    }));

    const siemens = nodeSiemens(network);
    this.accessOhms = Float64Array.from(sites, ({ node }) => (siemens[node] > 0 ? 1 / siemens[node] : 0));
    const cost = (site: number): number => {
      const { node, ohms } = sites[site];
      const offCentre = Math.hypot(nodes.x[node] - x[label[node]], nodes.y[node] - y[label[node]]) / pitch;
      return (ohms + this.accessOhms[site]) * (1 + OFF_CENTRE_COST * offCentre);
    };
    const best = new Map<number, number>();
    sites.forEach(({ node }, site) => {
      const rival = best.get(label[node]);
      if (rival === undefined || cost(site) < cost(rival)) best.set(label[node], site);
    });
    this.distinctSites = [...best.values()];
  }

  /** `solutions` are those of the real network with these pads, which must supply every load. */
  calibrated(pads: readonly number[], solutions: readonly PadSolution[]): ProblemView {
    const { cases, sites } = this.problem;
    const { label, accessOhms } = this;
    const watts = new Float64Array(pads.length);
    const squaredAmps = new Float64Array(pads.length);
    const offsetVolts = solutions.map(({ dropVolts, padAmps, worstNode }, loadCase) => {
      const volts = this.dropsUnder(loadCase, pads, solutions[loadCase]);
      pads.forEach((site, pad) => {
        watts[pad] += volts[label[sites[site].node]] * padAmps[pad];
        squaredAmps[pad] += padAmps[pad] ** 2;
      });
      const peaks = new Float64Array(volts.length).fill(-Infinity);
      for (let node = 0; node < label.length; node++)
        peaks[label[node]] = Math.max(peaks[label[node]], dropVolts[node]);
      // Beside a pad, a bin's peak owes much to a slope that will go when the pad does.
      const rise = halfRise(this.nets[loadCase].network, volts);
      return peaks.map((peak, at) => peak - volts[at] - Math.min(rise[at], (dropVolts[worstNode] - peak) / 2));
    });

    // A site without a pad is taken to crowd its current as the nearest pad does.
    const crowding = pads.map((site, pad) => watts[pad] / squaredAmps[pad] - sites[site].ohms - accessOhms[site] || 0);
    const sources = pads.map((site) => ({ node: label[sites[site].node], ohms: 0 }));
    const nearest = nearestSource(this.nets[0].network, sources);
    const padAt = new Map(pads.map((site, pad) => [site, pad]));
    const coarseSites = sites.map((site, index) => {
      const node = label[site.node];
      const extra = accessOhms[index] + (crowding[padAt.get(index) ?? nearest[node]] ?? 0);
      return { ...site, node, ohms: Math.max(0, site.ohms + extra) };
    });
    const coarseCases = cases.map((loadCase, index) => ({ ...loadCase, net: this.nets[index] }));
    return { problem: { ...this.problem, cases: coarseCases, sites: coarseSites }, offsetVolts };
  }

  /** The stand-in's drops under the real pad currents, lifted to the real mean on each island. */
  private dropsUnder(loadCase: number, pads: readonly number[], { dropVolts, padAmps }: PadSolution): Float64Array {
    const { network, loadAmps } = this.nets[loadCase];
    const amps = loadAmps.slice();
    for (const [pad, site] of pads.entries()) amps[this.label[this.problem.sites[site].node]] -= padAmps[pad];
    const islands = islandsOf(network);
    const anchors = new Int32Array(islands.count);
    for (let node = 0; node < network.nodeCount; node++) anchors[islands.label[node]] = node;
    const held = Array.from(anchors, (node) => ({ node, ohms: 0 }));
    const volts = new IterativeSolver(grounded(network, held)).solve(amps);
    const [gap, size] = [new Float64Array(islands.count), new Float64Array(islands.count)];
    this.totals(dropVolts).forEach((total, node) => {
      gap[islands.label[node]] += total - volts[node] * this.sizes[node];
      size[islands.label[node]] += this.sizes[node];
    });
    return volts.map((value, node) => value + gap[islands.label[node]] / size[islands.label[node]]);
  }

  private totals(values: ArrayLike<number>): Float64Array {
    const { label } = this;
    const totals = new Float64Array(this.sizes.length);
    for (let node = 0; node < label.length; node++) totals[label[node]] += values[node];
    return totals;
  }
}

/** Half the steepest rise from each node to a neighbour. */
function halfRise({ nodeCount, from, to }: Network, volts: Float64Array): Float64Array {
  const rise = new Float64Array(nodeCount);
  for (let branch = 0; branch < from.length; branch++) {
    const half = (volts[to[branch]] - volts[from[branch]]) / 2;
    rise[from[branch]] = Math.max(rise[from[branch]], half);
    rise[to[branch]] = Math.max(rise[to[branch]], -half);
  }
  return rise;
}
