// The places where current can leave each segment, and the least resistance that it meets on the way. An error of
// lumping is judged beside that: the same half square matters on a short wide strap, and not on a long rail.
import { FloatList, groupByKey, IntList } from '../model/arrays.ts';
import { PointSorter } from './point-order.ts';
import type { Segments } from './segments.ts';

export const inParallel = (a: number, b: number): number => 1 / (1 / a + 1 / b);

/** What is left of a disturbance after so many squares of wire. */
const decayOver = (squares: number): number => (squares < 8 ? Math.exp(-Math.PI * squares) : 0);

export class Exits {
  private readonly segment = new IntList();
  private readonly along = new FloatList();
  private readonly ownOhms = new FloatList();
  private readonly spread = new FloatList();
  private readonly reach = new FloatList();
  private readonly weight = new FloatList();
  /** The driving-point resistance of the wire to each side, with every other exit grounded through its own ohms. */
  leftOhms = new Float64Array(0);
  rightOhms = new Float64Array(0);
  /**
   * The mutual spreading resistance with its neighbours and with its image in the wire's end, which lumping leaves out.
   */
  mutualSquares = new Float64Array(0);
  /** The greatest share of its current that another exit within its reach may take. */
  intrusion = new Float64Array(0);

  constructor(likelyCount: number) {
    for (const list of [this.segment, this.along, this.ownOhms, this.spread, this.reach, this.weight])
      list.reserve(likelyCount);
  }

  get count(): number {
    return this.segment.length;
  }

  /**
   * `spreadSquares` is its own spreading resistance, and `reach` half of its length. `weight` is how much it counts
   * when it lies within another's reach, from 0 to 1.
   */
  add(segment: number, along: number, ownOhms: number, spreadSquares: number, reach: number, weight: number): number {
    this.segment.push(segment);
    this.along.push(along);
    this.ownOhms.push(ownOhms);
    this.spread.push(Math.sqrt(spreadSquares));
    this.reach.push(reach);
    this.weight.push(weight);
    return this.count - 1;
  }

  /** Both ways together. */
  ohmsAt(exit: number): number {
    return inParallel(this.leftOhms[exit], this.rightOhms[exit]);
  }

  /** What current that passes the exit by meets. */
  throughOhmsAt(exit: number): number {
    return this.leftOhms[exit] + this.rightOhms[exit];
  }

  /** Two sweeps of each ladder. Loads all along a segment count as an exit at each end, a quarter of its length off. */
  solve(segments: Segments, sheetOhms: Float64Array, isLoaded: (segment: number) => boolean): void {
    const { count } = this;
    const [along, own, spread, reach, weight] = [this.along, this.ownOhms, this.spread, this.reach, this.weight].map(
      (list) => list.data,
    );
    const [left, right, mutual, intrusion] = Array.from({ length: 4 }, () => new Float64Array(count));
    const { start, items } = groupByKey(this.segment.view(), segments.count);
    const sorter = new PointSorter(along);
    for (let segment = 0; segment < segments.count; segment++) {
      const [first, end] = [start[segment], start[segment + 1]];
      if (first === end) continue;
      if (end - first > 1) sorter.sort(items, first, end, segments.low[segment], segments.high[segment]);
      const width = segments.width[segment];
      const ohmsPerUnit = sheetOhms[segments.sheetOf(segment).layer] / width;
      for (let way = 1; way >= -1; way -= 2) {
        const seen = way > 0 ? left : right;
        const tip = way > 0 ? segments.low[segment] : segments.high[segment];
        let ohms = isLoaded(segment) ? ((segments.high[segment] - segments.low[segment]) * ohmsPerUnit) / 4 : Infinity;
        let place = tip;
        let field = 0;
        for (let at = way > 0 ? first : end - 1; at >= first && at < end; at += way) {
          const exit = items[at];
          const step = Math.abs(along[exit] - place);
          place = along[exit];
          seen[exit] = ohms + step * ohmsPerUnit;
          ohms = inParallel(seen[exit], own[exit]);
          if (field > 0) field *= decayOver(step / width);
          if (spread[exit] === 0) continue;
          const toTip = Math.abs(place - tip);
          // The closed form of a junction on the end has its image in it already.
          const image = toTip > 0 ? spread[exit] * decayOver((2 * toTip) / width) : 0;
          mutual[exit] += spread[exit] * (field + image);
          field += spread[exit];
        }
      }
      for (let at = first; at < end; at++) {
        const exit = items[at];
        if (reach[exit] === 0) continue;
        const around = inParallel(left[exit], right[exit]);
        for (let way = 1; way >= -1; way -= 2) {
          for (let near = at + way; near >= first && near < end; near += way) {
            const other = items[near];
            if (Math.abs(along[other] - along[exit]) >= reach[exit]) break;
            const share = own[other] === 0 ? 1 : Math.min(1, around / own[other]);
            intrusion[exit] = Math.max(intrusion[exit], weight[other] * share);
          }
        }
      }
    }
    [this.leftOhms, this.rightOhms, this.mutualSquares, this.intrusion] = [left, right, mutual, intrusion];
  }
}
