// From the reliability options to the checks of each scenario.

import type { Design } from '../src/design/design.ts';
import { inputError, type Warn } from '../src/model/errors.ts';
import type { PowerNet } from '../src/model/network.ts';
import type { Technology } from '../src/model/technology.ts';
import { limitsArePerCut } from '../src/reliability/cut-limits.ts';
import type { DensityRules } from '../src/reliability/density.ts';
import { refuseIdleLimits } from '../src/reliability/density-check.ts';
import { DEFAULT_BUMP } from '../src/reliability/lifetime.ts';
import { findTemperature } from '../src/reliability/temperature.ts';
import type { KnownRatings, SignoffLimits } from '../src/signoff/reliability.ts';
import { Reliability } from '../src/signoff/reliability.ts';
import { readTemperature } from './design/heat.ts';
import { givenFlags } from './options/parse.ts';
import type { DensitySettings, ReliabilitySettings } from './options/reliability.ts';
import type { Run } from './run.ts';

/** `grid` has the limits on current density alone. */
type Settings = DensitySettings &
  Partial<ReliabilitySettings> & {
    floorplan?: string;
    redundancyMethod?: SignoffLimits['redundancy'];
    given: object;
  };

/** One for each scenario, since each has its own heat. `nets` holds each net in every scenario. */
export async function reliabilityOf(
  run: Run,
  options: Settings,
  design: Design,
  nets: PowerNet[][],
): Promise<Reliability[]> {
  const source = readTemperature(run, options);
  const prepared: Reliability[] = [];
  const ratings: KnownRatings = new WeakMap();
  for (const [index, { loads, technology }] of design.scenarios.entries()) {
    const heated = { nets: nets.map((cases) => cases[index]), blocks: loads?.blocks ?? loads?.regions };
    const limits = reliabilityLimits(options, technology, run.warn);
    refuseIdleLimits(heated.nets, limits.density);
    prepared.push(new Reliability(run, limits, source && findTemperature(source, heated, run.warn), ratings));
  }
  return prepared;
}

export function densityRules(
  options: Omit<Settings, 'given'>,
  technology: Technology | undefined,
  warn: Warn,
): DensityRules {
  return {
    lefLayers: options.lefDensity === 'ignore' ? undefined : technology?.layers,
    lefPerCut: options.lefDensity ? options.lefDensity === 'per-cut' : technology && limitsArePerCut(technology, warn),
    limits: options.maxCurrentDensity,
    sheetOhms: options.netlistSheetResistance,
    unitUm: options.netlistUnit,
  };
}

function reliabilityLimits(options: Settings, technology: Technology | undefined, warn: Warn): SignoffLimits {
  if (technology && givenFlags(options, ['netlistUnit', 'netlistSheetResistance']).length > 0)
    throw inputError(
      823,
      '--netlist-unit and --netlist-sheet-resistance are for a netlist',
      'Leave them out with a DEF',
    );
  if (!options.redundancy && givenFlags(options, ['redundancyMethod']).length > 0)
    throw inputError(816, '--redundancy-method has no effect without --redundancy 1', 'Add that, or leave it out');
  return {
    density: densityRules(options, technology, warn),
    bump: options.lifetimeConstant ?? DEFAULT_BUMP,
    maxPadAmps: options.maxPadCurrent ?? Infinity,
    minLifetimeHours: options.minLifetime,
    redundancy: options.redundancy ? (options.redundancyMethod ?? 'exchange') : undefined,
  };
}
