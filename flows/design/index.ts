// From the options to a design that can be solved.

import { checkLoads, checkVoltages, warnOfNetlessPads } from '../../src/audit/slips.ts';
import type { Design, LayoutOptions, NetSpec, Scenario } from '../../src/design/design.ts';
import { layoutDesign } from '../../src/design/layout-design.ts';
import { netlistDesign, netlistNets } from '../../src/design/netlist-design.ts';
import { chosenNets, layoutNets } from '../../src/design/nets.ts';
import { netsOfNetlist } from '../../src/design/resistive-loads.ts';
import type { PhysicalDesign } from '../../src/model/placed.ts';
import type { SiteEntry } from '../../src/model/sites.ts';
import { besidePowerFiles } from '../loads.ts';
import type { ElectricalSettings } from '../options/design.ts';
import type { Run } from '../run.ts';
import { readAudited, readForAudit, readSiteLists } from './audit.ts';
import { type HeatInputs, heatedNetlist, heatedScenarios } from './heat.ts';
import { isNetlist, readNetlist } from './read.ts';
import { readScenarios, scenarioSettings } from './scenarios.ts';
import { readSupplies } from './supplies.ts';

/**
 * `pads` are the rows of `--pads`. `signals` says what to keep of a DEF's signal nets.
 * `adjustLoads` may change a layout's loads before they heat the die.
 */
export async function readDesign(
  run: Run,
  options: ElectricalSettings & LayoutOptions & HeatInputs & Parameters<typeof readAudited>[1],
  signals?: Parameters<typeof readAudited>[2],
  adjustLoads?: (physical: PhysicalDesign, nets: NetSpec[], scenarios: Scenario[]) => void,
): Promise<{ design: Design; pads: SiteEntry[] }> {
  if (isNetlist(options)) {
    const circuit = netsOfNetlist(heatedNetlist(run, options, readNetlist(run, options.spice ?? '')));
    const known = netlistNets(circuit);
    const chosen = chosenNets(known, options, circuit.netlist.file);
    const { nets, supplied } = readSupplies(run, options, { known, chosen, pads: [] });
    for (const { name, supplyVolts } of nets) {
      const stated = known.find((net) => net.name === name)?.supplyVolts ?? 0;
      if (stated > 0 && stated !== supplyVolts) {
        run.warn({
          code: 176,
          text: `the netlist feeds ${name} at ${stated} V, and ${supplyVolts} V is used`,
          mend: 'Leave out --voltage to keep its own',
        });
      }
    }
    const design = netlistDesign(circuit, nets, supplied(readScenarios(run, options)));
    const pads = readSiteLists(run, 'pads', options, design);
    checkVoltages(run, nets, pads);
    return { design, pads };
  }

  const [{ physical: read, pads }, ahead] = await besidePowerFiles(
    run,
    scenarioSettings(options),
    () => readForAudit(run, options, signals),
    (physical) => readAudited(run, options, signals, physical),
  );
  const known = layoutNets(read);
  const chosen = chosenNets(known, options, read.layout.file);
  const { nets, supplied } = readSupplies(run, options, { known, chosen, pads, physical: read });
  checkVoltages(run, nets, pads);
  warnOfNetlessPads(nets, pads, run.warn);
  const cold = supplied(readScenarios(run, options, read, ahead));
  adjustLoads?.(read, nets, cold);
  const names = known.map(({ name }) => name);
  for (const { loads } of cold) checkLoads(nets, loads, names, run.warn);
  const scenarios = heatedScenarios(run, options, read, cold);
  const physical = { ...read, technology: scenarios[0].technology ?? read.technology };
  return { design: layoutDesign(physical, nets, scenarios, options), pads };
}
