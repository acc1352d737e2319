// `analyze` as a whole process, from bytes to reports, beside the last release.

import { existsSync } from 'node:fs';
import { generatedChip } from './chips.ts';
import { emptyFolder, reference, type Suite, table } from './harness.ts';
import { besideRelease } from './release.ts';

const STAGES = ['read', 'extract', 'solve', 'write'];

export default {
  about: 'whole-process analyze with all reports, beside the last release; words are cell counts, by default 1000000',
  run(words: string[]): void {
    const row = table('analyze, whole process', ['design', 'version', 'nodes', 'seconds', 'CPU', ...STAGES, 'peak MB']);
    const time = (name: string, args: (string | number)[], repeats: number): void => {
      const all = (): typeof args => ['analyze', ...args, '--json', '--out', emptyFolder('analyze-out')];
      for (const [version, run] of besideRelease(all, repeats)) {
        const { nets, seconds } = JSON.parse(run.stdout);
        const nodes = Object.values<{ nodes: number }>(nets).reduce((total, net) => total + net.nodes, 0);
        row(
          name,
          version,
          nodes,
          run.seconds,
          run.cpuSeconds,
          ...STAGES.map((stage) => seconds[stage]),
          run.peakBytes / 1e6,
        );
      }
    };
    if (existsSync(reference('gcd'))) {
      const design = ['--lef', reference('tech/nangate45.lef'), '--def', reference('gcd/gcd.def'), '--net', 'VDD'];
      const loads = ['--voltage', 1.1, '--power', reference('gcd/power.csv'), '--pads', reference('gcd/vdd.pp')];
      time('gcd, VDD', [...design, ...loads], 10);
    }
    for (const cells of words.length > 0 ? words.map(Number) : [1e6]) {
      const { lef, def, power } = generatedChip(cells);
      const args = ['--lef', lef, '--def', def, '--voltage', 1, '--power', power, '--pad-resistance', 0.1];
      time(`${cells / 1e6}M cells, VDD and VSS`, args, cells > 2e6 ? 1 : 5);
    }
  },
} satisfies Suite;
