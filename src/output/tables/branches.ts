// The current of each wire and via, in the columns of PDNSim's -em_outfile.

import type { Sink } from '../../model/bytes.ts';
import type { Network, NodePlaces } from '../../model/network.ts';
import { csvCell } from '../text/inert.ts';
import { COMMA, NEWLINE, TextWriter } from '../text/writer.ts';

/** As in PDNSim, a current has no sign. */
export function writeBranchTable(
  { network, places, dropVolts }: { network: Network; places: NodePlaces; dropVolts: Float64Array },
  sink: Sink,
): void {
  sink('Node0 Layer,Node0 X location,Node0 Y location,Node1 Layer,Node1 X location,Node1 Y location,Current\n');
  const { from, to, siemens } = network;
  const { xUm, yUm, layer } = places;
  const layerCells = places.layerNames.map((name) => `${csvCell(name)},`);
  const out = new TextWriter(sink);
  const writePlace = (node: number): void => {
    out
      .text(layerCells[layer[node]] ?? ',')
      .fixed(xUm[node], 4)
      .byte(COMMA)
      .fixed(yUm[node], 4)
      .byte(COMMA);
  };
  for (let branch = 0; branch < siemens.length; branch++) {
    writePlace(from[branch]);
    writePlace(to[branch]);
    out.scientific(Math.abs(dropVolts[from[branch]] - dropVolts[to[branch]]) * siemens[branch], 5).byte(NEWLINE);
  }
  out.flush();
}
