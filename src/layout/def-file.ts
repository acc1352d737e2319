// A DEF's bytes together with what they say. Every edit is written and parsed again, so a result is what its file gives.

import { type ByteSource, piecesSource, type Sink } from '../model/bytes.ts';
import type { Components, Layout } from '../model/layout.ts';
import { matchExactly } from '../model/match-names.ts';
import { bytesOfNames } from '../model/packed-names.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import type { Technology } from '../model/technology.ts';
import { editDef } from './def/editor.ts';
import type { DefEdits } from './def/edits.ts';
import { editsOfTop, topOf } from './hierarchy/top-edits.ts';

/** Reads a DEF that pdnplan has written. */
export type DefParser = (source: ByteSource, technology: Technology) => Layout;

const CHUNK_BYTES = 1 << 20;

export class DefFile {
  readonly physical: PhysicalDesign;
  /** The design before the first edit. */
  readonly given: PhysicalDesign;
  /** Gives the bytes from the start, as often as it is called. */
  readonly open: () => ByteSource;
  private readonly parse: DefParser;

  constructor(physical: PhysicalDesign, open: () => ByteSource, parse: DefParser, given = physical) {
    this.physical = physical;
    this.given = given;
    this.open = open;
    this.parse = parse;
  }

  /** No edit changes the routes of signals, so they are kept and not read again. */
  edited(edits: DefEdits): DefFile {
    const { technology, layout } = this.physical;
    const top = topOf(this.physical);
    const open = heldInMemory(layout.file, (sink) => editDef(this.open(), top, editsOfTop(this.physical, edits), sink));
    const read = { ...this.parse(open(), top.technology), signalWiring: top.layout.signalWiring };
    return new DefFile({ technology, layout: layout.hierarchy?.withTop(read) ?? read }, open, this.parse, this.given);
  }

  /** The same bytes, with more read from them. */
  withLayout(layout: Layout): DefFile {
    return new DefFile({ ...this.physical, layout }, this.open, this.parse, this.given);
  }

  /** The same, with other resistances. */
  withTechnology(technology: Technology): DefFile {
    return new DefFile({ ...this.physical, technology }, this.open, this.parse, this.given);
  }

  write(sink: Sink): void {
    copyBytes(this.open(), sink);
  }
}

/** Keeps what `write` writes, in pieces, since a DEF may be too large for one array. */
export function heldInMemory(file: string, write: (sink: Sink) => void): () => ByteSource {
  const pieces: Uint8Array[] = [];
  write((piece) => pieces.push(Buffer.from(piece as Uint8Array)));
  return () => piecesSource(file, pieces);
}

export function copyBytes(source: ByteSource, sink: Sink): void {
  const piece = new Uint8Array(CHUNK_BYTES);
  for (let count = source.read(piece); count > 0; count = source.read(piece)) sink(piece.subarray(0, count));
}

/** Carries what is known of each component over an edit, which may have added some and removed others. */
export class Renumbering {
  private readonly before: Components;
  private readonly after: Components;
  private origins: Int32Array | undefined;

  constructor(before: PhysicalDesign, after: PhysicalDesign) {
    this.before = before.layout.components;
    this.after = after.layout.components;
  }

  /** -1 for a component that was removed. */
  newIndex(component: number): number {
    return this.after.names.find(this.before.names.get(component));
  }

  /** `added` is the value of a new component. */
  carried(values: Float64Array, added: number): Float64Array {
    const { before, after } = this;
    this.origins ??= matchExactly(bytesOfNames(after.names), before.names);
    const { origins } = this;
    const carried = new Float64Array(origins.length);
    for (let component = 0; component < carried.length; component++)
      carried[component] = origins[component] < 0 ? added : values[origins[component]];
    return carried;
  }
}
