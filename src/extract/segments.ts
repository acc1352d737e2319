// The union of a net's metal as segments: rectangles that each conduct along their longer side.
import type { Rect, Shape } from '../model/geometry.ts';
import { clipped, cornersOf, polygonBounds, signedArea, slices } from '../model/polygon.ts';
import { clamp, distanceTo, intersection, middleX, middleY } from '../model/rects.ts';
import { grownRect } from '../model/shapes.ts';
import { type LayerShapes, type NetShapes, POLYGON_SHIFT, WIRING } from './net-shapes.ts';
import { TurnedAxes } from './turned-axes.ts';
import { unionOf } from './union.ts';

/** The segments of one layer and direction, numbered from `first`. */
export interface Sheet extends LayerShapes {
  first: number;
}

/** Where something meets a segment: a point of the die, and how much they share. */
export interface Hit {
  segment: number;
  x: number;
  y: number;
  overlap: number;
}

/** The part of a segment under a shape: its stretch, its mean width, and how far its middle is off the centre line. */
export interface Covered {
  segment: number;
  low: number;
  high: number;
  across: number;
  offset: number;
}

export class Segments {
  readonly count: number;
  readonly sheets: Sheet[] = [];
  /** The sheets of each layer. */
  readonly layers: Sheet[][];
  /** 0 if the segment runs along the first of its axes, else 1. */
  readonly axis: Uint8Array;
  /** Its ends along that axis, its centre line across it, and its width. */
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly centre: Float64Array;
  readonly width: Float64Array;
  private readonly sheetIndex: Int32Array;

  constructor(metal: NetShapes, layerCount: number) {
    let count = 0;
    for (const shapes of metal.all) {
      const rects = shapes.polygons ? shapes.rects : unionOf(shapes.rects);
      this.sheets.push({ ...shapes, rects, first: count });
      count += rects.count;
    }
    this.count = count;
    this.layers = Array.from({ length: layerCount }, (_, layer) =>
      this.sheets.filter((sheet) => sheet.layer === layer),
    );
    this.axis = new Uint8Array(count);
    this.low = new Float64Array(count);
    this.high = new Float64Array(count);
    this.centre = new Float64Array(count);
    this.width = new Float64Array(count);
    this.sheetIndex = new Int32Array(count);
    this.sheets.forEach(({ rects: { data, count: size }, first }, sheet) => {
      for (let i = 0; i < size; i++) {
        const axis = data[4 * i + 2] - data[4 * i] >= data[4 * i + 3] - data[4 * i + 1] ? 0 : 1;
        this.axis[first + i] = axis;
        this.low[first + i] = data[4 * i + axis];
        this.high[first + i] = data[4 * i + 2 + axis];
        this.centre[first + i] = (data[4 * i + 1 - axis] + data[4 * i + 3 - axis]) / 2;
        this.width[first + i] = data[4 * i + 3 - axis] - data[4 * i + 1 - axis];
        this.sheetIndex[first + i] = sheet;
      }
    });
  }

  sheetOf(segment: number): Sheet {
    return this.sheets[this.sheetIndex[segment]];
  }

  isWiring(segment: number): boolean {
    const { rects, first } = this.sheetOf(segment);
    return (rects.tag(segment - first) & WIRING) !== 0;
  }

  /** The layers that hold the net's own wiring, from the bottom up. */
  wiredLayers(): number[] {
    const hasWiring = ({ rects, first }: Sheet): boolean => {
      for (let segment = first; segment < first + rects.count; segment++) if (this.isWiring(segment)) return true;
      return false;
    };
    return [...new Set(this.sheets.filter(hasWiring).map(({ layer }) => layer))];
  }

  /** The place along a segment that is nearest to a point of the die. */
  along(segment: number, x: number, y: number): number {
    const { cos, sin } = this.sheetOf(segment).axes;
    return clamp(
      this.axis[segment] === 0 ? cos * x + sin * y : cos * y - sin * x,
      this.low[segment],
      this.high[segment],
    );
  }

  /**
   * The segment with a point strictly inside it, which no other segment then touches; -1 if there is none, or it is not
   * sure.
   */
  holder(layer: number, x: number, y: number): number {
    const sheets = this.layers[layer];
    if (sheets.length !== 1 || sheets[0].axes !== TurnedAxes.UPRIGHT) return -1;
    const found = sheets[0].rects.holder(x, y);
    return found < 0 ? -1 : sheets[0].first + found;
  }

  /** The segments of a layer that share a point with a rectangle of the die. */
  touching(layer: number, rect: Rect): Hit[] {
    const hits: Hit[] = [];
    for (const sheet of this.layers[layer]) {
      if (sheet.axes !== TurnedAxes.UPRIGHT) {
        for (const { segment, part } of this.clippedTo(sheet, cornersOf(rect))) {
          const common = polygonBounds(sheet.axes.into(part));
          const [x, y] = sheet.axes.outOf([middleX(common), middleY(common)]);
          hits.push({ segment, x, y, overlap: overlapOf(common) });
        }
        continue;
      }
      for (const i of sheet.rects.touching(rect)) {
        const common = intersection(rect, sheet.rects.get(i));
        hits.push({ segment: sheet.first + i, x: middleX(common), y: middleY(common), overlap: overlapOf(common) });
      }
    }
    return hits;
  }

  /** The parts of a convex polygon of the die that lie on each segment of a sheet. */
  clippedTo({ axes, rects, first }: Sheet, polygon: number[]): { segment: number; part: number[] }[] {
    const corners = axes.into(polygon);
    return rects.touching(polygonBounds(corners)).flatMap((i) => {
      const part = clipped(corners, rects.get(i));
      return part.length === 0 ? [] : [{ segment: first + i, part: axes.outOf(part) }];
    });
  }

  /** The stretch of a segment that a polygon of the die lies along. */
  stretchOf(segment: number, polygon: number[]): [low: number, high: number] {
    const { x0, y0, x1, y1 } = polygonBounds(this.sheetOf(segment).axes.into(polygon));
    const within = (along: number): number => clamp(along, this.low[segment], this.high[segment]);
    return this.axis[segment] === 0 ? [within(x0), within(x1)] : [within(y0), within(y1)];
  }

  /** The parts of segments that lie under a shape. */
  covered(shape: Shape): Covered[] {
    if (!shape.polygon)
      return this.touching(shape.layer, shape).flatMap(({ segment }) => this.coveredPart(segment, [shape]) ?? []);
    const under = new Map<number, Rect[]>();
    for (const rect of slices(shape.polygon)) {
      for (const { segment } of this.touching(shape.layer, rect)) {
        if (!under.has(segment)) under.set(segment, []);
        under.get(segment)?.push(rect);
      }
    }
    return [...under].flatMap(([segment, rects]) => this.coveredPart(segment, rects) ?? []);
  }

  /** Likewise for one segment, and rectangles that do not overlap. */
  coveredPart(segment: number, rects: Rect[]): Covered | undefined {
    const sheet = this.sheetOf(segment);
    const own = sheet.rects.get(segment - sheet.first);
    let [low, high, area, moment] = [Infinity, -Infinity, 0, 0];
    for (const rect of rects) {
      const part = sheet.axes === TurnedAxes.UPRIGHT ? undefined : clipped(sheet.axes.into(cornersOf(rect)), own);
      const { x0, y0, x1, y1 } = part ? polygonBounds(part) : intersection(rect, own);
      const size = part ? Math.abs(signedArea(part)) : Math.max(0, x1 - x0) * (y1 - y0);
      if (!(size > 0)) continue;
      const [from, to, middle] = this.axis[segment] === 0 ? [x0, x1, (y0 + y1) / 2] : [y0, y1, (x0 + x1) / 2];
      [low, high] = [Math.min(low, from), Math.max(high, to)];
      area += size;
      moment += size * (middle - this.centre[segment]);
    }
    return area > 0 ? { segment, low, high, across: area / (high - low), offset: moment / area } : undefined;
  }

  /** A stretch of a segment as a polygon of the die, `margin` wider on each side. */
  outline(segment: number, low = this.low[segment], high = this.high[segment], margin = 0): number[] {
    const [near, far] = [-1, 1].map((side) => this.centre[segment] + side * (this.width[segment] / 2 + margin));
    const rect =
      this.axis[segment] === 0 ? { x0: low, y0: near, x1: high, y1: far } : { x0: near, y0: low, x1: far, y1: high };
    return this.sheetOf(segment).axes.outOf(cornersOf(rect));
  }

  boundsOf(segment: number): Rect {
    return polygonBounds(this.outline(segment));
  }

  /** The width of the metal that a segment is part of, which for a slice of a polygon is not its own. */
  widthAround(segment: number): number {
    const { polygons, rects, first } = this.sheetOf(segment);
    if (!polygons) return this.width[segment];
    const polygon = polygons[rects.tag(segment - first) >> POLYGON_SHIFT];
    let perimeter = 0;
    for (let at = 0, last = polygon.length - 2; at < polygon.length; last = at, at += 2)
      perimeter += Math.hypot(polygon[at] - polygon[last], polygon[at + 1] - polygon[last + 1]);
    return (2 * Math.abs(signedArea(polygon))) / perimeter;
  }

  /** The point of the die that is nearest to another, among those at least `margin` inside a segment. */
  nearestInside(segment: number, x: number, y: number, margin: number): number[] {
    const { axes, rects, first, polygons } = this.sheetOf(segment);
    const { x0, y0, x1, y1 } = grownRect(rects.get(segment - first), polygons ? 0 : -margin);
    const [u, v] = axes.into([x, y]);
    return axes.outOf([clamp(u, x0, x1), clamp(v, y0, y1)]);
  }

  /** The accepted segment of a layer that is nearest to a point. */
  nearest(
    layer: number,
    x: number,
    y: number,
    accept?: (segment: number) => boolean,
  ): { segment: number; distance: number } {
    const best = { segment: -1, distance: Infinity };
    for (const { axes, rects, first } of this.layers[layer]) {
      const [u, v] = axes.into([x, y]);
      const i = rects.nearest(u, v, accept && ((other) => accept(first + other)));
      const distance = i < 0 ? Infinity : distanceTo(rects.get(i), u, v);
      if (distance < best.distance) Object.assign(best, { segment: first + i, distance });
    }
    return best;
  }
}

/** The area, made to rank a shared edge above a shared point. */
const overlapOf = ({ x0, y0, x1, y1 }: Rect): number => (x1 - x0 + 1) * (y1 - y0 + 1);

export function largestHit(hits: Hit[], best?: Hit): Hit | undefined {
  let largest = best;
  for (const hit of hits) if (!largest || hit.overlap > largest.overlap) largest = hit;
  return largest;
}
