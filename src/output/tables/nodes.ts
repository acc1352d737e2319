// Names and voltages, as the solutions of the IBM benchmarks list them.
import type { Sink } from '../../model/bytes.ts';
import { nodeVolts } from '../../model/network.ts';
import type { NetResult } from '../../model/result.ts';
import { reportWord } from '../text/inert.ts';
import { nameColumn } from '../text/name-column.ts';
import { NEWLINE, SPACE, TextWriter } from '../text/writer.ts';

/** An alias with no node, such as the far end of a pad's resistor, is at the ideal supply. */
export function writeNodeTable({ net, aliases, dropVolts }: NetResult, sink: Sink): void {
  const out = new TextWriter(sink);
  const names = aliases && nameColumn(aliases.names);
  const count = aliases ? aliases.node.length : net.network.nodeCount;
  for (let i = 0; i < count; i++) {
    const node = aliases ? aliases.node[i] : i;
    if (aliases && names) out.name(names, aliases.name[i], reportWord);
    else out.text(reportWord(net.nodeName(i)));
    out
      .byte(SPACE)
      .fixed(nodeVolts(net, node < 0 ? 0 : dropVolts[node]), 9)
      .byte(NEWLINE);
  }
  out.flush();
}
