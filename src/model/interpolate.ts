/** A table by rising key: linear between its entries, as LEF and Liberty prescribe, and level beyond them. */
export function interpolate<Entry>(
  table: readonly Entry[],
  at: number,
  key: (entry: Entry, index: number) => number,
  value: (entry: Entry, index: number) => number,
): number {
  const above = table.findIndex((entry, index) => key(entry, index) >= at);
  const [low, high] = above > 0 ? [above - 1, above] : above === 0 ? [0, 0] : [table.length - 1, table.length - 1];
  const [first, second] = [value(table[low], low), value(table[high], high)];
  if (low === high) return first;
  return first + ((second - first) * (at - key(table[low], low))) / (key(table[high], high) - key(table[low], low));
}
