// The stretches of segments that lie under a source of real size.
import type { Shape } from '../model/geometry.ts';
import { firstNotBelow } from '../model/sorted.ts';
import type { Covered, Segments } from './segments.ts';

/** A source or bond: all the metal under its shapes is at the potential of `point`. */
export interface SourceArea {
  shapes: Shape[];
  point: number;
  covered: Covered[];
}

export interface Tie extends Covered {
  area: SourceArea;
  /** Whether a source covers the segment's whole width here, so that the stretch is one node with no error. */
  isFull: boolean;
}

/** A sliver left beside a source changes nothing. */
const FULL_COVER = 0.98;

export class Ties {
  readonly all: Tie[];
  private readonly bySegment = new Map<number, { ties: Tie[]; reach: number[] }>();

  constructor(segments: Segments, areas: SourceArea[]) {
    this.all = areas.flatMap((area) =>
      area.covered.map(({ segment, low, high, across, offset }) => {
        const isFull = across >= FULL_COVER * segments.width[segment];
        return { segment, low, high, across, offset, area, isFull };
      }),
    );
    for (const tie of this.all.toSorted((a, b) => a.low - b.low)) {
      const own = this.bySegment.get(tie.segment) ?? { ties: [], reach: [] };
      this.bySegment.set(tie.segment, own);
      own.ties.push(tie);
      own.reach.push(Math.max(tie.high, own.reach.at(-1) ?? -Infinity));
    }
    // Such is the port on a bump that its ball covers.
    for (const tie of this.all) tie.isFull ||= this.holding(tie.segment, tie.low, tie.high)?.isFull === true;
  }

  /** A tie that holds all of a stretch; a full one if there is any. */
  holding(segment: number, low: number, high: number = low): Tie | undefined {
    const own = this.bySegment.size === 0 ? undefined : this.bySegment.get(segment);
    if (!own) return undefined;
    let found: Tie | undefined;
    for (let at = firstNotBelow(own.reach, high); at < own.ties.length && own.ties[at].low <= low; at++) {
      if (own.ties[at].high >= high && !found?.isFull) found = own.ties[at];
    }
    return found;
  }
}
