// The loads and resistances of each power mode and corner.

import type { Scenario } from '../../src/design/design.ts';
import { inputError } from '../../src/model/errors.ts';
import type { PhysicalDesign } from '../../src/model/placed.ts';
import type { Technology } from '../../src/model/technology.ts';
import { type KnownLoads, readLoads } from '../loads.ts';
import type { ElectricalSettings } from '../options/design.ts';
import { givenFlags } from '../options/parse.ts';
import type { Run } from '../run.ts';
import { withRc } from './read.ts';

const LAYOUT_ONLY = ['power', 'powerMap', 'floorplan', 'lib', 'rc', 'cellResistance', 'padCells'];

/** The settings as each scenario has them. */
export function scenarioSettings<Settings extends Omit<ElectricalSettings, 'spice'>>(
  settings: Settings,
): (Settings & { name: string })[] {
  const listed: ElectricalSettings['scenarios'] =
    settings.scenarios.length > 0 ? settings.scenarios : [{ name: 'default' }];
  const repeated = listed.find(({ name }, index) => listed.findIndex((other) => other.name === name) < index);
  if (repeated) throw inputError(168, `two scenarios are called ${repeated.name}`, 'Give each its own name');
  return listed.map((own) => {
    // A scenario's files replace the loads around it; a total alone scales them.
    const hasFiles = 'power' in own || 'powerMap' in own;
    const replaced = hasFiles && { power: undefined, powerMap: undefined, totalPower: undefined, lib: [] };
    return { ...settings, ...replaced, ...('powerMap' in own && { floorplan: undefined }), ...own };
  });
}

/** `physical` is missing for a netlist; its technology is the LEF's, without `--rc`. */
export function readScenarios(
  run: Run,
  settings: ElectricalSettings,
  physical?: PhysicalDesign,
  ahead?: KnownLoads,
): Scenario[] {
  // Scenarios with one technology share a network and a solver, and no file is read twice.
  const technologies = new Map<string, Technology>();
  const known = { ...ahead, parts: settings.scenarios.length > 1 ? new Map() : undefined };
  const technologyOf = (lef: Technology, merged: ElectricalSettings): Technology => {
    const key = JSON.stringify([merged.rc, merged.rcCorner]);
    const technology = technologies.get(key) ?? withRc(run, lef, merged);
    technologies.set(key, technology);
    return technology;
  };
  return scenarioSettings(settings).map((merged) => {
    const { name, maxDrop } = merged;
    if (physical)
      return {
        name,
        maxDrop,
        technology: technologyOf(physical.technology, merged),
        loads: readLoads(run, merged, physical, undefined, known),
      };
    const [flag] = givenFlags({ given: merged }, LAYOUT_ONLY);
    if (flag) throw inputError(169, `${flag} does not apply to a netlist`, 'Leave it out, or give --lef and --def');
    return { name, maxDrop, totalWatts: merged.totalPower };
  });
}
