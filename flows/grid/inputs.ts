// Reads what a new grid or a repair works on.

import { checkVoltages } from '../../src/audit/slips.ts';
import { designNameOf } from '../../src/design/design.ts';
import { supplyNamesOf } from '../../src/design/layout-design.ts';
import { namedNets } from '../../src/design/nets.ts';
import { presentSources } from '../../src/design/sources.ts';
import type { GridLayerLimits } from '../../src/grid/layers.ts';
import { namedLayers } from '../../src/grid/layers.ts';
import { firstFeeding } from '../../src/grid/read-back.ts';
import type { RepairContext } from '../../src/grid/repair/repair-layers.ts';
import type { NewGridContext } from '../../src/grid/synthesis/set-up.ts';
import { setUpNewGrid } from '../../src/grid/synthesis/set-up.ts';
import { bareDie, gridNets } from '../../src/grid/synthesis/starting-layout.ts';
import { writeDef } from '../../src/layout/def/writer.ts';
import type { Sink } from '../../src/model/bytes.ts';
import { inputError } from '../../src/model/errors.ts';
import type { Technology } from '../../src/model/technology.ts';
import { readSiteLists } from '../design/audit.ts';
import { heatedScenarios } from '../design/heat.ts';
import { readDesign } from '../design/index.ts';
import { readTechnology } from '../design/read.ts';
import { scenarioSettings } from '../design/scenarios.ts';
import { readSupplies } from '../design/supplies.ts';
import { defFileOf, newDefFile, readDefFile } from '../io/def.ts';
import { readLoads } from '../loads.ts';
import type { GridSettings } from '../options/grid.ts';
import { densityRules } from '../reliability.ts';
import type { Run } from '../run.ts';

/** `adjustLoads` is as for `readDesign`. */
export function readNewGrid(
  run: Run,
  settings: GridSettings,
  adjustLoads?: Parameters<typeof readDesign>[3],
): NewGridContext {
  const dieUm = settings.die;
  if (dieUm && settings.def !== undefined) throw inputError(861, '--die and --def both give the die', 'Keep one');
  const technology = readTechnology(run, settings);
  const limits = wireLimits(run, settings, technology);
  const placed =
    settings.def === undefined
      ? undefined
      : readDefFile(run, settings.def, technology, { signalWiring: true, ties: settings.tie });
  const physical = placed?.physical;
  const supplyNames = [...namedNets(settings), ...(placed ? supplyNamesOf(placed.physical) : [])];
  const entries = readSiteLists(run, 'pads', settings, { physical, supplyNames });
  if (!placed) supplyNames.push(...entries.flatMap(({ net }) => net ?? []));
  const { nets, supplied } = readSupplies(run, settings, {
    ...gridNets(settings, technology, entries, physical),
    pads: entries,
    physical,
  });
  checkVoltages(run, nets, entries);
  const cold = supplied(
    scenarioSettings(settings).map((own) => ({
      name: own.name,
      maxDrop: own.maxDrop,
      technology: own.rc === settings.rc && own.rcCorner === settings.rcCorner ? technology : readTechnology(run, own),
      loads: readLoads(run, own, physical, dieUm),
    })),
  );
  const regions = cold.flatMap(({ loads }) => loads.regions);
  const name = designNameOf(settings.floorplan ?? settings.powerMap ?? 'grid').replace(/\W/g, '_');
  const writeBareDie = (sink: Sink): void =>
    writeDef({ name, ...bareDie(technology, regions, entries, dieUm), specialNets: [] }, technology, sink);
  const def = placed ?? newDefFile(technology, writeBareDie);
  adjustLoads?.(def.physical, nets, cold);
  // With blocks, the design's masters are not the LEF's.
  const { masters } = def.physical.technology;
  const flat = cold.map((scenario) => ({
    ...scenario,
    technology: scenario.technology === technology ? def.physical.technology : { ...scenario.technology, masters },
  }));
  const scenarios = heatedScenarios(run, settings, def.physical, flat);
  return setUpNewGrid({
    ...limits,
    run,
    def: def.withTechnology(scenarios[0].technology),
    isPlaced: placed !== undefined,
    nets,
    loads: scenarios[0].loads,
    scenarios,
    sourcesOn: (physical) => presentSources({ physical, nets, supplyNames }, entries, settings, run.warn),
    maxPitchUm: settings.maxPitch,
  });
}

/** What a new grid and a repair take from the options alike. */
function wireLimits(
  run: Run,
  settings: GridSettings,
  technology: Technology,
): Pick<RepairContext, 'layoutOptions' | 'density' | 'layerIndices' | keyof GridLayerLimits> {
  namedLayers(
    settings.widths.flatMap(({ layer }) => layer ?? []),
    'widths',
    technology,
  );
  return {
    layoutOptions: settings,
    density: densityRules(settings, technology, run.warn),
    layerIndices: namedLayers(settings.layers, 'layers', technology),
    minWidthUm: settings.minWidth,
    maxWidthUm: settings.maxWidth,
    widths: settings.widths,
  };
}

export async function readRepair(run: Run, settings: GridSettings): Promise<RepairContext> {
  if (settings.def === undefined)
    throw inputError(876, '--method repair needs the grid that it is to repair', 'Add --def');
  const { design, pads } = await readDesign(run, settings, { signalWiring: true });
  const { physical, nets, scenarios } = design;
  const [{ loads }] = scenarios;
  if (!physical || !loads) throw inputError(876, '--method repair needs a layout', 'Add --lef and --def');
  const choices = presentSources(design, pads, settings, run.warn);
  const sources = nets.map((net) => firstFeeding(design, net, choices.get(net.name) ?? []).choice);
  if (sources.every(({ own }) => own) && settings.pads.length + settings.padCells.length > 0) {
    throw inputError(
      877,
      'none of the given pads is on a net that is to be repaired',
      'Check their nets, places and layers',
    );
  }
  const def = defFileOf(run, physical);
  return { ...wireLimits(run, settings, physical.technology), run, def, edits: {}, nets, sources, loads, scenarios };
}
