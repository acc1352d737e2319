// The static solve of one net in every scenario.

import { argMax } from '../model/arrays.ts';
import { dropLimitVolts } from '../model/drop-limit.ts';
import { inputError, type Warn } from '../model/errors.ts';
import type { NetResult } from '../model/result.ts';
import type { SiteEntry } from '../model/sites.ts';
import { listed } from '../model/units.ts';
import type { RunContext } from '../pool/context.ts';
import type { Design, NetSpec, PadRequest, Scenario, SourceChoice } from './design.ts';
import { supplyEach } from './design.ts';
import { dropPathOf } from './drop-path.ts';
import { solveSupplied } from './package.ts';
import { presentSources } from './sources.ts';
import { likelySwitches } from './switch-masters.ts';
import type { SuppliedRail } from './switched-rail.ts';

/** A net in one scenario. */
export interface SolvedCase {
  scenario: string;
  /** Whether the user set the limit on the drop. */
  hasLimit: boolean;
  supplied: SuppliedRail;
  result: NetResult;
  /** Of the rows of the power file that match nothing, unless a total scales the rest to make up for them. */
  unmatchedWatts?: number;
  /** Set for a switched net whose switches are all open. */
  isPoweredDown?: boolean;
}

/** The net as fed by the first of `choices` that feeds it. With none it stops: assumed sources give flattering drops. */
function supplyFrom(
  design: Design,
  net: NetSpec,
  choices: SourceChoice[],
  warn: Warn,
  first?: (warn: Warn) => SuppliedRail[],
): { supplied: SuppliedRail[]; used: SourceChoice } {
  for (const used of choices) {
    const supplied = first && used === choices[0] ? first(warn) : design.supply(net, used, warn);
    if (supplied.length > 0) return { supplied, used };
  }
  const masters = design.physical ? likelySwitches(design.physical).filter(({ output }) => output === net.name) : [];
  if (masters.length > 0) {
    const text = `net ${net.name} has no source: it is left unfed behind ${listed(masters.map(({ master }) => master))}, which looks like a power switch from ${masters[0].input}`;
    throw inputError(182, text, `Give its on resistance, as in --power-switch ${masters[0].master}=10`);
  }
  const own = design.physical ? 'no placed DEF pin' : 'no voltage source';
  const other = design.nets.length > 1 ? ', or choose the nets with --net' : '';
  throw inputError(
    182,
    `net ${net.name} has no source: it has ${own}, and no given pad is on it`,
    `Add --pads${design.physical ? ' or --pad-cells' : ''}${other}`,
  );
}

/** Each of `nets` in each scenario, with the pads as they are. `pads` are the rows of `--pads`. */
export async function supplyAsGiven(
  run: RunContext,
  design: Design,
  pads: SiteEntry[],
  options: PadRequest,
  nets = design.nets,
): Promise<SuppliedRail[][]> {
  const choices = presentSources(design, pads, options, run.warn);
  const choicesOf = (net: NetSpec): SourceChoice[] => choices.get(net.name) ?? [];
  const requests = nets.map((net) => ({ net, choice: choicesOf(net)[0] }));
  const first = await supplyEach(design, requests, run.pool);
  const fed = nets.map((net, index) => supplyFrom(design, net, choicesOf(net), run.warn, first[index]));
  const flag = options.pads.length > 0 ? '--pads' : options.padCells.length > 0 && '--pad-cells';
  const onOwn = design.nets
    .filter((net) => (fed[nets.indexOf(net)]?.used ?? choicesOf(net)[0]).own)
    .map(({ name }) => name);
  if (flag && onOwn.length === design.nets.length) {
    throw inputError(
      183,
      `${flag} gives no pad on ${onOwn.join(' or ')}`,
      'Check its nets, places and layers against --net',
    );
  }
  const own = design.physical ? 'DEF pins' : 'voltage sources';
  if (flag && onOwn.length > 0) {
    run.warn({
      code: 184,
      text: `${flag} gives no pad on ${onOwn.join(' or ')}, where the ${own} are the sources`,
      mend: 'Choose the nets with --net',
    });
  }
  return fed.map(({ supplied }) => supplied);
}

/** Without `--max-drop`, a limit on the drop across a cell is all that limits each of its nets. */
export function netLimitVolts(
  { maxDrop, maxEffectiveDrop, supplies }: Scenario,
  { kind, supplyVolts }: NetSpec,
): number {
  if (maxDrop || !maxEffectiveDrop) return dropLimitVolts(maxDrop, supplyVolts);
  const volts = kind === 'ground' ? Math.max(supplyVolts, ...(supplies?.volts.values() ?? [])) : supplyVolts;
  return dropLimitVolts(maxEffectiveDrop, volts, '--max-effective-drop');
}

/** `supplied` holds the net in each of the design's scenarios. Those with one network are solved with one set-up. */
export async function solveCases(run: RunContext, design: Design, supplied: SuppliedRail[]): Promise<SolvedCase[]> {
  const nets = design.scenarios.map((_, index) => supplied[index].net);
  const limits = design.scenarios.map((scenario, index) => netLimitVolts(scenario, nets[index]));
  const solutions = await run.timed('solve', () => solveSupplied(nets, supplied[0].sources, run.pool));
  return design.scenarios.map(({ name, maxDrop, maxEffectiveDrop, loads }, index) => {
    const { net, sources, instances, aliases } = supplied[index];
    const { dropVolts, sourceAmps } = solutions[index];
    const worstNode = argMax(dropVolts);
    const result: NetResult = {
      net,
      pads: sources,
      padAmps: sourceAmps,
      dropVolts,
      worstNode,
      maxDropVolts: limits[index],
      meetsLimits: dropVolts[worstNode] <= limits[index],
      instances: instances?.(dropVolts),
      aliases,
    };
    result.dropPath = dropPathOf(result);
    return {
      scenario: name,
      hasLimit: (maxDrop ?? maxEffectiveDrop) !== undefined,
      unmatchedWatts: loads?.summary.scale === undefined ? loads?.summary.match?.unmatchedPower : 0,
      supplied: supplied[index],
      result,
    };
  });
}

export const worstDropOf = ({ dropVolts, worstNode }: NetResult): number => dropVolts[worstNode];

/** A case that misses a limit, if any does; among those, the one nearest to its limit on the drop. */
export function worstCase<Case extends SolvedCase>(cases: Case[]): Case {
  const load = ({ result }: SolvedCase): number => worstDropOf(result) / result.maxDropVolts;
  return cases.toSorted((a, b) => Number(a.result.meetsLimits) - Number(b.result.meetsLimits) || load(b) - load(a))[0];
}

/** A layout with its DEF pins as sources, or with `sources`: what a flow needs to confirm a DEF that it wrote. */
export async function solveNet(
  run: RunContext,
  design: Design,
  net: NetSpec,
  choice: SourceChoice,
  warn: Warn = () => {},
): Promise<SolvedCase[]> {
  const { supplied } = await run.timed('extract', () => supplyFrom(design, net, [choice], warn));
  return solveCases(run, design, supplied);
}
