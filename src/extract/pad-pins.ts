// The inside of pad cells and bumps. The parts of a pin are joined within the cell, and a bond covers its own shape.

import { type Connections, isBondMaster } from '../layout/connections.ts';
import { type Bond, type Bonds, bondsOf, railParts } from '../layout/pads/bonds.ts';
import { type PinPart, padPinMetal } from '../layout/pads/pin-parts.ts';
import type { Warn } from '../model/errors.ts';
import { assume } from '../model/findings.ts';
import { area, type Shape, touches, transformShape } from '../model/geometry.ts';
import { componentPlacement, type PhysicalDesign, pinMetalUm } from '../model/placed.ts';
import { middleX, middleY, pointRect, snap } from '../model/rects.ts';
import type { Master, MasterPin } from '../model/technology.ts';
import { listed } from '../model/units.ts';
import type { ConnectionPoints } from './connection-points.ts';
import { largestHit } from './segments.ts';
import type { EnclosureFinder } from './via-spans.ts';

/** Where one pin of a pad draws its own current. */
export interface PadContact {
  pin: number;
  point: number;
  weight: number;
  x: number;
  y: number;
}

export class PadPins {
  private readonly physical: PhysicalDesign;
  private readonly connections: Connections;
  private readonly points: ConnectionPoints;
  private readonly findEnclosure: EnclosureFinder;
  private readonly bonds: Bonds;
  private readonly replaced: Set<number> | undefined;
  /** For each pad, the point at which its bond's current enters the cell. */
  private readonly entries = new Map<number, number>();
  private readonly bonded = new Set<number>();
  private readonly withGivenPath = new Set<number>();
  /** The pads whose given path starts at a node of its own, since the bond has no separate part of the pin. */
  private readonly offMetal = new Set<number>();
  private readonly bridged = new Set<Master>();
  private readonly shorted = new Set<Master>();

  constructor(
    physical: PhysicalDesign,
    connections: Connections,
    points: ConnectionPoints,
    findEnclosure: EnclosureFinder,
    replaced?: Set<number>,
  ) {
    this.physical = physical;
    this.connections = connections;
    this.points = points;
    this.findEnclosure = findEnclosure;
    this.bonds = bondsOf(physical);
    this.replaced = replaced;
  }

  /** Once for each pad. The bonded pin comes first. */
  connect(component: number): PadContact[] {
    const { master, pins } = this.pinsOf(component);
    const bonded = this.bondedOf(master, pins);
    const bond = bonded && this.bonds.bondOf(master, [bonded]);
    return pins
      .toSorted((a, b) => Number(b === bonded) - Number(a === bonded))
      .flatMap((pin) => {
        const { parts, bridges } = padPinMetal(this.physical.technology, master, pin);
        if (parts.length === 0) return [];
        if (bridges.length > 0) this.bridged.add(master);
        const point =
          pin === bonded && bond ? this.connectBonded(component, pin, parts, bond) : this.joined(component, parts);
        const weight =
          parts.reduce((total, { rects }) => total + area(rects[0]), 0) * this.physical.layout.dbuPerUm ** 2;
        const { x0: x, y0: y } = this.placed(component, { ...pointRect(parts[0].joint.x, parts[0].joint.y), layer: 0 });
        return [{ pin: master.pins.indexOf(pin), point, weight, x, y }];
      });
  }

  /** The shape on the die that a bond to the pad covers. */
  bondShape(component: number): Bond | undefined {
    const { master, pins } = this.pinsOf(component);
    const bond = this.bonds.bondOf(master, pins);
    return bond && { ...bond, shape: this.placed(component, bond.shape) };
  }

  /** Where the supply enters a pad that is bonded, or -1. */
  bondPoint(component: number): number {
    // A bump on no net has no row among the terminals.
    if (!this.entries.has(component)) this.connect(component);
    const entry = this.entries.get(component) ?? -1;
    if (entry < 0 || this.offMetal.has(component) || this.bonded.has(component)) return entry;
    this.bonded.add(component);
    const covered = this.points.over(this.coveredByBond(component));
    if (covered >= 0) this.points.join(entry, covered);
    return entry;
  }

  /** Whether a source anywhere on the cell must enter at its bond, since the way from there is not one node. */
  hasGivenPath(component: number): boolean {
    return this.withGivenPath.has(component);
  }

  /** `padOhms` is the resistance of a pad, which may be meant to include that of its cell. */
  stateAssumptions(netName: string, padOhms: number, warn: Warn): void {
    const names = (masters: Set<Master>): string => listed([...masters].map(({ name }) => name));
    if (this.bridged.size > 0) {
      assume(warn, {
        code: 1060,
        text: `the LEF shows the rails of ${netName} in ${names(this.bridged)} only at the cells' edges, so their resistance is an estimate: metal as wide as those pins, from one to the other`,
        errs: 'either way',
        nets: [netName],
      });
    }
    if (this.shorted.size === 0) return;
    const text = `the LEF hides the path of ${netName} from the bond to the core in ${names(this.shorted)}, which is given no resistance${padOhms > 0 ? " beyond the pad's own" : ''}`;
    const hint = `Give it with --cell-resistance ${[...this.shorted][0].name}=OHMS`;
    const assumption = { code: 1061, text, errs: 'optimistic' as const, nets: [netName] };
    if (padOhms === 0) assume(warn, { ...assumption, hint });
    else warn({ code: assumption.code, text, mend: hint, severity: 'note', assumption });
  }

  /** All the pins of a bump that no net lists. */
  private pinsOf(component: number): { master: Master; pins: MasterPin[] } {
    const { master, pins } = this.connections.sets[this.connections.setOf[component]];
    return { master, pins: pins.length > 0 ? pins.map((pin) => master.pins[pin]) : master.pins };
  }

  /** Among a net's pins, the one that a bond would feed: the LEF's, or else the one with the highest metal. */
  private bondedOf(master: Master, pins: MasterPin[]): MasterPin | undefined {
    const shown = this.bonds.bondedPin(master);
    if (shown && pins.includes(shown)) return shown;
    const topOf = (pin: MasterPin): number =>
      Math.max(-1, ...padPinMetal(this.physical.technology, master, pin).parts.map(({ layer }) => layer));
    return pins.toSorted((a, b) => topOf(b) - topOf(a))[0];
  }

  private connectBonded(component: number, pin: MasterPin, all: PinPart[], bond: Bond): number {
    const { master } = this.pinsOf(component);
    if (master.isBacksideBridge) return this.connectSides(component, pin, all);
    const parts = this.replaced?.has(component) ? this.apartFromRing(component, pin, all) : all;
    // A library may repeat the bond's shape on the layers below it.
    const isAtBond = ({ rects }: PinPart): boolean =>
      bond.isPin && rects.some((rect) => touches(rect, bond.shape) && area(rect) <= 2 * area(bond.shape));
    const [outer, inner] = [parts.filter(isAtBond), parts.filter((part) => !isAtBond(part))];
    if (!pin.bondOhms) {
      const isHidden = inner.length > 0 && !isBondMaster(master) && this.bonds.bondedPin(master) === pin;
      if (isHidden && pin.bondOhms === undefined) this.shorted.add(master);
      const point = this.joined(component, [...outer, ...inner]);
      this.entries.set(component, point);
      return point;
    }
    const isApart = outer.length > 0 && inner.length > 0;
    const core = this.joined(component, isApart ? inner : parts);
    const { layer, ...rect } = this.placed(component, bond.shape);
    const entry = isApart ? this.joined(component, outer) : this.points.lone(layer, middleX(rect), middleY(rect));
    this.link(entry, core, layer, pin.bondOhms);
    this.entries.set(component, entry);
    this.withGivenPath.add(component);
    if (!isApart) this.offMetal.add(component);
    return core;
  }

  /** The parts that a bond feeds in a cell that may become fillers: its wires into the core if it has any, else the ring. */
  private apartFromRing(component: number, pin: MasterPin, parts: PinPart[]): PinPart[] {
    const { segments } = this.points;
    const rails = railParts(this.physical.technology, this.pinsOf(component).master, pin);
    const others = parts.filter((part) => !rails.includes(part));
    const isWired = (rect: Shape): boolean =>
      segments.touching(rect.layer, rect).some(({ segment }) => segments.isWiring(segment)) ||
      this.findEnclosure(rect.layer, rect) >= 0;
    if (!others.some(({ rects }) => rects.some((rect) => isWired(this.placed(component, rect))))) return parts;
    this.joined(component, rails);
    this.withGivenPath.add(component);
    return others;
  }

  /** A cell that carries the supply through the wafer. */
  private connectSides(component: number, { bondOhms }: MasterPin, parts: PinPart[]): number {
    const isOnBack = ({ layer }: PinPart): boolean => this.physical.technology.layers[layer].isBackside === true;
    const [back, front] = [parts.filter(isOnBack), parts.filter((part) => !isOnBack(part))];
    const hasBothSides = back.length > 0 && front.length > 0;
    if (hasBothSides && bondOhms === undefined) this.shorted.add(this.pinsOf(component).master);
    if (!hasBothSides || !bondOhms) return this.joined(component, parts);
    const point = this.joined(component, front);
    this.link(this.joined(component, back), point, back[0].layer, bondOhms);
    return point;
  }

  /** A link of no width is no drawn metal, and its factor is its conductance. */
  private link(from: number, to: number, layer: number, ohms: number): void {
    if (from >= 0 && to >= 0) this.points.link(from, to, layer, 1 / ohms, 0);
  }

  /** One point on each part, all one node; -1 if none is on metal. */
  private joined(component: number, parts: PinPart[]): number {
    let first = -1;
    for (const { layer, joint } of parts) {
      const at = this.placed(component, { ...pointRect(joint.x, joint.y), layer });
      const hit = largestHit(this.points.segments.touching(layer, at));
      const point = hit ? this.points.at(hit.segment, hit.x, hit.y) : this.findEnclosure(layer, at);
      if (first < 0) first = point;
      else if (point >= 0) this.points.join(first, point);
    }
    return first;
  }

  /** A ball covers every pin of its bump. */
  private coveredByBond(component: number): Shape[] {
    const { master, pins } = this.pinsOf(component);
    const bond = this.bondShape(component);
    if (!bond?.isPin) return [];
    if (!isBondMaster(master)) return [bond.shape];
    return pins
      .flatMap(pinMetalUm)
      .filter(({ layer }) => layer === bond.shape.layer)
      .map((shape) => this.placed(component, shape));
  }

  private placed(component: number, shapeUm: Shape): Shape {
    const { layer, x0, y0, x1, y1, polygon } = transformShape(componentPlacement(this.physical, component), shapeUm);
    return { layer, x0: snap(x0), y0: snap(y0), x1: snap(x1), y1: snap(y1), polygon };
  }
}
