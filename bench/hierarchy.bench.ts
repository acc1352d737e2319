// 100 copies of one block, as a top and a block and as one flat DEF.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFile } from '../flows/io/output.ts';
import { generatedChip } from './chips.ts';
import { fastest, runPdnplan, type Suite, table, workFolder } from './harness.ts';

const SIDE = 10;
const REPEATS = 3;
const NETS = { VDD: 'POWER', VSS: 'GROUND' };

/** The copies stand a little apart, each with its own bumps. */
function writeDesigns(blockPath: string, path: (name: string) => string): void {
  const block = readFileSync(blockPath, 'utf8');
  const match = (pattern: RegExp): string[] => pattern.exec(block)?.slice(1) ?? [];
  const [name] = match(/^DESIGN (\S+)/m);
  const [units] = match(/MICRONS (\d+)/).map(Number);
  const [width, height] = match(/^DIEAREA \( 0 0 \) \( (\d+) (\d+)/m).map(Number);
  const section = (keyword: string): string[] =>
    match(new RegExp(`^${keyword} (\\d+) ;\\n([^]*?)^END ${keyword}`, 'm'));
  const gap = 10 * units;
  const copies = Array.from({ length: SIDE ** 2 }, (_, at) => ({
    prefix: `b${at}`,
    x: (at % SIDE) * (width + gap),
    y: Math.floor(at / SIDE) * (height + gap),
  }));
  const head = `VERSION 5.8 ;\nDESIGN top ;\nUNITS DISTANCE MICRONS ${units} ;\nDIEAREA ( 0 0 ) ( ${SIDE * (width + gap)} ${SIDE * (height + gap)} ) ;\n`;
  const nets = Object.entries(NETS);

  const pins = nets.map(([net, use]) => `PIN ${net} USE ${use} ; END ${net}`).join('\n');
  writeFileSync(
    path('block.lef'),
    `MACRO ${name} CLASS BLOCK ; SIZE ${width / units} BY ${height / units} ;\n${pins}\nEND ${name}\nEND LIBRARY\n`,
  );
  const placed = copies.map(({ prefix, x, y }) => `- ${prefix} ${name} + FIXED ( ${x} ${y} ) N ;\n`).join('');
  const special = nets.map(([net, use]) => `- ${net} ( * ${net} ) + USE ${use} ;\n`).join('');
  writeFileSync(
    path('top.def'),
    `${head}COMPONENTS ${copies.length} ;\n${placed}END COMPONENTS\nSPECIALNETS 2 ;\n${special}END SPECIALNETS\nEND DESIGN\n`,
  );

  const copied = (text: string, { prefix, x, y }: (typeof copies)[number]): string =>
    text
      .replace(/\( (\d+) (\d+) \)/g, (_, left, bottom) => `( ${Number(left) + x} ${Number(bottom) + y} )`)
      .replace(/(^ *- |\( )(?=[a-z])/gm, `$1${prefix}/`);
  writeFile(path('flat.def'), (sink) => {
    const copySection = (keyword: string): void => {
      const [count, text] = section(keyword);
      sink(`${keyword} ${copies.length * Number(count)} ;\n`);
      for (const copy of copies) sink(copied(text, copy));
      sink(`END ${keyword}\n`);
    };
    sink(`${head}VIAS ${section('VIAS').join(' ;\n')}END VIAS\n`);
    for (const keyword of ['COMPONENTS', 'SPECIALNETS', 'NETS']) copySection(keyword);
    sink('END DESIGN\n');
  });
}

export default {
  about: 'reading and extracting 100 copies of a block, by hierarchy and flat: hierarchy [CELLS_OF_THE_BLOCK]',
  run([cells = '10000']: string[]): void {
    const { lef, def } = generatedChip(Number(cells));
    const path = (name: string): string => join(workFolder('hierarchy'), name);
    writeDesigns(def, path);
    const designs = {
      flat: ['--def', path('flat.def')],
      hierarchy: ['--lef', path('block.lef'), '--def', path('top.def'), '--def', def],
    };
    const common = [
      '--lef',
      lef,
      '--voltage',
      1,
      '--total-power',
      5,
      '--pad-cells',
      '*bump_*',
      '--pad-resistance',
      0.1,
      '--json',
    ];
    const rounds = Array.from({ length: REPEATS }, () =>
      Object.values(designs).map((own) => runPdnplan(['analyze', ...common, ...own])),
    );
    const row = table('100 copies of a block', [
      'design',
      'nodes of VDD',
      'worst drop (mV)',
      'read',
      'extract',
      'both',
      'whole',
    ]);
    Object.keys(designs).forEach((name, index) => {
      const run = fastest(rounds.map((round) => round[index]));
      const { nets, seconds } = JSON.parse(run.stdout);
      row(
        name,
        nets.VDD.nodes,
        1e3 * nets.VDD.worstDrop,
        seconds.read,
        seconds.extract,
        seconds.read + seconds.extract,
        run.seconds,
      );
    });
  },
} satisfies Suite;
