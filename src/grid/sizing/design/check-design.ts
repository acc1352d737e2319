// Extracts and simulates a revision, exactly as `analyze` and `transient` do.
import { netLimitVolts, type SolvedCase, solveCases, supplyAsGiven } from '../../../design/solve.ts';
import { watchDomains } from '../../../design/transient/cell-meter.ts';
import { type DieModel, dieModel, watchDie, withoutSpreaders } from '../../../design/transient/layout-circuit.ts';
import { type Recording, simulate } from '../../../design/transient/simulation.ts';
import type { Message } from '../../../model/errors.ts';
import { branchLimits } from '../../../reliability/density.ts';
import { chooseTiming } from '../../../solve/transient/timing.ts';
import { staticRatios } from '../evaluate.ts';
import { limitModel, type NetLimits } from '../layout/extracted.ts';
import type { LimitRatios } from '../problem.ts';
import type { SizingRequest } from './request.ts';
import type { DesignRevision } from './revision.ts';

export interface CheckedDesign {
  /** In the order of the design's nets: each under the mean loads, and its ratios to the limits. */
  nets: { solved: SolvedCase; ratios: LimitRatios }[];
  /** Missing if the loads are static. */
  overTime?: { recording: Recording; warnings: Message[] };
}

export function extractDie(
  { run, options }: SizingRequest,
  { design, pads, sources, dynamics }: DesignRevision,
): Promise<DieModel> {
  return run.timed('extract', async () => {
    const rails = sources
      ? design.nets.map((net, index) => design.supply(net, sources[index], run.warn))
      : await supplyAsGiven(run, design, pads, options);
    return dieModel(
      design,
      rails.map(([only]) => only),
      dynamics,
    );
  });
}

/** The search sizes one net at a time, so each of a pair takes half of a limit on the drop across a cell. */
export function limitsOf({ density }: SizingRequest, { rails, scenario, domains }: DieModel, rail: number): NetLimits {
  const { net } = rails[rail].supplied;
  if (!net.places) throw new Error('A net of a layout has places');
  const shares = watchDomains(domains, scenario.maxEffectiveDrop).map(({ domain, maxDropVolts = Infinity }) =>
    domain[net.kind].rail === rail ? maxDropVolts / 2 : Infinity,
  );
  return {
    network: net.network,
    places: net.places,
    maxDropVolts: Math.min(netLimitVolts(scenario, net), ...shares),
    maxAmps: branchLimits(net, density),
  };
}

export async function checkDesign(request: SizingRequest, revision: DesignRevision): Promise<CheckedDesign> {
  const { run } = request;
  const die = await extractDie(request, revision);
  const nets: CheckedDesign['nets'] = [];
  const limits = die.rails.map((_, rail) => limitsOf(request, die, rail));
  for (const [rail, { supplied }] of die.rails.entries()) {
    const [solved] = await solveCases(run, revision.design, [withoutSpreaders(supplied)]);
    nets.push({
      solved,
      ratios: staticRatios({ ...limitModel(limits[rail]), supply: limits[rail] }, solved.result.dropVolts),
    });
  }
  const { time } = revision.dynamics;
  if (!time) return { nets };
  return run.timed('solve', async () => {
    const watched = await watchDie(run, die);
    const warnings: Message[] = [];
    const recording = await simulate(
      run,
      watched,
      chooseTiming(watched.circuit, time, (message) => warnings.push(message)),
    );
    for (const [rail, { meter }] of recording.nets.entries())
      nets[rail].ratios.droop = meter.worstVolts.map((volts) => volts / limits[rail].maxDropVolts);
    return { nets, overTime: { recording, warnings } };
  });
}
