// From an extraction to the net that a solver takes: resistances and loads put on, floating metal left out.

import type { InstanceWatts } from '../loads/net-power.ts';
import { sharedFloat64 } from '../model/arrays.ts';
import { inputError } from '../model/errors.ts';
import type { PowerRegion } from '../model/loads.ts';
import type { PowerNet } from '../model/network.ts';
import type { Technology } from '../model/technology.ts';
import { type Connectivity, floatingMetal, type Reach, reachOf } from './connectivity.ts';
import type { Extraction } from './index.ts';
import { spreadInstances } from './instance-loads.ts';
import { picked, restrictedMetal } from './islands.ts';
import { applyLocalHeat } from './local-heat.ts';
import { RegionSpreader } from './region-loads.ts';
import { branchMetal, conductances } from './resistance.ts';
import type { FedMetal, LoadedNet, Spreader, SuppliedNet } from './supplied-net.ts';
import { suppliedNet } from './supplied-net.ts';

export interface Conditions extends InstanceWatts, Pick<PowerNet, 'name' | 'kind' | 'supplyVolts'> {
  /** The layout's technology, or a copy with other resistances. */
  technology: Technology;
  regions: PowerRegion[];
  /** Whether loads that nothing feeds go to the nearest metal that is fed. */
  attachNearest: boolean;
  keepSpreader?: boolean;
}

interface FedNetwork {
  reach: Reach;
  floating: Connectivity['floating'];
  fed: FedMetal;
  renumber(node: number): number;
}

const fedNetworks = new WeakMap<Extraction, Map<Technology, FedNetwork>>();

/** The net without its loads. Scenarios with the same resistances get the same one, and so share a solver too. */
function fedNetwork(extraction: Extraction, { name, technology }: Conditions): FedNetwork {
  const byTechnology = fedNetworks.get(extraction) ?? new Map<Technology, FedNetwork>();
  const known = byTechnology.get(technology);
  if (known) return known;
  const { mesh, places, cutKinds, physical } = extraction;
  const { nodeCount, from, to } = mesh;
  const reach = reachOf(extraction);
  const whole = {
    network: { nodeCount, from, to, siemens: conductances(mesh, cutKinds, technology, name) },
    places,
    metal: branchMetal(mesh, cutKinds),
  };
  applyLocalHeat(whole, technology);
  const { part, nodes: meshNode, renumber } = restrictedMetal(whole, reach.fed);
  const { contactPin: _, ...terminals } = extraction.terminals;
  if (meshNode) terminals.contact = terminals.contact.map((node) => (node < 0 ? -1 : renumber(node)));
  const sources = extraction.sources.map((source) => ({ ...source, node: renumber(source.node) }));
  const fed = { ...part, dbuPerUm: physical.layout.dbuPerUm, meshNode, sources, terminals };
  const made = { reach, floating: floatingMetal(extraction, reach), fed, renumber };
  fedNetworks.set(extraction, byTechnology.set(technology, made));
  return made;
}

/** The extraction must have a source, and `regionLoads` if there are regions. */
export function supplyNet(extraction: Extraction, conditions: Conditions): SuppliedNet {
  const loaded = loadedNet(extraction, conditions);
  if (!conditions.keepSpreader) return suppliedNet(loaded);
  const { reach, renumber } = fedNetwork(extraction, conditions);
  const spreadRegion = regionSpreader(extraction, conditions, reach.fed);
  const region: Spreader['region'] = (rectUm, amount, add) =>
    spreadRegion(rectUm, amount, (node, part) => renumber(node) >= 0 && add(renumber(node), part));
  return { ...suppliedNet(loaded), spreader: { region, instance: instanceSpreader(loaded) } };
}

/** The same as plain data. It holds nothing else of the extraction, which can then be freed. */
export function loadedNet(extraction: Extraction, conditions: Conditions): LoadedNet {
  const { name, kind, supplyVolts } = conditions;
  const { reach, floating, fed, renumber } = fedNetwork(extraction, conditions);
  const { meshNode } = fed;
  const whole = { name, kind, supplyVolts, loadAmps: sharedFloat64(extraction.mesh.nodeCount) };
  const loads = spreadInstances(extraction, reach.fed, whole, conditions, conditions.attachNearest);
  const spreadRegion = regionSpreader(extraction, conditions, reach.fed);
  for (const region of conditions.regions) {
    spreadRegion(region, region.watts / supplyVolts, (node, amps) => {
      whole.loadAmps[node] += amps;
    });
  }
  let strandedAmps = 0;
  for (let node = 0; meshNode && node < reach.fed.length; node++)
    if (!reach.fed[node]) strandedAmps += whole.loadAmps[node];
  const { cutOff, connected, attached, rowAmps } = loads;
  return {
    ...whole,
    loadAmps: meshNode ? picked(whole.loadAmps, meshNode) : whole.loadAmps,
    fed,
    connectivity: { cutOff, floating, strandedAmps, connected, unplaced: extraction.terminals.unplaced, attached },
    rowAmps,
    attachedNode: loads.attachedNode?.map((node) => (node < 0 ? -1 : renumber(node))),
  };
}

function regionSpreader(
  { segments, mesh, physical }: Extraction,
  conditions: Conditions,
  fed: Uint8Array,
): Spreader['region'] {
  const { die, dbuPerUm } = physical.layout;
  let spreader: RegionSpreader | undefined;
  return (rectUm, amount, add) => {
    if (amount === 0) return;
    spreader ??= new RegionSpreader(segments, mesh, die, fed, conditions.attachNearest);
    if (spreader.layer < 0) {
      throw inputError(
        132,
        `net ${conditions.name} has no wire to take the power map's load`,
        'Build its grid first, or leave it out with --net',
      );
    }
    const [x0, y0] = [rectUm.x0 * dbuPerUm, rectUm.y0 * dbuPerUm];
    // A region with no area is a point load.
    spreader.spread(
      { x0, y0, x1: Math.max(rectUm.x1 * dbuPerUm, x0 + 1e-3), y1: Math.max(rectUm.y1 * dbuPerUm, y0 + 1e-3) },
      amount,
      add,
    );
  };
}

function instanceSpreader({ fed, attachedNode }: LoadedNet): Spreader['instance'] {
  const { component, start, contact, weight } = fed.terminals;
  const rowOf = new Int32Array((component.at(-1) ?? -1) + 1).fill(-1);
  for (let row = 0; row < component.length; row++) rowOf[component[row]] = row;
  return (index, amount, add) => {
    const row = rowOf[index] ?? -1;
    if (row < 0) return;
    if (attachedNode && attachedNode[row] >= 0) add(attachedNode[row], amount);
    let total = 0;
    for (let at = start[row]; at < start[row + 1]; at++) if (contact[at] >= 0) total += weight[at];
    for (let at = start[row]; at < start[row + 1]; at++)
      if (contact[at] >= 0) add(contact[at], (amount * weight[at]) / total);
  };
}
