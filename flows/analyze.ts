// `pdnplan analyze`: static IR drop with the pads as they are.

import { netsOfDomain } from '../src/design/domain-groups.ts';
import { solveCases, supplyAsGiven } from '../src/design/solve.ts';
import { judgePackage } from '../src/signoff/package-check.ts';
import { concludeDesign, type JudgedNet, judgeNet } from '../src/signoff/verdict.ts';
import type { AnalyzeSummary, Observer } from './context.ts';
import { readDesign } from './design/index.ts';
import { ANALYZE, type AnalyzeOptions } from './options/analyze.ts';
import { packageRules } from './options/package-rules.ts';
import { reliabilityOf } from './reliability.ts';
import { writeResults } from './reports.ts';
import { runFlow } from './run.ts';

export type { AnalyzeOptions, AnalyzeSummary };

export function analyze(options: AnalyzeOptions, observer?: Observer): Promise<AnalyzeSummary> {
  return runFlow(ANALYZE, options, observer, async (run, settings) => {
    // On a farm one scenario shows the domains, and finds a slip in the inputs before it waits in a queue.
    const isSpread = settings.executor === 'slurm';
    const scenarios = settings.scenarios.slice(0, isSpread ? 1 : undefined);
    const { design, pads } = await run.timed('read', () => readDesign(run, { ...settings, scenarios }));
    const spread = isSpread && (await (await import('./spread.ts')).analyzeOnFarm(run, settings, design));
    if (spread) return spread;
    const supplied = await run.timed('extract', () =>
      supplyAsGiven(run, design, pads, settings, netsOfDomain(design, settings.domain)),
    );
    const reliability = await reliabilityOf(
      run,
      settings,
      design,
      supplied.map((cases) => cases.map(({ net }) => net)),
    );
    const judged: JudgedNet[] = [];
    for (const cases of supplied)
      judged.push(await judgeNet(run, await solveCases(run, design, cases), reliability, false));

    judgePackage(judged, packageRules(settings));
    const { result, summary } = await concludeDesign(run, design, judged, { command: 'analyze', reliability });
    await run.timed('write', () => writeResults(run, result, settings));
    return summary;
  });
}
