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
  /** Whether the work may well come near to what 32 bits can address. */
  readonly isShortOfAddresses: boolean;
  private readonly memory: WebAssembly.Memory;
  private readonly member: Member;
  private readonly mostMembers: number;
  private readonly isUsed: boolean;
  /** Whether each has left by itself. One that is being ended may not have stopped yet. */
  private readonly helpers: Promise<boolean>[] = [];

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
    this.isShortOfAddresses = likelyBytes >= 2 ** 31;
    // Each member's scratch space takes up about a tenth as many addresses again.
    this.mostMembers = this.isShortOfAddresses ? 2 : likelyBytes < 2 ** 30 ? MOST_PARTS : 4;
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
      this.helpers.push(
        pool.run(helperTask, { memory: this.memory, rank }).then(
          () => true,
          () => false,
        ),
      );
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
    void Promise.all(this.helpers).then((haveLeft) => {
      if (haveLeft.every(Boolean)) vacated = new WeakRef(memory);
    });
  }

  float64(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address, length);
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

  /** Gives each member what it needs to add up rows of `columnCount` columns: the first or second of its `Sums`. */
  reserveScratch(which: 0 | 1, columnCount: number): void {
    const { words } = this.member;
    const length = columnCount + 4096;
    for (let rank = 0; rank < words[WORD.members]; rank++) {
      const [values, list] = [8, 4].map((bytes) => this.heap.reserve(bytes * length));
      if (this.isUsed) this.float64(values, length).fill(0);
      words.set([values, list], WORD.scratch + 4 * rank + 2 * which);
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
    // Blocks that are filled to their ends leave no gaps between them, at the price of more calls.
    const [calls, growth] = this.isShortOfAddresses ? [8, 1.1] : [1, 2];
    for (let bytesEach = bytes / partCount / calls + 1024; parts.length > 0; bytesEach *= growth) {
      const size = Math.ceil(bytesEach);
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
