// `pdnplan analyze`: static IR drop with the pads as they are.

import { solveCases, supplyAsGiven } from '../src/design/solve.ts';
import { judgePackage } from '../src/signoff/package-check.ts';
import {
  concludeDesign,
  type DesignFields,
  type JudgedNet,
  type JudgedNetSummary,
  judgeNet,
} from '../src/signoff/verdict.ts';
import type { Observer, Summary } from './context.ts';
import { readDesign } from './design/index.ts';
import { ANALYZE, type AnalyzeOptions } from './options/analyze.ts';
import { packageRules } from './options/package-rules.ts';
import { reliabilityOf } from './reliability.ts';
import { writeResults } from './reports.ts';
import { runFlow } from './run.ts';

export type { AnalyzeOptions };

export interface AnalyzeSummary extends Summary, DesignFields {
  nets: Record<string, JudgedNetSummary>;
}

export function analyze(options: AnalyzeOptions, observer?: Observer): Promise<AnalyzeSummary> {
  return runFlow(ANALYZE, options, observer, async (run, settings) => {
    const { design, pads } = await run.timed('read', () => readDesign(run, settings));
    const supplied = await run.timed('extract', () => supplyAsGiven(run, design, pads, settings));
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
