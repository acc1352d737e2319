// From connection points to nodes and branches. The mesh holds shape alone; resistance.ts gives it ohms.
import { sharedFloat32, sharedInt32, sharedUint8 } from '../model/arrays.ts';
import { DisjointSets } from '../model/disjoint-sets.ts';
import { inputError } from '../model/errors.ts';
import { LIMITS } from '../model/limits.ts';
import type { ConnectionPoints } from './connection-points.ts';
import { picked } from './islands.ts';
import type { Planes } from './planes.ts';
import { positionStep } from './point-order.ts';

/**
 * The distinct connection point positions: those of segment p are `start[p]` up to `start[p + 1]`, in order along it.
 */
export interface Stations {
  start: Int32Array;
  along: Float64Array;
  node: Int32Array;
}

export interface ResistorMesh {
  nodeCount: number;
  xUm: Float32Array;
  yUm: Float32Array;
  layer: Uint8Array;
  from: Int32Array;
  to: Int32Array;
  /** A wire's layer, or -1 - k for a via of the k-th `CutKind`. */
  kind: Int32Array;
  /** Its conductance, in those of a square or of the kind's via. */
  factor: Float64Array;
  /** Where its current density is judged: a width in µm, or a number of the kind's vias. */
  section: Float32Array;
  pointNode: Int32Array;
  stations: Stations;
  /** Set if any metal is meshed in two dimensions. */
  planes?: Planes;
}

export function buildMesh(points: ConnectionPoints, planes: Planes, dbuPerUm: number): ResistorMesh {
  const { segments } = points;
  const { start: pointStart, items } = points.sorted();
  const start = new Int32Array(segments.count + 1);
  const along = new Float64Array(items.length);
  const pointStation = new Int32Array(points.count);
  let count = 0;
  for (let segment = 0; segment < segments.count; segment++) {
    for (let at = pointStart[segment]; at < pointStart[segment + 1]; at++) {
      const position = points.along.data[items[at]];
      if (count === start[segment] || positionStep(position) !== positionStep(along[count - 1]))
        along[count++] = position;
      pointStation[items[at]] = count - 1;
    }
    start[segment + 1] = count;
  }
  for (let point = 0; point < points.count; point++)
    if (points.segment.data[point] < 0) pointStation[point] = count - 1 - points.segment.data[point];

  const sets = new DisjointSets(count + points.lonePoints.length / 3);
  const [joins, ties] = [points.joins.view(), points.ties.view()];
  for (let at = 0; at < joins.length; at += 2) sets.join(pointStation[joins[at]], pointStation[joins[at + 1]]);
  for (let at = 0; at < ties.length; at += 2) {
    for (let station = pointStation[ties[at]]; station < pointStation[ties[at + 1]]; station++)
      sets.join(station, station + 1);
  }
  const { label: node, count: nodeCount } = sets.labels();
  if (nodeCount > LIMITS.nodes) {
    throw inputError(
      130,
      `the net has more than the limit of ${LIMITS.nodes / 1e6}M nodes`,
      'Analyse the design in blocks',
    );
  }
  const stations = { start, along: along.subarray(0, count), node };
  const pointNode = picked(node, pointStation);
  return {
    nodeCount,
    ...places(points, stations, pointNode, nodeCount, dbuPerUm),
    ...branches(points, stations, pointStation, dbuPerUm),
    planes: planes.zones.changes > 0 ? planes : undefined,
    pointNode,
    stations,
  };
}

/** A node of several stations takes the place of the last, which is on the highest layer, unless one keeps its own. */
function places(
  points: ConnectionPoints,
  { start, along, node }: Stations,
  pointNode: Int32Array,
  nodeCount: number,
  dbuPerUm: number,
): Pick<ResistorMesh, 'xUm' | 'yUm' | 'layer'> {
  const { segments, lonePoints } = points;
  const [xUm, yUm, layer] = [sharedFloat32(nodeCount), sharedFloat32(nodeCount), sharedUint8(nodeCount)];
  for (let segment = 0; segment < segments.count; segment++) {
    const sheet = segments.sheetOf(segment);
    const { cos, sin } = sheet.axes;
    for (let station = start[segment]; station < start[segment + 1]; station++) {
      const u = segments.axis[segment] === 0 ? along[station] : segments.centre[segment];
      const v = segments.axis[segment] === 0 ? segments.centre[segment] : along[station];
      xUm[node[station]] = (cos * u - sin * v) / dbuPerUm;
      yUm[node[station]] = (sin * u + cos * v) / dbuPerUm;
      layer[node[station]] = sheet.layer;
    }
  }
  for (let at = 0; at < lonePoints.length; at += 3) {
    const lone = node[along.length + at / 3];
    layer[lone] = lonePoints.data[at];
    xUm[lone] = lonePoints.data[at + 1] / dbuPerUm;
    yUm[lone] = lonePoints.data[at + 2] / dbuPerUm;
  }
  for (const point of points.keptPlaces.view()) {
    const place = points.placeOf(point);
    xUm[pointNode[point]] = place.x / dbuPerUm;
    yUm[pointNode[point]] = place.y / dbuPerUm;
    layer[pointNode[point]] = place.layer;
  }
  return { xUm, yUm, layer };
}

function branches(
  { segments, links, afterGaps }: ConnectionPoints,
  { start, along, node }: Stations,
  pointStation: Int32Array,
  dbuPerUm: number,
): Pick<ResistorMesh, 'from' | 'to' | 'kind' | 'factor' | 'section'> {
  const most = along.length + links.from.length;
  const [from, to, kind] = [sharedInt32(most), sharedInt32(most), new Int32Array(most)];
  const [factor, section] = [new Float64Array(most), new Float32Array(most)];
  let count = 0;
  const add = (a: number, b: number, branchKind: number, branchFactor: number, width: number): void => {
    if (a === b) return;
    from[count] = a;
    to[count] = b;
    kind[count] = branchKind;
    factor[count] = branchFactor;
    section[count++] = branchKind < 0 ? width : width / dbuPerUm;
  };
  const endsGap = new Uint8Array(along.length);
  for (const point of afterGaps.view()) endsGap[pointStation[point]] = 1;
  for (let segment = 0; segment < segments.count; segment++) {
    const { layer } = segments.sheetOf(segment);
    const width = segments.width[segment];
    for (let at = start[segment] + 1; at < start[segment + 1]; at++)
      if (!endsGap[at]) add(node[at - 1], node[at], layer, width / (along[at] - along[at - 1]), width);
  }
  for (let i = 0; i < links.from.length; i++) {
    add(
      node[pointStation[links.from.data[i]]],
      node[pointStation[links.to.data[i]]],
      links.kind.data[i],
      links.factor.data[i],
      links.width.data[i],
    );
  }
  return {
    from: from.subarray(0, count),
    to: to.subarray(0, count),
    kind: kind.subarray(0, count),
    factor: factor.subarray(0, count),
    section: section.subarray(0, count),
  };
}
