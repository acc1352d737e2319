import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readDesign } from '../flows/design/index.ts';
import { generate } from '../flows/generate.ts';
import { ANALYZE } from '../flows/options/analyze.ts';
import { writePictures } from '../flows/pictures.ts';
import { runFlow } from '../flows/run.ts';
import { solveCases, supplyAsGiven } from '../src/design/solve.ts';
import type { NetResult } from '../src/model/result.ts';
import { designResult } from '../src/signoff/verdict.ts';
import { openReport, startBrowser } from './browser.ts';
import { measure, type Suite, type Timing, table, workFolder } from './harness.ts';

/** Analyses VDD and VSS of a generated design, and times the pictures alone. */
async function timePictures(folder: string, out: string): Promise<Timing> {
  const [lef, def, power] = ['tech.lef', 'chip.def', 'power.csv'].map((name) => join(folder, name));
  const options = { lef: [lef], def, power, voltage: 1, padResistance: 0.1, out };
  let timing = { seconds: 0, cpuSeconds: 0 };
  await runFlow(ANALYZE, options, undefined, async (run, settings) => {
    const { design, pads } = await readDesign(run, settings);
    const nets: NetResult[] = [];
    for (const cases of await supplyAsGiven(run, design, pads, settings))
      nets.push((await solveCases(run, design, cases))[0].result);
    timing = await measure(() => writePictures(run, designResult('analyze', design, nets, [])));
    return { failures: [] };
  });
  return timing;
}

export default {
  about: 'writing report.html and the PNG maps, and opening the page in Chromium: report [CELLS...]',
  async run(words: string[]): Promise<void> {
    const row = table('report.html, two nets', ['cells', 'write (ms)', 'write (CPU ms)', 'size (MB)', 'open (ms)']);
    for (const cells of words.length > 0 ? words.map(Number) : [2000, 100_000, 1_000_000]) {
      const folder = workFolder(`report-${cells}`);
      if (!existsSync(join(folder, 'summary.json'))) await generate({ cells, out: folder });
      const out = join(folder, 'analysis');
      const { seconds, cpuSeconds } = await timePictures(folder, out);
      const browser = await startBrowser();
      const page = await browser.newPage();
      const opening = await measure(() => openReport(page, out));
      await browser.close();
      row(cells, 1e3 * seconds, 1e3 * cpuSeconds, statSync(join(out, 'report.html')).size / 1e6, 1e3 * opening.seconds);
    }
  },
} satisfies Suite;
