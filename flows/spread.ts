// Commands whose work is done by several runs of themselves: `analyze` by scenario and domain, and `plan` by seed.

import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Design } from '../src/design/design.ts';
import { domainGroups } from '../src/design/domain-groups.ts';
import { inputError } from '../src/model/errors.ts';
import { mergeMetrics } from '../src/output/tables/metrics.ts';
import { fileNamePart } from '../src/output/text/inert.ts';
import { bestSeed, summariseSeed } from '../src/plan/seeds.ts';
import { type FarmResult, runOnFarm } from '../src/pool/farm.ts';
import { withFile } from '../src/pool/system-errors.ts';
import { mergeParts } from '../src/signoff/merge.ts';
import type { AnalyzeSummary, PlanSummary, Summary } from './context.ts';
import { scenarioSettings } from './design/scenarios.ts';
import type { AnalyzeSettings } from './options/analyze.ts';
import type { PlanSettings } from './options/plan.ts';
import type { FlowResult, Run } from './run.ts';

/** What every part writes of its own nets in its own scenario, and no merge can join. */
const PICTURES = ['report.html', 'findings.json', 'findings.lyrdb'];

/** Undefined if there is only one part. `design` need only have the first scenario. */
export function analyzeOnFarm(
  run: Run,
  settings: AnalyzeSettings,
  design: Design,
): Promise<FlowResult<AnalyzeSummary>> | undefined {
  const { given } = settings;
  const isWhole = settings.thermalModel || settings.pairWithin || settings.domain !== undefined;
  const names = isWhole ? [] : [...domainGroups(design).keys()];
  const points = (given.scenarios?.length ? given.scenarios : [undefined]).flatMap((own) =>
    (names.length > 1 ? names : [undefined]).map((domain) => ({
      name: [own?.name, domain].filter(Boolean).join('.') || design.name,
      scenario: own?.name ?? 'default',
      options: { ...given, scenarios: own && [own], domain: domain ?? settings.domain },
    })),
  );
  if (points.length === 1) return undefined;
  // No task can see that two scenarios have one name.
  scenarioSettings(settings);
  demandFiles(run);
  return runOnFarm(run, settings, 'analyze', points, (results: FarmResult<AnalyzeSummary>[]) => {
    const parts = results.map((result, index) => ({ ...points[index], ...adopted(run, result) }));
    const { summary, ofNets, worst } = mergeParts(parts);
    const stems = ofNets.map(({ nets, part }) => ({ stem: nets.map(fileNamePart).join('_'), part }));
    // One net's name may start with another's.
    for (const { stem, part } of stems.sort((a, b) => b.stem.length - a.stem.length)) {
      for (const file of part.summary.files)
        if (file.startsWith(`${stem}.`) || file === `${stem}_div.iv`) keep(run, part.folder, file);
    }
    for (const part of parts) {
      const prefix = part === worst ? '' : `${fileNamePart(part.name)}.`;
      for (const file of PICTURES) keep(run, part.folder, file, prefix + file);
    }
    const metrics = ofNets.flatMap(({ nets: [net, other], part }) =>
      other ? [] : [{ net, metrics: JSON.parse(readFileSync(join(part.folder, 'metrics.json'), 'utf8')) }],
    );
    run.write('metrics.json', (sink) => sink(`${JSON.stringify(mergeMetrics(metrics, summary.nets), null, 2)}\n`));
    return summary;
  });
}

export function planSeeds(run: Run, settings: PlanSettings): Promise<FlowResult<PlanSummary>> {
  demandFiles(run);
  const seeds = Array.from({ length: settings.seeds }, (_, index) => settings.seed + index);
  const points = seeds.map((seed) => ({
    name: `seed ${seed}`,
    options: { ...settings.given, seeds: undefined, seed },
  }));
  return runOnFarm(run, settings, 'plan', points, (results: FarmResult<PlanSummary>[]) => {
    const tried = results.map(({ summary }, index) => summariseSeed(seeds[index], summary));
    const { seed } = bestSeed(tried);
    const { summary, folder } = adopted(run, results[seed - settings.seed]);
    const { method, design, power, temperature, domains, nets, switches, droop, failures, files } = summary;
    if (files.includes('librelane.json')) {
      const path = join(folder, 'librelane.json');
      const [from, to] = [folder, resolve(settings.out ?? '')].map((each) => JSON.stringify(each).slice(1, -1));
      writeFileSync(path, readFileSync(path, 'utf8').split(from).join(to));
    }
    for (const file of files) if (file !== 'inputs.txt') keep(run, folder, file);
    return { method, seed, seeds: tried, design, power, temperature, domains, nets, switches, droop, failures };
  });
}

function demandFiles({ observer }: Run): void {
  const [file] = Object.keys(observer.inputs ?? {});
  if (file !== undefined)
    throw inputError(1911, 'other processes cannot read an input that is held in memory', 'Write it to a file', {
      file,
    });
}

/** Makes the inputs and messages of another run this one's. */
function adopted<Result extends Summary>(
  run: Run,
  { summary, folder, inputs }: FarmResult<Result>,
): FarmResult<Result> {
  for (const path of inputs) run.countAsInput(path);
  const { failures, shown } = run.log.adopt(summary);
  for (const warning of shown) run.observer.warn?.(warning);
  return { summary: { ...summary, failures }, folder, inputs };
}

function keep({ output }: Run, folder: string, file: string, name = file): void {
  if (!output || output.names.includes(name)) return;
  const { path, target } = output.stage(name);
  withFile('write', target, () => renameSync(join(folder, file), path));
}
