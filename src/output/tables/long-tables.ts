// The tables that have a row for each instance or branch. Each is plain data until it is written, on any thread.

import type { Sink } from '../../model/bytes.ts';
import type { DesignResult } from '../../model/result.ts';
import { fileNamePart } from '../text/inert.ts';
import { shareInstances, writeInstanceVoltages } from '../voltus/instance-voltages.ts';
import { writeBranchTable } from './branches.ts';
import { writeInstanceTable } from './instances.ts';
import { cellNamesOf, instanceDropsOf } from './rows.ts';

const WRITERS = { writeBranchTable, writeInstanceTable, writeInstanceVoltages };
type Writers = typeof WRITERS;

export type LongTable = {
  [Writer in keyof Writers]: { writer: Writer; rows: Parameters<Writers[Writer]>[0] };
}[keyof Writers];

export const writeLongTable = ({ writer, rows }: LongTable, sink: Sink): void => WRITERS[writer](rows as never, sink);

/** By the name of the file. Voltus has one for each net, and one for each power and ground net that share instances. */
export function longTables(design: DesignResult, listsBranches: (count: number) => boolean): Map<string, LongTable> {
  const { physical, designName, powerIsEstimate } = design;
  const tables = new Map<string, LongTable>();
  for (const { net, dropVolts } of design.nets) {
    const { name, network, places } = net;
    if (places && listsBranches(network.siemens.length))
      tables.set(`${fileNamePart(name)}.branches.csv`, {
        writer: 'writeBranchTable',
        rows: { network, places, dropVolts },
      });
  }
  if (!physical) return tables;
  const cells = cellNamesOf(physical);
  const all = design.nets.flatMap((result) => instanceDropsOf(result) ?? []);
  for (const drops of all)
    tables.set(`${fileNamePart(drops.net.name)}.instances.csv`, {
      writer: 'writeInstanceTable',
      rows: { cells, drops },
    });
  const [powers, grounds] = ['power', 'ground'].map((kind) => all.filter(({ net }) => net.kind === kind));
  const pairs = powers.flatMap((power) =>
    grounds.filter((ground) => shareInstances(power, ground)).map((ground) => [power, ground]),
  );
  for (const nets of [...all.map((one) => [one]), ...pairs]) {
    let stem = nets.map(({ net }) => fileNamePart(net.name)).join('_');
    while (tables.has(`${stem}.iv`)) stem += '_div';
    tables.set(`${stem}.iv`, { writer: 'writeInstanceVoltages', rows: { designName, powerIsEstimate, cells, nets } });
  }
  return tables;
}
