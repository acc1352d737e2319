// Gives a mesh its conductances. A missing resistance is an error, never a default.

import { ohmsOfVia } from '../layout/via-resistance.ts';
import { sharedFloat32, sharedFloat64, sharedUint8 } from '../model/arrays.ts';
import { inputError } from '../model/errors.ts';
import type { BranchMetal } from '../model/network.ts';
import type { Technology } from '../model/technology.ts';
import type { ResistorMesh } from './resistor-mesh.ts';
import type { Resistances } from './span-models.ts';
import type { CutKind } from './via-list.ts';

export function conductances(
  mesh: ResistorMesh,
  cutKinds: CutKind[],
  technology: Technology,
  netName: string,
): Float64Array {
  const sheetOhms = Float64Array.from(technology.layers, (layer) => layer.sheetOhms ?? 0);
  const viaOhms = Float64Array.from(cutKinds, (kind) => ohmsOfVia(kind, technology));
  const missing = new Set<number>();
  const siemens = sharedFloat64(mesh.kind.length);
  for (let branch = 0; branch < siemens.length; branch++) {
    const kind = mesh.kind[branch];
    // A wire of no width is the path through a pad cell, whose factor is its conductance.
    const ohms = kind >= 0 ? (mesh.section[branch] === 0 ? 1 : sheetOhms[kind]) : viaOhms[-1 - kind];
    if (!(ohms > 0)) missing.add(kind >= 0 ? kind : cutKinds[-1 - kind].cutLayer);
    siemens[branch] = mesh.factor[branch] / ohms;
  }
  if (missing.size === 0) return siemens;
  const layers = [...missing].sort((a, b) => a - b).map((layer) => technology.layers[layer]);
  const [statement, option] = layers[0].kind === 'cut' ? ['RESISTANCE', '-via'] : ['RESISTANCE RPERSQ', '-layer'];
  throw inputError(
    131,
    `net ${netName} uses ${layers.map(({ name }) => name).join(', ')}, for which the LEF gives no resistance above zero`,
    `Add ${statement} to the LAYER, or give --rc a file with lines like: set_layer_rc ${option} ${layers[0].name} -resistance R`,
  );
}

/** Usual values, which stand in for missing ones while the mesh is laid out. They reach no result. */
const STAND_IN = { sheetOhms: 0.1, cutOhms: 2 };

export function resistancesOf(cutKinds: CutKind[], technology: Technology): Resistances {
  return {
    sheetOhms: Float64Array.from(technology.layers, (layer) => layer.sheetOhms || STAND_IN.sheetOhms),
    viaOhms: Float64Array.from(cutKinds, (kind) => ohmsOfVia(kind, technology) || STAND_IN.cutOhms / kind.cutCount),
  };
}

export function branchMetal(mesh: ResistorMesh, cutKinds: CutKind[]): BranchMetal {
  const { length } = mesh.kind;
  const [layer, section, cuts] = [sharedUint8(length), sharedFloat32(length), sharedFloat32(length)];
  section.set(mesh.section);
  for (let branch = 0; branch < layer.length; branch++) {
    const kind = mesh.kind[branch];
    layer[branch] = kind >= 0 ? kind : cutKinds[-1 - kind].cutLayer;
    if (kind >= 0) continue;
    section[branch] = cutKinds[-1 - kind].cutAreaUm2 * mesh.section[branch];
    cuts[branch] = cutKinds[-1 - kind].cutCount * mesh.section[branch];
  }
  return { layer, section, cuts };
}
