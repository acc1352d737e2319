// What further scenarios cost, where they differ only in their loads. No reports are written.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../src/model/random.ts';
import { generatedChip } from './chips.ts';
import { fastest, runPdnplan, type Suite, table, workFolder } from './harness.ts';

const COUNT = 8;
const REPEATS = 3;
const STAGES = ['read', 'extract', 'solve'];

export default {
  about: 'analyze with 8 scenarios of loads beside one: scenarios [CELLS]',
  run([cells = '1000000']: string[]): void {
    const { lef, def, power } = generatedChip(Number(cells));
    const folder = workFolder('scenarios');
    const random = seededRandom(1);
    const text = readFileSync(power, 'utf8');
    const ownFile = (name: string): object => {
      const path = join(folder, `${name}.csv`);
      writeFileSync(
        path,
        text.replace(/,(\d.*)/g, (_, watts) => `,${(2 * random() * watts).toExponential(4)}`),
      );
      return { name, power: path };
    };
    const names = Array.from({ length: COUNT }, (_, index) => `mode${index}`);
    const cases = {
      'one scenario': [{ name: 'only' }],
      'a power file each': names.map(ownFile),
      'one file, a total each': names.map((name, index) => ({ name, totalPower: 1 + index })),
    };
    const configs = Object.values(cases).map((scenarios, index) => {
      const path = join(folder, `${index}.json`);
      writeFileSync(path, JSON.stringify({ lef, def, power, voltage: 1, padResistance: 0.1, scenarios }));
      return path;
    });
    const rounds = Array.from({ length: REPEATS }, () =>
      configs.map((path) => runPdnplan(['analyze', '--config', path, '--json'])),
    );
    const runs = configs.map((_, index) => fastest(rounds.map((round) => round[index])));
    const row = table(`${COUNT} scenarios`, ['loads', 'seconds', 'times one', ...STAGES, 'peak MB']);
    Object.keys(cases).forEach((name, index) => {
      const { seconds, stdout, peakBytes } = runs[index];
      const stages = STAGES.map((stage) => JSON.parse(stdout).seconds[stage]);
      row(name, seconds, seconds / runs[0].seconds, ...stages, peakBytes / 1e6);
    });
  },
} satisfies Suite;
