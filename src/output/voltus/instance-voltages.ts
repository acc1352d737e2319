// The drop of each instance, in the layout of Voltus's .iv: for one net, or for a power and a ground net together.

import type { Sink } from '../../model/bytes.ts';
import type { PhysicalDesign } from '../../model/placed.ts';
import type { DesignResult, NetResult } from '../../model/result.ts';
import { ESTIMATE_REMARK } from '../text/estimate.ts';
import { oneLine, reportWord } from '../text/inert.ts';
import { nameColumn } from '../text/name-column.ts';
import { SPACE, TextWriter, trimmed } from '../text/writer.ts';

const NOT_ON_NET = -Infinity;

export interface InstanceDrops {
  net: NetResult['net'];
  /** For each component the drop at its worst pin: NaN if it is cut off, and NOT_ON_NET if it has no pin of the net. */
  volts: Float64Array;
}

export function instanceDrops({ layout }: PhysicalDesign, { net, instances, dropVolts }: NetResult): InstanceDrops {
  const volts = new Float64Array(layout.components.count).fill(NOT_ON_NET);
  for (let row = 0; instances && row < instances.count; row++) {
    const component = instances.component[row];
    const node = instances.node[row];
    volts[component] = Math.max(volts[component], node < 0 ? Number.NaN : dropVolts[node]);
  }
  return { net, volts };
}

/** The components that are on all of one or two nets. */
export function sharedComponents(nets: InstanceDrops[]): Int32Array {
  const [first, last] = [nets[0].volts, nets[nets.length - 1].volts];
  const components = new Int32Array(first.length);
  let count = 0;
  for (let i = 0; i < first.length; i++) if (first[i] !== NOT_ON_NET && last[i] !== NOT_ON_NET) components[count++] = i;
  return components.subarray(0, count);
}

/** `nets` is one net, or a power net and then a ground net, whose sum is what an instance loses of its supply. */
export function writeInstanceVoltages(
  design: DesignResult,
  { technology, layout }: PhysicalDesign,
  nets: InstanceDrops[],
  sink: Sink,
): void {
  const components = sharedComponents(nets);
  sink(header(design, nets, components.length));
  const { master } = layout.components;
  const names = nameColumn(layout.components.names);
  const endings = technology.masters.map(({ name }) => ` ${reportWord(name)}\n`);
  const first = nets[0].volts;
  const second = nets[1]?.volts;
  const out = new TextWriter(sink);
  const writeDrop = (volts: number): unknown =>
    Number.isNaN(volts) ? out.text(' NA') : out.byte(SPACE).fixed(volts, 9);
  for (let row = 0; row < components.length; row++) {
    const i = components[row];
    out.text('- ').name(names, i, reportWord);
    if (second) writeDrop(first[i] + second[i]);
    writeDrop(first[i]);
    if (second) writeDrop(second[i]);
    out.text(endings[master[i]]);
  }
  out.text('END\n').flush();
}

function header(design: DesignResult, nets: InstanceDrops[], count: number): string {
  const keys = [
    ['VERSION', '"3.0"'],
    ['CREATOR', '"pdnplan"'],
    ['DESIGN', `"${oneLine(design.designName).replaceAll('"', "'")}"`],
    ...(design.powerIsEstimate ? [['REMARK', `"${ESTIMATE_REMARK}"`]] : []),
    ['UNITS', 'VOLTAGE VOLT 1'],
    ['INSTANCE_COUNT', String(count)],
    ['NOMINAL_VOLTAGE', trimmed(nets[0].net.supplyVolts, 9)],
    ...nets.map(({ net }) => [`${net.kind.toUpperCase()}_NET`, reportWord(net.name)]),
  ];
  const columns = nets.map(({ net }) => (net.kind === 'power' ? 'PWR_IVD' : 'GND_IVB')).join(' ');
  const titles = `INST_NAME ${nets.length > 1 ? 'DIVD ' : ''}${columns} CELL_NAME`;
  return `${keys.map(([key, value]) => `${key.padEnd(15)} ${value}\n`).join('')}\n${titles}\nBEGIN\n`;
}
