// A design as circuits that are ready to run.

import type { Dynamics } from '../../loads/dynamics.ts';
import type { Loads } from '../../loads/loads.ts';
import { designError, inputError, type Warn } from '../../model/errors.ts';
import { assume } from '../../model/findings.ts';
import type { PhysicalDesign } from '../../model/placed.ts';
import type { SiteEntry } from '../../model/sites.ts';
import { listed } from '../../model/units.ts';
import type { RunContext } from '../../pool/context.ts';
import type { TimingRequest } from '../../solve/transient/timing.ts';
import type { Design, PadRequest } from '../design.ts';
import { supplyAsGiven } from '../solve.ts';
import { partsOf } from '../switched-rail.ts';
import { type DieModel, dieModel, idleNets, probesOf, watchDie } from './layout-circuit.ts';
import type { WatchedCircuit } from './simulation.ts';

export interface TransientSetup {
  name: string;
  watched: WatchedCircuit;
  time: TimingRequest;
  printFromSeconds?: number;
  /** Missing for a netlist. */
  layout?: DynamicDesign;
}

/** A layout with its loads, as they change with time. */
export interface DynamicDesign {
  design: Design;
  physical: PhysicalDesign;
  loads: Loads;
  pads: SiteEntry[];
  dynamics: Dynamics;
}

/** The number of the warning for a net that has none. */
export const NO_CAPACITANCE = 938;

export function timeOf({ time }: Dynamics): TimingRequest {
  if (time) return time;
  throw inputError(937, 'Nothing makes the loads change with time', 'Add --clock, as in --clock 1ns, or --waveforms');
}

/** `printed` are the instances and nodes whose voltages are recorded. */
export async function layoutSetup(
  run: RunContext,
  layout: DynamicDesign,
  request: PadRequest,
  printed: string[],
): Promise<TransientSetup> {
  const { design, physical, pads, dynamics } = layout;
  const time = timeOf(dynamics);
  const die = await run.timed('extract', async () =>
    dieModel(
      design,
      (await supplyAsGiven(run, design, pads, request)).map(([only]) => only),
      dynamics,
    ),
  );
  checkDie(die, physical, run.warn);
  const watched = await run.timed('solve', () => watchDie(run, die));
  return { name: design.name, watched: { ...watched, probes: probesOf(watched, printed, physical) }, time, layout };
}

/** Says what the model of a die leaves out. */
export function checkDie({ rails, dynamics }: DieModel, physical: PhysicalDesign, warn: Warn): void {
  const supplied = rails.map((rail) => rail.supplied);
  const idle = idleNets(physical, supplied);
  const lost = dynamics.waveforms.find((_, index) => rails.every(({ drives }) => drives[index].nodes.length === 0));
  if (lost && idle.length === 0 && !supplied.flatMap(partsOf).some(({ isPoweredDown }) => isPoweredDown))
    throw designError(929, `The load ${lost.name} has a waveform and is connected to no supply`, 'Connect it');
  const bare = rails.find(({ farads }) => farads === 0);
  if (bare) {
    const mend = 'Add --cell-capacitance, --decap-cell or --capacitance, or the droop will be overstated';
    warn({ code: NO_CAPACITANCE, text: `Net ${bare.supplied.net.name} has no capacitance`, mend });
  }
  const steady = idle.filter(({ kind }) => supplied.every(({ net }) => net.kind !== kind)).map(({ name }) => name);
  if (steady.length === 0) return;
  const text = `${listed(steady)} is taken as steady, so the droop across the cells is understated`;
  assume(warn, {
    code: 1451,
    text,
    errs: 'optimistic',
    nets: steady,
    hint: 'Leave out --net to simulate the rails together',
  });
}
