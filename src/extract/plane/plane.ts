// One layer's metal that is not thin wire, as a mesh of resistors. Coordinates are DEF units outside this file.
import { difference, FillRule, type Path64 } from 'clipper2-ts';
import type { Rect } from '../../model/geometry.ts';
import { distanceToOutline, polygonBounds, signedArea } from '../../model/polygon.ts';
import { pointRect, Rects } from '../../model/rects.ts';
import { grownRect, polygonContains } from '../../model/shapes.ts';
import type { ConnectionPoints } from '../connection-points.ts';
import { triangulate } from './constrained-delaunay.ts';
import { singularCorners } from './corners.ts';
import { refine, type Seed } from './refine.ts';
import { judgeAtSections, widenAbout } from './sections.ts';
import { type Stiffness, stiffnessOf, wellSquares } from './stiffness.ts';
import { Triangulation } from './triangulation.ts';

/** Where the metal is at one potential, that of `point`. */
export interface Electrode {
  /** A source's outline, or the two ends of the cut where the plane goes on as a wire. */
  outline: number[];
  point: number;
  /** Set for a contact of unknown size, around which no density is judged. */
  isAssumed?: boolean;
}

/** Where current enters over a small area. `point` is moved to its vertex. */
export interface PlaneContact {
  x: number;
  y: number;
  /** The mesh size that it needs. */
  size: number;
  /** The geometric mean distance of its area from itself; 0 for one of a lattice, which needs no correction. */
  radius: number;
  /** Within this distance its own crowding is not judged as current density. */
  unjudged?: number;
  point: number;
}

export interface Fineness {
  /** The mesh size at a right-angled inner corner, as a part of the metal's width there. */
  corner: number;
  growth: number;
  /** The longest edge anywhere. */
  longest: number;
}

/** Outlines are worked out in integers, this many to a DEF unit. */
const SCALE = 4;
/** How far rounding moves a slanted edge, in DEF units. */
const ROUNDING = 0.9;
/** The most that a mesh finer than a contact may take off its resistance, in squares. */
const MOST_WELL_CREDIT = 0.2;
/**
 * A contact of unknown size is taken to be a quarter of the width, and the peak around it is this far above the mean.
 */
const ASSUMED_PEAK = 3;

export class MeshedPlane {
  readonly layer: number;
  /** Polygons, which may overlap. */
  readonly metal: number[][] = [];
  readonly sources: Electrode[] = [];
  readonly ports: Electrode[] = [];
  readonly contacts: PlaneContact[] = [];
  /** By a contact's point, the squares that its via must add for spreading finer than the mesh. */
  readonly contactSquares = new Map<number, number>();
  /** No edge is longer. */
  longest = Infinity;
  private mesh = new Triangulation([], [], [], []);
  private pointOf: number[] = [];
  private electrodes: Electrode[] = [];
  private readonly electrodeBounds = new Rects();
  private triangleBounds: Rects | undefined;

  constructor(layer: number) {
    this.layer = layer;
  }

  /** Adds the nodes and branches. Call it once, when the lists are complete. */
  build(points: ConnectionPoints, fineness: Fineness): void {
    this.longest = fineness.longest;
    this.electrodes = [...this.sources, ...this.ports];
    for (const [i, { outline }] of this.electrodes.entries()) this.electrodeBounds.addRect(polygonBounds(outline), i);
    this.sources.forEach(({ point }, i) => {
      for (const other of this.electrodeBounds.touching(this.electrodeBounds.get(i)))
        if (other < i && this.meet(i, other)) points.join(point, this.sources[other].point);
    });
    const rings = difference(
      this.metal.map(pathOf),
      this.sources.map(({ outline }) => pathOf(outline)),
      FillRule.NonZero,
    );
    const inMetal = this.contacts.filter(({ x, y }) => this.sourceAt(x, y) < 0);
    const vertexOf = new Map<PlaneContact, number>();
    if (rings.length > 0) {
      // A source's corner on a straight edge of the metal must be a vertex, for the edge's tag changes there.
      const extra = [...inMetal.flatMap(({ x, y }) => [x, y]), ...this.sources.flatMap(({ outline }) => outline)];
      const { mesh, vertexOfExtra } = triangulate(
        rings.map((ring) => ring.flatMap(({ x, y }) => [x, y])),
        extra.map((value) => Math.round(SCALE * value)),
      );
      this.mesh = mesh;
      for (const [i, contact] of inMetal.entries()) if (vertexOfExtra[i] >= 0) vertexOf.set(contact, vertexOfExtra[i]);
      this.discretise(points, fineness, vertexOf);
    } else if (this.electrodes.length === 0) {
      // Metal that rounding has left nothing of is one node.
      const [outline] = this.metal;
      this.electrodeBounds.addRect(polygonBounds(outline), 0);
      this.electrodes.push({ outline, point: points.lone(this.layer, outline[0], outline[1]) });
    }
    for (const contact of this.contacts) {
      const vertex = vertexOf.get(contact);
      points.moveTo(contact.point, vertex === undefined ? this.pointAt(contact.x, contact.y) : this.pointOf[vertex]);
    }
  }

  /** The points that share a load at a place, with their linear weights. A place off the metal takes the nearest. */
  sharesAt(x: number, y: number): [point: number, weight: number][] {
    const source = this.sourceAt(x, y);
    if (source >= 0 || this.mesh.triangleCount === 0)
      return [[this.electrodes[source >= 0 ? source : this.electrodeBounds.nearest(x, y)].point, 1]];
    const { mesh } = this;
    const bounds = this.indexedTriangles();
    const [u, v] = [SCALE * x, SCALE * y];
    const near = bounds.touching(pointRect(u, v));
    let best = { triangle: -1, outside: Infinity, weights: [0, 0, 0] };
    for (const triangle of near.length > 0 ? near : [bounds.nearest(u, v)]) {
      let outside = -Infinity;
      const weights = [1, 2, 0].map((side) => {
        const [a, b] = [mesh.origin[3 * triangle + side], mesh.end(3 * triangle + side)];
        const area = (mesh.x[b] - mesh.x[a]) * (v - mesh.y[a]) - (mesh.y[b] - mesh.y[a]) * (u - mesh.x[a]);
        outside = Math.max(outside, -area / mesh.distance(a, b));
        return Math.max(0, area);
      });
      if (outside < best.outside) best = { triangle, outside, weights };
    }
    const total = best.weights[0] + best.weights[1] + best.weights[2];
    return best.weights.map((weight, i) => [this.pointOf[mesh.origin[3 * best.triangle + i]], weight / total]);
  }

  pointAt(x: number, y: number): number {
    return this.sharesAt(x, y).reduce((a, b) => (b[1] > a[1] ? b : a))[0];
  }

  private discretise(points: ConnectionPoints, fineness: Fineness, vertexOf: Map<PlaneContact, number>): void {
    const { mesh } = this;
    const { origin, twin, tag } = mesh;
    for (let edge = 0; edge < origin.length; edge++) if (twin[edge] < 0) tag[edge] = 1 + this.electrodeAlong(edge);
    const corners = singularCorners(mesh, (own) => own > this.sources.length);
    const seeds: Seed[] = [
      // The error that a corner leaves goes as (1 - λ)² (size / reach)^2λ, and this makes it alike at all of them.
      ...corners.map(({ vertex, exponent, reach }) => ({
        vertex,
        size:
          reach *
          Math.min(0.6, (fineness.corner ** (4 / 3) / (3 - 3 * exponent) ** 2) ** (0.5 / Math.max(exponent, 0.5))),
      })),
      ...contactSeeds(mesh, vertexOf),
    ];
    refine(mesh, seeds, { growth: fineness.growth, longest: SCALE * fineness.longest, shortest: SCALE });

    const held = new Int32Array(mesh.x.length).fill(-1);
    for (let edge = 0; edge < origin.length; edge++) {
      if (tag[edge] === 0) continue;
      for (const vertex of [origin[edge], mesh.end(edge)]) {
        if (held[vertex] >= 0 && held[vertex] !== tag[edge] - 1)
          points.join(this.electrodes[held[vertex]].point, this.electrodes[tag[edge] - 1].point);
        held[vertex] = tag[edge] - 1;
      }
    }
    this.pointOf = mesh.x.map((x, vertex) =>
      held[vertex] >= 0
        ? this.electrodes[held[vertex]].point
        : points.lone(this.layer, x / SCALE, mesh.y[vertex] / SCALE),
    );

    const stiffness = stiffnessOf(mesh, corners);
    for (const { vertex, reach } of corners)
      if (this.electrodes[held[vertex]]?.isAssumed) widenAbout(mesh, stiffness, vertex, 2 * reach, () => ASSUMED_PEAK);
    for (const [{ point, radius, size, unjudged = 0 }, vertex] of vertexOf) {
      if (held[vertex] >= 0) continue;
      if (radius > 0)
        this.contactSquares.set(
          point,
          Math.max(-MOST_WELL_CREDIT, wellSquares(mesh, stiffness, vertex, SCALE * radius)),
        );
      // The current of a whole area enters at this vertex, and crowds there only in the mesh.
      const side = SCALE * Math.max(unjudged, 2 * radius || size / 1.5);
      if (side < Infinity) widenAbout(mesh, stiffness, vertex, side, (distance) => side / distance);
    }
    // Last, so that a neck beside a contact is judged all the same.
    judgeAtSections(mesh, stiffness, corners, (vertex) => held[vertex] >= 0);
    this.addBranches(points, stiffness);
  }

  private addBranches(points: ConnectionPoints, { ends, weight, section }: Stiffness): void {
    weight.forEach((factor, edge) => {
      const [from, to] = [this.pointOf[ends[2 * edge]], this.pointOf[ends[2 * edge + 1]]];
      if (from !== to) points.link(from, to, this.layer, factor, section[edge] / SCALE);
    });
  }

  /** The electrode on whose outline a boundary edge lies, or -1. */
  private electrodeAlong(edge: number): number {
    const { mesh } = this;
    const ends = [mesh.origin[edge], mesh.end(edge)].map((vertex) => [mesh.x[vertex] / SCALE, mesh.y[vertex] / SCALE]);
    const places = [...ends, [(ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2]];
    const lies = (i: number): boolean =>
      places.every(([x, y]) => distanceToOutline(this.electrodes[i].outline, x, y) < ROUNDING);
    return this.electrodeBounds.touching(grownRect(pointRect(places[2][0], places[2][1]), ROUNDING)).find(lies) ?? -1;
  }

  private sourceAt(x: number, y: number): number {
    const holds = (i: number): boolean => i < this.sources.length && encloses(this.sources[i].outline, x, y);
    return this.electrodeBounds.touching(pointRect(x, y)).find(holds) ?? -1;
  }

  /** Whether two sources, whose bounds touch, do so themselves. */
  private meet(a: number, b: number): boolean {
    const [first, second]: Rect[] = [a, b].map((i) => this.electrodeBounds.get(i));
    const x = (Math.max(first.x0, second.x0) + Math.min(first.x1, second.x1)) / 2;
    const y = (Math.max(first.y0, second.y0) + Math.min(first.y1, second.y1)) / 2;
    return [a, b].every((i) => encloses(this.sources[i].outline, x, y));
  }

  private indexedTriangles(): Rects {
    if (this.triangleBounds) return this.triangleBounds;
    const { x, y, origin } = this.mesh;
    this.triangleBounds = new Rects();
    for (let edge = 0; edge < origin.length; edge += 3) {
      const corners = origin.slice(edge, edge + 3).flatMap((vertex) => [x[vertex], y[vertex]]);
      this.triangleBounds.addRect(polygonBounds(corners), 0);
    }
    return this.triangleBounds;
  }
}

const encloses = (outline: number[], x: number, y: number): boolean =>
  polygonContains(outline, x, y) || distanceToOutline(outline, x, y) < 1 / SCALE;

/** Anticlockwise, so that overlapping polygons never cancel. */
function pathOf(polygon: number[]): Path64 {
  const path = Array.from({ length: polygon.length / 2 }, (_, i) => ({
    x: Math.round(SCALE * polygon[2 * i]),
    y: Math.round(SCALE * polygon[2 * i + 1]),
  }));
  return signedArea(polygon) < 0 ? path.reverse() : path;
}

/** Contacts that stand close together act as one strong one, so the mesh is also graded from their spacing. */
function contactSeeds(mesh: Triangulation, vertexOf: Map<PlaneContact, number>): Seed[] {
  const sizes = new Map<number, number>();
  for (const [{ size }, vertex] of vertexOf) sizes.set(vertex, Math.min(SCALE * size, sizes.get(vertex) ?? Infinity));
  mesh.origin.forEach((vertex, edge) => {
    const size = sizes.get(vertex);
    if (size !== undefined && sizes.has(mesh.end(edge))) sizes.set(vertex, Math.min(size, 1.5 * mesh.length(edge)));
  });
  return [...sizes].map(([vertex, size]) => ({ vertex, size }));
}
