import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { runPdnplan, workFolder } from './harness.ts';

/** The files of a flip chip with a signal net and a row of power for each cell. */
export function generatedChip(cells: number): { lef: string; def: string; power: string } {
  const folder = workFolder(`flipchip-${cells}`);
  if (!existsSync(join(folder, 'summary.json')))
    runPdnplan(['generate', '--kind', 'flipchip', '--cells', cells, '--out', folder]);
  return { lef: join(folder, 'tech.lef'), def: join(folder, 'chip.def'), power: join(folder, 'power.csv') };
}
