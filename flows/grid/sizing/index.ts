// `pdnplan grid --method multigrid` and `--method two-step`.

import { readDef } from '../../../parsers/def/index.ts';
import { readCongestionMap } from '../../../parsers/transient/congestion.ts';
import { layoutDesign } from '../../../src/design/layout-design.ts';
import { namedLayers } from '../../../src/grid/layers.ts';
import { dieUm } from '../../../src/grid/sizing/design/decap-room.ts';
import type { SizingRequest } from '../../../src/grid/sizing/design/request.ts';
import type { DesignRevision } from '../../../src/grid/sizing/design/revision.ts';
import { sizeDesign } from '../../../src/grid/sizing/design/size-design.ts';
import { Congestion } from '../../../src/grid/sizing/layout/congestion.ts';
import { designUniform } from '../../../src/grid/synthesis/design-grid.ts';
import { SupplyMetal } from '../../../src/layout/contacts/supply-metal.ts';
import { topOf } from '../../../src/layout/hierarchy/top-edits.ts';
import { stripeAreaUm2 } from '../../../src/layout/stripes.ts';
import type { Dynamics } from '../../../src/loads/dynamics.ts';
import { inputError } from '../../../src/model/errors.ts';
import { auditLayout } from '../../design/audit.ts';
import { defFileOf } from '../../io/def.ts';
import type { GridSettings } from '../../options/grid.ts';
import { givenFlags } from '../../options/parse.ts';
import { densityRules } from '../../reliability.ts';
import type { FlowResult, Run } from '../../run.ts';
import { readDynamicDesign, readDynamics } from '../../transient/inputs.ts';
import { readNewGrid } from '../inputs.ts';
import type { GridSummary } from '../summary.ts';
import { reportSizing } from './report.ts';

interface Start {
  start: DesignRevision;
  uniformAreasUm2: (number | null)[];
  maxPitch?: number;
}

/** With a DEF and no `layers` it sizes that DEF's straps, and otherwise the best regular grid for the mean loads. */
export async function sizeGrid(
  run: Run,
  settings: GridSettings,
  method: SizingRequest['method'],
): Promise<FlowResult<GridSummary>> {
  const deadline = performance.now() + 1000 * (settings.timeLimit ?? Infinity);
  const keepsGrid = settings.def !== undefined && settings.layers.length === 0;
  const from = keepsGrid ? await run.timed('read', () => ownGrid(run, settings)) : await regularGrid(run, settings);
  if (!from.start.dynamics.time) {
    const [idle] = givenFlags(settings, [
      'padInductance',
      'packageInductance',
      'cellCapacitance',
      'decapCell',
      'capacitance',
      'duration',
    ]);
    const mend = 'Add --clock or --waveforms, or leave it out to size the widths for static loads';
    if (idle) throw inputError(945, `${idle} needs loads that change with time`, mend);
  }
  const { technology } = from.start.physical;
  const request: SizingRequest = {
    decapWeight: settings.decapWeight,
    faradsPerUm2: settings.decapDensity,
    maxDecapShare: settings.maxDecapShare,
    maxWireAreaUm2: settings.maxWireArea,
    run,
    options: settings,
    method,
    deadline,
    congestion: congestionOf(run, from.start, settings.congestion),
    layers: namedLayers(settings.sizeLayer, 'size-layer', technology),
    density: densityRules(settings, technology, run.warn),
    minWidthUm: settings.minWidth,
    maxWidthUm: settings.maxWidth,
  };
  const sized = await sizeDesign(request, from.start);
  if (performance.now() > deadline) run.warn({ code: 946, text: 'The time limit cut the search short' });
  return { method, maxPitch: from.maxPitch, ...(await reportSizing(run, settings, from, sized)) };
}

async function ownGrid(run: Run, settings: GridSettings): Promise<Start> {
  const [idle] = givenFlags(settings, ['maxPitch', 'die']);
  if (idle) {
    throw inputError(
      947,
      `${idle} has no effect on the DEF's own grid`,
      'Leave it out, or add --layers for a new grid',
    );
  }
  const read = await readDynamicDesign(run, settings, {
    signalNets: settings.congestion === undefined,
    signalWiring: true,
  });
  return { start: { ...read, steps: [], def: defFileOf(run, read.physical) }, uniformAreasUm2: [] };
}

async function regularGrid(run: Run, settings: GridSettings): Promise<Start> {
  let dynamics: Dynamics | undefined;
  const job = await run.timed('read', () =>
    readNewGrid(run, settings, (physical, [first], [scenario]) => {
      dynamics = readDynamics(run, settings, physical, scenario, first);
    }),
  );
  if (!dynamics) throw new Error('A new grid has loads');
  const { nets, loads, problem } = job;
  const { back } = await run.timed('plan', () => designUniform(job));
  const { def, wirings, limitRatio } = back;
  if (settings.def !== undefined) auditLayout(run, new SupplyMetal(def.physical), settings, [], def.open);
  const { technology, layout } = def.physical;
  const needsNets = settings.congestion === undefined && layout.components.count > 0;
  const withNets = needsNets
    ? readDef(def.open(), topOf(def.physical).technology, { warn: () => {}, signalNets: true })
    : layout;
  const physical = { technology, layout: { ...layout, signalNets: withNets.signalNets } };
  const design = layoutDesign(physical, nets, back.design.scenarios, { ...settings, keepSpreader: true });
  return {
    start: {
      def: def.withLayout(physical.layout),
      physical,
      design,
      loads,
      dynamics,
      pads: [],
      steps: [{ physical: def.given, edits: back.edits }],
      sources: job.sources,
    },
    uniformAreasUm2: wirings.map(({ stripes }, net) =>
      limitRatio[net] <= 1 ? Number(stripeAreaUm2(stripes).toFixed(4)) : null,
    ),
    maxPitch: problem.maxPitchUm,
  };
}

function congestionOf(run: Run, revision: DesignRevision, file: string | undefined): Congestion {
  const congestion = new Congestion(dieUm(revision));
  if (file === undefined) congestion.addSignalNets(revision.physical);
  else for (const region of readCongestionMap(run.open(file), run.warn)) congestion.add(region, region.congestion);
  return congestion;
}
