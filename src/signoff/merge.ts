// One verdict from runs that each took one scenario of one domain.

import type { NetSummary } from '../design/net-summary.ts';
import type { DomainSummary } from './domain-check.ts';
import type { DesignFields, JudgedNetSummary } from './verdict.ts';

export interface PartSummary extends DesignFields {
  passed: boolean;
  failures: string[];
  nets: Record<string, JudgedNetSummary>;
}

export interface RunPart {
  scenario: string;
  domain?: string;
  summary: PartSummary;
}

export interface MergedParts<Part> {
  summary: Omit<PartSummary, 'passed'>;
  /** The part that has the worst scenario of each net, and of each pair of a power and a ground net. */
  ofNets: { nets: string[]; part: Part }[];
  /** One that fails, if any does; among those, the nearest to a limit on the drop. */
  worst: Part;
}

type Figures = Pick<DomainSummary, 'worstDrop' | 'maxDrop' | 'meetsLimits'>;
type Case<Part, Item> = { part: Part; item: Item };

const ratioOf = ({ worstDrop, maxDrop, voltage }: Figures & { voltage: number }): number =>
  worstDrop / (maxDrop ?? voltage);

/** `parts` are in the order of the scenarios. */
export function mergeParts<Part extends RunPart>(parts: Part[]): MergedParts<Part> {
  const scenarioCount = new Set(parts.map(({ scenario }) => scenario)).size;
  const worstOf = <Item extends Figures & { voltage: number }>(
    cases: Case<Part, Item>[],
    figures: (item: Item) => object,
  ): Case<Part, Item> => {
    const [{ part, item }] = cases.toSorted(
      (a, b) => Number(a.item.meetsLimits) - Number(b.item.meetsLimits) || ratioOf(b.item) - ratioOf(a.item),
    );
    const scenarios = Object.fromEntries(cases.map((each) => [each.part.scenario, figures(each.item)]));
    return { part, item: scenarioCount > 1 ? { ...item, worstScenario: part.scenario, scenarios } : item };
  };
  const nets = new Map(
    [...casesOf(parts, ({ nets }) => Object.entries(nets))].map(([name, cases]) => [name, worstOf(cases, netFigures)]),
  );
  const pairs = casesOf(parts, ({ domains = [] }) => domains.map((each) => [`${each.power} ${each.ground}`, each]));
  const domains = [...pairs.values()].map((cases) => worstOf(cases, domainFigures));
  const switches = [...nets].flatMap(
    ([name, { part }]) => part.summary.switches?.filter(({ to }) => to === name) ?? [],
  );
  const nearness = ({ summary }: Part): number =>
    Math.max(...[...Object.values(summary.nets), ...(summary.domains ?? [])].map(ratioOf));
  const { design, power, temperature } = parts[0].summary;
  return {
    summary: {
      design,
      power,
      temperature,
      domains: domains.map(({ item }) => item),
      nets: Object.fromEntries([...nets].map(([name, { item }]) => [name, item])),
      ...(switches.length > 0 && { switches }),
      failures: labelledFailures(parts, scenarioCount),
    },
    ofNets: [
      ...[...nets].map(([name, { part }]) => ({ nets: [name], part })),
      ...domains.map(({ item, part }) => ({ nets: [item.power, item.ground], part })),
    ],
    worst: parts.toSorted(
      (a, b) => Number(a.summary.passed) - Number(b.summary.passed) || nearness(b) - nearness(a),
    )[0],
  };
}

function casesOf<Part extends RunPart, Item>(
  parts: Part[],
  itemsOf: (summary: PartSummary) => [string, Item][],
): Map<string, Case<Part, Item>[]> {
  const cases = new Map<string, Case<Part, Item>[]>();
  for (const part of parts)
    for (const [key, item] of itemsOf(part.summary)) cases.set(key, [...(cases.get(key) ?? []), { part, item }]);
  return cases;
}

const domainFigures = ({ worstDrop, maxDrop, meetsLimits }: Figures): Figures => ({ worstDrop, maxDrop, meetsLimits });

const netFigures = (net: NetSummary): object => ({
  totalCurrent: net.totalCurrent,
  ...domainFigures(net),
  ...(net.poweredDown && { poweredDown: true }),
});

/** A failure of every scenario, such as a short, is said once. */
function labelledFailures(parts: RunPart[], scenarioCount: number): string[] {
  return [...casesOf(parts, ({ failures }) => failures.map((text) => [text, text]))].flatMap(([text, cases]) => {
    const scenarios = [...new Set(cases.map(({ part }) => part.scenario))];
    return scenarios.length === scenarioCount ? [text] : scenarios.map((name) => `${text} (scenario ${name})`);
  });
}
