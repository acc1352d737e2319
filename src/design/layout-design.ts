// A design from LEF and DEF.

import type { SourceRequest } from '../extract/cells-and-sources.ts';
import { type Extraction, type ExtractionRequest, extractNet } from '../extract/index.ts';
import type { SuppliedNet } from '../extract/supplied-net.ts';
import { suppliedNet } from '../extract/supplied-net.ts';
import type { Conditions } from '../extract/supply.ts';
import { supplyNet } from '../extract/supply.ts';
import { sum } from '../model/arrays.ts';
import { inputError, type Warn } from '../model/errors.ts';
import type { Layout, Net } from '../model/layout.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import { replayed } from '../pool/task.ts';
import type { Design, LayoutOptions, NetSpec, Scenario, SourceChoice, SupplyRequest } from './design.ts';
import { loadsOnNet } from './net-currents.ts';
import { layoutNets } from './nets.ts';
import { switchNetwork, switchState } from './power-switches.ts';
import { packaged } from './supplies.ts';
import supplyTask from './supply.task.ts';
import { warnOfDeadSwitches } from './switch-findings.ts';
import { joinRail, type SuppliedRail, switchOutlets } from './switched-rail.ts';

const NO_SOURCES: SourceChoice = { entries: [], cells: [], own: false, ohms: 0 };

/** Any layout in memory: one that was read, or one that a flow has written and read back with the same components. */
export function layoutDesign(
  physical: PhysicalDesign,
  nets: NetSpec[],
  scenarios: Scenario[],
  options: LayoutOptions = {},
): Design {
  const { repeatedVias, keepSpreader = false } = options;
  const attachNearest = options.attach === 'nearest';
  const regionLoads = keepSpreader || scenarios.some(({ loads }) => loads && loads.regions.length > 0);
  const network = switchNetwork(physical, scenarios[0].supplies?.switches);
  const settings = { regionLoads, repeatedVias, technology: scenarios[0]?.technology };
  const conditionsOf = (net: NetSpec): Conditions[] =>
    scenarios.map((scenario) => ({
      ...net,
      ...loadsOnNet(physical, net, scenario),
      technology: scenario.technology ?? physical.technology,
      attachNearest,
      keepSpreader,
    }));
  const inScenarios = (extraction: Extraction, net: NetSpec): SuppliedNet[] =>
    conditionsOf(net).map((conditions) => supplyNet(extraction, conditions));

  /** `nets` grows by each switched net in every scenario. */
  const withSwitchedNets = (net: NetSpec, nets: SuppliedNet[][], warn: Warn): SuppliedRail[] => {
    const switches = network.switches.filter(({ output }) => network.railOf.get(output) === net.name);
    if (switches.length === 0) return nets[0];
    for (const [name, rail] of network.railOf) {
      if (rail !== net.name) continue;
      const extraction = extractWith(physical, name, NO_SOURCES, { ...settings, warn });
      const feeding = switches.filter(({ output }) => output === name);
      const sources = switchOutlets(
        extraction,
        feeding,
        nets.map(([first]) => first),
      );
      if (sources.length > 0) nets.push(inScenarios({ ...extraction, sources }, { ...net, name }));
      else warnOfDeadSwitches(physical, name, feeding, warn);
    }
    const rails: SuppliedRail[] = [];
    for (const [index, { supplies }] of scenarios.entries()) {
      const state = switchState(physical, network, supplies?.switchOff);
      rails.push(
        joinRail(
          physical,
          nets.map((cases) => cases[index]),
          switches,
          state,
          rails,
        ),
      );
    }
    return rails;
  };
  const railsOf = ({ net, choice }: SupplyRequest, cases: SuppliedNet[], warn: Warn): SuppliedRail[] => {
    if (cases.length === 0) return [];
    const rails = withSwitchedNets(net, [cases], warn);
    return choice.withoutPackage ? rails : packaged(rails, scenarios[0].supplies, warn);
  };

  const supplyAhead: Design['supplyAhead'] = async (requests, pool) => {
    const lean = forExtraction(physical);
    const inputs = requests.map(({ net, choice }) => ({
      physical: lean,
      net: layoutNet(lean.layout, net.name),
      request: { ...sourceRequest(choice), ...settings },
      scenarios: conditionsOf(net),
    }));
    const items = physical.layout.components.count + sum(inputs.map(({ net }) => net.vias.count));
    return (await pool.share(supplyTask, inputs, items)).map((output, index) => (warn) => {
      const { scenarios: loaded, entryOfSource } = replayed(output, warn);
      for (const { fed } of loaded)
        for (const [at, source] of fed.sources.entries())
          source.entry = requests[index].choice.entries[entryOfSource[at]];
      return railsOf(requests[index], loaded.map(suppliedNet), warn);
    });
  };

  // A spreader and a field of temperatures are functions, which cannot cross to another thread.
  const staysHere =
    keepSpreader || scenarios.some(({ technology = physical.technology }) => technology.localResistance);
  return {
    name: physical.layout.design,
    physical,
    nets,
    supplyNames: supplyNamesOf(physical),
    scenarios,
    supply(net: NetSpec, choice: SourceChoice, warn: Warn) {
      const extraction = extractWith(physical, net.name, choice, { ...settings, warn });
      return railsOf({ net, choice }, extraction.sources.length === 0 ? [] : inScenarios(extraction, net), warn);
    },
    supplyAhead: staysHere ? undefined : supplyAhead,
  };
}

/** Without what only the audit and the editor need. */
function forExtraction({ technology, layout }: PhysicalDesign): PhysicalDesign {
  const { spans, hierarchy, signalNets, signalWiring, ...rest } = layout;
  return { technology, layout: { ...rest, rows: [], nets: layout.nets.map(({ spans, ...net }) => net) } };
}

function sourceRequest(choice: SourceChoice): Omit<SourceRequest, 'regionLoads' | 'warn'> {
  const { entries, tentative, cells, own, ohms, replacedCells } = choice;
  return { entries, tentative, cells, pinPorts: own, ohms, replacedCells };
}

export function supplyNamesOf(physical: PhysicalDesign): string[] {
  return layoutNets(physical).flatMap(({ name, isDefault }) => (isDefault ? [name] : []));
}

export function extractWith(
  physical: PhysicalDesign,
  netName: string,
  choice: SourceChoice,
  settings: Pick<ExtractionRequest, 'regionLoads' | 'repeatedVias' | 'technology' | 'connectivityOnly' | 'warn'>,
): Extraction {
  return extractNet(physical, layoutNet(physical.layout, netName), { ...sourceRequest(choice), ...settings });
}

export function layoutNet({ nets, file }: Layout, netName: string): Net {
  const net = nets.find(({ name }) => name === netName);
  if (net) return net;
  throw inputError(163, `the design has no supply net ${netName}`, 'Check SPECIALNETS', { file });
}
