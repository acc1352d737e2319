import { IntList, sharedInt32 } from './arrays.ts';
import { inputError } from './errors.ts';

/** Many names, which need not exist as strings until they are asked for. */
export interface NameList {
  readonly count: number;
  get(index: number): string;
  /** The index of a name spelled exactly so, or -1. */
  find(name: string): number;
}

/** Names end to end: name i runs from `bounds[i]` up to `bounds[i + 1]`. A whole word can be read at any of their bytes. */
export interface NameBytes {
  count: number;
  bytes: Buffer;
  bounds: Uint32Array;
}

export const SPARE_BYTES = 4;

/** A page that is never written takes no memory, so the guess is generous. */
const LIKELY_NAME_BYTES = 48;

const sharedBytes = (length: number): Buffer => Buffer.from(new SharedArrayBuffer(length));
const sharedBounds = (length: number): Uint32Array => new Uint32Array(new SharedArrayBuffer(4 * length));

const MAX_POOL_BYTES = 2 ** 32 - 1;
const FNV_OFFSET = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = FNV_OFFSET;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], FNV_PRIME);
  return hash ^ (hash >>> 15);
}

/** Distinct names as UTF-8 bytes in one pool, with an open-addressed index. */
export class NameTable implements NameList {
  count = 0;
  private pool: Buffer;
  /** Name i runs from `bounds[i]` up to `bounds[i + 1]`. */
  private bounds: Uint32Array;
  /** Pairs of a hash and an index plus one, side by side so that a probe costs one cache miss. */
  private slots: Int32Array = new Int32Array(64);
  private appendedHashes = new IntList();

  constructor(expectedCount = 0) {
    this.pool = sharedBytes(Math.min(LIKELY_NAME_BYTES * expectedCount + 256, MAX_POOL_BYTES));
    this.bounds = sharedBounds(expectedCount + 16);
    this.appendedHashes.reserve(expectedCount);
  }

  get(index: number): string {
    return this.pool.toString('utf8', this.bounds[index], this.bounds[index + 1]);
  }

  contents(): NameBytes {
    return { count: this.count, bytes: this.pool, bounds: this.bounds };
  }

  find(name: string): number {
    const bytes = Buffer.from(name);
    return this.findBytes(bytes, 0, bytes.length);
  }

  findBytes(bytes: Uint8Array, start: number, end: number): number {
    return this.slots[this.slotOf(hashBytes(bytes, start, end), bytes, start, end) + 1] - 1;
  }

  /** The index of a name, which is the old `count` if the name is new. */
  add(name: string): number {
    const bytes = Buffer.from(name);
    return this.addBytes(bytes, 0, bytes.length);
  }

  addBytes(bytes: Uint8Array, start: number, end: number): number {
    const known = this.findBytes(bytes, start, end);
    if (known >= 0) return known;
    this.append(bytes, start, end);
    this.indexAppended();
    return this.count - 1;
  }

  /** Adds a name that `find` will not see until `indexAppended`. */
  append(bytes: Uint8Array, start: number, end: number): void {
    let at = this.bounds[this.count];
    const room = end - start + SPARE_BYTES;
    if (at + room > this.pool.length || this.count + 2 > this.bounds.length) this.makeRoom(room);
    const pool = this.pool;
    let hash = FNV_OFFSET;
    for (let i = start; i < end; i++) {
      pool[at++] = bytes[i];
      hash = Math.imul(hash ^ bytes[i], FNV_PRIME);
    }
    this.bounds[++this.count] = at;
    this.appendedHashes.push(hash ^ (hash >>> 15));
  }

  /**
   * Returns the first appended name that repeats another, or -1. Indexing many names in one loop lets the processor
   * overlap their cache misses.
   */
  indexAppended(): number {
    const { data: hashes, length } = this.appendedHashes;
    const first = this.count - length;
    if (length > 1) this.appendedHashes = new IntList();
    else this.appendedHashes.length = 0;
    if (3 * this.count > this.slots.length) this.rehash(2 ** Math.ceil(Math.log2(3 * this.count)));
    const { slots, pool, bounds } = this;
    for (let index = first; index < this.count; index++) {
      const slot = this.slotOf(hashes[index - first], pool, bounds[index], bounds[index + 1]);
      if (slots[slot + 1] !== 0) return index;
      slots[slot] = hashes[index - first];
      slots[slot + 1] = index + 1;
    }
    return -1;
  }

  /** The slot that holds a name, or the empty one where it would go. */
  private slotOf(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const { slots, bounds, pool } = this;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0) return slot;
      if (slots[slot] !== hash) continue;
      let at = bounds[entry - 1];
      if (bounds[entry] - at !== end - start) continue;
      let i = start;
      while (i < end && pool[at++] === bytes[i]) i++;
      if (i === end) return slot;
    }
  }

  private makeRoom(nameLength: number): void {
    const used = this.bounds[this.count];
    if (used + nameLength > MAX_POOL_BYTES) {
      throw inputError(
        349,
        'The names of the instances together pass the limit of 4 GiB',
        'Analyse the design in blocks',
      );
    }
    if (used + nameLength > this.pool.length) {
      const larger = sharedBytes(Math.min(2 * (used + nameLength), MAX_POOL_BYTES));
      this.pool.copy(larger, 0, 0, used);
      this.pool = larger;
    }
    if (this.count + 2 > this.bounds.length) {
      const larger = sharedBounds(2 * this.bounds.length);
      larger.set(this.bounds);
      this.bounds = larger;
    }
  }

  private rehash(length: number): void {
    const old = this.slots;
    const slots = sharedInt32(length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

/** A table in which each name has its index in `names`; they must be distinct. */
export function nameTableOf(names: Iterable<string>): NameTable {
  const table = new NameTable();
  for (const name of names) table.add(name);
  return table;
}
