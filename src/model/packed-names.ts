import { IntList } from './arrays.ts';
import { inputError } from './errors.ts';
import { type NameList, NameTable } from './names.ts';

const MAX_BYTES = 2 ** 31 - 1;

/** Names end to end as bytes, repeats allowed, since millions of strings would cost more than all their numbers. */
export class PackedNames {
  bytes: Buffer = Buffer.allocUnsafe(1 << 12);
  /** Name i runs from entry i to entry i + 1. */
  readonly offsets = new IntList();

  constructor() {
    this.offsets.push(0);
  }

  get count(): number {
    return this.offsets.length - 1;
  }

  get(index: number): string {
    return this.bytes.toString('utf8', this.offsets.data[index], this.offsets.data[index + 1]);
  }

  push(name: string): void {
    const size = this.makeRoom(3 * name.length);
    this.offsets.push(size + this.bytes.write(name, size));
  }

  pushBytes(text: Uint8Array, start: number, end: number): void {
    let size = this.makeRoom(end - start);
    const { bytes } = this;
    for (let at = start; at < end; at++) bytes[size++] = text[at];
    this.offsets.push(size);
  }

  /** Copies those names of a table that come after as many as there are here. */
  catchUpWith(table: NameTable): void {
    const { bytes, bounds } = table.contents();
    const first = this.count;
    const size = this.makeRoom(bytes.length - bounds[first]);
    this.bytes.set(bytes.subarray(bounds[first]), size);
    this.offsets.reserve(table.count - first);
    for (let i = first + 1; i < bounds.length; i++) this.offsets.push(bounds[i]);
  }

  /** Returns the bytes in use. Four spare ones let a reader copy whole words past the last name. */
  private makeRoom(length: number): number {
    const size = this.offsets.data[this.count];
    const needed = size + length + 4;
    if (needed > this.bytes.length) {
      if (needed > MAX_BYTES) throw inputError(511, 'The names of one file are over the limit of 2 GiB', 'Split it');
      this.bytes = Buffer.concat([this.bytes], Math.min(2 * needed, MAX_BYTES));
    }
    return size;
  }
}

export function packNames(names: Iterable<string>): PackedNames {
  const packed = new PackedNames();
  for (const name of names) packed.push(name);
  return packed;
}

const packedLists = new WeakMap<NameList, PackedNames>();

/** The names of a list as bytes, made once for each list. */
export function packedList(names: NameList): PackedNames {
  const packed = packedLists.get(names) ?? new PackedNames();
  packedLists.set(names, packed);
  if (names instanceof NameTable) packed.catchUpWith(names);
  else for (let i = packed.count; i < names.count; i++) packed.push(names.get(i));
  return packed;
}
