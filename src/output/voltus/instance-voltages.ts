// The drop of each instance, in the layout of Voltus's .iv: for one net, or for a power and a ground net together.

import type { Sink } from '../../model/bytes.ts';
import type { DesignResult, NetInstances } from '../../model/result.ts';
import { type CellNames, type InstanceDrops, rowVolts } from '../tables/rows.ts';
import { ESTIMATE_REMARK } from '../text/estimate.ts';
import { oneLine, reportWord } from '../text/inert.ts';
import { nameColumn } from '../text/name-column.ts';
import { SPACE, TextWriter, trimmed } from '../text/writer.ts';

export interface InstanceVoltages extends Pick<DesignResult, 'designName' | 'powerIsEstimate'> {
  cells: CellNames;
  /** One net, or a power net and then a ground net, whose sum is what an instance loses of its supply. */
  nets: InstanceDrops[];
}

/** How many instances are on both nets. `visit` gets the two rows of each. */
function countShared(
  { component: first }: NetInstances,
  { component: last }: NetInstances,
  visit?: (row: number, other: number) => void,
): number {
  let count = 0;
  for (let row = 0, other = 0; row < first.length && other < last.length; row++) {
    while (other + 1 < last.length && last[other] < first[row]) other++;
    if (last[other] !== first[row]) continue;
    visit?.(row, other);
    count++;
  }
  return count;
}

export const shareInstances = (a: InstanceDrops, b: InstanceDrops): boolean =>
  countShared(a.instances, b.instances) > 0;

export function writeInstanceVoltages(voltages: InstanceVoltages, sink: Sink): void {
  const { cells, nets } = voltages;
  const [one, other] = [nets[0].instances, nets[nets.length - 1].instances];
  sink(header(voltages, countShared(one, other)));
  const names = nameColumn(cells.names);
  const endings = cells.masters.map(({ name }) => ` ${reportWord(name)}\n`);
  const [first, second] = nets.map(({ instances, dropVolts }) => rowVolts(instances, dropVolts));
  const out = new TextWriter(sink);
  const writeDrop = (volts: number): unknown =>
    Number.isNaN(volts) ? out.text(' NA') : out.byte(SPACE).fixed(volts, 9);
  countShared(one, other, (row, otherRow) => {
    out.text('- ').name(names, one.component[row], reportWord);
    if (second) writeDrop(first[row] + second[otherRow]);
    writeDrop(first[row]);
    if (second) writeDrop(second[otherRow]);
    out.text(endings[cells.master[one.component[row]]]);
  });
  out.text('END\n').flush();
}

function header({ nets, ...design }: InstanceVoltages, count: number): string {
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
