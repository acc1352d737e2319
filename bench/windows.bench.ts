// Whether an integer program can save a pad in a neighbourhood of the default method's finished plan.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { plan } from '../flows/plan.ts';
import { measure, reference, type Suite, table, workFolder } from './harness.ts';

const CASES: Record<string, { spice: string; candidates: string; maxDrop: string }> = {
  testcase1: { spice: 'iccad23/testcase1.sp.gz', candidates: 'iccad23/testcase1.ring.csv', maxDrop: '4mV' },
  ibmpg1: { spice: 'ibm/ibmpg1.spice.gz', candidates: 'ibm/ibmpg1.candidates.csv', maxDrop: '0.2' },
};
const WINDOWS = 12;
const WINDOW_PADS = 6;
/** About the most that HiGHS can search to the end. */
const WINDOW_SITES = 30;
const WINDOW_SECONDS = 4;

export default {
  about: `MILP repair of windows of a finished plan; words are cases: ${Object.keys(CASES).join(', ')}`,
  async run(words: string[]): Promise<void> {
    const row = table('MILP repair', ['case', 'pads', 'windows', 'searched to the end', 'with a pad fewer', 'seconds']);
    for (const name of words.length > 0 ? words : Object.keys(CASES)) {
      const { spice, candidates, maxDrop } = CASES[name];
      const design = { spice: reference(spice), net: 'VDD', padResistance: 0.25, maxDrop };
      const { pads } = (await plan({ ...design, candidates: reference(candidates) })).nets.VDD;
      const chosen = new Set(pads.map((pad) => pad.name));
      const [, ...lines] = readFileSync(reference(candidates), 'utf8').trim().split('\n');
      const sites = lines.map((line) => {
        const [site, node, x, y] = line.split(',');
        return { site, node, x: Number(x), y: Number(y) };
      });
      const found = { complete: 0, fewer: 0, seconds: 0 };
      for (let window = 0; window < WINDOWS; window++) {
        const { x = 0, y = 0 } = pads[Math.floor((window * pads.length) / WINDOWS)];
        const near = sites.toSorted((a, b) => Math.hypot(a.x - x, a.y - y) - Math.hypot(b.x - x, b.y - y));
        const own = near.filter(({ site }) => chosen.has(site)).slice(0, WINDOW_PADS);
        const among = near.slice(0, near.indexOf(own[own.length - 1])).filter(({ site }) => !chosen.has(site));
        const step = Math.ceil(among.length / (WINDOW_SITES - WINDOW_PADS));
        const free = new Set([...own, ...among.filter((_, at) => at % step === 0)]);
        const rows = sites.flatMap((each) =>
          free.has(each) || chosen.has(each.site)
            ? [`${each.site},${each.node},${free.has(each) ? 'free' : 'fixed'}\n`]
            : [],
        );
        const path = join(workFolder('windows'), 'sites.csv');
        writeFileSync(path, `name,node,status\n${rows.join('')}`);
        const { value, seconds } = await measure(() =>
          plan({ ...design, candidates: path, method: 'milp-single', timeLimit: WINDOW_SECONDS }),
        );
        const repaired = value.nets.VDD;
        found.complete += Number(repaired.search?.solvedToOptimality === true);
        found.fewer += Number(repaired.meetsLimits && repaired.pads.length < pads.length);
        found.seconds += seconds;
      }
      row(name, pads.length, WINDOWS, found.complete, found.fewer, found.seconds);
    }
  },
} satisfies Suite;
