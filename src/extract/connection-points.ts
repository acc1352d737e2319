// The places where current enters or leaves a segment, and what joins them. The mesh makes them nodes.
import { FloatList, type Groups, groupByKey, IntList } from '../model/arrays.ts';
import type { Rect, Shape } from '../model/geometry.ts';
import { middleX, middleY, Rects } from '../model/rects.ts';
import { PointSorter } from './point-order.ts';
import type { Segments } from './segments.ts';
import type { SourceArea } from './ties.ts';

/**
 * A contact of unknown size is a square of this part of the metal's width, at which it is to a plane what a node is to
 * a wire, but no larger than a small bump.
 */
const ASSUMED_CONTACT = { part: 1 / 4, mostUm: 10 };
/** With more loads than this on a net, no one of them draws enough for its shape to matter. */
const FEW_LOADS = 64;
/** A load is scattered over metal that is this many times as wide as it. */
const SCATTERED = 8;

/** Where a load or a contact of unknown size meets the metal, on the die. */
export interface Footprint {
  point: number;
  rect: Rect;
  isLoad: boolean;
}

export class ConnectionPoints {
  readonly segments: Segments;
  /** The segment of each connection point, or -1 - k for the k-th lone point. */
  readonly segment = new IntList();
  readonly along = new FloatList();
  /** Points on no segment, such as the middle of a via stack: layer, x, y of each. */
  readonly lonePoints = new FloatList();
  /** Pairs of connection points that are one node. */
  readonly joins = new IntList();
  /** Pairs of connection points on one segment that are one node with all between them. */
  readonly ties = new IntList();
  /** Resistors between connection points of different segments, described as the branches of a `ResistorMesh` are. */
  readonly links = {
    from: new IntList(),
    to: new IntList(),
    kind: new IntList(),
    factor: new FloatList(),
    width: new FloatList(),
  };

  /** The sources of real size. */
  readonly areas: SourceArea[] = [];
  /** How many loads each segment has. */
  readonly loadsOn: Int32Array;
  /** The segments that are far wider than their loads, of a net that has many. */
  private readonly scattered = new Set<number>();
  /** Points that end a stretch which is no wire, and points whose place their node takes. */
  readonly afterGaps = new IntList();
  readonly keptPlaces = new IntList();
  /** Tagged 2 × the point, plus 1 for a load. */
  private readonly footprintRects = new Rects();
  private readonly dbuPerUm: number;
  private loadCount = 0;

  /** The counts need only be guesses. */
  constructor(segments: Segments, dbuPerUm: number, pointCount = 0, linkCount = 0) {
    this.segments = segments;
    this.dbuPerUm = dbuPerUm;
    this.loadsOn = new Int32Array(segments.count);
    for (const list of [this.segment, this.along]) list.reserve(pointCount);
    this.lonePoints.reserve(linkCount);
    for (const list of Object.values(this.links)) list.reserve(linkCount);
  }

  get count(): number {
    return this.segment.length;
  }

  /** A bare node on a segment's centre line. */
  add(segment: number, along: number): number {
    this.segment.push(segment);
    this.along.push(along);
    return this.count - 1;
  }

  /** A contact of unknown size on a segment, nearest to a point of the die. */
  at(segment: number, x: number, y: number): number {
    const { segments } = this;
    const point = this.add(segment, segments.along(segment, x, y));
    const half =
      Math.min(ASSUMED_CONTACT.part * segments.widthAround(segment), ASSUMED_CONTACT.mostUm * this.dbuPerUm) / 2;
    const [u, v] = segments.nearestInside(segment, x, y, half);
    this.footprintRects.add(u - half, v - half, u + half, v + half, 2 * point);
    return point;
  }

  /** A point that is nowhere until it is moved. */
  placeholder(): number {
    return this.add(-1, 0);
  }

  /** Makes a point the same as another. */
  moveTo(point: number, other: number): void {
    this.segment.data[point] = this.segment.data[other];
    this.along.data[point] = this.along.data[other];
  }

  lone(layer: number, x: number, y: number): number {
    this.lonePoints.push(layer);
    this.lonePoints.push(x);
    this.lonePoints.push(y);
    return this.add(-this.lonePoints.length / 3, 0);
  }

  join(a: number, b: number): void {
    this.joins.push(a);
    this.joins.push(b);
  }

  /** A source or bond of real size: all the metal under the shapes is one node. -1 if there is none. */
  over(shapes: Shape[]): number {
    const { segments } = this;
    const covered = shapes.flatMap((shape) => segments.covered(shape));
    if (covered.length === 0) return -1;
    const { segment, low, high } = covered.reduce((a, b) =>
      b.across * (b.high - b.low) > a.across * (a.high - a.low) ? b : a,
    );
    const point = this.add(segment, (low + high) / 2);
    this.areas.push({ shapes, point, covered });
    return point;
  }

  /** A load that is drawn evenly over the part of a segment under a rectangle of the die. */
  under(segment: number, rect: Rect): number {
    const { axis, low, high, width } = this.segments;
    const isAlongX = axis[segment] === 0;
    const along =
      this.segments.sheetOf(segment).axes.sin === 0
        ? (Math.max(isAlongX ? rect.x0 : rect.y0, low[segment]) +
            Math.min(isAlongX ? rect.x1 : rect.y1, high[segment])) /
          2
        : this.segments.along(segment, middleX(rect), middleY(rect));
    const point = this.add(segment, along);
    const isScattered = SCATTERED * (isAlongX ? rect.y1 - rect.y0 : rect.x1 - rect.x0) < width[segment];
    this.loadsOn[segment]++;
    if (isScattered) this.scattered.add(segment);
    if (++this.loadCount <= FEW_LOADS || isScattered) this.footprintRects.addRect(rect, 2 * point + 1);
    return point;
  }

  /** Whether its loads are best seen as spread along it. */
  hasManyLoads(segment: number): boolean {
    return this.loadCount > FEW_LOADS && this.loadsOn[segment] > 0;
  }

  hasScatteredLoads(segment: number): boolean {
    return this.hasManyLoads(segment) && this.scattered.has(segment);
  }

  *footprints(): Generator<Footprint> {
    const rects = this.footprintRects;
    for (let i = 0; i < rects.count; i++)
      yield { point: rects.tag(i) >> 1, rect: rects.get(i), isLoad: rects.tag(i) % 2 === 1 };
  }

  /** Makes a stretch of a segment one node, and returns a point on it. */
  tie(segment: number, low: number, high: number): number {
    const point = this.add(segment, low);
    this.ties.push(point);
    this.ties.push(this.add(segment, high));
    return point;
  }

  /** Leaves out the wire from the station before a point. */
  omitWireBefore(point: number): void {
    this.afterGaps.push(point);
  }

  keepPlace(point: number): void {
    this.keptPlaces.push(point);
  }

  link(from: number, to: number, kind: number, factor: number, width: number): void {
    this.links.from.push(from);
    this.links.to.push(to);
    this.links.kind.push(kind);
    this.links.factor.push(factor);
    this.links.width.push(width);
  }

  /** 1 for each segment that has a point. */
  segmentsInUse(): Uint8Array {
    const hasPoint = new Uint8Array(this.segments.count);
    const segmentOf = this.segment.view();
    for (let point = 0; point < segmentOf.length; point++) if (segmentOf[point] >= 0) hasPoint[segmentOf[point]] = 1;
    return hasPoint;
  }

  /** Gives a point to each segment that has none, and returns those. */
  coverEverySegment(): number[] {
    const { low, high } = this.segments;
    const added: number[] = [];
    this.segmentsInUse().forEach((isUsed, segment) => {
      if (!isUsed) added.push(this.add(segment, (low[segment] + high[segment]) / 2));
    });
    return added;
  }

  placeOf(point: number): { layer: number; x: number; y: number } {
    const segment = this.segment.data[point];
    if (segment < 0) {
      const [layer, x, y] = this.lonePoints.data.subarray(-3 - 3 * segment);
      return { layer, x, y };
    }
    const { axes, layer } = this.segments.sheetOf(segment);
    const onAxes = [this.along.data[point], this.segments.centre[segment]];
    const [x, y] = axes.outOf(this.segments.axis[segment] === 0 ? onAxes : onAxes.reverse());
    return { layer, x, y };
  }

  /** The connection points so far on each segment, in order along it; those from `first` on. */
  sorted(first = 0): Groups {
    const keys = first === 0 ? this.segment.view() : this.segment.view().slice().fill(-1, 0, first);
    const groups = groupByKey(keys, this.segments.count);
    const sorter = new PointSorter(this.along.data);
    const { start, items } = groups;
    const { count, low, high } = this.segments;
    for (let segment = 0; segment < count; segment++) {
      if (start[segment + 1] - start[segment] > 1)
        sorter.sort(items, start[segment], start[segment + 1], low[segment], high[segment]);
    }
    return groups;
  }
}
