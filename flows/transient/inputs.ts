// From the options of `transient` to circuits that are ready to run.

import { readCapacitances } from '../../parsers/transient/capacitance.ts';
import { readWaveforms } from '../../parsers/transient/waveforms.ts';
import { designNameOf, type NetSpec, type Scenario } from '../../src/design/design.ts';
import { voltsIn } from '../../src/design/net-currents.ts';
import { refuseUnknownNets } from '../../src/design/supplies.ts';
import { componentVolts } from '../../src/design/transient/changing-loads.ts';
import { netlistTime, watchNetlist } from '../../src/design/transient/netlist-circuit.ts';
import { type DynamicDesign, layoutSetup, type TransientSetup } from '../../src/design/transient/setup.ts';
import { assignDynamics, type Dynamics, type StatedDynamics } from '../../src/loads/dynamics.ts';
import { inputError } from '../../src/model/errors.ts';
import type { PhysicalDesign } from '../../src/model/placed.ts';
import type { ClockPulse } from '../../src/model/signal.ts';
import { engineering } from '../../src/model/units.ts';
import { type HeatInputs, heatedNetlist } from '../design/heat.ts';
import { readDesign } from '../design/index.ts';
import { isNetlist, readNetlist } from '../design/read.ts';
import { hasLoads } from '../loads.ts';
import type { ElectricalSettings } from '../options/design.ts';
import type { DynamicSettings } from '../options/dynamics.ts';
import { givenFlags } from '../options/parse.ts';
import type { TransientSettings } from '../options/transient.ts';
import type { Run } from '../run.ts';

/** What `transient`, `grid` and `plan` have in common. */
type DynamicInputs = Omit<ElectricalSettings, 'scenarios'> & DynamicSettings & HeatInputs & { given: object };

const LAYOUT_ONLY = [
  ...['power', 'powerMap', 'totalPower', 'floorplan', 'lib', 'clock', 'waveforms', 'rc', 'cellResistance'],
  ...['pads', 'padCells', 'padType', 'padResistance', 'padInductance', 'capacitance', 'decapCell', 'cellCapacitance'],
  ...['package', 'packageResistance', 'packageInductance', 'powerSwitch', 'switchOff'],
];

export function readInputs(run: Run, settings: TransientSettings): Promise<TransientSetup> {
  clockPulse(settings);
  return isNetlist(settings) ? netlistInputs(run, settings) : layoutInputs(run, settings);
}

async function netlistInputs(run: Run, settings: TransientSettings): Promise<TransientSetup> {
  const [unused] = givenFlags(settings, LAYOUT_ONLY);
  if (unused) throw inputError(935, `${unused} does not apply to a netlist's transient`, 'Put it in the netlist');
  const netlist = await run.timed('read', () => heatedNetlist(run, settings, readNetlist(run, settings.spice ?? '')));
  const time = netlistTime(netlist, { stopSeconds: settings.duration, stepSeconds: settings.timeStep });
  const watched = await run.timed('extract', () => watchNetlist(netlist, time, settings, settings.print));
  if (watched.circuit.drives.length === 0) {
    run.warn({ code: 936, text: 'No source changes with time', mend: 'Use analyze for the static drop' });
  }
  return { name: designNameOf(netlist.file), watched, time, printFromSeconds: netlist.tran?.startSeconds };
}

async function layoutInputs(run: Run, settings: TransientSettings): Promise<TransientSetup> {
  const read = await run.timed('read', () => readDynamicDesign(run, settings));
  return layoutSetup(run, read, settings, settings.print);
}

/** A layout, and how the loads of each of its scenarios change with time. */
export async function readDynamicScenarios(
  run: Run,
  settings: DynamicInputs & Pick<ElectricalSettings, 'scenarios'>,
  signals?: Parameters<typeof readDesign>[2],
): Promise<Awaited<ReturnType<typeof readDesign>> & { dynamics: Dynamics[] }> {
  // Waveforms alone are loads enough: a watt stands in while the design is read, and is then taken away.
  const standsIn =
    settings.waveforms !== undefined &&
    ![settings, ...settings.scenarios].some((own) => hasLoads({ ...settings, ...own }));
  const options = { ...settings, totalPower: standsIn ? 1 : settings.totalPower, keepSpreader: true };
  let dynamics: Dynamics[] = [];
  const read = await readDesign(run, options, signals, (physical, [first], scenarios) => {
    for (const { loads } of standsIn ? scenarios : []) {
      loads?.componentWatts?.fill(0);
      loads?.regions.splice(0);
      if (loads) loads.summary.source = '';
    }
    dynamics = scenarios.map((scenario) => readDynamics(run, settings, physical, scenario, first));
  });
  return { ...read, dynamics };
}

export async function readDynamicDesign(
  run: Run,
  settings: DynamicInputs,
  signals?: Parameters<typeof readDesign>[2],
): Promise<DynamicDesign> {
  const { design, pads, dynamics } = await readDynamicScenarios(run, { ...settings, scenarios: [] }, signals);
  const [{ physical }, { loads }] = [design, design.scenarios[0]];
  if (!physical || !loads) throw notLayout();
  return { design, physical, loads, pads, dynamics: dynamics[0] };
}

const notLayout = (): Error => inputError(939, 'This needs a layout and not a netlist', 'Give --lef and --def');

/** The static power of whatever gets a waveform becomes that waveform's mean, in the scenario's own loads. */
export function readDynamics(
  run: Run,
  settings: DynamicInputs,
  physical: PhysicalDesign,
  scenario: Scenario,
  firstNet: NetSpec,
): Dynamics {
  if (!scenario.loads) throw notLayout();
  const known = new Set([...physical.layout.nets.map(({ name }) => name), ...(scenario.supplies?.volts.keys() ?? [])]);
  refuseUnknownNets(settings.packageInductance.named.keys(), [...known], '--package-inductance');
  const stated: StatedDynamics = {
    pulse: clockPulse(settings),
    waveforms: settings.waveforms === undefined ? [] : readWaveforms(run.open(settings.waveforms), run.warn),
    stopSeconds: settings.duration,
    stepSeconds: settings.timeStep,
    padHenries: settings.padInductance,
    packageHenries: settings.packageInductance,
    attachNearest: settings.attach === 'nearest',
    capacitance: {
      faradsPerUm2: settings.cellCapacitance,
      entries: settings.capacitance.flatMap((file) => readCapacitances(run.open(file), run.warn)),
      decapCells: settings.decapCell,
    },
  };
  const ofRegions = voltsIn(scenario, firstNet);
  const volts = { ofRegions, ofComponents: () => componentVolts(physical, scenario, ofRegions) };
  return assignDynamics(stated, physical, scenario.loads, volts, run.warn);
}

function clockPulse(settings: DynamicInputs): ClockPulse | undefined {
  const { clock, pulseShape } = settings;
  if (clock === undefined) {
    if (givenFlags(settings, ['pulseShape']).length === 0) return undefined;
    throw inputError(916, '--pulse-shape needs a clock', 'Add --clock, as in --clock 1ns');
  }
  const periodSeconds = 1 / clock;
  const times = pulseShape.times.map((time) => ('share' in time ? time.share * periodSeconds : time.seconds));
  const [riseSeconds, topSeconds, fallSeconds] = times;
  const fits = riseSeconds + topSeconds + fallSeconds <= periodSeconds * (1 + 1e-9);
  if (times.length !== 3 || !(riseSeconds > 0 && fallSeconds > 0 && fits)) {
    const text = `--pulse-shape ${pulseShape.text} is no pulse in a period of ${engineering(periodSeconds, 's')}`;
    throw inputError(917, text, 'Give its rise, top and fall, as in 25%,0,25%; only the top may be 0');
  }
  return { periodSeconds, riseSeconds, topSeconds, fallSeconds };
}
