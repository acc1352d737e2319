// The calling thread's side of the kernels: memory, calls, and the helpers that join in.

import { setImmediate } from 'node:timers/promises';
import type { Pool } from '../../pool/pool.ts';
import { aligned, ballast, createMemory, FIRST_ADDRESS, MOST_BYTES } from '../wasm.ts';
import { Heap } from './heap.ts';
import { BOARD_END, KERNELS, type KernelName, Member, MOST_PARTS, PART, PART_WORDS, WORD } from './parts.ts';
import helperTask from './solve-helper.task.ts';

/** Smaller parts would cost more in hand-overs, and in smoothing lost at their borders, than they gain. */
const FEWEST_ROWS = 8192;

/** What the parts of a call found, together. */
export interface Totals {
  count: number;
  sum: number;
  largest: number;
  failed: boolean;
}

/**
 * The memory of the last team whose members have all left, until the garbage collector takes it. Its pages are in
 * place, and the first touch of new ones would be a quarter of a solve.
 */
let vacated: WeakRef<WebAssembly.Memory> | undefined;

/** Lets the memory of one net serve a slightly larger one. */
const HEADROOM = 1.125;

export class Team {
  readonly heap: Heap;
  readonly ballast: ArrayBuffer;
  private readonly memory: WebAssembly.Memory;
  private readonly member: Member;
  private readonly mostMembers: number;
  private readonly isUsed: boolean;
  private readonly helpers: Promise<unknown>[] = [];

  /** About `likelyBytes` will be used, and `mostBytes` may be. */
  constructor(likelyBytes: number, mostBytes: number) {
    const bytes = Math.min(mostBytes, MOST_BYTES);
    const used = vacated?.deref();
    this.isUsed = used !== undefined && used.buffer.byteLength >= bytes && used.buffer.byteLength <= 2 * bytes;
    this.memory = used && this.isUsed ? used : createMemory(Math.min(HEADROOM * bytes, MOST_BYTES));
    if (this.isUsed) {
      vacated = undefined;
      this.int32(FIRST_ADDRESS, (BOARD_END - FIRST_ADDRESS) / 4).fill(0);
    }
    this.heap = new Heap(BOARD_END, aligned(bytes));
    this.ballast = ballast(this.isUsed ? 0 : likelyBytes);
    // Each member's scratch space takes up about a tenth as many addresses again.
    this.mostMembers = likelyBytes < 2 ** 30 ? MOST_PARTS : likelyBytes < 2 ** 31 ? 4 : 2;
    this.member = new Member(this.memory, 0);
    this.member.words[WORD.members] = 1;
  }

  /** Calls for helpers, but does not wait for them. They stay until `dismiss`. */
  async recruit(pool: Pool): Promise<void> {
    const size = Math.min(pool.threads, this.mostMembers);
    this.member.words[WORD.members] = size;
    await pool.start(size - 1);
    // A helper that fails in a part says so on the board; one that never starts is not missed.
    for (let rank = 1; rank < size; rank++)
      this.helpers.push(pool.run(helperTask, { memory: this.memory, rank }).catch(() => {}));
    await setImmediate();
  }

  helpersPresent(): number {
    return Atomics.load(this.member.words, WORD.helpers);
  }

  /** Nothing in the team's memory may be used after this. */
  dismiss(): void {
    Atomics.store(this.member.words, WORD.closed, 1);
    this.announce();
    const { memory } = this;
    void Promise.all(this.helpers).then(() => {
      vacated = new WeakRef(memory);
    });
  }

  float64(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  int32(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, length);
  }

  /** A new array, which is all zero or merely has its pages in memory. */
  array(kernel: 'clear' | 'touch', count: number, bytesEach: number): number {
    const address = this.heap.allocate(count * bytesEach);
    this.run(kernel, count, address, bytesEach);
    return address;
  }

  /** Gives each member what it needs to add up rows of `columnCount` columns. */
  reserveScratch(columnCount: number): void {
    const { words } = this.member;
    const length = columnCount + 4096;
    for (let field = 0; field < 4 * words[WORD.members]; field++) {
      const wordCount = (field % 2 === 0 ? 2 : 1) * length;
      const address = this.heap.reserve(4 * wordCount);
      if (this.isUsed) this.int32(address, wordCount).fill(0);
      words[WORD.scratch + field] = address;
    }
  }

  /** Once no more rows are to be built: the members' arrays of sums, whose pages are in memory by now. */
  retireScratch(): number[] {
    const { words } = this.member;
    return Array.from({ length: words[WORD.members] }, (_, rank) => words[WORD.scratch + 4 * rank] >>> 0);
  }

  /** Runs a kernel on rows 0 up to `rowCount`, its parts in any order and at once. */
  run(kernel: KernelName, rowCount: number, ...numbers: number[]): Totals {
    return this.call(kernel, this.cut(rowCount, partsOf(rowCount)), numbers);
  }

  /** Runs a kernel on the rows in turn. */
  runAlone(kernel: KernelName, rowCount: number, ...numbers: number[]): Totals {
    return this.call(kernel, this.cut(rowCount, 1), numbers);
  }

  /** Runs a kernel that writes rows of about `bytes` in all, and finds it more space as needed. */
  build(
    kernel: KernelName,
    rowCount: number,
    bytes: number,
    ...numbers: number[]
  ): { blocks: number[]; bytes: number } {
    const { words } = this.member;
    const partCount = this.cut(rowCount, partsOf(rowCount));
    const built = { blocks: [] as number[], bytes: 0 };
    let parts = Array.from({ length: partCount }, (_, part) => WORD.parts + part * PART_WORDS);
    for (let size = Math.ceil(bytes / partCount) + 1024; parts.length > 0; size *= 2) {
      const blocks = parts.map((at) => {
        const block = this.heap.allocate(size);
        words[at + PART.cursor] = block;
        words[at + PART.limit] = block + size;
        return block;
      });
      this.call(kernel, partCount, numbers);
      parts.forEach((at, k) => {
        const used = (words[at + PART.cursor] >>> 0) - blocks[k];
        this.heap.shrink(blocks[k], used + 1);
        built.bytes += used;
      });
      built.blocks.push(...blocks);
      parts = parts.filter((at) => words[at + PART.next] < words[at + PART.end]);
    }
    return built;
  }

  private cut(rowCount: number, partCount: number): number {
    const { words } = this.member;
    for (let part = 0, at = WORD.parts; part < partCount; part++, at += PART_WORDS) {
      for (let field = PART.count; field < PART_WORDS; field++) words[at + field] = 0;
      words[at + PART.first] = words[at + PART.next] = Math.floor((part * rowCount) / partCount);
      words[at + PART.end] = Math.floor(((part + 1) * rowCount) / partCount);
    }
    return partCount;
  }

  private call(kernel: KernelName, partCount: number, numbers: number[]): Totals {
    const { member } = this;
    const { words, doubles } = member;
    words[WORD.kernel] = KERNELS.indexOf(kernel);
    words[WORD.partCount] = partCount;
    words[WORD.argumentCount] = numbers.length;
    doubles.set(numbers, WORD.arguments / 2);
    if (partCount === 1) member.runPart(0);
    else {
      Atomics.store(words, WORD.unfinished, partCount);
      for (let part = 0; part < partCount; part++) Atomics.store(words, WORD.open + part, 1);
      this.announce();
      member.takeParts();
      for (let left = partCount; left > 0; left = Atomics.load(words, WORD.unfinished)) {
        member.awaitChange(WORD.unfinished, left);
      }
      if (words[WORD.crashed]) throw new Error(`A helper failed in ${kernel}`);
    }
    const totals = { count: 0, sum: 0, largest: 0, failed: false };
    for (let part = 0, at = WORD.parts; part < partCount; part++, at += PART_WORDS) {
      totals.count += words[at + PART.count];
      totals.sum += doubles[(at + PART.sum) / 2];
      totals.largest = Math.max(totals.largest, doubles[(at + PART.largest) / 2]);
      totals.failed ||= words[at + PART.failed] !== 0;
    }
    return totals;
  }

  private announce(): void {
    Atomics.add(this.member.words, WORD.call, 1);
    Atomics.notify(this.member.words, WORD.call);
  }
}

function partsOf(rowCount: number): number {
  let count = 1;
  while (count < MOST_PARTS && rowCount >= 2 * count * FEWEST_ROWS) count *= 2;
  return count;
}
