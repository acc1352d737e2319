// Judges a run over time: each net against its limit, and the droop across the cells against theirs.

import { connectivityFailures, fail, type Reporter } from '../design/connectivity-findings.ts';
import { type ConnectivitySummary, micrometres, summariseConnectivity } from '../design/connectivity-summary.ts';
import { reportCollapse } from '../design/current-account.ts';
import { cellDrops, cellPlaces, worstNodeOf } from '../design/domains.ts';
import { type NetSummary, worstDropText } from '../design/net-summary.ts';
import { partsOf, type RailPart } from '../design/switched-rail.ts';
import type { DomainDroop, NetDroop, Recording } from '../design/transient/simulation.ts';
import type { SuppliedNet } from '../extract/supplied-net.ts';
import { argMax, sum } from '../model/arrays.ts';
import type { Warn } from '../model/errors.ts';
import type { DomainResult, NetResult, NodePeaks } from '../model/result.ts';
import { counted, engineering } from '../model/units.ts';
import type { Trace } from '../solve/transient/trace.ts';
import { type DomainSummary, listedCells, worstCellText } from './domain-check.ts';
import type { Conclusion, JudgedNet } from './verdict.ts';

/** The `time` of summary.json, in seconds. */
export interface TimeSummary {
  duration: number;
  step: number;
  steps: number;
}

export interface DroopSummary extends Pick<NetSummary, 'worstDrop' | 'maxDrop' | 'meetsLimits' | 'worstNode'> {
  /** When the worst drop first comes. */
  worstDropTime: number;
  /** The worst drop at the DC point. */
  initialDrop: number;
  violatingNodes: number;
  /** The sum over the nodes of the time integral of the drop beyond `maxDrop`, in V·s. */
  violationIntegral: number;
}

export interface DomainDroopSummary extends DomainSummary, Pick<DroopSummary, 'worstDropTime' | 'initialDrop'> {}

/** One net of a rail. */
export interface JudgedDroop {
  supplied: SuppliedNet;
  /** Of the whole rail, with its always-on net. */
  farads?: number;
  peaks: NodePeaks;
  /** Each node's worst drop and each pad's peak current, for the reports. */
  result: NetResult;
  summary: DroopSummary;
  /** Empty if it is within its limit. */
  failures: string[];
}

export interface JudgedDroops {
  time: TimeSummary;
  /** A switched net follows the net that feeds it. One that is powered down is left out. */
  nets: JudgedDroop[];
  domains: { results: DomainResult[]; summaries: DomainDroopSummary[]; failures: string[] };
}

const rounded = (seconds: number): number => Number(seconds.toPrecision(12));

export function judgeDroops(
  { timing, nets, domains }: Recording,
  clockSeconds: number | undefined,
  warn: Warn,
): JudgedDroops {
  for (const { supplied, trace } of nets) warnIfRising(supplied.net.name, trace, clockSeconds, warn);
  const judged = domains.map((domain) => judgeDomain(domain, nets));
  return {
    time: {
      duration: rounded(timing.stepSeconds * timing.stepCount),
      step: rounded(timing.stepSeconds),
      steps: timing.stepCount,
    },
    nets: nets.flatMap((rail) =>
      partsOf(rail.supplied).flatMap((part) => (part.isPoweredDown ? [] : judgePart(rail, part))),
    ),
    domains: {
      results: judged.map(({ result }) => result),
      summaries: judged.map(({ summary }) => summary),
      failures: judged.flatMap(({ failures }) => failures),
    },
  };
}

function judgePart(rail: NetDroop, { supplied, firstNode }: RailPart): JudgedDroop {
  const { meter, maxDropVolts } = rail;
  const { net } = supplied;
  const { places } = net;
  const own = (values: Float64Array): Float64Array => values.subarray(firstNode, firstNode + net.network.nodeCount);
  const peaks = {
    worstVolts: own(meter.worstVolts),
    worstSeconds: own(meter.worstSeconds),
    violationVoltSeconds: own(meter.violationVoltSeconds),
  };
  const dropVolts = peaks.worstVolts;
  const worstNode = argMax(dropVolts);
  const startVolts = own(rail.view.startDropVolts);
  const summary: DroopSummary = {
    worstDrop: dropVolts[worstNode],
    worstDropTime: rounded(peaks.worstSeconds[worstNode]),
    initialDrop: startVolts[argMax(startVolts)],
    maxDrop: maxDropVolts,
    meetsLimits: dropVolts[worstNode] <= maxDropVolts,
    violatingNodes: dropVolts.reduce((count, volts) => count + Number(volts > maxDropVolts), 0),
    violationIntegral: sum(peaks.violationVoltSeconds),
    worstNode: {
      name: net.nodeName(worstNode),
      x: micrometres(places?.xUm[worstNode]),
      y: micrometres(places?.yUm[worstNode]),
      layer: places?.layerNames[places.layer[worstNode]],
    },
  };
  const { worstDropTime, initialDrop, violatingNodes, violationIntegral, meetsLimits } = summary;
  const rows = [
    ['Time of the worst droop', engineering(worstDropTime, 's')],
    ['Worst drop at the DC point', engineering(initialDrop, 'V')],
    ['Nodes over the limit', violatingNodes],
    ['Integral of the violation', engineering(violationIntegral, 'V·s')],
  ];
  const isAlwaysOn = firstNode === 0;
  const result: NetResult = {
    net,
    pads: isAlwaysOn ? rail.pads.map(({ site }) => site) : [],
    padAmps: isAlwaysOn ? rail.peakPadAmps : new Float64Array(0),
    dropVolts,
    worstNode,
    maxDropVolts,
    meetsLimits,
    instances: supplied.instances?.(dropVolts),
    tables: [{ title: 'Droop over time', columns: ['Figure', 'Value'], rows }],
  };
  const when = `${worstDropText(result)} after ${engineering(worstDropTime, 's')}`;
  const over = `${counted(violatingNodes, 'node')} over the limit of ${engineering(maxDropVolts, 'V', 4)}`;
  const failures = meetsLimits ? [] : [`${net.name}: the worst droop is ${when}, with ${over}`];
  return { supplied, farads: isAlwaysOn ? rail.farads : undefined, peaks, result, summary, failures };
}

function judgeDomain(
  { domain, meter, maxDropVolts }: DomainDroop,
  rails: NetDroop[],
): { result: DomainResult; summary: DomainDroopSummary; failures: string[] } {
  const { supplyVolts, power, ground } = domain;
  const { worstVolts, powerVolts } = meter;
  const { supplied, meter: onPower } = rails[power.rail];
  const { places } = supplied.net;
  const cells = listedCells(worstVolts);
  const worstCells = cells.map((cell) => {
    const node = worstNodeOf(power, cell, onPower.worstVolts);
    const [xUm = Number.NaN, yUm = Number.NaN] = [places?.xUm[node], places?.yUm[node]];
    return {
      name: domain.cellName(cell),
      xUm,
      yUm,
      powerVolts: powerVolts[cell],
      groundVolts: worstVolts[cell] - powerVolts[cell],
    };
  });
  const names = { power: power.net, ground: ground.net };
  const result = {
    ...names,
    supplyVolts,
    dropVolts: worstVolts,
    worstCells,
    maxDropVolts,
    placesUm: places && (() => cellPlaces(domain, supplied.net)),
  };
  const startVolts = cellDrops(
    domain,
    rails.map(({ view }) => view.startDropVolts),
  );
  const summary: DomainDroopSummary = {
    ...names,
    voltage: supplyVolts,
    worstDrop: worstVolts[cells[0]],
    worstDropTime: rounded(meter.worstSeconds[cells[0]]),
    initialDrop: startVolts[argMax(startVolts)],
    worstInstance: worstCells[0].name,
    powerDrop: worstCells[0].powerVolts,
    groundRise: worstCells[0].groundVolts,
    maxDrop: maxDropVolts ?? null,
    meetsLimits: worstVolts[cells[0]] <= (maxDropVolts ?? Infinity),
  };
  const worst = `${worstCellText({ result, worstVolts: summary.worstDrop })} after ${engineering(summary.worstDropTime, 's')}`;
  const failure = `${power.net} and ${ground.net}: the droop of ${worst} is over the limit of ${engineering(maxDropVolts ?? 0, 'V', 4)}`;
  return { result, summary, failures: summary.meetsLimits ? [] : [failure] };
}

/** The run was too short if the droop peaks at its end, or is still growing from one clock cycle to the next. */
function warnIfRising(name: string, trace: Trace, clockSeconds: number | undefined, warn: Warn): void {
  const { seconds, values: drops } = trace;
  const endSeconds = seconds[seconds.length - 1];
  const tailSeconds = Math.max(clockSeconds ?? 0, endSeconds / 50);
  const peakUntil = (last: number): number => Math.max(...drops.filter((_, index) => seconds[index] <= last));
  if (peakUntil(endSeconds) <= peakUntil(endSeconds - tailSeconds) * (clockSeconds ? 1.01 : 1.002) + 1e-9) return;
  const text = `The droop of ${name} is still growing when the run ends, after ${engineering(endSeconds, 's')}`;
  warn({ code: 934, text, mend: 'Give a longer --duration' });
}

/** A netlist has neither the optional fields nor pads. */
export interface TransientNetSummary
  extends DroopSummary,
    Pick<NetSummary, 'kind' | 'voltage' | 'nodes'>,
    Partial<ConnectivitySummary> {
  /** False if the user set no limit on the droop. `maxDrop` is then 3% of the supply, for reference. */
  hasLimit: boolean;
  /** The mean over the run. */
  totalCurrent?: number;
  /** That of its switched nets too, which have none. */
  capacitance?: number;
  /** Each with its peak current. */
  pads?: NetSummary['pads'];
}

/** A net in the summary of `transient`. Without `isLimited` the droop fails nothing, and only loads that are cut off do. */
export function concludeNet(
  { supplied, farads, result, summary, failures }: JudgedDroop,
  isLimited: boolean,
  run: Reporter,
): { summary: TransientNetSummary; failures: string[] } {
  const { net, connectivity } = supplied;
  const cutOff = [
    ...(net.metal ? connectivityFailures(run, net.name, connectivity) : []),
    ...fail(run, (warn) => reportCollapse(net.name, summary.worstDrop, net.supplyVolts, warn)),
  ];
  result.hasLimit = isLimited;
  result.meetsLimits &&= cutOff.length === 0;
  const ofLayout = net.metal && {
    totalCurrent: sum(net.loadAmps),
    capacitance: farads,
    pads: result.pads.map((pad, number) => ({
      name: pad.name,
      node: net.nodeName(pad.node),
      x: micrometres(pad.xUm),
      y: micrometres(pad.yUm),
      layer: pad.layer,
      resistance: pad.ohms,
      current: result.padAmps[number],
    })),
    ...summariseConnectivity(connectivity),
  };
  const about = { kind: net.kind, voltage: net.supplyVolts, nodes: net.network.nodeCount };
  return {
    summary: { ...about, ...summary, hasLimit: isLimited, meetsLimits: result.meetsLimits, ...ofLayout },
    failures: [...cutOff, ...(isLimited ? failures : [])],
  };
}

/** A design's verdict under the mean loads, with its run over time in place of the static drops. */
export function withDroops<Net extends JudgedNet>(
  { result, summary }: Conclusion<Net>,
  droops: JudgedDroops,
): Conclusion<Net> {
  const failures = [...summary.failures, ...droops.domains.failures, ...droops.nets.flatMap((net) => net.failures)];
  const nets = { ...summary.nets };
  const results = result.nets.map((atMean) => {
    const { name } = atMean.net;
    const droop = droops.nets.find((each) => each.result.net.name === name);
    if (!droop) return atMean;
    const meetsLimits = nets[name].meetsLimits && droop.summary.meetsLimits;
    nets[name] = { ...nets[name], ...droop.summary, meetsLimits };
    return {
      ...atMean,
      ...droop.result,
      dropPath: undefined,
      meetsLimits,
      tables: [...(droop.result.tables ?? []), ...(atMean.tables ?? [])],
    };
  });
  return {
    result: { ...result, nets: results, domains: droops.domains.results, passed: failures.length === 0, failures },
    summary: { ...summary, nets, domains: droops.domains.summaries, failures },
  };
}
