/** Zeroed arrays in shared memory, which reach a worker without a copy. */
export const sharedFloat64 = (length: number): Float64Array => new Float64Array(new SharedArrayBuffer(8 * length));
export const sharedInt32 = (length: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * length));
export const sharedFloat32 = (length: number): Float32Array => new Float32Array(new SharedArrayBuffer(4 * length));
export const sharedUint8 = (length: number): Uint8Array => new Uint8Array(new SharedArrayBuffer(length));

export type NumberArray = Float64Array | Float32Array | Int32Array | Uint32Array | Uint8Array;

/** `array` itself if it is in shared memory, else a copy there. */
export const toShared = <T extends NumberArray>(array: T): T =>
  array.buffer instanceof SharedArrayBuffer ? array : sharedCopy(array);

export function sharedCopy<T extends NumberArray>(array: T): T {
  const Kind = array.constructor as new (buffer: SharedArrayBuffer) => T;
  const copy = new Kind(new SharedArrayBuffer(array.byteLength));
  copy.set(array);
  return copy;
}

// One class an element type keeps each `push` monomorphic, which matters in the readers' inner loops.

/** A growing Int32Array. `data` is replaced as it grows. */
export class IntList {
  data: Int32Array = new Int32Array(16);
  length = 0;

  push(value: number): void {
    if (this.length === this.data.length) this.data = grown(this.data, new Int32Array(2 * this.length));
    this.data[this.length++] = value;
  }

  /** Makes room for `more` values at once. Room that stays unused takes no memory. */
  reserve(more: number): void {
    if (this.length + more > this.data.length) this.data = grown(this.view(), new Int32Array(this.length + more));
  }

  view(): Int32Array {
    return this.data.subarray(0, this.length);
  }
}

/** A growing Float64Array. `data` is replaced as it grows. */
export class FloatList {
  data: Float64Array = new Float64Array(16);
  length = 0;

  push(value: number): void {
    if (this.length === this.data.length) this.data = grown(this.data, new Float64Array(2 * this.length));
    this.data[this.length++] = value;
  }

  /** Makes room for `more` values at once. Room that stays unused takes no memory. */
  reserve(more: number): void {
    if (this.length + more > this.data.length) this.data = grown(this.view(), new Float64Array(this.length + more));
  }

  view(): Float64Array {
    return this.data.subarray(0, this.length);
  }
}

function grown<T extends NumberArray>(old: T, larger: T): T {
  larger.set(old);
  return larger;
}

/** Items grouped by key: those of key k are `items[start[k]]` up to `items[start[k + 1]]`, in their first order. */
export interface Groups {
  start: Int32Array;
  items: Int32Array;
}

// V8 compiles a loop for the kinds of array that it has met. With two kinds it takes four times as long, and with five
// twenty, so loops that run over whole networks get one kind alone.

export const asDoubles = (values: ArrayLike<number>): Float64Array =>
  values instanceof Float64Array ? values : new Float64Array(values);

/** A counting sort of the indices of `given`. Items with a negative key are left out. */
export function groupByKey(given: ArrayLike<number>, keyCount: number): Groups {
  const keys = given instanceof Int32Array ? given : new Int32Array(given);
  const start = new Int32Array(keyCount + 2);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) start[keys[i] + 2]++;
  for (let key = 2; key < start.length; key++) start[key] += start[key - 1];
  const items = new Int32Array(start[keyCount + 1]);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) items[start[keys[i] + 1]++] = i;
  return { start: start.subarray(0, keyCount + 1), items };
}

export function sum(given: ArrayLike<number>): number {
  const values = asDoubles(given);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The index of the first largest value, NaN aside; -1 if there is none. */
export function argMax(given: ArrayLike<number>): number {
  if (given instanceof Float32Array) return argMaxOfFloats(given);
  const values = asDoubles(given);
  let best = -1;
  let largest = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < values.length; i++) {
    if (values[i] > largest) {
      largest = values[i];
      best = i;
    }
  }
  return best;
}

/** A loop of its own, since a copy as doubles would take several times as long. */
function argMaxOfFloats(values: Float32Array): number {
  let best = -1;
  for (let i = 0; i < values.length; i++) if (values[i] > (best < 0 ? -Infinity : values[best])) best = i;
  return best;
}

export const listOf = <T>(value: T | T[] | undefined): T[] =>
  value === undefined ? [] : Array.isArray(value) ? value : [value];

export function joined<T extends Int32Array | Float64Array | Float32Array | Uint8Array>(
  first: T,
  ...more: ArrayLike<number>[]
): T {
  const Kind = first.constructor as new (length: number) => T;
  const all = new Kind(more.reduce((length, part) => length + part.length, first.length));
  let at = 0;
  for (const part of [first, ...more]) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}

/** The arrays end to end, and `more` zeros. */
export function concatenated<T extends NumberArray>(arrays: T[], more = 0): T {
  const whole = new (arrays[0].constructor as new (length: number) => T)(
    sum(arrays.map(({ length }) => length)) + more,
  );
  let at = 0;
  for (const array of arrays) {
    whole.set(array, at);
    at += array.length;
  }
  return whole;
}
