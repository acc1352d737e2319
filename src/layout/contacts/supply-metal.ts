// All the metal of a design's supply nets, in one index: wiring, DEF pins, and the pins of macros and pad cells.
import { IntList, sum } from '../../model/arrays.ts';
import type { Shape } from '../../model/geometry.ts';
import { UNPLACED } from '../../model/layout.ts';
import { type PhysicalDesign, pinPortShapes } from '../../model/placed.ts';
import { scaleShape } from '../../model/shapes.ts';
import { netKind } from '../connections.ts';
import { type CellParts, cellPartsOf, isLarge } from './cell-parts.ts';
import { isSupplyPin, type PinClasses, pinClassesOf } from './pin-nets.ts';
import { ShapeBins } from './shape-bins.ts';
import { WiringShapes } from './wiring-shapes.ts';

const KINDS = ['wire', 'via', 'shape', 'port', 'pin'] as const;

/** A `port` is a DEF pin's, and a `pin` a cell's. */
export type MetalKind = (typeof KINDS)[number];

export class SupplyMetal {
  readonly design: PhysicalDesign;
  readonly bins: ShapeBins;
  readonly wiring: WiringShapes;
  readonly pins: PinClasses;
  /** For each layer, whether standard cells have supply pins on it. */
  readonly cellPinLayers: boolean[];
  /** For each of `Layout.nets`; undefined for one that is no supply. */
  readonly kinds: ReturnType<typeof netKind>[];
  /** For each shape: its net, and for a cell's pin the component and the pin, else -1. */
  readonly net = new IntList();
  readonly component = new IntList();
  readonly pin = new IntList();
  private readonly kind = new IntList();
  private readonly parts: (CellParts | undefined)[];

  /** It has the wiring of the wanted layers, by default all. */
  constructor(design: PhysicalDesign, isWanted?: (layer: number) => boolean) {
    const { layout } = design;
    const { components } = layout;
    this.design = design;
    this.cellPinLayers = cellPinLayers(design);
    const routes = layout.signalWiring?.wires.count ?? 0;
    this.bins = new ShapeBins(layout.die, (layer) => routes + (this.cellPinLayers[layer] ? components.count : 0));
    this.wiring = new WiringShapes(design, isWanted);
    this.pins = pinClassesOf(design);
    this.parts = new Array(8 * this.pins.classes.length).fill(undefined);
    this.kinds = layout.nets.map((net) => netKind(design, net));
    // With room for pins and ports, which takes no memory unless it is used.
    const expected = 2 * sum(layout.nets.map(({ wires, vias }) => wires.count + 2 * vias.count));
    for (const list of [this.bins, this.net, this.component, this.pin, this.kind]) list.reserve(expected);
    for (const [net, wiring] of layout.nets.entries()) {
      if (!this.kinds[net]) continue;
      this.wiring.forEach(wiring, (kind, _, layer, x0, y0, x1, y1, polygon) => {
        this.bins.add(layer, x0, y0, x1, y1, polygon);
        this.own(net, kind, -1, -1);
      });
      for (const { ports } of layout.pins.filter((pin) => pin.net === wiring.name))
        for (const shape of ports.flatMap((port) => pinPortShapes(port, layout.dbuPerUm))) this.add(shape, net, 'port');
    }
    const large = design.technology.masters.map(isLarge);
    for (let component = 0; component < components.count; component++)
      if (large[components.master[component]] && components.status[component] !== UNPLACED) this.addPins(component);
  }

  kindOf(shape: number): MetalKind {
    return KINDS[this.kind.data[shape]];
  }

  partsOf(component: number): CellParts {
    const { classes, classOf } = this.pins;
    const orientation = this.design.layout.components.orientation[component];
    const key = 8 * classOf[component] + orientation;
    this.parts[key] ??= cellPartsOf(this.design, classes[classOf[component]], orientation);
    return this.parts[key];
  }

  private addPins(component: number): void {
    const { x, y } = this.design.layout.components;
    for (const { net, pin, shapes } of this.partsOf(component).layers.flatMap(({ parts }) => parts)) {
      if (!this.kinds[net]) continue;
      for (const shape of shapes)
        this.add(scaleShape(shape, 1, x[component], y[component]), net, 'pin', component, pin);
    }
  }

  private add({ layer, x0, y0, x1, y1, polygon }: Shape, net: number, kind: MetalKind, component = -1, pin = -1): void {
    if (this.design.technology.layers[layer].kind !== 'routing') return;
    this.bins.add(layer, x0, y0, x1, y1, polygon);
    this.own(net, kind, component, pin);
  }

  private own(net: number, kind: MetalKind, component: number, pin: number): void {
    this.net.push(net);
    this.kind.push(KINDS.indexOf(kind));
    this.component.push(component);
    this.pin.push(pin);
  }
}

function cellPinLayers({ technology }: PhysicalDesign): boolean[] {
  const isUsed = technology.layers.map(() => false);
  for (const master of technology.masters.filter((each) => !isLarge(each)))
    for (const { ports } of master.pins.filter((pin) => isSupplyPin(master, pin)))
      for (const { layer } of ports.flatMap(({ shapes }) => shapes)) isUsed[layer] = true;
  return isUsed;
}
