// Figures of long lists of values, in a few passes and with no sort of the whole.
import { argMax } from './arrays.ts';

export interface Spread {
  least: number;
  mean: number;
  most: number;
}

/** Of the values that are not NaN; all NaN if there are none. */
export function spread(values: Float64Array | Float32Array): Spread {
  let least = Infinity;
  let most = -Infinity;
  let total = 0;
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (Number.isNaN(value)) continue;
    if (value < least) least = value;
    if (value > most) most = value;
    total += value;
    count++;
  }
  return count > 0 ? { least, mean: total / count, most } : { least: Number.NaN, mean: Number.NaN, most: Number.NaN };
}

export function countAbove(values: Float64Array | Float32Array, limit: number): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > limit) count++;
  return count;
}

export function countsPerBin(values: Float64Array, binWidth: number, bins: number): Float64Array {
  const counts = new Float64Array(bins);
  for (let i = 0; i < values.length; i++) {
    if (!Number.isNaN(values[i])) counts[Math.max(0, Math.min(bins - 1, Math.floor(values[i] / binWidth)))]++;
  }
  return counts;
}

/** The indices of the `most` largest values, largest first. A histogram finds the few that are worth sorting. */
export function largest(values: Float64Array, most: number): number[] {
  const bins = 4096;
  const binWidth = Math.max(values[argMax(values)] || 0, Number.MIN_VALUE * bins) / bins;
  const counts = countsPerBin(values, binWidth, bins);
  let bin = bins;
  for (let above = 0; bin > 0 && above < most; ) above += counts[--bin];
  const floor = bin > 0 ? bin : -Infinity;
  const indices: number[] = [];
  for (let i = 0; i < values.length; i++) if (values[i] / binWidth >= floor) indices.push(i);
  return indices.sort((a, b) => values[b] - values[a]).slice(0, most);
}
