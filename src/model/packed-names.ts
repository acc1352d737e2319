import { IntList } from './arrays.ts';
import { inputError } from './errors.ts';
import type { NameBytes } from './names.ts';
import { type NameList, NameTable, SPARE_BYTES } from './names.ts';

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

  equals(other: PackedNames): boolean {
    if (other === this) return true;
    const ends = (names: PackedNames): Buffer => Buffer.from(names.offsets.data.buffer, 0, 4 * names.offsets.length);
    const size = this.offsets.data[this.count];
    return ends(this).equals(ends(other)) && this.bytes.compare(other.bytes, 0, size, 0, size) === 0;
  }

  contents(): NameBytes {
    return { count: this.count, bytes: this.bytes, bounds: new Uint32Array(this.offsets.data.buffer) };
  }

  /** Returns the bytes in use. */
  private makeRoom(length: number): number {
    const size = this.offsets.data[this.count];
    const needed = size + length + SPARE_BYTES;
    if (needed > this.bytes.length) {
      if (needed > MAX_BYTES) throw inputError(511, 'The names of one file are over the limit of 2 GiB', 'Split it');
      const larger = Buffer.allocUnsafe(Math.min(4 * needed, MAX_BYTES));
      this.bytes.copy(larger, 0, 0, size);
      this.bytes = larger;
    }
    return size;
  }
}

export function packNames(names: Iterable<string>): PackedNames {
  const packed = new PackedNames();
  for (const name of names) packed.push(name);
  return packed;
}

export function bytesOfNames(names: NameList): NameBytes {
  if (names instanceof NameTable || names instanceof PackedNames) return names.contents();
  return packNames(Array.from({ length: names.count }, (_, index) => names.get(index))).contents();
}
