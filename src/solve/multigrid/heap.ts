import { aligned, tooLargeError } from '../wasm.ts';

/**
 * Hands out the lowest free addresses. What is freed is therefore used again before any new page, whose first touch
 * costs as much as ten passes over it. Nothing is cleared.
 */
export class Heap {
  /** Rising, and never adjacent. The last is the untouched top. */
  private readonly gaps: { address: number; bytes: number }[];
  private readonly sizes = new Map<number, number>();
  /** Nothing from here on has ever been handed out. */
  private highWater = 0;

  constructor(first: number, end: number) {
    this.gaps = [{ address: first, bytes: end - first }];
  }

  allocate(bytes: number): number {
    const size = aligned(bytes + 1);
    const gap = this.gaps.find((candidate) => candidate.bytes > size);
    if (!gap) throw tooLargeError('The multigrid hierarchy');
    this.sizes.set(gap.address, size);
    gap.address += size;
    gap.bytes -= size;
    this.highWater = Math.max(this.highWater, gap.address);
    return gap.address - size;
  }

  /** Memory from the far end, which nothing has had before, for good. */
  reserve(bytes: number): number {
    const top = this.gaps[this.gaps.length - 1];
    if (top.address + top.bytes - aligned(bytes) <= this.highWater) throw tooLargeError('The multigrid hierarchy');
    top.bytes -= aligned(bytes);
    return top.address + top.bytes;
  }

  /** Frees all of a block past its first `bytes`. */
  shrink(address: number, bytes: number): void {
    const size = aligned(bytes);
    const freed = { address: address + size, bytes: (this.sizes.get(address) ?? 0) - size };
    if (size > 0) this.sizes.set(address, size);
    else this.sizes.delete(address);
    if (freed.bytes <= 0) return;
    const { gaps } = this;
    const at = gaps.findIndex((gap) => gap.address > freed.address);
    gaps.splice(at, 0, freed);
    for (const left of [at, at - 1]) {
      if (left < 0 || gaps[left].address + gaps[left].bytes !== gaps[left + 1].address) continue;
      gaps[left].bytes += gaps.splice(left + 1, 1)[0].bytes;
    }
  }

  free(...addresses: number[]): void {
    for (const address of addresses) this.shrink(address, 0);
  }
}
