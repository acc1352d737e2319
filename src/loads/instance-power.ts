// A power file's rows, put on the instances of a DEF.

import { sharedFloat64 } from '../model/arrays.ts';
import { inputError } from '../model/errors.ts';
import type { PowerReport } from '../model/loads.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import type { Master } from '../model/technology.ts';
import { counted, listed, shown } from '../model/units.ts';
import type { RunContext } from '../pool/context.ts';
import { canDrawPower } from './drawing-cells.ts';
import type { LoadPart } from './loads.ts';
import type { PowerTargets } from './row-matching.ts';
import { matchRows, rowOrigin } from './row-matching.ts';

export function instanceLoads(
  run: RunContext,
  powers: PowerReport,
  physical: PhysicalDesign,
  allowUnmatched: boolean,
  matcher?: PowerTargets['matcher'],
): LoadPart {
  const { technology, layout } = physical;
  const { components, divider, design } = layout;
  const draws = technology.masters.map(canDrawPower);
  const canDraw = (component: number): boolean => draws[components.master[component]];
  const { target, match } = matchRows(
    run,
    powers,
    { noun: 'instance', names: components.names, divider, design, matcher, canDraw, groups: layout.blockInstances },
    allowUnmatched,
  );

  const componentWatts = sharedFloat64(components.count);
  const groundWatts = new Float64Array(components.count);
  const pinWatts = new Map<string, Float64Array>();
  const repeats: number[] = [];
  const masters = layout.hierarchy?.masters ?? technology.masters;
  const powerPins = masters.map(({ pins }) => pins.filter(({ use }) => use === 'POWER').map(({ name }) => name));
  for (let row = 0; row < target.length; row++) {
    const component = target[row];
    if (component < 0) continue;
    const pin = powers.pins?.[row];
    const master = components.master[component];
    let watts: Float64Array = componentWatts;
    if (pin !== undefined && isGroundPin(masters[master], pin)) watts = groundWatts;
    else if (pin !== undefined && powerPins[master].length > 1) {
      const name = powerPinNamed(powers, row, powerPins[master]);
      watts = pinWatts.get(name) ?? new Float64Array(components.count);
      pinWatts.set(name, watts);
    }
    if (watts[component] > 0) repeats.push(row);
    watts[component] += powers.watts[row];
  }
  // A row for a ground pin is the same current on its way back, so it counts only where there is no other.
  for (let i = 0; i < components.count; i++) {
    if (groundWatts[i] === 0 || componentWatts[i] > 0) continue;
    if (![...pinWatts.values()].some((watts) => watts[i] > 0)) componentWatts[i] = groundWatts[i];
  }
  warnOfRepeats(run, powers, repeats);
  return { source: powers.format, componentWatts, pinWatts: pinWatts.size > 0 ? pinWatts : undefined, match };
}

const sameName = (a: string, b: string): boolean =>
  a === b || (a.length === b.length && a.toUpperCase() === b.toUpperCase());

function isGroundPin(master: Master, pin: string): boolean {
  return master.pins.some(({ name, use }) => use === 'GROUND' && sameName(name, pin));
}

function powerPinNamed(powers: PowerReport, row: number, known: string[]): string {
  const pin = powers.pins?.[row] ?? '';
  const name = known.find((candidate) => sameName(candidate, pin));
  if (name) return name;
  const text = `${shown(powers.names.get(row))} has no power pin ${shown(pin)}`;
  throw inputError(638, text, `Name one of ${listed(known)}`, rowOrigin(powers, row));
}

export function warnOfRepeats(run: RunContext, powers: PowerReport, rows: number[]): void {
  if (rows.length === 0) return;
  const text = `${shown(powers.names.get(rows[0]))} is listed again, in the first of ${counted(rows.length, 'repeated row')}`;
  run.warn({ code: 639, text, mend: 'The rows of one name are added up', origin: rowOrigin(powers, rows[0]) });
}
