// From the power of instances to the current of nodes.

import { netConnections, netKind } from '../layout/connections.ts';
import { componentOutline } from '../layout/pad-cells.ts';
import { type InstanceWatts, type WattsOf, wattsOnNet } from '../loads/net-power.ts';
import { IntList, sharedFloat64 } from '../model/arrays.ts';
import { UNPLACED } from '../model/layout.ts';
import type { PowerNet } from '../model/network.ts';
import { middleX, middleY, Rects } from '../model/rects.ts';
import { type CutOff, cutOffPin, describeCutOff } from './connectivity.ts';
import type { Extraction } from './index.ts';

export interface InstanceLoads {
  /** For each row of the terminals. */
  rowAmps: Float64Array;
  /** The node that a row was attached to, else -1; missing if none was. */
  attachedNode?: Int32Array;
  attached: number;
  connected: number;
  cutOff: CutOff[];
}

type NetIdentity = Pick<PowerNet, 'name' | 'kind' | 'supplyVolts' | 'loadAmps'>;

/** Adds each instance's current to `net.loadAmps`. No current is lost unless its instance is in `cutOff`. */
export function spreadInstances(
  extraction: Extraction,
  fed: Uint8Array,
  net: NetIdentity,
  watts: InstanceWatts,
  attach: boolean,
): InstanceLoads {
  const { terminals, connections, physical, mesh } = extraction;
  const { component, start, contact, weight } = terminals;
  const wattsOf = wattsOnNet(physical.layout, net, watts);
  const loads: InstanceLoads = {
    rowAmps: sharedFloat64(component.length),
    attached: 0,
    connected: 0,
    cutOff: [],
  };
  let fedNodes: Rects | undefined;
  const attachAt = (xUm: number, yUm: number, amps: number): number => {
    if (!fedNodes) {
      fedNodes = new Rects();
      for (let node = 0; node < fed.length; node++)
        if (fed[node]) fedNodes.add(mesh.xUm[node], mesh.yUm[node], mesh.xUm[node], mesh.yUm[node], node);
    }
    const node = fedNodes.tag(fedNodes.nearest(xUm, yUm));
    net.loadAmps[node] += amps;
    loads.attached++;
    return node;
  };

  for (let row = 0; row < component.length; row++) {
    const amps = wattsOf(component[row], connections.sets[connections.setOf[component[row]]]) / net.supplyVolts;
    loads.rowAmps[row] = amps;
    let fedWeight = 0;
    for (let at = start[row]; at < start[row + 1]; at++)
      if (contact[at] >= 0 && fed[contact[at]]) fedWeight += weight[at];
    for (let at = start[row]; at < start[row + 1]; at++) {
      if (contact[at] >= 0 && fed[contact[at]]) net.loadAmps[contact[at]] += (amps * weight[at]) / fedWeight;
    }
    const pin = cutOffPin(extraction, fed, row);
    if (pin >= 0 && !(attach && amps > 0)) {
      loads.cutOff.push({ ...describeCutOff(extraction, row, pin, amps), isCarried: fedWeight > 0 });
      continue;
    }
    loads.connected++;
    // A pin with no shapes needs no connection, but its current must still come from somewhere.
    if (fedWeight > 0 || !(amps > 0)) continue;
    loads.attachedNode ??= new Int32Array(component.length).fill(-1);
    loads.attachedNode[row] = attachAt(terminals.xUm[row], terminals.yUm[row], amps);
  }

  const { dbuPerUm, components } = physical.layout;
  for (const orphan of orphans(extraction, net, wattsOf)) {
    const outline = componentOutline(physical, orphan);
    const [xUm, yUm] = [middleX(outline) / dbuPerUm, middleY(outline) / dbuPerUm];
    const amps = wattsOf(orphan) / net.supplyVolts;
    if (attach) attachAt(xUm, yUm, amps);
    else loads.cutOff.push({ name: components.names.get(orphan), xUm, yUm, amps });
  }
  return loads;
}

/** Instances that draw power and have no pin on any net of this kind. */
function orphans({ physical, connections }: Extraction, net: NetIdentity, wattsOf: WattsOf): Int32Array {
  const { components, nets } = physical.layout;
  const absent = new IntList();
  for (let i = 0; i < components.count; i++) {
    if (connections.sets[connections.setOf[i]].pins.length === 0 && components.status[i] !== UNPLACED && wattsOf(i) > 0)
      absent.push(i);
  }
  let left = absent.view();
  for (const other of nets) {
    if (left.length === 0 || other.name === net.name || netKind(physical, other) !== net.kind) continue;
    const { sets, setOf } = netConnections(physical, other);
    left = left.filter((i) => sets[setOf[i]].pins.length === 0);
  }
  return left;
}
