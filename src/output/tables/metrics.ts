// The metric keys of OpenROAD and LibreLane, so that their dashboards read a result unchanged.
import { nodeVolts } from '../../model/network.ts';
import type { DesignResult } from '../../model/result.ts';
import { meanLoadDrop } from '../html/statistics.ts';

const ESTIMATE = 'design_powergrid__power__is_estimate';
const scopeOf = (net: string): string => `net:${net}__corner:default`;

/** The averages are over the instances, or the loaded nodes of a netlist. */
export function metricsOf(design: DesignResult): Record<string, number> {
  const metrics: Record<string, number> = {};
  for (const result of design.nets) {
    const { net } = result;
    const worst = result.dropVolts[result.worstNode] ?? 0;
    const average = meanLoadDrop(result) || 0;
    const scope = scopeOf(net.name);
    metrics[`design_powergrid__drop__worst__${scope}`] = worst;
    metrics[`design_powergrid__drop__average__${scope}`] = average;
    metrics[`design_powergrid__voltage__worst__${scope}`] = nodeVolts(net, worst);
    metrics[`design_powergrid__voltage__average__${scope}`] = nodeVolts(net, average);
    metrics[`design_powergrid__pad__count__net:${net.name}`] = result.pads.length;
    if (net.kind === 'power') countInWorst(metrics, net.name);
  }
  if (design.powerIsEstimate) metrics[ESTIMATE] = 1;
  return metrics;
}

/** The metrics of the whole, from those of the run that has each net's worst scenario. */
export function mergeMetrics(
  parts: { net: string; metrics: Record<string, number> }[],
  nets: Record<string, { kind: string }>,
): Record<string, number> {
  const merged: Record<string, number> = {};
  for (const { net, metrics } of parts) {
    const isOwn = (key: string): boolean =>
      key.endsWith(`__net:${net}`) || key.endsWith(scopeOf(net)) || key === ESTIMATE;
    Object.assign(merged, Object.fromEntries(Object.entries(metrics).filter(([key]) => isOwn(key))));
    if (nets[net].kind === 'power') countInWorst(merged, net);
  }
  return merged;
}

/** The keys that name no net are those of the power net with the worst drop. */
function countInWorst(metrics: Record<string, number>, net: string): void {
  const own = (figure: string): number => metrics[`design_powergrid__${figure}__${scopeOf(net)}`];
  if (own('drop__worst') < (metrics.ir__drop__worst ?? 0)) return;
  Object.assign(metrics, {
    ir__drop__worst: own('drop__worst'),
    ir__drop__avg: own('drop__average'),
    ir__voltage__worst: own('voltage__worst'),
  });
}
