// Which nets must be solved in one run, so that the drop across each cell is known.

import { canDrawPower } from '../loads/drawing-cells.ts';
import { inputError } from '../model/errors.ts';
import { didYouMean } from '../model/suggest.ts';
import { listed } from '../model/units.ts';
import type { Design, NetSpec } from './design.ts';
import { switchNetwork } from './power-switches.ts';
import { supplyPinsOf } from './supply-pins.ts';

/**
 * By its name, each power net with the grounds of its cells; a ground that no such cell is on stands alone. A ground may
 * be in several groups, and carries the current of all its cells in each. The groups are the same whatever the loads.
 */
export function domainGroups({ physical, nets, scenarios }: Design): Map<string, NetSpec[]> {
  const classes = physical ? supplyPinsOf(physical).classes.filter(({ instanceCount }) => instanceCount > 0) : [];
  const railOf = physical && switchNetwork(physical, scenarios[0].supplies?.switches).railOf;
  const railsOfClass = classes.map(({ pins }) => new Set(pins.map(({ net }) => railOf?.get(net) ?? net)));
  const withCells = new Set(
    classes.flatMap(({ master, pins }) => (canDrawPower(master) ? pins.map(({ net }) => net) : [])),
  );
  // A net without cells takes its loads from a netlist or a power map, and those may return through any net.
  const isOpen = ({ name }: NetSpec): boolean =>
    !withCells.has(name) || [...(railOf ?? [])].some(([switched, rail]) => rail === name && !withCells.has(switched));
  const areCoupled = (power: NetSpec, other: NetSpec): boolean =>
    other.kind === 'ground' &&
    (isOpen(power) || isOpen(other) || railsOfClass.some((rails) => rails.has(power.name) && rails.has(other.name)));
  const powers = nets.filter(({ kind }) => kind === 'power');
  const groups = new Map(
    powers.map((power) => [power.name, nets.filter((net) => net === power || areCoupled(power, net))]),
  );
  for (const net of nets)
    if (net.kind === 'ground' && !powers.some((power) => areCoupled(power, net))) groups.set(net.name, [net]);
  return groups;
}

/** The nets of one group; without a name, all. */
export function netsOfDomain(design: Design, name: string | undefined): NetSpec[] {
  if (name === undefined) return design.nets;
  const groups = domainGroups(design);
  const nets = groups.get(name);
  if (nets) return nets;
  const names = [...groups.keys()];
  throw inputError(
    1910,
    `--domain ${name} is no always-on power net of this run`,
    `${didYouMean(name, names)}Give one of ${listed(names, 8)}`,
  );
}
