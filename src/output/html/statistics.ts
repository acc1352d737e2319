// What the page says of a net's loads, in a few passes however many there are.

import { argMax, sum } from '../../model/arrays.ts';
import type { NetResult } from '../../model/result.ts';
import { countsPerBin, spread } from '../../model/statistics.ts';
import type { Chart, Series } from '../pictures/chart.ts';
import { loadedNodeDrops } from '../pictures/drop-map.ts';
import { roundStep } from '../pictures/scale.ts';
import { rowVolts } from '../tables/rows.ts';

export interface LoadDrops {
  kind: 'instance' | 'loaded node';
  /** For each row of `NetResult.instances`, or each node; NaN for a cut-off instance or an unloaded node. */
  volts: Float64Array;
}

/** Of the instances, if there are any. If they do not draw the current, as with a power map, the nodes come first. */
export function loadDropsByKind(result: NetResult): LoadDrops[] {
  const { net, instances, dropVolts } = result;
  const ofNodes = (): LoadDrops => ({ kind: 'loaded node', volts: loadedNodeDrops(result) });
  if (!instances?.count) return [ofNodes()];
  const drawAll = sum(instances.amps) >= 0.999 * sum(net.loadAmps);
  return [...(drawAll ? [] : [ofNodes()]), { kind: 'instance', volts: rowVolts(instances, dropVolts) }];
}

/** Over whatever draws the current; NaN if all of that is cut off. */
export const meanLoadDrop = (result: NetResult): number => spread(loadDropsByKind(result)[0].volts).mean;

/** `word` is drop or droop. */
export function histogram(result: NetResult, { kind, volts: drops }: LoadDrops, word: string): Chart {
  const before = result.before && loadDropsByKind(result.before).find((other) => other.kind === kind)?.volts;
  const worstVolts = Math.max(...[drops, before ?? []].map((values) => values[argMax(values)] ?? 0), 0) || 1e-3;
  const binWidth = roundStep(worstVolts / 80);
  const bins = Math.ceil(worstVolts / binWidth);
  const x = Array.from({ length: bins }, (_, bin) => (bin + 0.5) * binWidth);
  const series: Series[] = [{ name: 'After', kind: 'bars', x, y: countsPerBin(drops, binWidth, bins) }];
  if (before) {
    const edges = Array.from({ length: bins + 1 }, (_, bin) => bin * binWidth);
    series.push({ name: 'Before', kind: 'step', x: edges, y: [...countsPerBin(before, binWidth, bins), 0] });
  }
  // A limit far beyond the worst drop would squeeze the bars into a corner.
  const limit = result.hasLimit !== false && result.maxDropVolts <= 2 * worstVolts ? result.maxDropVolts : undefined;
  return {
    title: `Histogram of the ${word}`,
    x: { label: word, unit: 'V', fromZero: true, limit },
    y: { label: `${kind}s`, integer: true },
    series,
  };
}
