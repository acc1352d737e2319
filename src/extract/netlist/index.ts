// One net of a netlist as a solver takes it.
import type { PowerNet } from '../../model/network.ts';
import type { SiteEntry } from '../../model/sites.ts';
import type { Connectivity, CutOff, FloatingMetal } from '../connectivity.ts';
import {
  type Islands,
  indicesWhere,
  islandsOf,
  loadedNodes,
  mainIsland,
  picked,
  reachedFrom,
  restrictedMetal,
} from '../islands.ts';
import type { NetSource } from '../sources.ts';
import type { SuppliedNet } from '../supplied-net.ts';
import type { NetlistNets } from './circuit.ts';
import { placesFromNames } from './places.ts';
import { sourcesOfEntries } from './sources.ts';

export interface NetlistRequest {
  /** An index into `Circuit.nets`. */
  net: number;
  supplyVolts: number;
  entries: SiteEntry[];
  /** Whether the netlist's own sources feed it. */
  ownSources: boolean;
  /** The resistance of a source that states none. */
  ohms: number;
  /** Multiplies every load. */
  loadScale: number;
}

export function supplyNetlist(given: NetlistNets, request: NetlistRequest): SuppliedNet {
  // With other pads than the netlist's own, a resistive load takes the most that it ever could.
  const isAsWritten = request.ownSources && request.entries.length === 0 && request.ohms === 0;
  const circuit = given.atFullSupply && !isAsWritten ? { ...given, netlist: given.atFullSupply } : given;
  const { netlist, leader, netOf } = circuit;
  const { resistors, currentSources, nodes } = netlist;
  const { name, kind, sources: ownSources } = circuit.nets[request.net];
  const leaders = indicesWhere(nodes.count, (node) => netOf[node] === request.net && leader[node] === node);
  const nodeOf = new Int32Array(nodes.count).fill(-1);
  for (let node = 0; node < leaders.length; node++) nodeOf[leaders[node]] = node;
  for (let node = 0; node < nodes.count; node++) nodeOf[node] = nodeOf[leader[node]];

  const branches = indicesWhere(resistors.count, (i) => {
    const a = nodeOf[resistors.from[i]];
    const b = nodeOf[resistors.to[i]];
    return a >= 0 && b >= 0 && a !== b;
  });
  const network = {
    nodeCount: leaders.length,
    from: picked(nodeOf, picked(resistors.from, branches)),
    to: picked(nodeOf, picked(resistors.to, branches)),
    siemens: picked(resistors.value, branches).map((ohms) => 1 / ohms),
  };
  const loadAmps = new Float64Array(leaders.length);
  const sign = kind === 'power' ? request.loadScale : -request.loadScale;
  for (let i = 0; i < currentSources.count; i++) {
    const a = nodeOf[currentSources.from[i]];
    const b = nodeOf[currentSources.to[i]];
    if (a >= 0) loadAmps[a] += sign * currentSources.value[i];
    if (b >= 0) loadAmps[b] -= sign * currentSources.value[i];
  }
  const places = placesFromNames(nodes, leaders, network.from, network.to);
  const whole: PowerNet = {
    name,
    kind,
    supplyVolts: request.supplyVolts,
    network,
    loadAmps,
    places,
    nodeName: (node) => nodes.get(leaders[node]),
  };

  const own = (request.ownSources ? ownSources : []).map((source): NetSource => {
    const node = nodeOf[source.node];
    const [xUm, yUm] = places ? [places.xUm[node], places.yUm[node]] : [Number.NaN, Number.NaN];
    return {
      name: source.name,
      node,
      xUm,
      yUm,
      layer: places?.layerNames[places.layer[node]],
      ohms: source.ohms || request.ohms,
      status: 'free',
    };
  });
  const sources = [...sourcesOfEntries(circuit, nodeOf, places, request.entries, request.ohms), ...own];
  const islands = islandsOf(network);
  const fed = reachedFrom(
    islands,
    sources.length > 0 ? sources.map(({ node }) => node) : mainIsland(islands, loadedNodes(loadAmps)),
  );
  const { part, nodes: kept, renumber } = restrictedMetal(whole, fed);
  const net: PowerNet = kept
    ? { ...part, loadAmps: picked(loadAmps, kept), nodeName: (node) => whole.nodeName(kept[node]) }
    : part;
  const named = indicesWhere(nodes.count, (node) => nodeOf[node] >= 0 && fed[nodeOf[node]] === 1);
  return {
    net,
    sources: sources.map((source) => ({ ...source, node: renumber(source.node) })),
    connectivity: connectivityOf(circuit, whole, nodeOf, islands, fed, request.loadScale),
    aliases: { names: nodes, name: named, node: picked(nodeOf, named).map(renumber) },
  };
}

function connectivityOf(
  { netlist }: NetlistNets,
  net: PowerNet,
  nodeOf: Int32Array,
  islands: Islands,
  fed: Uint8Array,
  loadScale: number,
): Connectivity {
  const { currentSources } = netlist;
  const { places } = net;
  const cutOff: CutOff[] = [];
  let connected = 0;
  for (let i = 0; i < currentSources.count; i++) {
    const a = nodeOf[currentSources.from[i]];
    const b = nodeOf[currentSources.to[i]];
    const node = a >= 0 && (b < 0 || !fed[a]) ? a : b;
    if (node < 0) continue;
    if (fed[node]) connected++;
    else {
      const [xUm, yUm] = places ? [places.xUm[node], places.yUm[node]] : [Number.NaN, Number.NaN];
      const amps = Math.abs(currentSources.value[i]) * loadScale;
      cutOff.push({ name: currentSources.name(i), layer: places?.layerNames[places.layer[node]], xUm, yUm, amps });
    }
  }
  const floating = new Map<number, FloatingMetal>();
  for (let node = 0; node < fed.length; node++) {
    if (fed[node] || floating.has(islands.label[node])) continue;
    floating.set(islands.label[node], {
      name: net.nodeName(node),
      layers: places ? [places.layerNames[places.layer[node]]] : [],
    });
  }
  return { cutOff, floating: [...floating.values()], strandedAmps: 0, connected, unplaced: 0, attached: 0 };
}
