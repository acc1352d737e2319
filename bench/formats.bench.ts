// Reading and reporting at full size, each beside the plain way to do the same with strings.

import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { writeFile } from '../flows/io/output.ts';
import { readLoads } from '../flows/loads.ts';
import { ANALYZE } from '../flows/options/analyze.ts';
import { parseCommand } from '../flows/options/parse.ts';
import { startReports } from '../flows/reports.ts';
import { Run } from '../flows/run.ts';
import { readDef } from '../parsers/def/index.ts';
import { readLef } from '../parsers/lef/index.ts';
import { readSpice } from '../parsers/spice/index.ts';
import { sum } from '../src/model/arrays.ts';
import { memorySource } from '../src/model/bytes.ts';
import type { PhysicalDesign } from '../src/model/placed.ts';
import { seededRandom } from '../src/model/random.ts';
import type { DesignResult, NetResult } from '../src/model/result.ts';
import { measure, type Suite, table, workFolder } from './harness.ts';

const LEF = `LAYER metal1 TYPE ROUTING ; WIDTH 0.1 ; END metal1
MACRO DFF_X1 CLASS CORE ; SIZE 1 BY 1 ; PIN VDD USE POWER ; END VDD PIN VSS USE GROUND ; END VSS END DFF_X1`;

const ignore = (): void => {};
const indices = (count: number): Int32Array => new Int32Array(count).map((_, i) => i);
/** One name in five is a bit of a register, which the DEF escapes and a power report does not. */
const cellName = (i: number, backslash = ''): string =>
  i % 5 ? `core/unit${i >> 12}/g${i}` : `core/unit${i >> 12}/state_reg${backslash}[${i}${backslash}]`;

function writeLines(path: string, first: string, count: number, line: (i: number) => string, last = ''): string {
  writeFile(path, (sink) => {
    sink(first);
    for (let i = 0; i < count; i++) sink(line(i));
    sink(last);
  });
  return path;
}

function physicalOf(folder: string, cells: number): PhysicalDesign {
  const head = `DESIGN top ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 1000000 1000000 ) ;\nCOMPONENTS ${cells} ;\n`;
  const component = (i: number): string => `- ${cellName(i, '\\')} DFF_X1 + PLACED ( 0 0 ) N ;\n`;
  const def = writeLines(join(folder, 'chip.def'), head, cells, component, 'END COMPONENTS\nEND DESIGN\n');
  const technology = readLef([memorySource('lef', LEF)], ignore);
  return { technology, layout: readDef(memorySource(def, readFileSync(def)), technology, { warn: ignore }) };
}

/** Random figures on a chain of two nodes a cell: the cost of a report does not depend on their values. */
function netResult(name: string, kind: 'power' | 'ground', cells: number): NetResult {
  const random = seededRandom(1);
  const nodeCount = 2 * cells;
  const [xUm, yUm] = [0, 1].map(() => new Float32Array(nodeCount).map(() => 1000 * random()));
  const dropVolts = new Float64Array(nodeCount).map(() => 0.03 * random());
  const from = indices(nodeCount - 1);
  const network = {
    nodeCount,
    from,
    to: from.map((node) => node + 1),
    siemens: new Float64Array(nodeCount - 1).fill(1),
  };
  const places = {
    xUm,
    yUm,
    layer: new Uint8Array(nodeCount),
    layerNames: ['metal1'],
    dieUm: { x0: 0, y0: 0, x1: 1000, y1: 1000 },
  };
  const pin = new Int32Array(cells).fill(kind === 'power' ? 0 : 1);
  const node = indices(cells).map(() => nodeCount * random());
  return {
    net: { name, kind, supplyVolts: 1, network, loadAmps: dropVolts, places, nodeName: String },
    pads: [{ name: 'pad', node: 0, ohms: 0, xUm: 0, yUm: 0, status: 'free' }],
    padAmps: Float64Array.of(1),
    dropVolts,
    worstNode: 0,
    maxDropVolts: 0.03,
    meetsLimits: true,
    instances: { count: cells, component: indices(cells), pin, node, xUm, yUm, amps: dropVolts },
  };
}

/** The five files with a row for each instance. */
function plainReports(path: string, { layout }: PhysicalDesign, nets: NetResult[]): void {
  const { names, count } = layout.components;
  const drop = ({ dropVolts, instances }: NetResult, i: number): number => dropVolts[instances?.node[i] ?? 0];
  for (const net of nets) {
    const place = (i: number): string => `${net.instances?.xUm[i].toFixed(4)},${net.instances?.yUm[i].toFixed(4)}`;
    writeLines(path, '', count, (i) => `${names.get(i)},VDD,metal1,${place(i)},${(1 - drop(net, i)).toFixed(9)}\n`);
    writeLines(path, '', count, (i) => `- ${names.get(i)} ${drop(net, i).toFixed(9)} DFF_X1\n`);
  }
  writeLines(path, '', count, (i) => {
    const [power, ground] = nets.map((net) => drop(net, i));
    return `- ${names.get(i)} ${(power + ground).toFixed(9)} ${power.toFixed(9)} ${ground.toFixed(9)} DFF_X1\n`;
  });
}

function plainNetlist(path: string): number {
  const nodes = new Map<string, number>();
  let ohms = 0;
  for (const line of readFileSync(path, 'utf8').split('\n')) {
    const words = line.toLowerCase().split(/\s+/);
    for (const name of words.slice(1, 3)) if (!nodes.has(name)) nodes.set(name, nodes.size);
    ohms += Number(words[3] ?? 0);
  }
  return ohms;
}

const suite: Suite = {
  about: 'Readers and text reports; give a number of cells, a million by default',
  async run([size = '1e6']: string[]): Promise<void> {
    const cells = Number(size);
    const folder = workFolder('formats');
    const run = new Run({ out: join(folder, 'out'), threads: 1 });
    const printRow = table(`Files for ${cells} cells`, [
      'work',
      'MB',
      'seconds',
      'CPU seconds',
      'beside',
      'its seconds',
    ]);
    const row = async (
      work: string,
      bytes: () => number,
      ours: () => unknown,
      peer: string,
      theirs: () => unknown,
    ): Promise<void> => {
      const { seconds, cpuSeconds } = await measure(ours);
      printRow(work, Math.round(bytes() / 1e6), seconds, cpuSeconds, peer, (await measure(theirs)).seconds);
    };

    const side = Math.ceil(Math.sqrt(cells));
    const node = (i: number): string => `n1_m1_${(i % side) * 200}_${Math.floor(i / side) * 200}`;
    const resistor = (i: number): string =>
      `R${i} ${node(i >> 1)} ${node((i >> 1) + (i % 2 ? 1 : side))} 1.342857e-01\n`;
    const spice = writeLines(join(folder, 'grid.sp'), '', 2 * cells, resistor, '.end\n');
    const readNetlist = (): unknown => readSpice(run.open(spice), { warn: ignore });
    await row(
      'read a netlist of two resistors a cell',
      () => statSync(spice).size,
      readNetlist,
      'split and a Map',
      () => plainNetlist(spice),
    );

    const physical = physicalOf(folder, cells);
    const power = writeLines(
      join(folder, 'power.csv'),
      'instance,power\n',
      cells,
      (i) => `${cellName(i)},1.950300e-07\n`,
    );
    const readPower = (): unknown => readLoads(run, parseCommand(ANALYZE, { power }, run.warn), physical);
    await row(
      'read a power table and match its names',
      () => statSync(power).size,
      readPower,
      'csv-parse, reading alone',
      () => parse(readFileSync(power)),
    );

    const nets = [netResult('VDD', 'power', cells), netResult('VSS', 'ground', cells)];
    const design: DesignResult = { command: 'analyze', designName: 'top', physical, nets, passed: true, failures: [] };
    const written = (): number =>
      sum(run.output?.names.map((name) => statSync(run.output?.stage(name).path ?? '').size) ?? []);
    await row(
      'write the text reports of two nets',
      written,
      async () => (await startReports(run, design))?.finish(),
      'toFixed and strings',
      () => plainReports(join(folder, 'plain'), physical, nets),
    );
    await run.close();
    rmSync(folder, { recursive: true });
  },
};

export default suite;
