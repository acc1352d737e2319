import { PLAN, type PlanOptions } from '../../flows/options/plan.ts';
import type { PlanSummary } from '../../flows/plan.ts';
import { counted, countText, engineering, listed } from '../../src/model/units.ts';
import type { PlannedNetSummary } from '../../src/plan/summary.ts';
import type { DomainDroopSummary, DroopSummary } from '../../src/signoff/droop-check.ts';
import type { Command } from '../command.ts';
import { designLine, netLines } from '../render.ts';

const preload = (): Promise<typeof import('../../flows/plan.ts')> => import('../../flows/plan.ts');

function seedLines({ seed, seeds }: PlanSummary): string[] {
  if (!seeds) return [];
  const outcomes = seeds.map(({ pads }) => (pads === undefined ? 'no plan' : counted(pads, 'pad')));
  return [`seed ${seed} is the best of ${seeds.length}: ${listed(outcomes, 12)}`];
}

export const planCommand: Command<PlanOptions, PlanSummary> = {
  ...PLAN,
  preload,
  run: async (options, observer) => (await preload()).plan(options, observer),
  render: (summary) =>
    [
      designLine(summary),
      ...seedLines(summary),
      ...droopLines(summary),
      ...Object.entries(summary.nets).flatMap(([name, net]) =>
        netLines(summary, name, net, net.switchedFrom ? [] : planLines(net)),
      ),
    ].join('\n'),
};

function droopLines({ droop }: PlanSummary): string[] {
  if (!droop) return [];
  const line = (
    what: string,
    { worstDrop, worstDropTime, maxDrop, meetsLimits }: DomainDroopSummary | DroopSummary,
  ): string =>
    `${what} ${engineering(worstDrop, 'V')} after ${engineering(worstDropTime, 's')}, ${meetsLimits ? 'within' : 'over'} the limit of ${engineering(maxDrop ?? 0, 'V')}`;
  if (droop.domains.length === 0)
    return Object.entries(droop.nets).map(([name, net]) => line(`${name}: worst droop`, net));
  return droop.domains.map((each) => line(`${each.power} to ${each.ground}: worst droop across a cell`, each));
}

const CAUSES: Record<string, string> = {
  'fixed-pads': 'the pads that must stay',
  islands: 'the need for a pad on each island with a load',
  'max-pad-current': "the limit on a pad's current",
  'max-current-density': 'the limits on current density',
};
const causeText = (cause: string): string => CAUSES[cause] ?? `--${cause}`;

function planLines({
  pads,
  candidates,
  lowerBound,
  optimal,
  gap,
  decidedBy = [],
  timedOut,
  before,
  search,
  meetsLimits,
  together,
}: PlannedNetSummary): string[] {
  if (lowerBound === undefined) return [`no plan; these are the figures with all ${counted(candidates, 'candidate')}`];
  const bound =
    together && meetsLimits
      ? `${counted(together.pads, 'pad')} on the nets together, ${optimal && together.pads <= together.lowerBound ? 'which is optimal' : `where no plan can have fewer than ${together.lowerBound}`}`
      : optimal
        ? 'optimal'
        : lowerBound > candidates
          ? 'no count meets the limits'
          : `no plan ${meetsLimits ? 'can have' : 'meets the limits with'} fewer than ${lowerBound}${gap ? `, a gap of ${gap} (${Math.round((100 * gap) / lowerBound)}%)` : ''}`;
  const figures = Object.entries(search ?? {}).map(
    ([key, value]) => `${key} ${typeof value === 'number' ? Number(value.toPrecision(4)) : value}`,
  );
  return [
    `chose ${countText(pads.length)} of ${counted(candidates, 'candidate')}; ${bound}${timedOut ? '; the time limit cut the search' : ''}`,
    ...(decidedBy.length > 0 ? [`the count is decided by ${decidedBy.map(causeText).join(' with ')}`] : []),
    ...(before ? [`before: ${counted(before.pads, 'pad')}, ${engineering(before.worstDrop, 'V')}`] : []),
    ...(figures.length > 0 ? [`search: ${figures.join(', ')}`] : []),
  ];
}
