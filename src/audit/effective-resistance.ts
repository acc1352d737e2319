// Each instance's effective resistance to the pads: its drop for each ampere that it alone draws. It needs no power, and
// so finds a weak grid early.

import { micrometres } from '../design/connectivity-summary.ts';
import { loadedNodes } from '../extract/islands.ts';
import type { SuppliedNet } from '../extract/supplied-net.ts';
import { sum } from '../model/arrays.ts';
import type { Warn } from '../model/errors.ts';
import { reportAll } from '../model/findings.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import type { ResistanceField } from '../model/resistance-field.ts';
import type { NetResult } from '../model/result.ts';
import { counted, engineering } from '../model/units.ts';
import { inverseDiagonal } from '../solve/inverse-diagonal.ts';
import { grounded } from '../solve/system.ts';
import { leastResistanceTree, type PathTree, upstreamOf } from './least-resistance.ts';
import { instanceOf } from './places.ts';

/** As many as a person will look at. The table has them all. */
const WORST_LISTED = 10;

/** A run on one layer, or a via. It starts at (x, y), in µm. */
export interface ResistanceStep {
  layer: string;
  x?: number;
  y?: number;
  resistance: number;
}

/** In ohms, with the pads' own resistance. */
export interface ResistanceSummary {
  mean: number;
  worst: {
    instance: string;
    resistance: number;
    /** Of the single best path, which leads from the instance to `pad`. */
    pathResistance: number;
    pad: string;
    path: ResistanceStep[];
  }[];
}

/** Entry i of each array is one fed instance. */
export interface InstanceResistances {
  component: number[];
  ohms: number[];
  pathOhms: number[];
  summary: ResistanceSummary;
  field: ResistanceField;
}

/** An instance that meets the grid at several places is judged at the worst of them. Undefined if none is fed. */
export function instanceResistances(
  design: PhysicalDesign,
  supplied: SuppliedNet,
  warn: Warn,
): InstanceResistances | undefined {
  const { net, sources, contacts } = supplied;
  if (!contacts || contacts.component.length === 0) return undefined;
  const nodeOhms = inverseDiagonal(grounded(net.network, sources));
  const [component, nodes]: number[][] = [[], []];
  let worstNode = -1;
  const visit = (node: number): void => {
    if (worstNode < 0 || nodeOhms[node] > nodeOhms[worstNode]) worstNode = node;
  };
  for (let row = 0; row < contacts.component.length; row++) {
    worstNode = -1;
    contacts.visit(row, visit);
    if (worstNode < 0) continue;
    component.push(contacts.component[row]);
    nodes.push(worstNode);
  }
  if (nodes.length === 0) return undefined;
  const tree = leastResistanceTree(net.network, sources);
  const ohms = nodes.map((node) => nodeOhms[node]);
  const least = Float64Array.from(ohms).sort().at(-Math.min(WORST_LISTED, ohms.length)) ?? 0;
  const worstRows = [...ohms.keys()]
    .filter((row) => ohms[row] >= least)
    .sort((a, b) => ohms[b] - ohms[a])
    .slice(0, WORST_LISTED);
  const worst = worstRows.map((row) => ({
    instance: design.layout.components.names.get(component[row]),
    resistance: ohms[row],
    pathResistance: tree.ohms[nodes[row]],
    ...pathFrom(nodes[row], supplied, tree),
  }));
  const headline = `the ${counted(worst.length, 'instance')} of ${net.name} with the most resistance to the pads`;
  reportAll(
    warn,
    { code: 1216, kind: 'effective-resistance', severity: 'note', headline },
    worstRows.map((row) => {
      const place = instanceOf(design, component[row]);
      return {
        text: `${place.instance} has ${engineering(ohms[row], 'Ω')} to the pads of ${net.name}`,
        nets: [net.name],
        ...place,
      };
    }),
  );
  return {
    component,
    ohms,
    pathOhms: nodes.map((node) => tree.ohms[node]),
    summary: { mean: sum(ohms) / ohms.length, worst },
    field: {
      net,
      pads: sources,
      nodeOhms,
      upstream: upstreamOf(net.network, tree),
      instances: { component, node: nodes },
    },
  };
}

/** For the map of a solved net. */
export function resistanceField({ net, pads, instances }: NetResult): ResistanceField {
  const loaded = instances?.node.filter((node) => node >= 0) ?? [...loadedNodes(net.loadAmps)];
  const nodeOhms = inverseDiagonal(grounded(net.network, pads));
  return { net, pads, nodeOhms, instances: { component: [], node: loaded } };
}

function pathFrom(
  first: number,
  { net, sources }: SuppliedNet,
  tree: PathTree,
): { pad: string; path: ResistanceStep[] } {
  const { network, places, metal } = net;
  const path: ResistanceStep[] = [];
  let node = first;
  const add = (layer: string, resistance: number): void => {
    const last = path.at(-1);
    if (last?.layer === layer) last.resistance += resistance;
    else path.push({ layer, x: micrometres(places?.xUm[node]), y: micrometres(places?.yUm[node]), resistance });
  };
  for (let branch = tree.branch[node]; branch >= 0; branch = tree.branch[node]) {
    add(places && metal ? places.layerNames[metal.layer[branch]] : 'grid', 1 / network.siemens[branch]);
    node = network.from[branch] + network.to[branch] - node;
  }
  const { name, ohms } = sources[-1 - tree.branch[node]];
  add('pad', ohms);
  return { pad: name, path };
}
