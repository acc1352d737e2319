// A design from a SPICE netlist.

import type { NetlistNets } from '../extract/netlist/circuit.ts';
import { supplyNetlist } from '../extract/netlist/index.ts';
import type { SuppliedNet } from '../extract/supplied-net.ts';
import { inputError, type Warn } from '../model/errors.ts';
import type { Design, NetSpec, Scenario, SourceChoice } from './design.ts';
import { designNameOf } from './design.ts';
import { voltsIn } from './net-currents.ts';
import { bondFinder, findNetlistPackage, packageCircuit, withoutPackage } from './netlist-package.ts';
import type { KnownNet } from './nets.ts';
import { packaged } from './supplies.ts';

export function netlistNets({ nets }: NetlistNets): KnownNet[] {
  return nets.map(({ name, kind, volts }) => ({ name, kind, supplyVolts: volts, isDefault: true }));
}

export function netlistDesign(circuit: NetlistNets, nets: NetSpec[], scenarios: Scenario[]): Design {
  return {
    name: designNameOf(circuit.netlist.file),
    nets,
    supplyNames: circuit.nets.map(({ name }) => name),
    scenarios,
    netlist: circuit.netlist,
    supply(spec: NetSpec, choice: SourceChoice, warn: Warn) {
      const { entries, own, ohms, released = [] } = choice;
      const net = circuit.nets.findIndex((other) => other.name === spec.name);
      const inner = own ? undefined : findNetlistPackage(circuit, net, [...entries, ...released], warn);
      // A site that states no resistance has that of the bond which it replaces.
      const takesBondOhms = ohms === 0 && entries.some((entry) => entry.ohms === undefined);
      const die = inner?.nodes.size ? withoutPackage(circuit, inner) : circuit;
      const unscaled = supplyNetlist(die, {
        net,
        supplyVolts: spec.supplyVolts,
        entries,
        ownSources: own,
        ohms,
        loadScale: 1,
      });
      if (unscaled.sources.length === 0) return [];
      const supplied = scenarios.map((scenario) => {
        const supplyVolts = voltsIn(scenario, spec);
        const { totalWatts } = scenario;
        return scaled(
          unscaled,
          supplyVolts,
          totalWatts === undefined ? 1 : totalWatts / drawnWatts(circuit, supplyVolts),
        );
      });
      if (!inner) return choice.withoutPackage ? supplied : packaged(supplied, scenarios[0].supplies, warn);
      const bondOf = bondFinder(circuit, inner, supplied[0].net);
      const sources = supplied[0].sources.map((site) =>
        takesBondOhms && site.entry?.ohms === undefined ? { ...site, ohms: bondOf(site)?.ohms ?? 0 } : site,
      );
      const bonded = supplied.map((each) => ({ ...each, sources }));
      return packaged(bonded, scenarios[0].supplies, warn, packageCircuit(circuit, inner, bondOf));
    },
  };
}

function scaled({ net, connectivity, ...rest }: SuppliedNet, supplyVolts: number, scale: number): SuppliedNet {
  return {
    ...rest,
    net: { ...net, supplyVolts, loadAmps: scale === 1 ? net.loadAmps : net.loadAmps.map((amps) => scale * amps) },
    connectivity: {
      ...connectivity,
      cutOff: connectivity.cutOff.map((load) => ({ ...load, amps: scale * load.amps })),
    },
  };
}

/** The power that the loads take from the power nets, or with none, that they return to ground. */
function drawnWatts({ netlist, nets, netOf }: NetlistNets, supplyVolts: number): number {
  const { count, from, to, value } = netlist.currentSources;
  const hasPower = nets.some(({ kind }) => kind === 'power');
  const voltsOf = nets.map(({ kind, volts }) =>
    kind === 'power' ? volts || supplyVolts : hasPower ? 0 : -supplyVolts,
  );
  let watts = 0;
  for (let i = 0; i < count; i++) watts += value[i] * ((voltsOf[netOf[from[i]]] ?? 0) - (voltsOf[netOf[to[i]]] ?? 0));
  if (watts > 0) return watts;
  throw inputError(167, 'the netlist draws no power for --total-power to scale', 'Add its current sources', {
    file: netlist.file,
  });
}
