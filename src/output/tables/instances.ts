// The voltage of each instance, in the columns of PDNSim's -voltage_file.

import type { Sink } from '../../model/bytes.ts';
import { nodeVolts } from '../../model/network.ts';
import { csvCell } from '../text/inert.ts';
import { nameColumn } from '../text/name-column.ts';
import { COMMA, NEWLINE, TextWriter } from '../text/writer.ts';
import type { CellNames, InstanceDrops } from './rows.ts';

/** A cut-off instance has no voltage, and no row. */
export function writeInstanceTable(
  { cells, drops: own }: { cells: CellNames; drops: InstanceDrops },
  sink: Sink,
): void {
  sink('Instance,Terminal,Layer,X location,Y location,Voltage\n');
  const { net, instances, dropVolts } = own;
  const { master, masters } = cells;
  const names = nameColumn(cells.names);
  const pinCells: string[][] = [];
  const layerCells = net.places?.layerNames.map((name) => `${csvCell(name)},`);
  // Gathered in a loop of their own, where the processor can wait for many cache misses at once.
  const drops = new Float64Array(instances.count);
  const layers = new Uint8Array(instances.count);
  for (let row = 0; row < instances.count; row++) {
    const node = Math.max(0, instances.node[row]);
    drops[row] = dropVolts[node];
    if (net.places) layers[row] = net.places.layer[node];
  }
  const out = new TextWriter(sink);
  for (let row = 0; row < instances.count; row++) {
    if (instances.node[row] < 0) continue;
    const component = instances.component[row];
    pinCells[master[component]] ??= masters[master[component]].pins.map((name) => `,${csvCell(name)},`);
    out.name(names, component, csvCell).text(pinCells[master[component]][instances.pin[row]]);
    out.text(layerCells ? layerCells[layers[row]] : ',');
    out.fixed(instances.xUm[row], 4).byte(COMMA).fixed(instances.yUm[row], 4).byte(COMMA);
    out.fixed(nodeVolts(net, drops[row]), 9).byte(NEWLINE);
  }
  out.flush();
}
