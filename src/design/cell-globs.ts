// Pad cells and bumps by glob. Every cell of a ring has pins on every supply, so a match alone does not make a source.

import { isBondMaster, netConnections } from '../layout/connections.ts';
import { componentOutline } from '../layout/pad-cells.ts';
import { bondsOf, railParts } from '../layout/pads/bonds.ts';
import { inputError } from '../model/errors.ts';
import { boundsOf } from '../model/geometry.ts';
import { globMatcher, listMatcher } from '../model/glob.ts';
import { UNPLACED } from '../model/layout.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import { middleX, middleY, Rects } from '../model/rects.ts';
import { didYouMean } from '../model/suggest.ts';
import { supplyNamesOf } from './layout-design.ts';

/** The components that the globs give each net. `NET=GLOB` gives all its matches to that net. */
export function cellsByNet(
  physical: PhysicalDesign,
  globs: string[],
  netNames: string[],
  flag: string,
): Map<string, number[]> {
  const cells = new Map(netNames.map((name) => [name, new Set<number>()]));
  const owner = new Map<number, string>();
  const { nets, components } = physical.layout;
  for (const text of globs) {
    const named = nets.find(({ name }) => text.startsWith(`${name}=`))?.name;
    const matches = matching(physical, named === undefined ? text : text.slice(named.length + 1), flag);
    for (const [name, own] of cells) {
      if (named !== undefined && named !== name) continue;
      for (const component of named === undefined ? thoseSupplying(physical, matches, name) : matches) {
        own.add(component);
        if (isBondMaster(physical.technology.masters[components.master[component]])) continue;
        const other = owner.get(component) ?? name;
        owner.set(component, name);
        if (other === name) continue;
        const problem = `${components.names.get(component)} has pins on ${other} and ${name}, and nothing shows which it supplies`;
        throw inputError(171, problem, `Name the net, as in --${flag} '${name}=${text}'`);
      }
    }
  }
  return new Map([...cells].map(([name, own]) => [name, [...own].sort((a, b) => a - b)]));
}

function matching({ technology, layout: { components } }: PhysicalDesign, glob: string, flag: string): number[] {
  const isMatch = globMatcher(glob);
  const masterMatches = technology.masters.map(({ name }) => isMatch(name));
  const nameMatches = listMatcher(glob, components.names);
  const found: number[] = [];
  for (let i = 0; i < components.count; i++) {
    if (components.status[i] !== UNPLACED && (masterMatches[components.master[i]] || nameMatches(i))) found.push(i);
  }
  if (found.length > 0) return found;

  const stem = glob.replace(/[*?]+$/, '');
  const tail = glob.slice(stem.length);
  const names = [...new Set(components.master)].map((master) => technology.masters[master].name);
  for (let i = 0; i < components.count; i++) {
    if (technology.masters[components.master[i]].masterClass !== 'CORE') names.push(components.names.get(i));
  }
  const hint = didYouMean(glob, new Set(names.map((name) => (tail ? name.slice(0, stem.length) + tail : name))));
  throw inputError(
    172,
    `--${flag} '${glob}' matches no placed instance or its master`,
    `${hint}Quote it, so that the shell leaves it alone`,
  );
}

/** Judges by the net of the cell's BUMP port, else by the DEF pin ports that lie over it, else by its pins' shapes. */
export function thoseSupplying(physical: PhysicalDesign, matches: number[], netName: string): number[] {
  const { technology, layout } = physical;
  const supplies = new Set([netName, ...supplyNamesOf(physical)]);
  const connections = layout.nets
    .filter(({ name }) => supplies.has(name))
    .map((net) => ({ name: net.name, ...netConnections(physical, net) }));
  const ports = new Rects();
  layout.pins.forEach((pin, index) => {
    for (const bounds of pin.ports.flatMap(({ shapes }) => (shapes.length > 0 ? [boundsOf(shapes)] : []))) {
      ports.add(middleX(bounds), middleY(bounds), middleX(bounds), middleY(bounds), index);
    }
  });
  const likely: number[] = [];
  const doubtful: number[] = [];
  for (const component of matches) {
    const master = technology.masters[layout.components.master[component]];
    const netOfPin = (pin: number): string =>
      connections.find(({ sets, setOf }) => sets[setOf[component]].pins.includes(pin))?.name ?? '';
    if (isBondMaster(master)) likely.push(component);
    else if (master.pins.some((_, pin) => netOfPin(pin) === netName)) {
      const byBump = master.pins.flatMap((pin, index) =>
        pin.ports.some(({ portClass }) => portClass === 'BUMP') ? [netOfPin(index)] : [],
      );
      const byPorts = ports
        .touching(componentOutline(physical, component))
        .map((port) => layout.pins[ports.tag(port)].net);
      // In a supply pad, one pin has a bond or pins to the core as well as its rail.
      const bonded = master.subclass === 'POWER' ? bondsOf(physical).bondedPin(master) : undefined;
      const byShapes =
        bonded && railParts(technology, master, bonded).length > 0 ? [netOfPin(master.pins.indexOf(bonded))] : [];
      const shown = [byBump, byPorts, byShapes].find((names) => names.length > 0) ?? [];
      if (shown.length === 0 || shown.includes(netName)) likely.push(component);
      // Some libraries bond a supply pad at a pin that they call a signal.
      else if (!shown.some((name) => supplies.has(name))) doubtful.push(component);
    }
  }
  return likely.length > 0 ? likely : doubtful;
}
