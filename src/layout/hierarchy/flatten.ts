// A design of several DEFs as one flat layout. The top's components, wires, vias and connections come first and keep
// their indices, so an edit of the flat layout is one of the top. A block's own instance stays, without pins.

import { inputError, type Warn } from '../../model/errors.ts';
import type { Rect } from '../../model/geometry.ts';
import { cellPlacement, type Transform, transformRect, transformShape } from '../../model/geometry.ts';
import {
  type BlockInstance,
  type Components,
  type Layout,
  type Net,
  UNPLACED,
  type Wiring,
} from '../../model/layout.ts';
import { NameTable } from '../../model/names.ts';
import { bytesOfNames } from '../../model/packed-names.ts';
import { outlineOf, type PhysicalDesign, pinMetalUm, pinNetFinder, placementOf } from '../../model/placed.ts';
import { didYouMean } from '../../model/suggest.ts';
import type { Master, Technology } from '../../model/technology.ts';
import { listed } from '../../model/units.ts';
import { gridStep } from '../snap.ts';
import { type BlockNet, type PreparedBlock, prepareBlock } from './block.ts';
import { inFinerUnits, joinedWiring, movedWiring, NO_WIRING, stacked, turnedOrientations } from './placed-wiring.ts';

const MOST_COMPONENTS = 2 ** 28;
const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/** Each of `blocks` stands in for the macro that has the name of its DESIGN. */
export function flattenDesign(technology: Technology, top: Layout, blocks: Layout[], warn: Warn): PhysicalDesign {
  if (blocks.length === 0) return { technology, layout: top };
  const { masters } = technology;
  const layoutOf = blocksByMaster(masters, top, blocks);
  const dbuPerUm = blocks.reduce((all, { dbuPerUm: own }) => (all * own) / greatestDivisor(all, own), top.dbuPerUm);
  if (Math.max(...Object.values(top.die).map(Math.abs)) * (dbuPerUm / top.dbuPerUm) >= 2 ** 30) {
    const text = `The DEFs need ${dbuPerUm} units a µm together, which is too fine for this die`;
    throw inputError(1431, text, 'Write them with the same UNITS', { file: top.file });
  }
  const flatTechnology: Technology = {
    ...technology,
    masters: masters.map((master, index) => (layoutOf.has(index) ? withoutPins(master) : master)),
    // New metal must be on the grid of the top's own units.
    ...(dbuPerUm !== top.dbuPerUm && { manufacturingGridUm: gridStep(technology, top.dbuPerUm) / top.dbuPerUm }),
  };

  const prepared = new Map<number, PreparedBlock>();
  const open: Layout[] = [];
  const flat = (given: Layout): Layout => {
    if (open.includes(given)) {
      const path = [...open.slice(open.indexOf(given)), given].map(({ design }) => design).join(' -> ');
      throw inputError(1432, `A block holds itself: ${path}`, 'Check the DESIGN names', { file: given.file });
    }
    open.push(given);
    const flattener = new Flattener({ technology: flatTechnology, layout: inFinerUnits(given, dbuPerUm) });
    for (let component = 0; component < given.components.count; component++) {
      const master = given.components.master[component];
      const inner = layoutOf.get(master);
      if (!inner) continue;
      const block =
        prepared.get(master) ??
        prepareBlock({ technology: flatTechnology, layout: flat(inner) }, masters[master], warn);
      prepared.set(master, block);
      flattener.expand(component, block);
    }
    open.pop();
    return flattener.finish();
  };
  const withTop = (given: Layout): Layout => ({ ...flat(given), hierarchy: { top: given, masters, withTop } });
  const layout = withTop(top);
  const [, unused] = [...layoutOf].find(([master]) => !prepared.has(master)) ?? [];
  if (unused) {
    const text = `${top.design} holds no instance of the block ${unused.design}`;
    throw inputError(1433, text, "Give the top's DEF first, and only blocks that it uses", { file: unused.file });
  }
  return { technology: flatTechnology, layout };
}

function blocksByMaster(masters: Master[], top: Layout, blocks: Layout[]): Map<number, Layout> {
  const byMaster = new Map<number, Layout>();
  for (const block of blocks) {
    const { design, file } = block;
    const other = [top, ...blocks].find((each) => each.design === design);
    if (other && other !== block)
      throw inputError(1434, `${other.file} is also a DEF of ${design}`, 'Give one', { file });
    const master = masters.findIndex(({ name }) => name === design);
    if (master < 0) {
      const hint = `${didYouMean(
        design,
        masters.map(({ name }) => name),
      )}Give the top's DEF first, and each block's abstract with --lef`;
      throw inputError(1435, `No LEF has a macro ${design} for this DEF to stand in for`, hint, { file });
    }
    byMaster.set(master, block);
  }
  return byMaster;
}

/** The block's own metal replaces the supply pins. New metal must still keep off the others. */
function withoutPins(macro: Master): Master {
  const signals = macro.pins.filter(({ use }) => use !== 'POWER' && use !== 'GROUND');
  return { ...macro, pins: [], obstructions: [...macro.obstructions, ...signals.flatMap(pinMetalUm)] };
}

/** Puts blocks into one layout. */
class Flattener {
  private readonly physical: PhysicalDesign;
  private readonly netOfPin: ReturnType<typeof pinNetFinder>;
  private readonly nets: Map<string, { net: Net; parts: Wiring[] }>;
  private readonly copies: { prefix: string; components: Components }[];
  private readonly instances: BlockInstance[] = [];
  private readonly firstVia = new Map<PreparedBlock, number>();
  private readonly blockages: Layout['routingBlockages'][];
  private readonly vias: Layout['vias'];
  private count: number;

  constructor(physical: PhysicalDesign) {
    const { layout } = physical;
    this.physical = physical;
    this.netOfPin = pinNetFinder(layout);
    this.nets = new Map(
      layout.nets.map((net) => [net.name, { net: { ...net, connections: [...net.connections] }, parts: [net] }]),
    );
    this.copies = [{ prefix: '', components: layout.components }];
    this.blockages = [layout.routingBlockages];
    this.vias = [...layout.vias];
    this.count = layout.components.count;
  }

  expand(component: number, block: PreparedBlock): void {
    const { components, dbuPerUm, file } = this.physical.layout;
    const prefix = `${components.names.get(component)}/`;
    const { master, x, y, orientation } = placementOf(this.physical, component);
    const placed = cellPlacement(
      orientation,
      x,
      y,
      Math.round(master.widthUm * dbuPerUm),
      Math.round(master.heightUm * dbuPerUm),
    );
    const [left, bottom] = block.corner;
    const t = {
      ...placed,
      dx: placed.dx - placed.xx * left - placed.xy * bottom,
      dy: placed.dy - placed.yx * left - placed.yy * bottom,
    };
    const isPlaced = components.status[component] !== UNPLACED;
    const first = this.count;
    this.count += block.layout.components.count;
    if (this.count > MOST_COMPONENTS) {
      throw inputError(1436, 'The blocks hold over 268M instances in all', 'Leave out the DEFs of some', { file });
    }
    const inner = (block.layout.blockInstances ?? []).map((each) => ({
      component: first + each.component,
      first: first + each.first,
      end: first + each.end,
    }));
    for (const each of [...inner, { component, first, end: this.count }]) this.instances.push(each);
    const moved = this.movedComponents(block.layout, t);
    this.copies.push({
      prefix,
      components: isPlaced ? moved : { ...moved, status: new Uint8Array(moved.count).fill(UNPLACED) },
    });
    if (!this.firstVia.has(block)) {
      this.firstVia.set(block, this.vias.length);
      for (const via of block.vias) this.vias.push(via);
    }
    if (isPlaced) this.blockages.push(block.layout.routingBlockages.map((shape) => transformShape(t, shape)));
    for (const blockNet of block.nets) {
      const { net, parts } = this.outerNet(component, prefix, blockNet);
      if (isPlaced) parts.push(movedWiring(blockNet.wiring, t, this.firstVia.get(block) ?? 0));
      this.connect(net, blockNet, first);
    }
  }

  finish(): Layout {
    const { layout } = this.physical;
    if (this.instances.length === 0) return layout;
    const columns = stacked(
      this.copies.map(({ components }) => components),
      ['master', 'x', 'y', 'orientation', 'status'],
    );
    return {
      ...layout,
      components: { ...columns, names: this.allNames() },
      vias: this.vias,
      nets: Array.from(this.nets.values(), ({ net, parts }) => ({ ...net, ...joinedWiring(parts) })),
      routingBlockages: this.blockages.flat(),
      blockInstances: this.instances,
    };
  }

  private movedComponents(layout: Layout, t: Transform): Components {
    const { components, dbuPerUm } = layout;
    const turned = turnedOrientations(t);
    const [x, y] = [new Int32Array(components.count), new Int32Array(components.count)];
    const turnsOnly = { ...t, dx: 0, dy: 0 };
    /** By master and orientation, the outline of a cell at the origin, turned with the block. */
    const outlines: Rect[] = [];
    for (let cell = 0; cell < components.count; cell++) {
      const key = 8 * components.master[cell] + components.orientation[cell];
      outlines[key] ??= transformRect(
        turnsOnly,
        outlineOf({ ...placementOf({ technology: this.physical.technology, layout }, cell), x: 0, y: 0 }, dbuPerUm),
      );
      x[cell] = t.xx * components.x[cell] + t.xy * components.y[cell] + t.dx + outlines[key].x0;
      y[cell] = t.yx * components.x[cell] + t.yy * components.y[cell] + t.dy + outlines[key].y0;
    }
    return { ...components, x, y, orientation: components.orientation.map((own) => turned[own]) };
  }

  /** The net that takes a pin when no connection names its instance. */
  private defaultNet(pin: string): string | undefined {
    return this.netOfPin(-1, pin) ?? this.physical.layout.nets.find(({ name }) => name === pin)?.name;
  }

  /** The net that the block's pins lead to, or else a new one that is the instance's own. */
  private outerNet(component: number, prefix: string, { net, use, pins }: BlockNet): { net: Net; parts: Wiring[] } {
    const names = [...new Set(pins.flatMap((pin) => this.netOfPin(component, pin) ?? this.defaultNet(pin) ?? []))];
    if (names.length > 1) {
      const text = `The net ${net.name} inside ${prefix.slice(0, -1)} joins ${listed(names)}`;
      throw inputError(1437, text, `Connect its pins ${listed(pins)} to one net`, { file: this.physical.layout.file });
    }
    const name = names[0] ?? prefix + net.name;
    const outer = this.nets.get(name) ?? {
      net: { ...NO_WIRING, name, use, line: net.line, wildcardPins: [], connections: [] },
      parts: [NO_WIRING],
    };
    outer.net.use ||= use;
    this.nets.set(name, outer);
    return outer;
  }

  /** Names each pin of the block's cells that would otherwise go to another net, or to none. */
  private connect(outer: Net, { connections: { sets, setOf } }: BlockNet, first: number): void {
    const isTaken = ({ name, use }: Master['pins'][number]): boolean =>
      (use === 'POWER' || use === 'GROUND' ? this.defaultNet(name) : this.netOfPin(-1, name)) === outer.name;
    const named = sets.map(({ master, pins }) => pins.map((pin) => master.pins[pin]).filter((pin) => !isTaken(pin)));
    for (let cell = 0; cell < setOf.length; cell++)
      for (const { name } of named[setOf[cell]]) outer.connections.push({ component: first + cell, pin: name });
  }

  private allNames(): NameTable {
    const table = new NameTable(this.count);
    for (const { prefix, components } of this.copies) {
      const { bytes, bounds } = bytesOfNames(components.names);
      let name = Buffer.from(prefix);
      const start = name.length;
      for (let index = 0; index < components.count; index++) {
        const [from, to] = [bounds[index], bounds[index + 1]];
        if (start + to - from > name.length) name = Buffer.concat([name], 2 * (start + to - from));
        for (let at = from; at < to; at++) name[start + at - from] = bytes[at];
        table.append(name, 0, start + to - from);
      }
    }
    const repeated = table.indexAppended();
    if (repeated < 0) return table;
    const text = `${table.get(repeated)} is the name of an instance here, and of one inside a block`;
    throw inputError(1438, text, 'Rename one, or leave out the DEF of a block that is already flat', {
      file: this.physical.layout.file,
    });
  }
}
