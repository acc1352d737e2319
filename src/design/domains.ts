// The cells that lie between a power net and a ground net. A cell loses its supply's drop plus its ground's rise.

import { indicesWhere } from '../extract/islands.ts';
import type { SuppliedNet } from '../extract/supplied-net.ts';
import { canDrawPower } from '../loads/drawing-cells.ts';
import { type Groups, IntList } from '../model/arrays.ts';
import { nearestPoints } from '../model/nearest-points.ts';
import { GROUND, type Netlist } from '../model/netlist.ts';
import type { NodePlaces, PowerNet } from '../model/network.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import type { Design } from './design.ts';
import { partsOf, type SuppliedRail } from './switched-rail.ts';

/** One side of a domain. */
export interface DomainSide {
  net: string;
  /** An index into the rails. */
  rail: number;
  /** The rail's nodes that each cell touches, at least one. The worst of them counts. */
  nodes: Groups;
}

export interface Domain {
  power: DomainSide;
  ground: DomainSide;
  supplyVolts: number;
  cellCount: number;
  /** An instance, a netlist's current source, or a loaded node. */
  cellName(cell: number): string;
  /** Set if nothing shows which loads belong together, so that the worst of each net are added. */
  isUpperBound: boolean;
}

/** `rails` are of one scenario. A powered-down net is in no domain, and a switch is no cell. */
export function domainsOf(
  design: Pick<Design, 'physical' | 'netlist' | 'scenarios'>,
  rails: SuppliedRail[],
  scenario = 0,
): Domain[] {
  const nets = rails.flatMap((each, rail) =>
    partsOf(each).flatMap((part) => (part.isPoweredDown ? [] : [{ ...part, rail }])),
  );
  const [powers, grounds] = ['power', 'ground'].map((kind) =>
    nets.filter(({ supplied }) => supplied.net.kind === kind),
  );
  const hasRegions = (design.scenarios[scenario].loads?.regions.length ?? 0) > 0;
  const draws = design.physical?.technology.masters.map(canDrawPower) ?? [];
  const hasCells = ({ contacts }: SuppliedNet): boolean | undefined =>
    contacts?.component.some((component) => draws[design.physical?.layout.components.master[component] ?? -1]);
  return powers.flatMap((power) =>
    grounds.flatMap((ground): Domain[] => {
      const cells = new CellList(power.firstNode, ground.firstNode);
      const sides: Sides = [power.supplied, ground.supplied];
      if (design.netlist) addNetlistLoads(cells, sides, design.netlist, powers.length === 1);
      if (design.physical) addInstances(cells, sides, design.physical);
      // Under a power map, nets that share no cell are a pair unless each has its cells elsewhere.
      const isPair = (): boolean => cells.count > 0 || !sides.every(hasCells);
      if (hasRegions && isPair()) addByPlace(cells, sides, sides.map(loadedNodes));
      if (cells.count === 0) return [];
      const [powerNodes, groundNodes] = cells.groups();
      return [
        {
          power: { net: power.supplied.net.name, rail: power.rail, nodes: powerNodes },
          ground: { net: ground.supplied.net.name, rail: ground.rail, nodes: groundNodes },
          supplyVolts: power.supplied.net.supplyVolts,
          cellCount: cells.count,
          cellName: (cell) => cells.nameOf(cell),
          isUpperBound: cells.isUpperBound,
        },
      ];
    }),
  );
}

/** The node of a cell with the largest drop on one side. */
export function worstNodeOf({ nodes: { start, items } }: DomainSide, cell: number, dropVolts: Float64Array): number {
  let worst = items[start[cell]];
  for (let at = start[cell] + 1; at < start[cell + 1]; at++)
    if (dropVolts[items[at]] > dropVolts[worst]) worst = items[at];
  return worst;
}

/** Each cell at a node from which it draws, or NaN if it draws nothing. `net` is the power rail. */
export function cellPlaces(
  { power: { nodes }, cellCount }: Domain,
  { places, loadAmps }: PowerNet,
): Pick<NodePlaces, 'xUm' | 'yUm'> {
  const [xUm, yUm] = [0, 1].map(() => new Float32Array(cellCount).fill(Number.NaN));
  for (let cell = 0; places && cell < cellCount; cell++) {
    for (let at = nodes.start[cell]; at < nodes.start[cell + 1] && Number.isNaN(xUm[cell]); at++) {
      if (loadAmps[nodes.items[at]] === 0) continue;
      xUm[cell] = places.xUm[nodes.items[at]];
      yUm[cell] = places.yUm[nodes.items[at]];
    }
  }
  return { xUm, yUm };
}

/** The drop across each cell, given the drops of each rail. */
export function cellDrops({ power, ground, cellCount }: Domain, railDrops: Float64Array[]): Float64Array {
  const volts = new Float64Array(cellCount);
  for (const side of [power, ground]) {
    const drops = railDrops[side.rail];
    for (let cell = 0; cell < cellCount; cell++) volts[cell] += drops[worstNodeOf(side, cell, drops)];
  }
  return volts;
}

type Sides = [power: SuppliedNet, ground: SuppliedNet];

class CellList {
  isUpperBound = false;
  private readonly firstNodes: number[];
  private readonly starts = [new IntList(), new IntList()];
  private readonly nodes = [new IntList(), new IntList()];
  private readonly keys = new IntList();
  private readonly namers: { first: number; name(key: number): string }[] = [];

  constructor(...firstNodes: number[]) {
    this.firstNodes = firstNodes;
    for (const start of this.starts) start.push(0);
  }

  get count(): number {
    return this.keys.length;
  }

  reserve(more: number): void {
    for (const list of [...this.starts, ...this.nodes, this.keys]) list.reserve(2 * more);
  }

  /** How the cells from here on are named by their keys. */
  nameBy(name: (key: number) => string): void {
    this.namers.push({ first: this.count, name });
  }

  readonly addPower = (node: number): void => this.nodes[0].push(node + this.firstNodes[0]);
  readonly addGround = (node: number): void => this.nodes[1].push(node + this.firstNodes[1]);

  /** Ends a cell, which is dropped if it lacks a side. */
  close(key: number): void {
    const { starts, nodes, count } = this;
    const isWhole = nodes[0].length > starts[0].data[count] && nodes[1].length > starts[1].data[count];
    for (let side = 0; side < 2; side++) {
      if (isWhole) starts[side].push(nodes[side].length);
      else nodes[side].length = starts[side].data[count];
    }
    if (isWhole) this.keys.push(key);
  }

  nameOf(cell: number): string {
    return this.namers.findLast(({ first }) => first <= cell)?.name(this.keys.data[cell]) ?? '';
  }

  groups(): Groups[] {
    return this.starts.map((start, side) => ({ start: start.view(), items: this.nodes[side].view() }));
  }
}

const isSwitch = ({ technology, layout }: PhysicalDesign, component: number): boolean =>
  technology.masters[layout.components.master[component]].isPowerSwitch === true;

function addInstances(
  cells: CellList,
  [{ contacts: power }, { contacts: ground }]: Sides,
  physical: PhysicalDesign,
): void {
  if (!power || !ground) return;
  cells.reserve(Math.min(power.component.length, ground.component.length));
  cells.nameBy((component) => physical.layout.components.names.get(component));
  for (let row = 0, other = 0; row < power.component.length; row++) {
    const component = power.component[row];
    while (ground.component[other] < component) other++;
    if (ground.component[other] !== component || isSwitch(physical, component)) continue;
    power.visit(row, cells.addPower);
    ground.visit(other, cells.addGround);
    cells.close(component);
  }
}

const loadedNodes = ({ net: { loadAmps } }: SuppliedNet): Int32Array =>
  indicesWhere(loadAmps.length, (node) => loadAmps[node] !== 0);

/** Loads that are known on each net alone: each power node with the nearest ground node, or without places all as one cell. */
function addByPlace(
  cells: CellList,
  [{ net: power }, { net: ground }]: Sides,
  [powerNodes, groundNodes]: Int32Array[],
): void {
  if (powerNodes.length === 0 || groundNodes.length === 0) return;
  if (power.places && ground.places) {
    cells.nameBy((node) => power.nodeName(node));
    nearestPoints(ground.places, groundNodes, power.places, powerNodes).forEach((nearest, at) => {
      cells.addPower(powerNodes[at]);
      cells.addGround(nearest);
      cells.close(powerNodes[at]);
    });
    return;
  }
  cells.nameBy(() => 'the worst load of each net');
  cells.isUpperBound = powerNodes.length > 1 && groundNodes.length > 1;
  powerNodes.forEach(cells.addPower);
  groundNodes.forEach(cells.addGround);
  cells.close(0);
}

/** A current source between the two nets is a cell. So are two in a row that take the same current to node 0 and from it. */
function addNetlistLoads(
  cells: CellList,
  sides: Sides,
  { currentSources, nodes }: Netlist,
  isOnlySupply: boolean,
): void {
  const [onPower, onGround] = sides.map(({ aliases }) => {
    const nodeOf = new Int32Array(nodes.count).fill(-1);
    for (let at = 0; aliases && at < aliases.name.length; at++) nodeOf[aliases.name[at]] = aliases.node[at];
    return nodeOf;
  });
  const { count, from, to, value } = currentSources;
  const add = (source: number, high: number, low: number): void => {
    cells.addPower(onPower[high]);
    cells.addGround(onGround[low]);
    cells.close(source);
  };
  cells.nameBy((source) => currentSources.name(source));
  const [draws, returns]: number[][] = [[], []];
  for (let i = 0; i < count; i++) {
    const [high, low] = value[i] < 0 ? [to[i], from[i]] : [from[i], to[i]];
    if (onPower[high] >= 0 && onGround[low] >= 0) add(i, high, low);
    else if (onPower[high] >= 0 && low === GROUND) draws.push(i);
    else if (high === GROUND && onGround[low] >= 0) returns.push(i);
  }
  const end = (source: number): number => from[source] + to[source];
  const isReturn = new Set(returns);
  const areInPairs = draws.every((i) => isReturn.has(i + 1) && Math.abs(value[i]) === Math.abs(value[i + 1]));
  if (areInPairs && (!isOnlySupply || draws.length === returns.length))
    for (const i of draws) add(i, end(i), end(i + 1));
  else
    addByPlace(cells, sides, [
      Int32Array.from(draws, (i) => onPower[end(i)]),
      Int32Array.from(returns, (i) => onGround[end(i)]),
    ]);
}
