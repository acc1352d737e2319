// Where each instance draws its current. A standard cell connects to the metal under its pin. The
// pins of macros and pad cells are metal themselves: a macro draws all over them, and a pad cell joins them inside.

import type { Connections, PinSet } from '../layout/connections.ts';
import { FloatList, IntList, sharedFloat32, sharedFloat64, sharedInt32 } from '../model/arrays.ts';
import { area, boundsOf, type Rect, transformShape } from '../model/geometry.ts';
import { UNPLACED } from '../model/layout.ts';
import { masterPlacement, type PhysicalDesign } from '../model/placed.ts';
import { middleX, middleY, moved } from '../model/rects.ts';
import type { ConnectionPoints } from './connection-points.ts';
import type { PadPins } from './pad-pins.ts';
import { type PinContact, pinContactsOf, roleOf } from './pin-contacts.ts';
import { type Hit, largestHit } from './segments.ts';
import { TurnedAxes } from './turned-axes.ts';
import type { EnclosureFinder } from './via-spans.ts';

/** One row for each placed instance on the net; the contacts of row r are `start[r]` up to `start[r + 1]`. */
export interface Terminals {
  component: Int32Array;
  /** The first of its pins that has shapes, and the middle of that pin. */
  pin: Int32Array;
  xUm: Float32Array;
  yUm: Float32Array;
  start: Int32Array;
  /** A connection point, later a node; -1 where the pin touches nothing. */
  contact: Int32Array;
  contactPin: Int32Array;
  /** The pin area that the contact stands for. */
  weight: Float64Array;
  unplaced: number;
}

export function connectTerminals(
  physical: PhysicalDesign,
  { sets, setOf }: Connections,
  namedPads: Set<number>,
  points: ConnectionPoints,
  findEnclosure: EnclosureFinder,
  padPins: PadPins,
): Terminals {
  const { components, dbuPerUm } = physical.layout;
  const room = components.count + 1;
  const [component, pin, start] = [sharedInt32(room), sharedInt32(room), sharedInt32(room)];
  const [xUm, yUm] = [sharedFloat32(room), sharedFloat32(room)];
  const [contact, contactPin, weight] = [new IntList(), new IntList(), new FloatList()];
  // Nearly every instance has one contact, and room that stays unused takes no memory.
  [contact.data, weight.data] = [sharedInt32(2 * room), sharedFloat64(2 * room)];
  contactPin.reserve(2 * room);
  const roles = sets.map(({ master }) => roleOf(master));
  const known: { pinContacts: PinContact[]; pin: number; x: number; y: number }[] = new Array(8 * sets.length);
  const lastRail = new Map<number, number>();

  const connectContact = ({ layer, rects, bounds }: PinContact, x: number, y: number): number => {
    // Cells of one row sit on one rail, so the last rail at this height saves nearly every search.
    const first = rects[0];
    const rowKey = ((y + first.y0) * 256 + layer) | 0;
    const onRail = pointIfMostlyOn(points, lastRail.get(rowKey), layer, first, x, y);
    if (onRail >= 0) return onRail;
    let best: Hit | undefined;
    let bestRect = first;
    for (const rect of rects) {
      const hit = largestHit(points.segments.touching(layer, moved(rect, x, y)), best);
      if (hit !== best) [best, bestRect] = [hit, rect];
      // The largest shape comes first, and in a standard cell it is the one on the rail.
      if (best && best.overlap > area(rect) / 4) break;
    }
    if (best) lastRail.set(rowKey, best.segment);
    if (best) return points.under(best.segment, moved(bestRect, x, y));
    if (findEnclosure(layer, moved(bounds, x, y)) < 0) return -1;
    return rects.map((rect) => findEnclosure(layer, moved(rect, x, y))).find((point) => point >= 0) ?? -1;
  };
  const layoutOf = (i: number, set: PinSet, key: number): (typeof known)[number] => {
    if (known[key]) return known[key];
    const pinContacts = pinContactsOf(physical, set, components.orientation[i]);
    const first = pinContacts[0]?.pin ?? set.pins[0];
    const outline = transformShape(masterPlacement(set.master, components.orientation[i], 0, 0, dbuPerUm), {
      layer: 0,
      x0: 0,
      y0: 0,
      x1: set.master.widthUm,
      y1: set.master.heightUm,
    });
    const bounds =
      pinContacts.length > 0
        ? boundsOf(pinContacts.filter((pinContact) => pinContact.pin === first).map((pinContact) => pinContact.bounds))
        : outline;
    known[key] = { pinContacts, pin: first, x: middleX(bounds), y: middleY(bounds) };
    return known[key];
  };

  const addContact = (point: number, own: Pick<PinContact, 'pin' | 'weight'>): void => {
    contact.push(point);
    contactPin.push(own.pin);
    weight.push(own.weight);
  };

  let unplaced = 0;
  let rows = 0;
  for (let i = 0; i < components.count; i++) {
    const set = sets[setOf[i]];
    if (set.pins.length === 0) continue;
    if (components.status[i] === UNPLACED) {
      unplaced++;
      continue;
    }
    const row = rows++;
    component[row] = i;
    start[row] = contact.length;
    const ofPad =
      roles[setOf[i]] === 'pad' || (namedPads.size > 0 && namedPads.has(i)) ? padPins.connect(i) : undefined;
    if (ofPad?.length) {
      pin[row] = ofPad[0].pin;
      xUm[row] = ofPad[0].x / dbuPerUm;
      yUm[row] = ofPad[0].y / dbuPerUm;
      for (const own of ofPad) addContact(own.point, own);
      continue;
    }
    const cell = layoutOf(i, set, 8 * setOf[i] + components.orientation[i]);
    pin[row] = cell.pin;
    xUm[row] = (components.x[i] + cell.x) / dbuPerUm;
    yUm[row] = (components.y[i] + cell.y) / dbuPerUm;
    for (let at = 0; at < cell.pinContacts.length; at++)
      addContact(connectContact(cell.pinContacts[at], components.x[i], components.y[i]), cell.pinContacts[at]);
  }
  start[rows] = contact.length;
  return {
    component: component.subarray(0, rows),
    pin: pin.subarray(0, rows),
    xUm: xUm.subarray(0, rows),
    yUm: yUm.subarray(0, rows),
    start: start.subarray(0, rows + 1),
    contact: contact.view(),
    contactPin: contactPin.view(),
    weight: weight.view(),
    unplaced,
  };
}

/**
 * A connection point under `rect`, moved by (x, y), if the segment is a rail that covers over half of it and so must be
 * the best; else -1.
 */
function pointIfMostlyOn(
  points: ConnectionPoints,
  segment: number | undefined,
  layer: number,
  rect: Rect,
  x: number,
  y: number,
): number {
  const { segments } = points;
  if (segment === undefined || segments.axis[segment] !== 0) return -1;
  const sheet = segments.sheetOf(segment);
  if (sheet.layer !== layer || sheet.axes !== TurnedAxes.UPRIGHT) return -1;
  const half = segments.width[segment] / 2;
  const left = Math.max(rect.x0 + x, segments.low[segment]);
  const right = Math.min(rect.x1 + x, segments.high[segment]);
  const height =
    Math.min(rect.y1 + y, segments.centre[segment] + half) - Math.max(rect.y0 + y, segments.centre[segment] - half);
  return height > 0 && 2 * height * (right - left) > area(rect) ? points.under(segment, moved(rect, x, y)) : -1;
}
