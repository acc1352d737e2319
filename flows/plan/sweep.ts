// `plan --sweep`: the worst drop against the number of pads, here or as one Slurm task for each count.

import { engineering } from '../../src/model/units.ts';
import type { Chart } from '../../src/output/pictures/chart.ts';
import { fileNamePart } from '../../src/output/text/inert.ts';
import { startSearch } from '../../src/pads/options.ts';
import type { NetChoice } from '../../src/plan/choose.ts';
import type { PlannedNetSummary, SweepPointSummary } from '../../src/plan/summary.ts';
import type { FarmResult } from '../../src/pool/farm.ts';
import { runOnFarm } from '../../src/pool/farm.ts';
import type { PlanSettings } from '../options/plan.ts';
import type { Run } from '../run.ts';

/** The points of each net, by rising count. */
export async function sweep(run: Run, choices: NetChoice[], settings: PlanSettings): Promise<SweepPointSummary[][]> {
  const { sweepPads, sweptCounts } = await import('../../src/pads/sweep.ts');
  const asked = [...new Set(settings.sweepCount)].sort((a, b) => a - b);
  const counts = choices.map(({ problem, plan }) => (asked.length > 0 ? asked : sweptCounts(problem, plan)));
  if (settings.executor === 'slurm') {
    const all = [...new Set(counts.flat())].sort((a, b) => a - b);
    const points = all.map((count, index) => ({
      name: `point ${index + 1} of the sweep`,
      options: { ...settings.given, writeSpice: undefined, writeNodes: undefined, sweepCount: count },
    }));
    const tasks = await runOnFarm(
      run,
      settings,
      'plan',
      points,
      (results: FarmResult<{ nets: Record<string, PlannedNetSummary> }>[]) => results.map(({ summary }) => summary),
    );
    return choices.map(({ candidates }, net) =>
      tasks
        .flatMap(({ nets }) => nets[candidates.spec.name].sweep ?? [])
        .filter(({ count }) => counts[net].includes(count)),
    );
  }
  const curves: SweepPointSummary[][] = [];
  for (const [net, { problem, plan }] of choices.entries()) {
    const search = startSearch(settings, { pool: run.pool, progress: run.progress, warn: run.warn });
    const points = await sweepPads(problem, plan, search, counts[net]);
    const scenariosOf = (volts: number[]): SweepPointSummary['scenarios'] =>
      problem.cases.map(({ name, maxDropVolts }, at) => ({ name, worstDrop: volts[at], maxDrop: maxDropVolts }));
    curves.push(
      points.map(({ count, worstDropVolts, caseDropVolts, meetsLimits }) => ({
        count,
        worstDrop: worstDropVolts,
        meetsLimits,
        scenarios: caseDropVolts.length > 1 ? scenariosOf(caseDropVolts) : undefined,
      })),
    );
  }
  return curves;
}

/** Scenarios may have different limits, so several are each drawn as a share of their own. */
function curvesOf(name: string, points: SweepPointSummary[], maxDrop: number): Pick<Chart, 'y' | 'series'> {
  const x = points.map(({ count }) => count);
  const scenarios = points[0]?.scenarios;
  if (!scenarios) {
    const series: Chart['series'] = [{ name, kind: 'line', x, y: points.map(({ worstDrop }) => worstDrop) }];
    return { y: { label: 'worst drop', unit: 'V', fromZero: true, limit: maxDrop }, series };
  }
  return {
    y: { label: "worst drop, % of the scenario's limit", fromZero: true, limit: 100 },
    series: scenarios.map((scenario, at) => ({
      name: `${scenario.name} (limit ${engineering(scenario.maxDrop, 'V')})`,
      kind: 'line',
      x,
      y: points.map((point) => (100 * (point.scenarios?.[at].worstDrop ?? Number.NaN)) / scenario.maxDrop),
    })),
  };
}

/** Writes each net's table, and returns its chart under the stem of the file's name. */
export function writeSweeps(run: Run, nets: Record<string, PlannedNetSummary>): Record<string, Chart> {
  const charts: Record<string, Chart> = {};
  for (const [name, { sweep: points, maxDrop }] of Object.entries(nets)) {
    if (!points) continue;
    const rows = points.map(
      ({ count, worstDrop, meetsLimits }) => `${count},${worstDrop.toExponential(9)},${meetsLimits}\n`,
    );
    run.write(`${fileNamePart(name)}.sweep.csv`, (sink) => sink(`count,worstDrop,meetsLimits\n${rows.join('')}`));
    charts[`${name}.sweep`] = {
      title: `${name}: worst drop against pad count`,
      x: { label: 'pads', integer: true },
      ...curvesOf(name, points, maxDrop),
    };
  }
  return charts;
}
