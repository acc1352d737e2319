// Judges solved nets against every limit: the common end of `analyze`, `plan` and `grid`.

import { accountFailures, type CurrentAccount, currentAccount } from '../design/current-account.ts';
import { sayCurrentAssumptions } from '../design/current-assumptions.ts';
import type { Design } from '../design/design.ts';
import { caseLabel, dropFailures, type NetSummary, type PadSummary, summariseNet } from '../design/net-summary.ts';
import { splitByNet } from '../design/rail-results.ts';
import { type SolvedCase, worstCase } from '../design/solve.ts';
import type { PowerSummary } from '../loads/loads.ts';
import type { DesignResult, NetResult } from '../model/result.ts';
import { counted } from '../model/units.ts';
import type { RunContext } from '../pool/context.ts';
import type { PadFields } from '../reliability/pad-check.ts';
import type { TemperatureSummary } from '../reliability/temperature.ts';
import { cellLosses, cellLossFailures, type DomainSummary, judgeDomains } from './domain-check.ts';
import type { Reliability, ReliabilityCheck, ReliabilityFields } from './reliability.ts';

export interface JudgedNetSummary extends NetSummary, ReliabilityFields {
  pads: (PadSummary & PadFields)[];
  /** False if the user set no limit on the drop. `maxDrop` is then 3% of the supply, for reference. */
  hasLimit: boolean;
  current: CurrentAccount;
}

export interface JudgedNet {
  /** Of the worst scenario. */
  result: NetResult;
  summary: JudgedNetSummary;
  /** Those of its switched nets too. */
  failures: string[];
  /** The rail as it was solved, in each scenario. */
  cases?: SolvedCase[];
  switched?: JudgedNet[];
}

/** The top of summary.json. With several scenarios, `power` and `temperature` are those of the first. */
export interface DesignFields {
  design: string;
  power?: PowerSummary;
  temperature?: TemperatureSummary;
  /** One for each pair of a power net and a ground net that share cells. */
  domains?: DomainSummary[];
  switches?: SwitchSummary[];
}

/** In the worst scenario of the net that it feeds. */
export interface SwitchSummary {
  name: string;
  master: string;
  from: string;
  to: string;
  resistance: number;
  open: boolean;
  current: number;
  drop: number;
}

/** Without `alwaysLimited`, the drop fails a scenario only if the user gave it a limit. */
export async function judgeNet(
  run: RunContext,
  cases: SolvedCase[],
  reliability: Reliability[],
  alwaysLimited: boolean,
): Promise<JudgedNet> {
  const checks: ReliabilityCheck[] = [];
  for (const [index, each] of cases.entries())
    checks.push(await run.timed('solve', () => reliability[index].check(each.result, alwaysLimited || each.hasLimit)));
  for (const [index, { result }] of cases.entries()) reliability[index].forgetRatings(result.net);
  const split = cases.map(splitByNet);
  const [alwaysOn, ...switched] = split[0].map((_, part) =>
    judgePart(
      run,
      split.map((parts) => parts[part]),
      part === 0 ? checks : [],
      alwaysLimited,
    ),
  );
  return { ...alwaysOn, failures: [alwaysOn, ...switched].flatMap(({ failures }) => failures), cases, switched };
}

/** One net of a rail. The checks of the whole rail, one for each scenario, go with its always-on net. */
function judgePart(
  run: RunContext,
  cases: SolvedCase[],
  checks: ReliabilityCheck[],
  alwaysLimited: boolean,
): JudgedNet {
  const failures: string[] = [];
  const checked = cases.map((each, index) => {
    const check = checks[index] ?? { failures: [], fields: {}, padFields: [] };
    const faults = accountFailures(run, each, caseLabel(each, cases));
    if (faults.length + check.failures.length > 0 || check.fields.singleFailure?.survives === false)
      each.result.meetsLimits = false;
    failures.push(
      ...faults,
      ...check.failures.map((text) => (cases.length > 1 ? `${text} (scenario ${each.scenario})` : text)),
    );
    if (alwaysLimited || each.hasLimit) failures.push(...dropFailures(each, cases));
    if (each.isPoweredDown) run.note(`${caseLabel(each, cases)} is powered down, and its cells draw nothing`);
    return { ...each, check };
  });
  const worst = worstCase(checked);
  const { result, check, supplied } = worst;
  result.hasLimit = alwaysLimited || worst.hasLimit;
  const { name } = result.net;
  const bonded = supplied.sources.filter((source) => source.bonded).length;
  if (bonded > 0)
    run.note(
      `${name}: ${counted(bonded, 'pad')} touching none of the net's metal taken as bonded to the pad cell below`,
    );
  const summary = summariseNet(cases);
  const pads = summary.pads.map((pad, index) => ({ ...pad, ...check.padFields[index] }));
  return {
    result,
    failures,
    summary: { ...summary, hasLimit: result.hasLimit, current: currentAccount(worst), pads, ...check.fields },
  };
}

export function designFields(design: Design, reliability: Reliability[]): DesignFields {
  return { design: design.name, power: design.scenarios[0].loads?.summary, ...reliability[0].fields };
}

export function designResult(command: string, design: Design, nets: NetResult[], failures: string[]): DesignResult {
  const powerIsEstimate = design.scenarios.some(({ loads }) => loads?.isEstimate);
  return {
    command,
    designName: design.name,
    physical: design.physical,
    nets,
    passed: failures.length === 0,
    failures,
    powerIsEstimate,
  };
}

export interface Conclusion<Net extends JudgedNet> {
  result: DesignResult;
  /** A switched net follows the net that feeds it, and has none of a command's own keys. */
  summary: DesignFields & { nets: Record<string, Net['summary']>; failures: string[] };
}

export interface ConclusionOptions {
  command: string;
  reliability: Reliability[];
  /** All that is wrong so far; by default the failures of the nets. */
  failures?: string[];
  /** Report the drop across the cells, and fail nothing on it. */
  domainsPass?: boolean;
}

/** The whole design: every net, switched ones too, and the drop across the cells between them. */
export async function concludeDesign<Net extends JudgedNet>(
  run: RunContext,
  design: Design,
  judged: Net[],
  options: ConclusionOptions,
): Promise<Conclusion<Net>> {
  sayCurrentAssumptions(design, run.warn);
  const rails = judged.flatMap(({ cases }) => (cases ? [cases] : []));
  const domains = await run.timed('solve', () => judgeDomains(design, rails, run.warn));
  if (!options.domainsPass && domains.failures.length === 0) {
    const losses = await run.timed('solve', () => cellLosses(design, rails, options.reliability, run.pool));
    domains.failures.push(...cellLossFailures(design, rails, losses));
  }
  const failures = [
    ...(options.domainsPass ? [] : domains.failures),
    ...(options.failures ?? judged.flatMap((net) => net.failures)),
  ];
  const nets = judged.flatMap((net) => [net, ...(net.switched ?? [])]);
  const results = nets.map((net) => net.result);
  const switches = results.flatMap(({ net, switches: own = [] }) =>
    own.map(
      ({ name, master, input, ohms, isOpen, amps }): SwitchSummary => ({
        name,
        master,
        from: input,
        to: net.name,
        resistance: ohms,
        open: isOpen,
        current: amps,
        drop: amps * ohms,
      }),
    ),
  );
  return {
    result: { ...designResult(options.command, design, results, failures), domains: domains.results },
    summary: {
      ...designFields(design, options.reliability),
      domains: domains.summaries,
      nets: Object.fromEntries(nets.map(({ result, summary }) => [result.net.name, summary])),
      ...(switches.length > 0 && { switches }),
      failures,
    },
  };
}
