// Every text report of an analysed design.

import { resolve } from 'node:path';
import { sum } from '../src/model/arrays.ts';
import type { Sink } from '../src/model/bytes.ts';
import type { DesignResult, NetResult } from '../src/model/result.ts';
import type { SiteEntry } from '../src/model/sites.ts';
import { counted } from '../src/model/units.ts';
import { ballMapCsv } from '../src/output/pads/ball-map.ts';
import { cdxmlPads } from '../src/output/pads/cdxml.ts';
import { innovusPads } from '../src/output/pads/innovus.ts';
import { listedPads } from '../src/output/pads/list.ts';
import { pdnsimSources, redHawkPads, voltusPads } from '../src/output/pads/locations.ts';
import { padTable } from '../src/output/pads/table.ts';
import { writeSpice } from '../src/output/spice.ts';
import { longTables } from '../src/output/tables/long-tables.ts';
import { metricsOf } from '../src/output/tables/metrics.ts';
import { writeNodeTable } from '../src/output/tables/nodes.ts';
import { switchTable } from '../src/output/tables/switches.ts';
import { fileNamePart } from '../src/output/text/inert.ts';
import { layerReport } from '../src/output/voltus/layer-report.ts';
import { mainReport } from '../src/output/voltus/main-report.ts';
import type { Batch } from '../src/pool/pool.ts';
import type { ReportSettings } from './options/common.ts';
import type { PictureExtras } from './pictures.ts';
import { writePictures } from './pictures.ts';
import type { Run } from './run.ts';
import tableTask from './table.task.ts';

/** At about 60 bytes a row, a larger table would be most of a run's time and disk. */
const MOST_BRANCHES_UNASKED = 1e6;

type WriteFile = (suffix: string, content: string | ((sink: Sink) => void)) => void;

/** The reports of `design`, and the pictures of `pictured`. Workers write the long tables while the page is drawn. */
export async function writeResults(
  run: Run,
  design: DesignResult,
  options: Partial<ReportSettings>,
  extras?: PictureExtras,
  pictured = design,
): Promise<void> {
  const tables = await startReports(run, design, options);
  await writePictures(run, pictured, extras);
  await tables?.finish();
}

export async function startReports(
  run: Run,
  design: DesignResult,
  options: Partial<ReportSettings> = {},
): Promise<Batch<void> | undefined> {
  const { output } = run;
  if (!output) return undefined;
  const tables = longTables(design, (branches) => options.writeNodes || branches <= MOST_BRANCHES_UNASKED);
  const files = [...tables].map(([name, table]) => ({ ...table, file: output.stage(name) }));
  const batch = await run.pool.offer(tableTask, files, sum(design.nets.map(({ net }) => net.network.nodeCount)));
  for (const result of design.nets) {
    const write: WriteFile = (suffix, content) =>
      run.write(
        `${fileNamePart(result.net.name)}.${suffix}`,
        typeof content === 'string' ? (sink) => sink(content) : content,
      );
    const { net } = result;
    const { places } = net;
    write('main.rpt', mainReport(design, result));
    if (options.writeNodes) write('nodes.txt', (sink) => writeNodeTable(result, sink));
    // The netlist of an always-on net holds its switched nets too.
    if (options.writeSpice && !result.switches)
      write('sp', (sink) => writeSpice(design, result.wholeRail ?? result, sink));
    if (places) {
      write('layerbased_ir.rpt', layerReport(design, result, places));
      const branches = net.network.siemens.length;
      if (!tables.has(`${fileNamePart(net.name)}.branches.csv`))
        run.note(`${net.name} has ${counted(branches, 'branch', 'branches')}; add --write-nodes for their currents`);
    }
    if (result.switches) write('switches.csv', switchTable(result.switches));
    else writePadFiles(design, result, write);
  }
  run.write('metrics.json', (sink) => sink(`${JSON.stringify(metricsOf(design), null, 2)}\n`));
  return batch;
}

/** The plan for the package designer and, if it came from there, for LibreLane. `given` are the rows of its sites. */
export function writePlanFiles(run: Run, { nets }: DesignResult, given: SiteEntry[], forLibreLane: boolean): void {
  const fed = nets.filter(({ switches, pads }) => !switches && pads.length > 0);
  const map = run.output && ballMapCsv(fed, given);
  if (map) run.write('ballmap.csv', (sink) => sink(map));
  if (!forLibreLane) return;
  const files = fed.map(({ net }) => [net.name, resolve(run.output?.path ?? '', `${fileNamePart(net.name)}.loc`)]);
  run.write('librelane.json', (sink) =>
    sink(`${JSON.stringify({ VSRC_LOC_FILES: Object.fromEntries(files) }, null, 2)}\n`),
  );
}

function writePadFiles(design: DesignResult, result: NetResult, write: WriteFile): void {
  const { net } = result;
  const pads = listedPads(result);
  write('pads.csv', padTable(design, result, pads));
  // The other formats need µm and layers of a LEF, which a netlist does not have.
  if (!design.physical || pads.length === 0) return;
  const { technology, layout } = design.physical;
  write('pp', voltusPads(pads));
  write('ploc', redHawkPads(net, pads));
  write('loc', pdnsimSources(net, pads));
  write('cdxml', cdxmlPads(layout, net, pads));
  const assignment = innovusPads(technology, layout, pads);
  if (assignment) write('io', assignment);
}
