// The connected components of a network, by union-find, and a net reduced to some of them.
import { argMax, sharedInt32 } from '../model/arrays.ts';
import { DisjointSets } from '../model/disjoint-sets.ts';
import type { Network, PowerNet } from '../model/network.ts';

export interface Islands {
  /** The island of each node. */
  label: Int32Array;
  count: number;
}

export function islandsOf({ nodeCount, from, to }: Omit<Network, 'siemens'>): Islands {
  const sets = new DisjointSets(nodeCount);
  for (let branch = 0; branch < from.length; branch++) sets.join(from[branch], to[branch]);
  return sets.labels();
}

/** 1 for each node on an island that holds one of `seeds`. */
export function reachedFrom({ label, count }: Islands, seeds: Iterable<number>): Uint8Array {
  const isSeeded = new Uint8Array(count);
  for (const node of seeds) isSeeded[label[node]] = 1;
  const reached = new Uint8Array(label.length);
  for (let node = 0; node < label.length; node++) reached[node] = isSeeded[label[node]];
  return reached;
}

/**
 * A node of the island that holds the most of `loads`. With no source at all, `check` takes that island for the net.
 */
export function mainIsland({ label, count }: Islands, loads: Iterable<number>): number[] {
  const score = new Float64Array(count);
  for (const island of label) score[island] += 0.5 / label.length;
  for (const node of loads) if (node >= 0) score[label[node]]++;
  return count === 0 ? [] : [label.indexOf(argMax(score))];
}

export function* loadedNodes(loadAmps: Float64Array): Generator<number> {
  for (let node = 0; node < loadAmps.length; node++) if (loadAmps[node] !== 0) yield node;
}

/** The part of a net's metal that is the whole islands which `keep` marks. */
export interface RestrictedMetal<Metal> {
  part: Metal;
  /** The old number of each node; missing if all are kept. */
  nodes?: Int32Array;
  /** The new number of a node, or -1. */
  renumber(node: number): number;
}

export function restrictedMetal<Metal extends Pick<PowerNet, 'network' | 'places' | 'metal'>>(
  whole: Metal,
  keep: Uint8Array,
): RestrictedMetal<Metal> {
  if (!keep.includes(0)) return { part: whole, renumber: (node) => node };
  const { from, to, siemens } = whole.network;
  const nodes = indicesWhere(keep.length, (node) => keep[node] === 1);
  const branches = indicesWhere(from.length, (branch) => keep[from[branch]] === 1);
  const newNumber = new Int32Array(keep.length).fill(-1);
  for (let i = 0; i < nodes.length; i++) newNumber[nodes[i]] = i;
  const renumbered = (ends: Int32Array): Int32Array => {
    const kept = sharedInt32(branches.length);
    for (let i = 0; i < kept.length; i++) kept[i] = newNumber[ends[branches[i]]];
    return kept;
  };
  const { places, metal } = whole;
  const part = {
    ...whole,
    network: {
      nodeCount: nodes.length,
      from: renumbered(from),
      to: renumbered(to),
      siemens: picked(siemens, branches),
    },
    places: places && {
      ...places,
      xUm: picked(places.xUm, nodes),
      yUm: picked(places.yUm, nodes),
      layer: picked(places.layer, nodes),
    },
    metal: metal && {
      layer: picked(metal.layer, branches),
      section: picked(metal.section, branches),
      cuts: picked(metal.cuts, branches),
    },
  };
  return { part, nodes, renumber: (node) => newNumber[node] };
}

export function indicesWhere(count: number, test: (index: number) => boolean): Int32Array {
  const indices = new Int32Array(count);
  let found = 0;
  for (let i = 0; i < count; i++) if (test(i)) indices[found++] = i;
  return indices.subarray(0, found);
}

/** In shared memory if `values` are. */
export function picked<T extends Float64Array | Float32Array | Int32Array | Uint8Array>(
  values: T,
  indices: Int32Array,
): T {
  const Memory = values.buffer instanceof SharedArrayBuffer ? SharedArrayBuffer : ArrayBuffer;
  const Kind = values.constructor as new (buffer: ArrayBufferLike) => T;
  const result = new Kind(new Memory(values.BYTES_PER_ELEMENT * indices.length));
  for (let i = 0; i < indices.length; i++) result[i] = values[indices[i]];
  return result;
}
