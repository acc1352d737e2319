// The most current that a pad can carry in any plan that meets the limit V on the drop.
//
// Take any φ ≥ 0 with Lφ = eₛ − m and m ≥ 0, for the grid's Laplacian L. Multiplying Kirchhoff's law Lv + I = load by
// it, and dropping the other pads, which only take current away, gives
//
//     I(s) ≤ (V + φ · load) / (φ[s] + r)
//
// for a pad of r ohms at s. The best φ solves an obstacle problem: the pad alone serves the load around it, out to
// where the drop reaches V. Any other φ gives a larger figure that still holds. The loads must not be negative.
import { FloatList, IntList, sum } from '../../model/arrays.ts';
import type { Source } from '../../model/sites.ts';
import { defineTask } from '../../pool/task.ts';
import { Factor, type SharedFactor } from '../../solve/direct.ts';
import type { Adjacency } from '../plane/coordinates.ts';

/** One island in one load case. */
export type CapacityInput = { loadAmps: Float64Array; maxDropVolts: number; sites: Source[] } & (
  | /** To grow each pad's region, for so many multiplications a site. */ { graph: Adjacency; siteWork: number }
  /** To cut it from a whole solve: the factor of the grid with a leak beside each load. */
  | { factor: SharedFactor }
);

export interface Capacities {
  amps: Float64Array;
  /** The regions that ran out of work. */
  unfinished: number;
}

/** A node joins for this share of the pad's current beyond its own load. Without it, unloaded metal would never end. */
const LEAST_OFFER = 1e-5;
/** A pivot below this share of its diagonal has too few digits left, or closes the island. */
const LEAST_PIVOT = 1e-7;
/** What a branch counts as when it is followed, in multiplications. */
const BRANCH_WORK = 6;
const SOLVES_AT_ONCE = 16;
/** Halvings of the level at which a region ends. The capacity is flat about the best one, so few will do. */
const HALVINGS = 12;

/** The active-set method. The set only grows, so its Cholesky factor is extended row by row, within its envelope. */
class Region {
  private readonly graph: Adjacency;
  private readonly loadAmps: Float64Array;
  private readonly placeOf: Int32Array;
  private readonly offers: Float64Array;
  private readonly nodes = new IntList();
  /** The factor's rows, end to end. Row k runs from `ends[k]` up to `ends[k + 1]`, and its last entry is in column k. */
  private readonly cells = new FloatList();
  private readonly ends = new IntList();
  /** The forward substitutions of eₛ and of the loads. */
  private readonly pushed = new FloatList();
  private readonly loaded = new FloatList();
  private readonly headroom = new FloatList();
  private readonly joining = new IntList();
  private work = 0;

  constructor(graph: Adjacency, loadAmps: Float64Array) {
    this.graph = graph;
    this.loadAmps = loadAmps;
    this.placeOf = new Int32Array(loadAmps.length).fill(-1);
    this.offers = new Float64Array(loadAmps.length);
  }

  capacity({ node, ohms }: Source, volts: number, mostAmps: number, mostWork: number): [amps: number, isDone: boolean] {
    const { nodes, pushed, loaded, joining } = this;
    for (let at = 0; at < nodes.length; at++) this.placeOf[nodes.data[at]] = -1;
    nodes.length = pushed.length = loaded.length = joining.length = this.cells.length = this.ends.length = 0;
    this.work = 0;
    this.ends.push(0);
    let best = mostAmps;
    let ownOhms = 0;
    let loadVolts = 0;
    for (joining.push(node); joining.length > 0 && this.work <= mostWork; ) {
      const before = nodes.length;
      for (let at = 0; at < joining.length && this.work <= mostWork; at++) this.add(joining.data[at]);
      for (let at = before; at < nodes.length; at++) {
        ownOhms += pushed.data[at] ** 2;
        loadVolts += pushed.data[at] * loaded.data[at];
      }
      if (nodes.length === before) break;
      const amps = (volts + loadVolts) / (ownOhms + ohms);
      best = Math.min(best, amps);
      if (this.work <= mostWork) this.findOverfed(amps);
    }
    return [best, this.work <= mostWork];
  }

  private add(node: number): void {
    const { start, neighbour, siemens } = this.graph;
    const { placeOf } = this;
    const place = this.nodes.length;
    let first = place;
    for (let at = start[node]; at < start[node + 1]; at++) {
      const other = placeOf[neighbour[at]];
      if (other >= 0 && other < first) first = other;
    }
    const rowStart = this.cells.length;
    for (let column = first; column <= place; column++) this.cells.push(0);
    const cells = this.cells.data;
    const ends = this.ends.data;
    const pushed = this.pushed.data;
    const loaded = this.loaded.data;
    const row = rowStart - first;
    let diagonal = 0;
    for (let at = start[node]; at < start[node + 1]; at++) {
      if (neighbour[at] === node) continue;
      diagonal += siemens[at];
      if (placeOf[neighbour[at]] >= 0) cells[row + placeOf[neighbour[at]]] -= siemens[at];
    }
    let pivot = diagonal;
    let push = place === 0 ? 1 : 0;
    let load = this.loadAmps[node];
    let work = 0;
    for (let column = first; column < place; column++) {
      const last = ends[column + 1] - 1;
      const shared = Math.min(last - ends[column], column - first);
      const own = row + column;
      let value = cells[own];
      for (let k = 1; k <= shared; k++) value -= cells[own - k] * cells[last - k];
      value /= cells[last];
      cells[own] = value;
      pivot -= value * value;
      push -= value * pushed[column];
      load -= value * loaded[column];
      work += shared + BRANCH_WORK;
    }
    this.work += work;
    if (!(pivot > LEAST_PIVOT * diagonal)) {
      this.cells.length = rowStart;
      return;
    }
    const root = Math.sqrt(pivot);
    cells[row + place] = root;
    placeOf[node] = place;
    this.nodes.push(node);
    this.ends.push(this.cells.length);
    this.pushed.push(push / root);
    this.loaded.push(load / root);
  }

  /** Fills `joining` with the neighbours that are offered more current than their own loads, when the pad gives `amps`. */
  private findOverfed(amps: number): void {
    const { start, neighbour, siemens } = this.graph;
    const { placeOf, offers, joining } = this;
    const { data: nodes, length: count } = this.nodes;
    this.headroom.length = 0;
    for (let at = 0; at < count; at++) this.headroom.push(amps * this.pushed.data[at] - this.loaded.data[at]);
    const headroom = this.headroom.data;
    const cells = this.cells.data;
    const ends = this.ends.data;
    for (let at = count - 1; at >= 0; at--) {
      const last = ends[at + 1] - 1;
      const value = headroom[at] / cells[last];
      headroom[at] = value;
      for (let k = ends[at]; k < last; k++) headroom[at - last + k] -= cells[k] * value;
      this.work += last + 1 - ends[at] + BRANCH_WORK * (start[nodes[at] + 1] - start[nodes[at]]);
    }
    joining.length = 0;
    for (let member = 0; member < count; member++) {
      if (!(headroom[member] > 0)) continue;
      for (let at = start[nodes[member]]; at < start[nodes[member] + 1]; at++) {
        const other = neighbour[at];
        if (placeOf[other] >= 0) continue;
        if (offers[other] === 0) joining.push(other);
        offers[other] += siemens[at] * headroom[member];
      }
    }
    const offered = joining.length;
    joining.length = 0;
    for (let at = 0; at < offered; at++) {
      const other = joining.data[at];
      if (offers[other] > this.loadAmps[other] + LEAST_OFFER * amps) joining.push(other);
      offers[other] = 0;
    }
  }
}

/**
 * φ is the response to 1 A at the site, less a level and cut off at zero. The best level is that whose region draws
 * just the capacity. This costs a whole solve a site, which is less than a large region's own factor.
 */
function byLevelSets(shared: SharedFactor, { loadAmps, maxDropVolts, sites }: CapacityInput): Float64Array {
  const factor = new Factor(shared);
  const loadedNodes = new Int32Array(loadAmps.length).map((_, node) => node).filter((node) => loadAmps[node] > 0);
  const loads = new Float64Array(loadedNodes.length).map((_, at) => loadAmps[loadedNodes[at]]);
  const count = loads.length;
  const rows = new Int32Array(count + SOLVES_AT_ONCE);
  rows.set(loadedNodes);
  const block = new Float64Array(rows.length * SOLVES_AT_ONCE);
  const weights = new Float64Array(count);
  const amps = new Float64Array(sites.length).fill(sum(loads));
  for (let first = 0; first < sites.length; first += SOLVES_AT_ONCE) {
    const some = sites.slice(first, first + SOLVES_AT_ONCE);
    const columns = Int32Array.from(some, ({ node }) => node);
    rows.set(columns, count);
    factor.impedance(rows, columns, block);
    for (const [at, { ohms }] of some.entries()) {
      const response = block.subarray(at * rows.length);
      const peak = response[count + at];
      weights.set(loads);
      // Only the nodes between the two levels are kept, at the front; those above both are summed.
      let [low, high, kept, aboveVolts, aboveAmps] = [0, peak, count, 0, 0];
      for (let halving = 0; halving < HALVINGS; halving++) {
        const level = (low + high) / 2;
        let [volts, drawn] = [aboveVolts, aboveAmps];
        for (let k = 0; k < kept; k++) {
          if (response[k] <= level) continue;
          volts += weights[k] * response[k];
          drawn += weights[k];
        }
        const capacity = (maxDropVolts + volts - drawn * level) / (peak - level + ohms);
        if (capacity < amps[first + at]) amps[first + at] = capacity;
        const rises = drawn > capacity;
        if (rises) low = level;
        else [high, aboveVolts, aboveAmps] = [level, volts, drawn];
        let next = 0;
        for (let k = 0; k < kept; k++) {
          if (response[k] > level !== rises) continue;
          response[next] = response[k];
          weights[next++] = weights[k];
        }
        kept = next;
      }
    }
  }
  return amps;
}

export default defineTask('capacities', (input: CapacityInput): Capacities => {
  if ('factor' in input) return { amps: byLevelSets(input.factor, input), unfinished: 0 };
  const region = new Region(input.graph, input.loadAmps);
  const totalAmps = sum(input.loadAmps);
  const found = input.sites.map((site) => region.capacity(site, input.maxDropVolts, totalAmps, input.siteWork));
  return { amps: Float64Array.from(found, ([amps]) => amps), unfinished: found.filter(([, isDone]) => !isDone).length };
});
