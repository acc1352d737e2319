// A cell's power from its Liberty data and one activity for every signal: P = leakage + rate (E + C V² / 2).

import { sum } from './arrays.ts';
import { interpolate } from './interpolate.ts';
import type { EnergyCurve, LibertyCell, LibertyPin } from './liberty.ts';

export interface Operation {
  hertz: number;
  /** Transitions of a signal in a cycle. A clock pin makes two. */
  activity: number;
  /** What an output drives. */
  loadFarads: number;
}

export interface CellWatts {
  leakage: number;
  internal: number;
  switching: number;
}

const isLoad = ({ direction }: LibertyPin): boolean => direction === 'input' || direction === 'inout';

export const inputFarads = (cell: LibertyCell): number =>
  sum(cell.pins.map((pin) => (isLoad(pin) ? pin.count * pin.farads : 0)));
export const outputCount = (cell: LibertyCell): number =>
  sum(cell.pins.map((pin) => (pin.direction === 'output' ? pin.count : 0)));

/** Charging a pin is counted at its own cell, not at its driver, so no netlist is needed and the total is the same. */
export function cellWatts(cell: LibertyCell, { hertz, activity, loadFarads }: Operation): CellWatts {
  let internal = 0;
  let switching = 0;
  for (const pin of cell.pins) {
    const transitionsPerSecond = pin.count * hertz * (pin.isClock ? 2 : activity);
    internal += transitionsPerSecond * transitionJoules(pin, loadFarads);
    if (isLoad(pin)) switching += (transitionsPerSecond * pin.farads * cell.volts ** 2) / 2;
  }
  // Single tables can be negative, when an input pushes charge back into the supply; a whole cell cannot.
  return { leakage: cell.leakageWatts, internal: Math.max(0, internal), switching };
}

/** Rises and falls alternate; states and causing inputs are taken as equally likely; supplies add up. */
function transitionJoules(pin: LibertyPin, loadFarads: number): number {
  let joules = 0;
  for (const supply of new Set(pin.internalPower.map(({ supplyPin }) => supplyPin))) {
    for (const edge of ['rise', 'fall'] as const) {
      const curves = pin.internalPower.flatMap((group) => (group.supplyPin === supply && group[edge]) || []);
      if (curves.length > 0) joules += sum(curves.map((curve) => joulesAt(curve, loadFarads))) / curves.length / 2;
    }
  }
  return joules;
}

const joulesAt = ({ loadFarads: loads, joules }: EnergyCurve, loadFarads: number): number =>
  interpolate(
    loads,
    loadFarads,
    (load) => load,
    (_, index) => joules[index],
  );
