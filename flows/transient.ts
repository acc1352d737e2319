// `pdnplan transient`: droop over time.

import { type Recording, simulate, tracesOf } from '../src/design/transient/simulation.ts';
import type { DesignResult } from '../src/model/result.ts';
import { droopCharts } from '../src/output/pictures/droop-charts.ts';
import { writeCellDroopTable, writeDroopTable, writeWaveformTable } from '../src/output/tables/droop.ts';
import { writeInstanceTable } from '../src/output/tables/instances.ts';
import { cellNamesOf, instanceDropsOf } from '../src/output/tables/rows.ts';
import { fileNamePart } from '../src/output/text/inert.ts';
import {
  concludeNet,
  type DomainDroopSummary,
  type JudgedDroops,
  judgeDroops,
  type TimeSummary,
  type TransientNetSummary,
} from '../src/signoff/droop-check.ts';
import type { DesignFields } from '../src/signoff/verdict.ts';
import { chooseTiming } from '../src/solve/transient/timing.ts';
import type { Observer, Summary } from './context.ts';
import { TRANSIENT, type TransientOptions } from './options/transient.ts';
import { writePictures } from './pictures.ts';
import { type Run, runFlow } from './run.ts';
import { readInputs } from './transient/inputs.ts';

export type { TransientNetSummary, TransientOptions };

export interface TransientSummary extends Summary, DesignFields {
  time: TimeSummary;
  domains?: DomainDroopSummary[];
  nets: Record<string, TransientNetSummary>;
}

export function transient(options: TransientOptions, observer?: Observer): Promise<TransientSummary> {
  return runFlow(TRANSIENT, options, observer, async (run, settings) => {
    const { name, watched, time, printFromSeconds = 0, layout } = await readInputs(run, settings);
    const timing = chooseTiming(watched.circuit, time, run.warn);
    const recording = await run.timed('solve', () => simulate(run, watched, timing, run.output && printFromSeconds));
    const judged = judgeDroops(recording, layout?.dynamics.clock?.repeat?.periodSeconds, run.warn);
    const isLimited = (settings.maxDrop ?? settings.maxEffectiveDrop) !== undefined;
    const concluded = judged.nets.map((net) => concludeNet(net, isLimited, run));
    const failures = [...judged.domains.failures, ...concluded.flatMap((net) => net.failures)];
    const design: DesignResult = {
      command: 'transient',
      designName: name,
      physical: layout?.physical,
      nets: judged.nets.map(({ result }) => result),
      domains: judged.domains.results,
      passed: failures.length === 0,
      failures,
      powerIsEstimate: layout?.loads.isEstimate,
    };
    await run.timed('write', () => writeOutputs(run, design, recording, judged));
    const nets = Object.fromEntries(design.nets.map(({ net }, index) => [net.name, concluded[index].summary]));
    return {
      design: name,
      power: layout?.loads.summary,
      time: judged.time,
      domains: judged.domains.summaries,
      nets,
      failures,
    };
  });
}

function writeOutputs(run: Run, design: DesignResult, recording: Recording, { nets }: JudgedDroops): Promise<void> {
  run.write('transient.csv', (sink) => writeWaveformTable(recording.printed, sink));
  for (const { result, peaks } of nets) {
    const stem = fileNamePart(result.net.name);
    run.write(`${stem}.droop.csv`, (sink) => writeDroopTable(result.net, peaks, sink));
    const [cells, drops] = [design.physical && cellNamesOf(design.physical), instanceDropsOf(result)];
    if (cells && drops) run.write(`${stem}.instances.csv`, (sink) => writeInstanceTable({ cells, drops }, sink));
  }
  for (const { domain, meter } of recording.domains) {
    const stem = [domain.power, domain.ground].map(({ net }) => fileNamePart(net)).join('.');
    run.write(`${stem}.cells.csv`, (sink) => writeCellDroopTable(domain.cellName, meter, sink));
  }
  return writePictures(run, design, { charts: droopCharts(tracesOf(recording)), overTime: true });
}
