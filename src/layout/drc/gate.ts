// The gate that every written DEF passes: no violation, short or open that the input did not have.

import { rulesOf } from '../../model/design-rules.ts';
import type { Warn } from '../../model/errors.ts';
import { reportAll } from '../../model/findings.ts';
import { type Rect, touches } from '../../model/geometry.ts';
import type { PhysicalDesign } from '../../model/placed.ts';
import { middleX, middleY } from '../../model/rects.ts';
import { scaleShape } from '../../model/shapes.ts';
import { counted, pointText } from '../../model/units.ts';
import { isBondMaster, netKind } from '../connections.ts';
import { type Conductor, findContacts } from '../contacts/index.ts';
import { SupplyMetal } from '../contacts/supply-metal.ts';
import { Obstacles } from '../obstacles.ts';
import { RectIndex } from '../rect-index.ts';
import { Surplus } from './changes.ts';
import { newOpens } from './opens.ts';
import { misplacedCells, misplacedShapes } from './placement-rules.ts';
import { type EditedShape, RuleChecker } from './rule-checker.ts';
import { newAmong, type Violation } from './violation.ts';

export type { Violation };

export interface EditVerdict {
  violations: Violation[];
  /** The layers that have new wires, vias or ports. */
  drawnLayers: number[];
}

export function checkEdits(given: PhysicalDesign, edited: PhysicalDesign): EditVerdict {
  const [added, removed] = [new Surplus(edited, given), new Surplus(given, edited)];
  const [before, after] = [new Obstacles(given), new Obstacles(edited)];
  const [checkBefore, checkAfter] = [new RuleChecker(before), new RuleChecker(after, before)];
  const { layers } = edited.technology;
  const ofCells = added.cellShapes().concat(removed.cellShapes().filter(({ net }) => net !== undefined));
  const drawn = layers.map((_, layer) => added.drawnOn(layer));
  const changed = layers.map((_, layer) =>
    drawn[layer].concat(
      removed.drawnOn(layer),
      ofCells.filter((shape) => shape.layer === layer),
    ),
  );
  const indexes: RectIndex<Rect>[] = [];
  const isEdited = (layer: number, rect: Rect): boolean => {
    if (!indexes[layer]) {
      indexes[layer] = new RectIndex();
      for (const shape of changed[layer]) indexes[layer].add(shape);
    }
    return indexes[layer].search(rect).length > 0;
  };

  const ofRules = layers.flatMap(({ kind }, layer) => {
    const shapes: EditedShape[] = changed[layer].concat(
      kind === 'cut' ? [layer - 1, layer + 1].flatMap((near) => changed[near] ?? []) : [],
    );
    const found = checkAfter.violationsOn(layer, shapes);
    const fresh = found.length === 0 ? found : newAmong(found, checkBefore.violationsOn(layer, shapes));
    return fresh.concat(kind === 'other' ? [] : misplacedShapes(edited, drawn[layer], before));
  });
  const shorts = newShorts(given, edited, changed, isEdited);
  const isNamed = ({ rule, layer, rect }: Violation): boolean =>
    rule === 'short' && shorts.some((short) => short.layer === layer && touches(short.rect, rect));
  const hasCellEdits = added.components.length + removed.components.length > 0;
  const opens = edited.layout.nets
    .filter((net) => added.nets.has(net.name) || removed.nets.has(net.name) || (hasCellEdits && netKind(edited, net)))
    .flatMap((net) => newOpens(given, edited, net, isEdited));
  return {
    violations: [
      ...shorts,
      ...opens,
      ...ofRules.filter((each) => !isNamed(each)),
      ...newAmong(misplacedCells(edited, added.components), misplacedCells(given, removed.components)),
    ],
    drawnLayers: layers.flatMap((_, layer) => (drawn[layer].length > 0 ? layer : [])),
  };
}

export const newViolations = (given: PhysicalDesign, edited: PhysicalDesign): Violation[] =>
  checkEdits(given, edited).violations;

/** The rule checker meets most shorts too, as gaps of 0. These name the pins, and include those between two cells. */
function newShorts(
  given: PhysicalDesign,
  edited: PhysicalDesign,
  changed: EditedShape[][],
  isEdited: (layer: number, rect: Rect) => boolean,
): Violation[] {
  const isReached = edited.technology.masters.map(({ pins }) =>
    pins.some(({ ports }) => ports.some(({ shapes }) => shapes.some(({ layer }) => changed[layer].length > 0))),
  );
  // A cell's pin may join the metal of an edited layer to that of another.
  const ofPins = new Set(
    edited.technology.masters.flatMap(({ pins }, master) =>
      isReached[master]
        ? pins.flatMap(({ ports }) => ports.flatMap(({ shapes }) => shapes.map(({ layer }) => layer)))
        : [],
    ),
  );
  const matters = (layer: number): boolean => changed[layer].length > 0 || ofPins.has(layer);
  const shortsOf = (design: PhysicalDesign): Violation[] => {
    const { master, names } = design.layout.components;
    const nameOf = ({ net, component, pin }: Conductor): string =>
      component === undefined ? `net ${net}` : `pin ${pin} of ${names.get(component)}`;
    // A bump on no net joins whatever it lies on. The rule checker knows which net that was in the input.
    const isLooseBond = ({ net, component }: Conductor): boolean =>
      net === undefined && component !== undefined && isBondMaster(design.technology.masters[master[component]]);
    return findContacts(design, (component) => !isReached[master[component]], new SupplyMetal(design, matters))
      .shorts.filter(({ b, layer, rect }) => !isLooseBond(b) && isEdited(layer, rect))
      .map(({ a, b, layer, rect }) => {
        const nets = [a, b].flatMap(({ net }) => net ?? []);
        return { rule: 'short', layer, rect, nets, text: `${nameOf(a)} touches ${nameOf(b)}`, excess: 0 };
      });
  };
  const found = shortsOf(edited);
  return found.length === 0 ? found : newAmong(found, shortsOf(given));
}

/** Reports what the edits have broken, and the rules that could not be checked. Returns the numbers of its failures. */
export function reportEdits(given: PhysicalDesign, edited: PhysicalDesign, warn: Warn): number[] {
  const { violations, drawnLayers } = checkEdits(given, edited);
  const { layers } = edited.technology;
  const kindOf = ({ rule }: Violation): string => (rule === 'short' || rule === 'open' ? rule : 'design-rule');
  const reportKind = (code: number, kind: string, noun: string): number[] => {
    const own = violations.filter((violation) => kindOf(violation) === kind);
    const details = own.map(({ rule, layer, rect, nets, text }) => {
      const { x0, y0, x1, y1 } = scaleShape({ ...rect, layer }, 1 / edited.layout.dbuPerUm);
      const rectUm = { x0, y0, x1, y1 };
      const name = layers[layer]?.name;
      const place = `${name ? ` on ${name}` : ''} at ${pointText(middleX(rectUm), middleY(rectUm))}`;
      return { text: kind === rule ? text + place : `${rule}${place} (${text})`, nets, layer: name, rect: rectUm };
    });
    const headline = `The edited DEF has ${counted(own.length, noun)} that the input did not have`;
    const hint = `summary.json lists each, and design.rejected.def shows them. Try other layers, widths or sites, or accept them with --allow ${code}`;
    reportAll(warn, { code, kind, severity: 'failure', headline, hint }, details);
    return own.length > 0 ? [code] : [];
  };
  const codes = [
    ...reportKind(1601, 'short', 'short'),
    ...reportKind(1602, 'open', 'open'),
    ...reportKind(1600, 'design-rule', 'design-rule violation'),
  ];

  const layersByRule = new Map<string, string[]>();
  for (const layer of drawnLayers.map((index) => layers[index])) {
    for (const rule of rulesOf(layer).unchecked)
      layersByRule.set(rule, [...(layersByRule.get(rule) ?? []), layer.name]);
  }
  if (layersByRule.size > 0) {
    const list = [...layersByRule].map(([rule, names]) => `${rule} (${names.join(', ')})`).join('; ');
    warn({
      code: 1603,
      text: `The new metal was not checked against these rules of its layers: ${list}`,
      mend: 'Check them in your sign-off DRC',
    });
  }
  return codes;
}
