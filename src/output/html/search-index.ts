// What the page needs to find any instance and draw its way to the pads. Only the turns of the paths are kept, and paths
// that meet share the rest, so a million instances take a few megabytes.

import { argMax, IntList } from '../../model/arrays.ts';
import type { Rect } from '../../model/geometry.ts';
import type { Components } from '../../model/layout.ts';
import type { NameBytes } from '../../model/names.ts';
import type { Network, NodePlaces } from '../../model/network.ts';
import { bytesOfNames } from '../../model/packed-names.ts';
import type { Site } from '../../model/sites.ts';
import type { Master } from '../../model/technology.ts';
import { CUT_OFF, levelOf, type NetPaths, OFF_NET, type SearchIndex } from './page/data.ts';
import { deflated, pack, Steps } from './views.ts';

/** Past this many instances the page would be too large to open quickly. */
export const MOST_SEARCHED = 2_000_000;

const NEWLINE = 10;
const BACKSLASH = 92;

export interface PathField {
  name: string;
  network: Network;
  places: NodePlaces;
  pads: Pick<Site, 'name' | 'node'>[];
  unit: string;
  /** For each node: its value, and the next node towards the pads or -1. By default that follows the strongest current. */
  values: Float64Array;
  upstream?: Int32Array;
  /** A node of -1 is cut off. */
  instances: { component: ArrayLike<number>; node: ArrayLike<number> };
  componentCount: number;
  frameUm: Rect;
}

export interface SearchedCells {
  components: Components;
  masters: Pick<Master, 'widthUm' | 'heightUm'>[];
  dbuPerUm: number;
  frameUm: Rect;
}

/** For each node, the neighbour that gives it the most current. The drop falls at every step, so there is no loop. */
function strongestUpstream({ nodeCount, from, to, siemens }: Network, dropVolts: Float64Array): Int32Array {
  const upstream = new Int32Array(nodeCount).fill(-1);
  const mostAmps = new Float32Array(nodeCount);
  for (let b = 0; b < from.length; b++) {
    const amps = (dropVolts[to[b]] - dropVolts[from[b]]) * siemens[b];
    const node = amps > 0 ? to[b] : from[b];
    if (Math.abs(amps) <= mostAmps[node]) continue;
    mostAmps[node] = Math.abs(amps);
    upstream[node] = from[b] + to[b] - node;
  }
  return upstream;
}

export function searchedCells({ components, masters, dbuPerUm, frameUm }: SearchedCells): Omit<SearchIndex, 'nets'> {
  const { count, names, master, x, y, orientation } = components;
  const places = new Uint16Array(2 * count);
  const steps = new Steps(frameUm);
  for (let i = 0; i < count; i++) {
    const { widthUm, heightUm } = masters[master[i]];
    const isTurned = orientation[i] % 2 === 1;
    places[i] = steps.across(x[i] / dbuPerUm + (isTurned ? heightUm : widthUm) / 2);
    places[count + i] = steps.up(y[i] / dbuPerUm + (isTurned ? widthUm : heightUm) / 2);
  }
  return { names: deflated(linesOf(bytesOfNames(names))), places: pack(places) };
}

/** Between line ends, and without backslashes. */
function linesOf({ count, bytes, bounds }: NameBytes): Uint8Array {
  const text = new Uint8Array(bounds[count] + count + 1);
  let length = 0;
  text[length++] = NEWLINE;
  for (let i = 0, at = 0; i < count; i++) {
    for (const end = bounds[i + 1]; at < end; at++) if (bytes[at] !== BACKSLASH) text[length++] = bytes[at];
    text[length++] = NEWLINE;
  }
  return text.subarray(0, length);
}

export function netPaths(field: PathField): NetPaths {
  const { name, network, places, pads, unit, values, instances, componentCount: count } = field;
  const { xUm, yUm, layer, layerNames } = places;
  const steps = new Steps(field.frameUm);
  const top = Math.max(0, values[argMax(values)]) || 1;
  const tree = new TurnTree(field.upstream ?? strongestUpstream(network, values), places);
  const starts = new Uint16Array(3 * count);
  const firstTurn = new Int32Array(count).fill(OFF_NET);
  for (let row = 0; row < instances.node.length; row++) {
    const i = instances.component[row];
    const node = instances.node[row];
    firstTurn[i] = node < 0 ? CUT_OFF : tree.firstTurn(node);
    if (node < 0) continue;
    starts[i] = steps.across(xUm[node]);
    starts[count + i] = steps.up(yUm[node]);
    starts[2 * count + i] = levelOf(values[node], top);
  }
  const nextTurn = tree.nextTurns(pads);
  const nodes = tree.nodes.view();
  const turns = new Uint16Array(3 * nodes.length);
  for (let turn = 0; turn < nodes.length; turn++) {
    const node = nodes[turn];
    turns[turn] = steps.across(xUm[node]);
    turns[nodes.length + turn] = steps.up(yUm[node]);
    turns[2 * nodes.length + turn] = layer[node];
  }
  const packed = { starts: pack(starts), firstTurn: pack(firstTurn), turns: pack(turns), nextTurn: pack(nextTurn) };
  return { name, unit, top, layerNames, ...packed, pads: pads.map(({ name }) => name) };
}

const OTHER = 0;
const ALONG_X = 1;
const ALONG_Y = 2;

/** A turn is a node where a straight run of a path ends. */
class TurnTree {
  readonly nodes = new IntList();
  /** For each node, its number as a turn, and that of the turn where its run ends; -1 until they are asked for. */
  private readonly ownTurn: Int32Array;
  private readonly runEnd: Int32Array;
  private readonly upstream: Int32Array;
  private readonly places: NodePlaces;

  constructor(upstream: Int32Array, places: NodePlaces) {
    this.upstream = upstream;
    this.places = places;
    this.ownTurn = new Int32Array(upstream.length).fill(-1);
    this.runEnd = this.ownTurn.slice();
  }

  firstTurn(start: number): number {
    const { runEnd, upstream } = this;
    if (upstream[start] < 0) return this.turnAt(start);
    const direction = this.directionFrom(start);
    let last = start;
    while (runEnd[last] < 0 && direction !== OTHER && this.directionFrom(upstream[last]) === direction)
      last = upstream[last];
    if (runEnd[last] < 0) runEnd[last] = this.turnAt(upstream[last]);
    for (let node = start; node !== last; node = upstream[node]) runEnd[node] = runEnd[last];
    return runEnd[last];
  }

  /** It adds the turns that lie beyond those known so far. */
  nextTurns(pads: PathField['pads']): Int32Array {
    const { upstream } = this;
    const padAt = new Map(pads.map(({ node }, pad) => [node, pad]));
    const next = new IntList();
    for (let turn = 0; turn < this.nodes.length; turn++) {
      const node = this.nodes.data[turn];
      next.push(upstream[node] >= 0 ? this.firstTurn(node) : -1 - (padAt.get(node) ?? pads.length));
    }
    return next.view();
  }

  private turnAt(node: number): number {
    if (this.ownTurn[node] < 0) {
      this.ownTurn[node] = this.nodes.length;
      this.nodes.push(node);
    }
    return this.ownTurn[node];
  }

  private directionFrom(node: number): number {
    const { xUm, yUm, layer } = this.places;
    const next = this.upstream[node];
    if (next < 0 || layer[next] !== layer[node]) return OTHER;
    return yUm[next] === yUm[node] ? ALONG_X : xUm[next] === xUm[node] ? ALONG_Y : OTHER;
  }
}
