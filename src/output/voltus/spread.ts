export interface Spread {
  least: number;
  mean: number;
  most: number;
}

/** Of the values that are not NaN; all NaN if there are none. */
export function spread(values: Float64Array): Spread {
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

export function countAbove(values: Float64Array, limit: number): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > limit) count++;
  return count;
}
