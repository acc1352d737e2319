// The delta-star transform, for the triangle that a via array makes with its wire: the array meets the wire at two
// places. With a star in its place those two lie on chains, and what is left is as sparse as a grid of single vias.

import type { GroundedNetwork } from '../system.ts';

/** Fewer triangles, or fewer than this share of the nodes, do not pay for a copy of the network. */
const FEWEST = { count: 1000, share: 1 / 16 };

export interface StarredNetwork {
  /** It has the same drops at the nodes of the given one, which come first. */
  system: GroundedNetwork;
  /** For each node after those, one that is beside it. */
  beside: Int32Array;
}

/** Only for the extractor's order: a wire from node n to n + 1, and two branches in a row from those to a third node. */
export function withStars(system: GroundedNetwork): StarredNetwork {
  const { nodeCount, from, to } = system;
  let forks = 0;
  for (let branch = 0; branch + 1 < from.length; branch++) if (forkedNode(from, to, branch) >= 0) forks++;
  if (forks < Math.max(FEWEST.count, FEWEST.share * nodeCount)) return { system, beside: new Int32Array(0) };
  return starred(system, findTriangles(system));
}

/** The lower of two nodes in a row that this branch and the next join to one node, or -1. */
function forkedNode(from: Int32Array, to: Int32Array, branch: number): number {
  if (to[branch] === to[branch + 1] && from[branch + 1] === from[branch] + 1) return from[branch];
  return from[branch] === from[branch + 1] && to[branch + 1] === to[branch] + 1 ? to[branch] : -1;
}

interface Triangles {
  count: number;
  /** For the lower node of each triangle's wire, the first of its other two branches plus 1; else 0. */
  forkOf: Int32Array;
  isFork: Uint8Array;
}

const HAS_WIRE = 0x80;
const MANY = 4;

function findTriangles({ nodeCount, from, to, siemens }: GroundedNetwork): Triangles {
  // A node's degree up to `MANY`, which also marks one with a branch whose value is left to be judged later.
  const marks = new Uint8Array(nodeCount);
  const meet = (node: number, step: number): void => {
    marks[node] = (marks[node] & HAS_WIRE) | Math.min(MANY, (marks[node] & ~HAS_WIRE) + step);
  };
  for (let branch = 0; branch < from.length; branch++) {
    const step = siemens[branch] > 1e-100 && siemens[branch] < 1e100 ? 1 : MANY;
    meet(from[branch], step);
    meet(to[branch], step);
    if (to[branch] === from[branch] + 1) marks[from[branch]] |= HAS_WIRE;
  }
  const triangles = { count: 0, forkOf: new Int32Array(nodeCount), isFork: new Uint8Array(from.length) };
  for (let branch = 0; branch + 1 < from.length; branch++) {
    const low = forkedNode(from, to, branch);
    if (low < 0 || marks[low] !== HAS_WIRE + 3 || (marks[low + 1] & ~HAS_WIRE) !== 3) continue;
    const third = from[branch] + to[branch] - low;
    if (third === low || third === low + 1) continue;
    // A later triangle then has no branch of this one, since each of its own ends on its wire.
    marks[low] = marks[low + 1] = marks[third] = MANY;
    triangles.forkOf[low] = branch + 1;
    triangles.isFork[branch] = triangles.isFork[++branch] = 1;
    triangles.count++;
  }
  return triangles;
}

/** The two arms on the wire take the wire's place in the order, and the third arms come last. */
function starred(given: GroundedNetwork, { count, forkOf, isFork }: Triangles): StarredNetwork {
  const { length } = given.from;
  const [from, to, siemens] = [new Int32Array(length), new Int32Array(length), new Float64Array(length)];
  const beside = new Int32Array(count);
  let kept = 0;
  let stars = 0;
  for (let branch = 0; branch < length; branch++) {
    if (isFork[branch]) continue;
    const low = given.from[branch];
    const fork = given.to[branch] === low + 1 ? forkOf[low] - 1 : -1;
    from[kept] = low;
    to[kept] = given.to[branch];
    siemens[kept++] = given.siemens[branch];
    if (fork < 0) continue;
    forkOf[low] = 0;
    const wire = given.siemens[branch];
    const ofLow = given.siemens[fork];
    const ofHigh = given.siemens[fork + 1];
    const products = wire * ofLow + wire * ofHigh + ofLow * ofHigh;
    const middle = given.nodeCount + stars;
    const arm = length - count + stars;
    to[kept - 1] = from[kept] = from[arm] = middle;
    siemens[kept - 1] = products / ofHigh;
    to[kept] = low + 1;
    siemens[kept++] = products / ofLow;
    to[arm] = given.from[fork] + given.to[fork] - low;
    siemens[arm] = products / wire;
    beside[stars++] = low;
  }
  const groundSiemens = new Float64Array(given.nodeCount + count);
  for (let node = 0; node < given.nodeCount; node++)
    if (given.groundSiemens[node] !== 0) groundSiemens[node] = given.groundSiemens[node];
  return { system: { nodeCount: groundSiemens.length, from, to, siemens, groundSiemens }, beside };
}
