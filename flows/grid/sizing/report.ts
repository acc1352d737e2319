// The verdict, summary and files of a sized design.

import { layoutNet } from '../../../src/design/layout-design.ts';
import { tracesOf } from '../../../src/design/transient/simulation.ts';
import { loadMapOf } from '../../../src/grid/net-loads.ts';
import { dieUm } from '../../../src/grid/sizing/design/decap-room.ts';
import type { DesignRevision } from '../../../src/grid/sizing/design/revision.ts';
import type { NetSizing, SizedDesign } from '../../../src/grid/sizing/design/size-design.ts';
import { areaByLayer } from '../../../src/grid/sizing/design/size-net.ts';
import { stripesOf } from '../../../src/layout/stripes.ts';
import { sum } from '../../../src/model/arrays.ts';
import type { Site } from '../../../src/model/sites.ts';
import { droopCharts } from '../../../src/output/pictures/droop-charts.ts';
import { gridSvg } from '../../../src/output/pictures/grid-svg.ts';
import { decapTable, sizingTable, widthTable } from '../../../src/output/tables/sizing.ts';
import { writeApplySteps } from '../../../src/output/tcl/index.ts';
import { fileNamePart } from '../../../src/output/text/inert.ts';
import { judgeDroops, withDroops } from '../../../src/signoff/droop-check.ts';
import { concludeDesign, judgeNet } from '../../../src/signoff/verdict.ts';
import { writeDefFile } from '../../io/def.ts';
import type { GridSettings } from '../../options/grid.ts';
import { reliabilityOf } from '../../reliability.ts';
import { writeResults } from '../../reports.ts';
import type { FlowResult, Run } from '../../run.ts';
import type { GridSummary } from '../summary.ts';

/** `uniformAreasUm2` are by net, where a regular grid was the start. */
export async function reportSizing(
  run: Run,
  settings: GridSettings,
  { start, uniformAreasUm2 }: { start: DesignRevision; uniformAreasUm2: (number | null)[] },
  { revision, nets: sized, decap, check }: SizedDesign,
): Promise<Omit<FlowResult<GridSummary>, 'method'>> {
  const { design, physical, dynamics } = revision;
  const solved = check.nets.map((net) => net.solved);
  const reliability = await reliabilityOf(
    run,
    settings,
    design,
    solved.map(({ result }) => [result.net]),
  );
  const capacitance = sum([...decap.cells, ...decap.regions].map(({ farads }) => farads));
  const judged = [];
  for (const [index, { name }] of design.nets.entries()) {
    const net = await judgeNet(run, [solved[index]], reliability, true);
    const wireAreaByLayer = areaByLayer(revision, name, sized[index].stripes);
    const [wireArea, wireAreaBefore] = [wireAreaByLayer, areaByLayer(start, name, sized[index].stripes)].map((areas) =>
      Number(sum(Object.values(areas)).toFixed(4)),
    );
    if (wireArea > (settings.maxWireArea ?? Infinity))
      net.failures.push(`${name}: the wire area of ${wireArea} µm² is over the limit of ${settings.maxWireArea} µm²`);
    net.result.meetsLimits = net.summary.meetsLimits = net.failures.length === 0;
    net.result.tables = [sizingTable(wireAreaBefore, wireArea, capacitance), ...(net.result.tables ?? [])];
    const figures = { wireArea, wireAreaBefore, wireAreaByLayer, uniformWireArea: uniformAreasUm2[index] ?? null };
    judged.push({ ...net, summary: { ...net.summary, staticDrop: net.summary.worstDrop, ...figures } });
  }
  const atMean = await concludeDesign(run, design, judged, { command: 'grid', reliability });
  const { recording, warnings = [] } = check.overTime ?? {};
  warnings.forEach(run.warn);
  const droops = recording && judgeDroops(recording, dynamics.clock?.repeat?.periodSeconds, run.warn);
  const { result, summary } = droops ? withDroops(atMean, droops) : atMean;

  await run.timed('write', async () => {
    if (writeDefFile(run, revision.def) && settings.def !== undefined)
      run.write('apply.tcl', (sink) => writeApplySteps(revision.steps, sink));
    if (capacitance > 0) run.write('decap.csv', (sink) => sink(decapTable(decap, physical.layout.dbuPerUm)));
    for (const [index, net] of sized.entries()) writeWires(run, revision, index, net, solved[index].result.pads);
    const extras = { charts: recording ? droopCharts(tracesOf(recording)) : {}, overTime: !!recording };
    await writeResults(
      run,
      { ...result, nets: atMean.result.nets, domains: atMean.result.domains },
      settings,
      extras,
      result,
    );
  });
  return { ...summary, ...(droops && { time: droops.time, decap: { capacitance, cells: decap.cells.length } }) };
}

function writeWires(
  run: Run,
  revision: DesignRevision,
  index: number,
  { stripes, widthsUm }: NetSizing,
  pads: Site[],
): void {
  const { technology, layout } = revision.physical;
  const net = revision.design.nets[index];
  run.write(`${fileNamePart(net.name)}.widths.csv`, (sink) => sink(widthTable(stripes, widthsUm, technology)));
  run.write(`${fileNamePart(net.name)}.grid.svg`, (sink) => {
    const all = stripesOf(layoutNet(layout, net.name), layout.dbuPerUm);
    const sized = new Set(stripes.map(({ layer }) => layer));
    const picture = gridSvg({
      title: `${revision.design.name}: the sized grid of ${net.name} over its load`,
      loads: loadMapOf(revision, net, dieUm(revision)),
      layerNames: technology.layers.map(({ name }) => name),
      stripes: all.filter(({ layer }) => sized.has(layer)),
      kept: all.filter(({ layer }) => !sized.has(layer)),
      pads,
    });
    sink(picture);
  });
}
