// An always-on net, its power switches and the nets behind them, joined into one network.

import type { Connectivity } from '../extract/connectivity.ts';
import type { Extraction } from '../extract/index.ts';
import type { NetSource } from '../extract/sources.ts';
import type { InstanceContacts, Spreader, SuppliedNet } from '../extract/supplied-net.ts';
import { concatenated, sum } from '../model/arrays.ts';
import { DisjointSets } from '../model/disjoint-sets.ts';
import type { Network, PowerNet } from '../model/network.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import type { NetInstances } from '../model/result.ts';
import { firstNotBelow } from '../model/sorted.ts';
import type { PowerSwitch, SwitchState } from './power-switches.ts';

/** An open switch keeps its branches, so that all scenarios have one pattern. This leaks a picoampere at one volt. */
const OPEN_SIEMENS = 1e-12;

export interface RailPart {
  /** With its own numbering, and none of the current of the switches. */
  supplied: SuppliedNet;
  firstNode: number;
  firstBranch: number;
  isPoweredDown: boolean;
}

export interface RailSwitch extends PowerSwitch {
  name: string;
  master: string;
  isOpen: boolean;
  /** Of the rail's network, each from the input to the output. */
  branches: number[];
}

/** What `Design.supply` gives. With switches, `net` holds all of `parts`, the always-on one first. */
export interface SuppliedRail extends SuppliedNet {
  parts?: RailPart[];
  switches?: RailSwitch[];
}

export const partsOf = (rail: SuppliedRail): RailPart[] =>
  rail.parts ?? [{ supplied: rail, firstNode: 0, firstBranch: 0, isPoweredDown: false }];

function rowOf(components: Int32Array, component: number): number {
  const row = firstNotBelow(components, component);
  return components[row] === component ? row : -1;
}

interface Contact {
  node: number;
  weight: number;
}

function contactsOf({ contacts }: SuppliedNet, component: number): Contact[] {
  const found: Contact[] = [];
  const row = contacts ? rowOf(contacts.component, component) : -1;
  if (row >= 0) contacts?.visit(row, (node, weight) => found.push({ node, weight }));
  return found;
}

/** Where the switches whose input is fed meet their output net: its sources, as far as reach is concerned. */
export function switchOutlets(
  { terminals, places }: Extraction,
  switches: PowerSwitch[],
  fed: SuppliedNet[],
): NetSource[] {
  return switches.flatMap(({ component, input, ohms }) => {
    const upstream = fed.find(({ net }) => net.name === input);
    const row = rowOf(terminals.component, component);
    if (!upstream || row < 0 || contactsOf(upstream, component).length === 0) return [];
    const nodes = [...terminals.contact.subarray(terminals.start[row], terminals.start[row + 1])];
    return nodes
      .filter((node) => node >= 0)
      .map(
        (node): NetSource => ({ name: '', node, ohms, xUm: places.xUm[node], yUm: places.yUm[node], status: 'fixed' }),
      );
  });
}

/**
 * `nets` are the rail's nets in one scenario, the always-on one first. An `earlier` scenario of the same rail lends its
 * network if that is the same.
 */
export function joinRail(
  physical: PhysicalDesign,
  nets: SuppliedNet[],
  switches: PowerSwitch[],
  state: SwitchState,
  earlier: SuppliedRail[],
): SuppliedRail {
  let [nodeCount, branchCount] = [0, 0];
  const parts = nets.map((supplied): RailPart => {
    const part = {
      supplied,
      firstNode: nodeCount,
      firstBranch: branchCount,
      isPoweredDown: state.poweredDown.has(supplied.net.name),
    };
    nodeCount += supplied.net.network.nodeCount;
    branchCount += supplied.net.network.from.length;
    return part;
  });
  const links: { from: number; to: number; siemens: number }[] = [];
  const railSwitches = switches.map((each): RailSwitch => {
    const own = linksOf(each, parts);
    const branches = own.map((link) => branchCount + links.push(link) - 1);
    const { names, master } = physical.layout.components;
    return {
      ...each,
      name: names.get(each.component),
      master: physical.technology.masters[master[each.component]].name,
      isOpen: state.open.has(each.component),
      branches,
    };
  });
  const [from, to] = (['from', 'to'] as const).map((end) =>
    concatenated([
      ...parts.map(({ supplied, firstNode }) => supplied.net.network[end].map((node) => node + firstNode)),
      Int32Array.from(links, (link) => link[end]),
    ]),
  );
  const siemens = concatenated([
    ...nets.map(({ net }) => net.network.siemens),
    Float64Array.from(links, (link) => link.siemens),
  ]);
  const network = { nodeCount, from, to, siemens };
  const isFed = openSwitches(network, railSwitches, nets[0].net.network.nodeCount);
  const fedParts = isFed ? parts.map((part) => withoutUnfedLoads(physical, part, isFed)) : parts;
  const twin = earlier.find(({ net }) => net.network.siemens.every((value, branch) => value === siemens[branch]));
  return {
    net: joinedNet(fedParts, twin?.net.network ?? network),
    sources: nets[0].sources,
    connectivity: joinedConnectivity(fedParts.map(({ supplied }) => supplied.connectivity)),
    ...joinedInstances(fedParts),
    spreader: nets[0].spreader && joinedSpreader(fedParts),
    parts: fedParts,
    switches: railSwitches,
  };
}

/** The conductance is shared, by pin area, among the contacts of the side that has more; each takes the nearest opposite. */
function linksOf(
  { component, input, output, ohms }: PowerSwitch,
  parts: RailPart[],
): { from: number; to: number; siemens: number }[] {
  const [inputs, outputs] = [input, output].map((name) => {
    const part = parts.find(({ supplied }) => supplied.net.name === name);
    const { xUm = [], yUm = [] } = part?.supplied.net.places ?? {};
    if (!part) return [];
    return contactsOf(part.supplied, component).map(({ node, weight }) => ({
      node: node + part.firstNode,
      weight,
      x: xUm[node],
      y: yUm[node],
    }));
  });
  if (inputs.length === 0 || outputs.length === 0) return [];
  const [many, few] = inputs.length >= outputs.length ? [inputs, outputs] : [outputs, inputs];
  const total = sum(many.map(({ weight }) => weight));
  return many.map(({ node, weight, x, y }) => {
    const nearest = few.reduce((a, b) => (Math.hypot(b.x - x, b.y - y) < Math.hypot(a.x - x, a.y - y) ? b : a)).node;
    const [from, to] = many === inputs ? [node, nearest] : [nearest, node];
    return { from, to, siemens: (total > 0 ? weight / total : 1 / many.length) / ohms };
  });
}

/**
 * Opens the open switches, and tells which nodes are still fed; undefined if none is open. One branch to each unfed island
 * stays closed: with the island's loads gone it carries nothing, and it keeps the matrix regular.
 */
function openSwitches(
  { nodeCount, from, to, siemens }: Network,
  switches: RailSwitch[],
  alwaysOnNodes: number,
): Uint8Array | undefined {
  const open = new Set(switches.flatMap(({ isOpen, branches }) => (isOpen ? branches : [])));
  if (open.size === 0) return undefined;
  const sets = new DisjointSets(nodeCount);
  for (let node = 1; node < alwaysOnNodes; node++) sets.join(0, node);
  for (let branch = 0; branch < from.length; branch++) if (!open.has(branch)) sets.join(from[branch], to[branch]);
  const isFed = new Uint8Array(nodeCount).map((_, node) => Number(sets.find(node) === 0));
  for (const branch of open) if (!sets.join(from[branch], to[branch])) siemens[branch] = OPEN_SIEMENS;
  return isFed;
}

/** A load whose own switches are all open, on a net that is otherwise on, is cut off. */
function withoutUnfedLoads({ layout }: PhysicalDesign, part: RailPart, isFed: Uint8Array): RailPart {
  const { supplied, firstNode, isPoweredDown } = part;
  const { net, connectivity } = supplied;
  const own = isFed.subarray(firstNode, firstNode + net.network.nodeCount);
  if (isPoweredDown || !own.includes(0)) return part;
  const loadAmps = net.loadAmps.map((amps, node) => amps * own[node]);
  // The worst node under these drops is a fed one, if the instance has any.
  const rows = supplied.instances?.(Float64Array.from(own));
  const cutOff: Connectivity['cutOff'] = [];
  for (let row = 0; rows && row < rows.count; row++) {
    const node = rows.node[row];
    if (node < 0 || own[node] || rows.amps[row] === 0) continue;
    const layer = net.places?.layerNames[net.places.layer[node]];
    cutOff.push({
      name: layout.components.names.get(rows.component[row]),
      layer,
      xUm: rows.xUm[row],
      yUm: rows.yUm[row],
      amps: rows.amps[row],
    });
  }
  const lostAmps = sum(net.loadAmps) - sum(loadAmps);
  const otherAmps = lostAmps - sum(cutOff.map(({ amps }) => amps));
  return {
    ...part,
    supplied: {
      ...supplied,
      net: { ...net, loadAmps },
      connectivity: {
        ...connectivity,
        cutOff: [...connectivity.cutOff, ...cutOff],
        connected: connectivity.connected - cutOff.length,
        strandedAmps: connectivity.strandedAmps + (otherAmps > 1e-9 * sum(net.loadAmps) ? otherAmps : 0),
      },
    },
  };
}

function joinedNet(parts: RailPart[], network: Network): PowerNet {
  const nets = parts.map(({ supplied }) => supplied.net);
  const places = nets.flatMap((net) => net.places ?? []);
  const metals = nets.flatMap((net) => net.metal ?? []);
  const metalBranches = sum(metals.map(({ layer }) => layer.length));
  const links = network.from.length - metalBranches;
  const { layerNames } = places[0];
  return {
    ...nets[0],
    network,
    loadAmps: concatenated(nets.map(({ loadAmps }) => loadAmps)),
    places: {
      ...places[0],
      xUm: concatenated(places.map(({ xUm }) => xUm)),
      yUm: concatenated(places.map(({ yUm }) => yUm)),
      layer: concatenated(places.map(({ layer }) => layer)),
      layerNames: [...layerNames, 'switch'],
    },
    metal: {
      layer: concatenated(
        metals.map(({ layer }) => layer),
        links,
      ).fill(layerNames.length, metalBranches),
      section: concatenated(
        metals.map(({ section }) => section),
        links,
      ),
      cuts: concatenated(
        metals.map(({ cuts }) => cuts),
        links,
      ),
    },
    nodeName(node: number): string {
      const { supplied, firstNode } = parts.findLast((part) => part.firstNode <= node) ?? parts[0];
      return `${firstNode > 0 ? `${supplied.net.name}_` : ''}${supplied.net.nodeName(node - firstNode)}`;
    },
  };
}

function joinedConnectivity(each: Connectivity[]): Connectivity {
  const total = (key: 'strandedAmps' | 'connected' | 'unplaced' | 'attached'): number =>
    sum(each.map((one) => one[key]));
  return {
    ...each[0],
    cutOff: each.flatMap(({ cutOff }) => cutOff),
    floating: each.flatMap(({ floating }) => floating),
    strandedAmps: total('strandedAmps'),
    connected: total('connected'),
    unplaced: total('unplaced'),
    attached: total('attached'),
  };
}

/** An instance on several of the rail's nets counts on the last one that is powered, if any is. */
function joinedInstances(parts: RailPart[]): Pick<SuppliedNet, 'instances' | 'contacts'> {
  const lists = parts.map(({ supplied }) => supplied.contacts?.component ?? new Int32Array(0));
  const size = Math.max(...lists.map((list) => list.at(-1) ?? -1)) + 1;
  const [partOf, ownRow] = [new Int32Array(size).fill(-1), new Int32Array(size)];
  lists.forEach((list, part) => {
    list.forEach((component, row) => {
      if (parts[part].isPoweredDown && partOf[component] >= 0) return;
      partOf[component] = part;
      ownRow[component] = row;
    });
  });
  const component = Int32Array.from(partOf.keys()).filter((each) => partOf[each] >= 0);
  const contacts: InstanceContacts = {
    component,
    visit(row, add) {
      const { supplied, firstNode } = parts[partOf[component[row]]];
      supplied.contacts?.visit(ownRow[component[row]], (node, weight) => add(node + firstNode, weight));
    },
  };
  const instances = (dropVolts: Float64Array): NetInstances => {
    const own = parts.flatMap(({ supplied, firstNode }) => supplied.instances?.(dropVolts.subarray(firstNode)) ?? []);
    const column = (key: 'pin' | 'node' | 'xUm' | 'yUm' | 'amps') => (each: number) =>
      own[partOf[each]][key][ownRow[each]];
    const nodeOf = column('node');
    return {
      count: component.length,
      component,
      pin: component.map(column('pin')),
      node: component.map((each) => (nodeOf(each) < 0 ? -1 : nodeOf(each) + parts[partOf[each]].firstNode)),
      xUm: Float32Array.from(component, column('xUm')),
      yUm: Float32Array.from(component, column('yUm')),
      amps: Float64Array.from(component, column('amps')),
    };
  };
  return { contacts, instances };
}

/** What a powered-down net would get is dropped. A region goes to the last powered net, which is where the cells are. */
function joinedSpreader(parts: RailPart[]): Spreader {
  const powered = parts.filter(({ isPoweredDown }) => !isPoweredDown);
  return {
    region(rectUm, amount, add) {
      const { supplied, firstNode } = powered[powered.length - 1];
      supplied.spreader?.region(rectUm, amount, (node, share) => add(node + firstNode, share));
    },
    instance(component, amount, add) {
      const part = powered.findLast(({ supplied }) => contactsOf(supplied, component).length > 0);
      part?.supplied.spreader?.instance(component, amount, (node, share) => add(node + part.firstNode, share));
    },
  };
}
