// `regress`: runs a suite's cases and compares each with its baseline.

import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Metrics, SummaryWithNets } from '../../src/compare/baseline.ts';
import { type Case, type CaseOutcome, type CaseResult, chooseCases, judgeCase } from '../../src/compare/suite.ts';
import { junitXml } from '../../src/output/junit.ts';
import { fileNamePart } from '../../src/output/text/inert.ts';
import { type Errand, packageRoot, runErrands } from '../../src/pool/farm.ts';
import { ResultCache } from '../../src/pool/result-cache.ts';
import type { Observer, Summary } from '../context.ts';
import { givenOptions } from '../options/given.ts';
import { REGRESS, type RegressOptions, type RegressSettings } from '../options/regress.ts';
import { type Run, runFlow } from '../run.ts';

export type { CaseResult, RegressOptions };

export interface RegressSummary extends Summary {
  cases: CaseResult[];
}

/** Unlike the other flows it always writes, since its cases need a place: `out` is pdnplan-regress/SUITE by default. */
export async function regress(given: RegressOptions, observer?: Observer): Promise<RegressSummary> {
  // Either may come from a configuration.
  const known = await givenOptions(REGRESS, given, () => {});
  const name = basename(String(known.suite)).replace(/\.json$/i, '');
  const out = (known.out as string | undefined) ?? join('pdnplan-regress', name);
  const { readBaselines, readSuite, writeBaselines } = await import('./suite.ts');
  return runFlow(REGRESS, { ...given, out }, observer, async (run, options) => {
    const cases = readSuite(run, options.suite);
    const baselinePath = join(dirname(options.suite), `${name}.baseline.json`);
    const hasBaselines = existsSync(baselinePath);
    const baselines = hasBaselines ? readBaselines(run, baselinePath) : new Map<string, Metrics>();
    const chosen = chooseCases(cases, options.case);
    const outcomes = await run.timed('run', () => runCases(run, options, out, chosen));
    const results = chosen.map((one, i) => judgeCase(one, outcomes[i], baselines.get(one.name), options.update));
    run.write('junit.xml', (sink) => sink(junitXml(name, results)));

    if (options.update) {
      for (const { name, metrics } of results) if (metrics) baselines.set(name, metrics);
      const kept = new Map(
        cases.flatMap(({ name }) => (baselines.has(name) ? [[name, baselines.get(name) as Metrics]] : [])),
      );
      const { version } = JSON.parse(readFileSync(join(packageRoot(), 'package.json'), 'utf8'));
      writeBaselines(hasBaselines ? realpathSync(baselinePath) : baselinePath, version, kept);
    }
    const failed = results.filter(({ status }) => ['regressed', 'new', 'error'].includes(status));
    return { cases: results, failures: failed.map(({ name, messages }) => `${name}: ${messages.join('; ')}`) };
  });
}

async function runCases(run: Run, options: RegressSettings, out: string, cases: Case[]): Promise<CaseOutcome[]> {
  const cache = new ResultCache<SummaryWithNets>(packageRoot());
  const folders = cases.map(({ name }) => resolve(out, 'cases', fileNamePart(name)));
  const outcomes: CaseOutcome[] = [];
  const waiting: number[] = [];
  for (const [i, one] of cases.entries()) {
    const summary = cache.find(one, folders[i]);
    if (summary) outcomes[i] = { summary, cached: true };
    else waiting.push(i);
  }
  const errands = waiting.map((i): Errand => {
    const { name, command, flags, directory, timeoutSeconds } = cases[i];
    return {
      name,
      command,
      flags: { ...flags, writeInputs: true },
      cwd: directory,
      folder: folders[i],
      timeoutSeconds,
    };
  });
  await runErrands<SummaryWithNets>(run, options, out, errands, (index, outcome) => {
    const i = waiting[index];
    outcomes[i] = outcome;
    if (outcome.summary) cache.keep(cases[i], folders[i]);
  });
  return outcomes;
}
