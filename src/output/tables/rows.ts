// What the tables with a row for each instance need of a result, as plain data that can go to another thread.

import type { Components } from '../../model/layout.ts';
import type { PowerNet } from '../../model/network.ts';
import type { PhysicalDesign } from '../../model/placed.ts';
import type { NetInstances, NetResult } from '../../model/result.ts';

export interface CellNames extends Pick<Components, 'count' | 'names' | 'master'> {
  masters: { name: string; pins: string[] }[];
}

export function cellNamesOf({ technology, layout }: PhysicalDesign): CellNames {
  const { count, names, master } = layout.components;
  const masters = technology.masters.map(({ name, pins }) => ({ name, pins: pins.map((pin) => pin.name) }));
  return { count, names, master, masters };
}

export interface InstanceDrops {
  net: Pick<PowerNet, 'name' | 'kind' | 'supplyVolts' | 'places'>;
  instances: NetInstances;
  dropVolts: Float64Array;
}

/** Undefined for a netlist. */
export function instanceDropsOf({ net, instances, dropVolts }: NetResult): InstanceDrops | undefined {
  const { name, kind, supplyVolts, places } = net;
  return instances && { net: { name, kind, supplyVolts, places }, instances, dropVolts };
}

/** The drop of each row, NaN if it is cut off. In a loop of its own the processor can wait for many cache misses at once. */
export function rowVolts({ count, node }: NetInstances, dropVolts: Float64Array): Float64Array {
  const volts = new Float64Array(count);
  for (let row = 0; row < count; row++) volts[row] = node[row] < 0 ? Number.NaN : dropVolts[node[row]];
  return volts;
}
