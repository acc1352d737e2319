import { namedNets } from '../src/design/nets.ts';
import { tracesOf } from '../src/design/transient/simulation.ts';
import { droopCharts } from '../src/output/pictures/droop-charts.ts';
import { writeApplyScript } from '../src/output/tcl/index.ts';
import { startSearch } from '../src/pads/options.ts';
import { findCandidates } from '../src/plan/candidates.ts';
import { type PlanRequest, planDesign } from '../src/plan/plan.ts';
import { concludeDesign } from '../src/signoff/verdict.ts';
import type { Observer, PlanSummary } from './context.ts';
import { readCandidates } from './design/audit.ts';
import { defFileOf, writeDefFile } from './io/def.ts';
import { packageRules } from './options/package-rules.ts';
import { PLAN, type PlanOptions } from './options/plan.ts';
import { checkCombinations } from './plan/combinations.ts';
import { readPlanDesign } from './plan/droop.ts';
import { sweep, writeSweeps } from './plan/sweep.ts';
import { reliabilityOf } from './reliability.ts';
import { writePlanFiles, writeResults } from './reports.ts';
import { runFlow } from './run.ts';

export type { PlanOptions, PlanSummary };

export function plan(options: PlanOptions, observer?: Observer): Promise<PlanSummary> {
  return runFlow(PLAN, options, observer, async (run, settings) => {
    checkCombinations(settings);
    if (settings.seeds > 1) return (await import('./spread.ts')).planSeeds(run, settings);
    const { ringPitch, bumpPitch, ringGaps } = settings;
    const drawsStubs =
      settings.candidates.length + settings.pads.length > 0 || Boolean(ringPitch ?? bumpPitch ?? ringGaps);
    const { design, pads, droop } = await run.timed('read', () =>
      readPlanDesign(run, settings, { signalWiring: drawsStubs }),
    );
    const building: PlanRequest['building'] = {
      ...settings,
      stayingRows: pads,
      stayingCells: settings.padCells,
      candidateRows: await run.timed('read', () => readCandidates(run, settings, design)),
      padOhms: settings.padResistance,
      keepSpreader: droop !== undefined,
      netsAreNamed: namedNets(settings).length > 0,
    };
    const candidates = await run.timed('extract', () => findCandidates(run, design, building));
    const networks = candidates.map(({ supplied }) => supplied.map(({ net }) => net));
    const request: PlanRequest = {
      design,
      def: design.physical && defFileOf(run, design.physical),
      building,
      droop,
      reliability: await reliabilityOf(run, settings, design, networks),
      search: startSearch(settings, { pool: run.pool, progress: run.progress, warn: run.warn }),
      method: settings.method,
      rules: { count: settings.count, ...packageRules(settings) },
      sweep: settings.sweep ? (choices) => sweep(run, choices, settings) : undefined,
    };
    const outcome = await planDesign(run, request, candidates);

    const { written, failures } = outcome;
    const about = { command: 'plan', reliability: request.reliability, failures, domainsPass: !outcome.hasPlan };
    const { result, summary } = await concludeDesign(run, outcome.design, outcome.nets, about);
    await run.timed('write', async () => {
      if (written && writeDefFile(run, written.def)) {
        run.write('apply.tcl', (sink) => writeApplyScript(written.def.given, written.edits, sink));
      }
      if (written) writePlanFiles(run, result, [...building.candidateRows, ...pads], settings.librelane !== undefined);
      await writeResults(run, result, settings, {
        charts: {
          ...writeSweeps(run, summary.nets),
          ...(outcome.droop && droopCharts(tracesOf(outcome.droop.recording))),
        },
      });
    });
    return { method: request.method, ...summary, droop: outcome.droop?.summary };
  });
}
