// Holds the rows of a power file against the instances or blocks that they name.

import { inputError, type Origin } from '../model/errors.ts';
import { assume } from '../model/findings.ts';
import type { BlockInstance } from '../model/layout.ts';
import type { PowerReport } from '../model/loads.ts';
import { AMBIGUOUS, matchNames } from '../model/match-names.ts';
import type { NameList } from '../model/names.ts';
import { didYouMean } from '../model/suggest.ts';
import { counted, countText, engineering, listed, percentText, shown } from '../model/units.ts';
import type { RunContext } from '../pool/context.ts';
import type { PowerMatch } from './loads.ts';

/** More than this share of the power may not go missing unless the user allows it. */
export const TOLERATED_SHARE = 0.01;
export const ALLOW_FLAG = 'go on without it with --allow-unmatched-power';
const NAMES_KEPT = 20;
const NAMES_SEARCHED = 100_000;

export interface PowerTargets {
  noun: 'instance' | 'block';
  names: NameList;
  divider?: string;
  design?: string;
  matcher?: typeof matchNames;
  canDraw(target: number): boolean;
  /** A row for one of these stands for all that is inside it. */
  groups?: BlockInstance[];
}

export const rowOrigin = (powers: PowerReport, row: number): Origin => ({
  file: powers.file,
  line: powers.lines[row] || undefined,
});

/** The target of each row, negative if it has none. Rows with no usable figure are set to 0 W. */
export function matchRows(
  run: RunContext,
  powers: PowerReport,
  targets: PowerTargets,
  allowed: boolean,
): { target: Int32Array; match: PowerMatch } {
  const { names, watts } = powers;
  zeroUnusable(run, powers, allowed);
  const target = (targets.matcher ?? matchNames)(names, targets.names, targets.divider, targets.design);
  const doubtful = target.indexOf(AMBIGUOUS);
  if (doubtful >= 0) {
    const text = `${shown(names.get(doubtful))} fits several ${targets.noun}s that differ only in escapes or dividers`;
    throw inputError(630, text, 'Spell it as the design does', rowOrigin(powers, doubtful));
  }
  const hasRow = new Uint8Array(targets.names.count);
  const strays: number[] = [];
  let matchedPower = 0;
  let unmatchedPower = 0;
  for (let row = 0; row < target.length; row++) {
    if (target[row] < 0) {
      strays.push(row);
      unmatchedPower += watts[row];
    } else {
      hasRow[target[row]] = 1;
      matchedPower += watts[row];
    }
  }
  strays.sort((a, b) => watts[b] - watts[a]);
  const match: PowerMatch = {
    rows: names.count,
    matchedRows: names.count - strays.length,
    matchedPower,
    unmatchedPower,
    unmatchedNames: strays.slice(0, NAMES_KEPT).map((row) => names.get(row)),
    withoutPower: 0,
  };
  if (strays.length > 0) reportStrays(run, powers, targets, match, strays[0], allowed);
  for (const { component, first, end } of targets.groups ?? []) if (hasRow[component]) hasRow.fill(1, first, end);
  match.withoutPower = reportUnlisted(run, powers.file, targets, hasRow);
  const share = `${engineering(matchedPower, 'W')} of ${engineering(matchedPower + unmatchedPower, 'W')}`;
  run.note(
    `${powers.file} (${powers.format}): ${countText(match.matchedRows)} of ${counted(match.rows, 'row')} matched, ${share}`,
  );
  return { target, match };
}

function zeroUnusable(run: RunContext, powers: PowerReport, allowed: boolean): void {
  const { names, watts } = powers;
  const first = watts.findIndex(Number.isNaN);
  if (first < 0) return;
  const unusable = [...watts.keys()].filter((row) => Number.isNaN(watts[row])).map((row) => names.get(row));
  const text = `The power is NaN or negative for ${countText(unusable.length)} of ${counted(names.count, 'instance')}: ${listed(unusable)}`;
  const origin = rowOrigin(powers, first);
  if (!allowed && unusable.length > TOLERATED_SHARE * names.count) {
    throw inputError(631, text, `Correct the report, or ${ALLOW_FLAG}`, origin);
  }
  assume(run.warn, { code: 632, text, errs: 'optimistic', hint: 'They are taken to draw none', origin });
  for (let row = first; row < watts.length; row++) watts[row] ||= 0;
}

function reportStrays(
  run: RunContext,
  powers: PowerReport,
  targets: PowerTargets,
  match: PowerMatch,
  worst: number,
  allowed: boolean,
): void {
  const share = match.unmatchedPower / (match.matchedPower + match.unmatchedPower) || 0;
  const strays = match.rows - match.matchedRows;
  const amount = `${engineering(match.unmatchedPower, 'W')} (${percentText(share)} of the power)`;
  const examples = match.unmatchedNames.slice(0, 3).map(shown).join(', ') + (strays > 3 ? ', ...' : '');
  const text = `No ${targets.noun} is found for ${countText(strays)} of ${counted(match.rows, 'row')}, with ${amount}: ${examples}`;
  const origin = rowOrigin(powers, worst);
  const known = Array.from({ length: Math.min(targets.names.count, NAMES_SEARCHED) }, (_, i) => targets.names.get(i));
  const mend = `${didYouMean(powers.names.get(worst).slice(0, 1000), known)}Check that both files are of the same design`;
  if (match.matchedRows === 0) throw inputError(633, text, mend, origin);
  if (share > TOLERATED_SHARE && !allowed) throw inputError(633, text, `${mend}, or ${ALLOW_FLAG}`, origin);
  assume(run.warn, { code: 634, text, errs: 'optimistic', hint: 'That power is left out', origin });
}

function reportUnlisted(run: RunContext, file: string, targets: PowerTargets, hasRow: Uint8Array): number {
  let count = 0;
  let first = -1;
  for (let target = 0; target < hasRow.length; target++) {
    if (hasRow[target] || !targets.canDraw(target)) continue;
    if (count++ === 0) first = target;
  }
  if (count > 0) {
    const text = `There is no row for ${counted(count, targets.noun)}, such as ${shown(targets.names.get(first))}`;
    assume(run.warn, {
      code: 635,
      text,
      errs: 'optimistic',
      hint: 'They are taken to draw no power',
      origin: { file },
    });
  }
  return count;
}
