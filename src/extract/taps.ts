// The places where current enters or leaves a piece, and what joins them. The mesh makes them nodes.
import { FloatList, type Groups, groupByKey, IntList } from '../model/arrays.ts';
import type { Pieces } from './pieces.ts';
import { TapSorter } from './tap-order.ts';

export class Taps {
  readonly pieces: Pieces;
  /** The piece of each tap, or -1 - k for the k-th lone point. */
  readonly piece = new IntList();
  readonly along = new FloatList();
  /** Points on no piece, such as the middle of a via stack: layer, x, y of each. */
  readonly lonePoints = new FloatList();
  /** Pairs of taps that are one node. */
  readonly joins = new IntList();
  /** Pairs of taps on one piece that are one node with all between them. */
  readonly ties = new IntList();
  /** Resistors between taps of different pieces, described as the branches of a `Mesh` are. */
  readonly links = {
    from: new IntList(),
    to: new IntList(),
    kind: new IntList(),
    factor: new FloatList(),
    width: new FloatList(),
  };

  /** The counts need only be guesses. */
  constructor(pieces: Pieces, tapCount = 0, linkCount = 0) {
    this.pieces = pieces;
    for (const list of [this.piece, this.along]) list.reserve(tapCount);
    for (const list of Object.values(this.links)) list.reserve(linkCount);
  }

  get count(): number {
    return this.piece.length;
  }

  add(piece: number, along: number): number {
    this.piece.push(piece);
    this.along.push(along);
    return this.count - 1;
  }

  /** A tap on a piece, nearest to a point of the die. */
  at(piece: number, x: number, y: number): number {
    return this.add(piece, this.pieces.along(piece, x, y));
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

  /** Makes a stretch of a piece one node, and returns a tap on it. */
  tie(piece: number, low: number, high: number): number {
    const tap = this.add(piece, low);
    this.ties.push(tap);
    this.ties.push(this.add(piece, high));
    return tap;
  }

  link(from: number, to: number, kind: number, factor: number, width: number): void {
    this.links.from.push(from);
    this.links.to.push(to);
    this.links.kind.push(kind);
    this.links.factor.push(factor);
    this.links.width.push(width);
  }

  /** Gives a node to each piece that nothing touches, so that it can be reported as floating. */
  coverEveryPiece(): void {
    const { count, low, high } = this.pieces;
    const isTapped = new Uint8Array(count);
    const pieceOf = this.piece.view();
    for (let tap = 0; tap < pieceOf.length; tap++) if (pieceOf[tap] >= 0) isTapped[pieceOf[tap]] = 1;
    for (let piece = 0; piece < count; piece++) if (!isTapped[piece]) this.add(piece, (low[piece] + high[piece]) / 2);
  }

  placeOf(tap: number): { layer: number; x: number; y: number } {
    const piece = this.piece.data[tap];
    if (piece < 0) {
      const [layer, x, y] = this.lonePoints.data.subarray(-3 - 3 * piece);
      return { layer, x, y };
    }
    const { frame, layer } = this.pieces.sheetOf(piece);
    const point = [this.along.data[tap], this.pieces.centre[piece]];
    const [x, y] = frame.outOf(this.pieces.axis[piece] === 0 ? point : point.reverse());
    return { layer, x, y };
  }

  /** The taps so far on each piece, in order along it. */
  sorted(): Groups {
    const groups = groupByKey(this.piece.view(), this.pieces.count);
    const sorter = new TapSorter(this.along.data);
    const { start, items } = groups;
    const { count, low, high } = this.pieces;
    for (let piece = 0; piece < count; piece++) {
      if (start[piece + 1] - start[piece] > 1)
        sorter.sort(items, start[piece], start[piece + 1], low[piece], high[piece]);
    }
    return groups;
  }
}
