// A net as a solver and the reports take it, made from plain data, which may have come from another thread.

import { sharedInt32 } from '../model/arrays.ts';
import type { Rect } from '../model/geometry.ts';
import type { NodePlaces, PowerNet } from '../model/network.ts';
import type { NetInstances, NetResult } from '../model/result.ts';
import type { Connectivity } from './connectivity.ts';
import type { AddToNode } from './region-loads.ts';
import type { NetSource } from './sources.ts';
import type { Terminals } from './terminals.ts';

export interface SuppliedNet {
  net: PowerNet;
  sources: NetSource[];
  connectivity: Connectivity;
  /** Each instance with its worst node under these drops. */
  instances?(dropVolts: Float64Array): NetInstances;
  /** Missing for a netlist. */
  contacts?: InstanceContacts;
  aliases?: NetResult['aliases'];
  spreader?: Spreader;
}

/** Where the instances meet the net's fed metal. The rows are those of `instances`. */
export interface InstanceContacts {
  component: Int32Array;
  /** Gives each node of a row, with its weight. */
  visit(row: number, add: AddToNode): void;
}

/** Shares any amount, such as a capacitance, among the nodes as a load there would be. Floating nodes get nothing. */
export interface Spreader {
  region(rectUm: Rect, amount: number, add: AddToNode): void;
  instance(component: number, amount: number, add: AddToNode): void;
}

/** The metal that the supply reaches, with the resistances of one corner. */
export interface FedMetal extends Pick<PowerNet, 'network' | 'metal'> {
  places: NodePlaces;
  dbuPerUm: number;
  /** If floating metal was left out, each node's number in the mesh, by which it is named. */
  meshNode?: Int32Array;
  sources: NetSource[];
  /** A contact on floating metal is -1. */
  terminals: Omit<Terminals, 'contactPin' | 'unplaced'>;
}

/** A net in one scenario. */
export interface LoadedNet extends Pick<PowerNet, 'name' | 'kind' | 'supplyVolts' | 'loadAmps'> {
  fed: FedMetal;
  connectivity: Connectivity;
  /** For each row of the terminals: its current, and if any was attached to the nearest node, that node or -1. */
  rowAmps: Float64Array;
  attachedNode?: Int32Array;
}

function nodeNamer({ places: { xUm, yUm, layer, layerNames }, dbuPerUm, meshNode }: FedMetal): PowerNet['nodeName'] {
  return (node) =>
    `n${meshNode?.[node] ?? node}_${layerNames[layer[node]]}_${Math.round(xUm[node] * dbuPerUm)}_${Math.round(yUm[node] * dbuPerUm)}`;
}

export function suppliedNet(loaded: LoadedNet): SuppliedNet {
  const { name, kind, supplyVolts, loadAmps, fed, connectivity, rowAmps, attachedNode } = loaded;
  const { network, places, metal, sources } = fed;
  const { component, pin, xUm, yUm, start, contact, weight } = fed.terminals;
  return {
    net: { name, kind, supplyVolts, network, loadAmps, places, metal, nodeName: nodeNamer(fed) },
    sources,
    connectivity,
    instances: (dropVolts) => ({
      count: component.length,
      component,
      pin,
      node: worstNodes(start, contact, attachedNode, dropVolts),
      xUm,
      yUm,
      amps: rowAmps,
    }),
    contacts: {
      component,
      visit(row: number, add: AddToNode): void {
        if (attachedNode && attachedNode[row] >= 0) add(attachedNode[row], 1);
        for (let at = start[row]; at < start[row + 1]; at++) if (contact[at] >= 0) add(contact[at], weight[at]);
      },
    },
  };
}

function worstNodes(
  start: Int32Array,
  contact: Int32Array,
  attachedNode: Int32Array | undefined,
  dropVolts: Float64Array,
): Int32Array {
  const nodes = sharedInt32(start.length - 1);
  for (let row = 0; row < nodes.length; row++) {
    let worst = attachedNode ? attachedNode[row] : -1;
    for (let at = start[row]; at < start[row + 1]; at++)
      if (contact[at] >= 0 && (worst < 0 || dropVolts[contact[at]] > dropVolts[worst])) worst = contact[at];
    nodes[row] = worst;
  }
  return nodes;
}
