// From taps to nodes and branches. The mesh holds shape alone; resistance.ts gives it ohms.
import { DisjointSets } from '../model/disjoint-sets.ts';
import { inputError } from '../model/errors.ts';
import { LIMITS } from '../model/limits.ts';
import { picked } from './islands.ts';
import { positionStep } from './tap-order.ts';
import type { Taps } from './taps.ts';

/** The distinct tap positions: those of piece p are `start[p]` up to `start[p + 1]`, in order along it. */
export interface Stations {
  start: Int32Array;
  along: Float64Array;
  node: Int32Array;
}

export interface Mesh {
  nodeCount: number;
  xUm: Float32Array;
  yUm: Float32Array;
  layer: Uint8Array;
  from: Int32Array;
  to: Int32Array;
  /** A wire's layer, or -1 - k for a via of the k-th `CutKind`. */
  kind: Int32Array;
  /** A wire's width over its length, or the share of a via. */
  factor: Float64Array;
  widthUm: Float32Array;
  tapNode: Int32Array;
  stations: Stations;
}

export function buildMesh(taps: Taps, dbuPerUm: number): Mesh {
  const { pieces } = taps;
  const { start: tapStart, items } = taps.sorted();
  const start = new Int32Array(pieces.count + 1);
  const along = new Float64Array(items.length);
  const tapStation = new Int32Array(taps.count);
  let count = 0;
  for (let piece = 0; piece < pieces.count; piece++) {
    for (let at = tapStart[piece]; at < tapStart[piece + 1]; at++) {
      const position = taps.along.data[items[at]];
      if (count === start[piece] || positionStep(position) !== positionStep(along[count - 1]))
        along[count++] = position;
      tapStation[items[at]] = count - 1;
    }
    start[piece + 1] = count;
  }
  for (let tap = 0; tap < taps.count; tap++)
    if (taps.piece.data[tap] < 0) tapStation[tap] = count - 1 - taps.piece.data[tap];

  const sets = new DisjointSets(count + taps.lonePoints.length / 3);
  const [joins, ties] = [taps.joins.view(), taps.ties.view()];
  for (let at = 0; at < joins.length; at += 2) sets.join(tapStation[joins[at]], tapStation[joins[at + 1]]);
  for (let at = 0; at < ties.length; at += 2) {
    for (let station = tapStation[ties[at]]; station < tapStation[ties[at + 1]]; station++)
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
  const tapNode = picked(node, tapStation);
  return {
    nodeCount,
    ...places(taps, stations, nodeCount, dbuPerUm),
    ...branches(taps, stations, tapNode, dbuPerUm),
    tapNode,
    stations,
  };
}

/** A node of several stations takes the place of the last, which is on the highest layer. */
function places(
  taps: Taps,
  { start, along, node }: Stations,
  nodeCount: number,
  dbuPerUm: number,
): Pick<Mesh, 'xUm' | 'yUm' | 'layer'> {
  const { pieces, lonePoints } = taps;
  const [xUm, yUm, layer] = [new Float32Array(nodeCount), new Float32Array(nodeCount), new Uint8Array(nodeCount)];
  for (let piece = 0; piece < pieces.count; piece++) {
    const sheet = pieces.sheetOf(piece);
    const { cos, sin } = sheet.frame;
    for (let station = start[piece]; station < start[piece + 1]; station++) {
      const u = pieces.axis[piece] === 0 ? along[station] : pieces.centre[piece];
      const v = pieces.axis[piece] === 0 ? pieces.centre[piece] : along[station];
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
  return { xUm, yUm, layer };
}

function branches(
  { pieces, links }: Taps,
  { start, along, node }: Stations,
  tapNode: Int32Array,
  dbuPerUm: number,
): Pick<Mesh, 'from' | 'to' | 'kind' | 'factor' | 'widthUm'> {
  const most = along.length + links.from.length;
  const [from, to, kind] = [new Int32Array(most), new Int32Array(most), new Int32Array(most)];
  const [factor, widthUm] = [new Float64Array(most), new Float32Array(most)];
  let count = 0;
  const add = (a: number, b: number, branchKind: number, branchFactor: number, width: number): void => {
    if (a === b) return;
    from[count] = a;
    to[count] = b;
    kind[count] = branchKind;
    factor[count] = branchFactor;
    widthUm[count++] = width / dbuPerUm;
  };
  for (let piece = 0; piece < pieces.count; piece++) {
    const { layer } = pieces.sheetOf(piece);
    const width = pieces.width[piece];
    for (let at = start[piece] + 1; at < start[piece + 1]; at++)
      add(node[at - 1], node[at], layer, width / (along[at] - along[at - 1]), width);
  }
  for (let i = 0; i < links.from.length; i++) {
    add(
      tapNode[links.from.data[i]],
      tapNode[links.to.data[i]],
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
    widthUm: widthUm.subarray(0, count),
  };
}
