// The verdict, summary and files of a grid that has been read back.

import { layoutNet } from '../../src/design/layout-design.ts';
import type { GridOutcome } from '../../src/grid/metal-summary.ts';
import { summariseMetal, warnOfMoreMetal } from '../../src/grid/metal-summary.ts';
import { loadMapOf } from '../../src/grid/net-loads.ts';
import type { GridContext } from '../../src/grid/read-back.ts';
import { worstResult } from '../../src/grid/read-back.ts';
import { SupplyMetal } from '../../src/layout/contacts/supply-metal.ts';
import { stripesOf } from '../../src/layout/stripes.ts';
import { scaledRect } from '../../src/model/shapes.ts';
import { gridSvg } from '../../src/output/pictures/grid-svg.ts';
import { writeApplyScript } from '../../src/output/tcl/index.ts';
import { fileNamePart } from '../../src/output/text/inert.ts';
import type { JudgedNet } from '../../src/signoff/verdict.ts';
import { concludeDesign, judgeNet } from '../../src/signoff/verdict.ts';
import { auditLayout } from '../design/audit.ts';
import { writeDefFile } from '../io/def.ts';
import type { GridSettings } from '../options/grid.ts';
import { reliabilityOf } from '../reliability.ts';
import { writeResults } from '../reports.ts';
import type { FlowResult, Run } from '../run.ts';
import type { GridSummary } from './summary.ts';

export async function reportGrid(
  run: Run,
  settings: GridSettings,
  context: GridContext,
  outcome: GridOutcome,
): Promise<Omit<FlowResult<GridSummary>, 'method'>> {
  const { physical } = context.def;
  const { def, edits, design, cases, wirings, warnings } = outcome.back;
  const { dbuPerUm, die } = physical.layout;
  const layerNames = physical.technology.layers.map(({ name }) => name);
  for (const message of warnings) run.warn(message);
  // A repair's input has been audited as it was read.
  if (settings.def !== undefined && settings.method !== 'repair')
    auditLayout(run, new SupplyMetal(def.physical), settings, [], def.open);
  const reliability = await reliabilityOf(
    run,
    settings,
    design,
    cases.map((own) => own.map(({ result }) => result.net)),
  );
  const judged: JudgedNet[] = [];
  for (const solved of cases) judged.push(await judgeNet(run, solved, reliability, true));

  const kept = context.nets.map(({ name }) => stripesOf(layoutNet(physical.layout, name), dbuPerUm));
  const measured = judged.map((net, i) => {
    const { result } = net;
    const metal = summariseMetal(outcome, i, kept[i]);
    warnOfMoreMetal(result.net.name, metal.summary, run.warn);
    result.before = outcome.before && worstResult(outcome.before.cases[i].map((own) => own.result));
    result.tables = [metal.table, ...(result.tables ?? [])];
    return { ...net, summary: { ...net.summary, ...metal.summary } };
  });

  const { result, summary } = await concludeDesign(run, design, measured, { command: 'grid', reliability });
  await run.timed('write', async () => {
    if (writeDefFile(run, def) && settings.def !== undefined)
      run.write('apply.tcl', (sink) => writeApplyScript(def.given, edits, sink));
    context.nets.forEach((net, i) => {
      run.write(`${fileNamePart(net.name)}.grid.svg`, (sink) => {
        const title = `${design.name}: ${settings.method === 'repair' ? 'straps added to' : 'the grid of'} ${net.name} over its load`;
        const loads = loadMapOf({ physical, loads: context.loads }, net, scaledRect(die, 1 / dbuPerUm));
        sink(
          gridSvg({
            title,
            loads,
            layerNames,
            stripes: wirings[i].stripes,
            kept: kept[i],
            pads: judged[i].result.pads,
          }),
        );
      });
    });
    await writeResults(run, result, settings);
  });
  return summary;
}
