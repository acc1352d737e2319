// The supplies' metal as the DEF draws it, fed or not: the map on which opens and shorts make sense.
import { groupByKey } from '../../model/arrays.ts';
import type { Rect, Shape } from '../../model/geometry.ts';
import type { Net } from '../../model/layout.ts';
import type { PhysicalDesign } from '../../model/placed.ts';
import { type FieldMap, LEVELS, type MapPanel } from './page/data.ts';
import { DrawnLine, LinesView } from './views.ts';

export const METAL_MAP = 'Supply metal';
const PIXELS = 1024;

export function metalMap(physical: PhysicalDesign, frameUm: Rect, pads: Pick<MapPanel, 'sites' | 'ports'>): FieldMap[] {
  const nets = physical.layout.nets.filter(
    ({ wires, vias, shapes, use }) => !/SIGNAL|CLOCK/.test(use) && wires.count + vias.count + shapes.length > 0,
  );
  const byLayer = nets.map((net, index) => linesOf(physical, net, index));
  const top = LEVELS - 1;
  const views = physical.technology.layers.flatMap(({ name, kind }, layer) => {
    const parts = byLayer.map((lines) => lines(layer));
    const count = parts.reduce((total, part) => total + part.count, 0);
    if (count === 0) return [];
    const [role, pixels] = kind === 'cut' ? (['via', PIXELS / 2] as const) : (['layer', PIXELS] as const);
    const view = new LinesView(name, role, count, { frameUm, top, pixels });
    for (const part of parts) part.drawOn(view);
    return [view.finish()];
  });
  const names = nets.map(({ name }) => name);
  return views.length === 0
    ? []
    : [{ name: METAL_MAP, unit: '', categories: names, nets: names, panels: [{ top, views, ...pads }] }];
}

/** Every line has the net's index for its value. A polygon is drawn as its outline. */
function linesOf(
  { technology, layout }: PhysicalDesign,
  { wires, vias, shapes }: Net,
  index: number,
): (layer: number) => { count: number; drawOn(view: LinesView): void } {
  const um = 1 / layout.dbuPerUm;
  const cutLayers = layout.vias.map(({ cuts }) => cuts[0]?.layer ?? -1);
  const [wireGroups, viaGroups] = [
    wires.layer.subarray(0, wires.count),
    vias.via.subarray(0, vias.count).map((via) => cutLayers[via]),
  ].map((keys) => groupByKey(keys, technology.layers.length));
  return (layer) => {
    const [ownWires, ownVias] = [wireGroups, viaGroups].map(({ start, items }) =>
      items.subarray(start[layer], start[layer + 1]),
    );
    const ownShapes = shapes.filter((shape) => shape.layer === layer).flatMap(shapeLines);
    return {
      count: ownWires.length + ownVias.length + ownShapes.length,
      drawOn(view: LinesView): void {
        const { ends, width } = wires;
        const line = new DrawnLine();
        for (const i of ownWires) {
          const at = 4 * i;
          view.draw(
            line.set(
              um * ends[at],
              um * ends[at + 1],
              um * ends[at + 2],
              um * ends[at + 3],
              index,
              index,
              um * width[i],
            ),
          );
        }
        for (let at = 0; at < ownVias.length; at++) {
          const i = ownVias[at];
          const { x0, y0, x1, y1 } = layout.vias[vias.via[i]].cuts[0];
          const x = um * vias.x[i];
          const y = um * vias.y[i];
          view.draw(line.set(x, y, x, y, index, index, Math.min(x1 - x0, y1 - y0)));
        }
        for (const [x0, y0, x1, y1, wide] of ownShapes)
          view.draw(line.set(um * x0, um * y0, um * x1, um * y1, index, index, um * wide));
      },
    };
  };
}

function shapeLines({ x0, y0, x1, y1, polygon }: Shape): number[][] {
  if (polygon) {
    const closed = [...polygon, polygon[0], polygon[1]];
    return Array.from({ length: polygon.length / 2 }, (_, i) => [...closed.slice(2 * i, 2 * i + 4), 0]);
  }
  const [x, y] = [(x0 + x1) / 2, (y0 + y1) / 2];
  return [x1 - x0 >= y1 - y0 ? [x0, y, x1, y, y1 - y0] : [x, y0, x, y1, x1 - x0]];
}
