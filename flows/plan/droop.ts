// Reads a plan's design, with what `--max-droop` needs.

import { timeOf } from '../../src/design/transient/setup.ts';
import { inputError } from '../../src/model/errors.ts';
import { assume } from '../../src/model/findings.ts';
import type { DroopLimit } from '../../src/plan/droop/limit.ts';
import { readDesign } from '../design/index.ts';
import { isNetlist } from '../design/read.ts';
import { DYNAMIC_OPTIONS } from '../options/dynamics.ts';
import { givenFlags } from '../options/parse.ts';
import type { PlanSettings } from '../options/plan.ts';
import type { Run } from '../run.ts';
import { readDynamicScenarios } from '../transient/inputs.ts';

export async function readPlanDesign(
  run: Run,
  settings: PlanSettings,
  signals: Parameters<typeof readDesign>[2],
): Promise<Awaited<ReturnType<typeof readDesign>> & { droop?: DroopLimit }> {
  const { maxDroop: limit } = settings;
  if (!limit) {
    const [idle] = givenFlags(settings, Object.keys(DYNAMIC_OPTIONS));
    if (idle)
      run.warn({
        code: 1461,
        text: `${idle} has no effect on the plan, which is for the static drop alone`,
        mend: 'Add --max-droop',
      });
    return readDesign(run, settings, signals);
  }
  if (isNetlist(settings))
    throw inputError(1460, '--max-droop needs a layout and not a netlist', 'Give --lef and --def');
  const { dynamics, ...read } = await readDynamicScenarios(run, settings, signals);
  timeOf(dynamics[0]);
  if (settings.padInductance === 0 && givenFlags(settings, ['packageInductance', 'package']).length === 0) {
    const hint = 'Add --pad-inductance or --pad-type';
    assume(run.warn, {
      code: 1462,
      text: 'the pads have no inductance, which is most of a real droop',
      errs: 'optimistic',
      hint,
    });
  }
  return { ...read, droop: { limit, dynamics } };
}
