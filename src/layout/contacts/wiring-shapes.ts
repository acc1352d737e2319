// The metal of wiring, shape by shape, without an object for each upright wire or via.
import { aboutOrigin, type Shape, transformShape } from '../../model/geometry.ts';
import type { Wiring } from '../../model/layout.ts';
import { type PhysicalDesign, shapeOfWire } from '../../model/placed.ts';
import { snap } from '../../model/rects.ts';
import { scaleShape } from '../../model/shapes.ts';

export type WiringKind = 'wire' | 'via' | 'shape';

/** `index` is that of the wire, via or shape in its wiring. */
export type ShapeVisitor = (
  kind: WiringKind,
  index: number,
  layer: number,
  x0: number,
  y0: number,
  x1: number,
  y1: number,
  polygon?: number[],
) => void;

/** Rounding in a change of units must not part shapes that abut. */
export function snapped({ layer, x0, y0, x1, y1, polygon }: Shape): Shape {
  return { layer, x0: snap(x0), y0: snap(y0), x1: snap(x1), y1: snap(y1), polygon: polygon?.map(snap) };
}

export class WiringShapes {
  private readonly design: PhysicalDesign;
  private readonly isMetal: boolean[];
  /** By via and orientation, about the via's origin. */
  private readonly enclosures: (Shape[] | undefined)[] = [];

  /** It passes over the layers that are not wanted. */
  constructor(design: PhysicalDesign, isWanted: (layer: number) => boolean = () => true) {
    this.design = design;
    this.isMetal = design.technology.layers.map(({ kind }, layer) => kind === 'routing' && isWanted(layer));
  }

  forEach({ wires, vias, shapes }: Wiring, visit: ShapeVisitor): void {
    const { ends, width, extensions } = wires;
    for (let i = 0; i < wires.count; i++) {
      const layer = wires.layer[i];
      if (!this.isMetal[layer]) continue;
      const xa = ends[4 * i];
      const ya = ends[4 * i + 1];
      const xb = ends[4 * i + 2];
      const yb = ends[4 * i + 3];
      const half = width[i] / 2;
      const before = extensions[2 * i];
      const after = extensions[2 * i + 1];
      if (ya === yb && xa <= xb) visit('wire', i, layer, xa - before, ya - half, xb + after, ya + half);
      else if (ya === yb) visit('wire', i, layer, xb - after, ya - half, xa + before, ya + half);
      else if (xa === xb && ya < yb) visit('wire', i, layer, xa - half, ya - before, xa + half, yb + after);
      else if (xa === xb) visit('wire', i, layer, xa - half, yb - after, xa + half, ya + before);
      else this.visitShape('wire', i, shapeOfWire(wires, i), visit);
    }
    for (let i = 0; i < vias.count; i++) {
      const x = vias.x[i];
      const y = vias.y[i];
      for (const shape of this.enclosuresOf(vias.via[i], vias.orientation[i])) {
        if (shape.polygon) this.visitShape('via', i, scaleShape(shape, 1, x, y), visit);
        else visit('via', i, shape.layer, x + shape.x0, y + shape.y0, x + shape.x1, y + shape.y1);
      }
    }
    for (const [i, shape] of shapes.entries()) this.visitShape('shape', i, shape, visit);
  }

  /** A cut that is drawn as a shape touches whatever metal lies above and below it. */
  visitShape(kind: WiringKind, index: number, { layer, x0, y0, x1, y1, polygon }: Shape, visit: ShapeVisitor): void {
    const isCut = this.design.technology.layers[layer].kind === 'cut';
    for (const on of isCut ? [layer - 1, layer + 1] : [layer])
      if (this.isMetal[on]) visit(kind, index, on, x0, y0, x1, y1, polygon);
  }

  private enclosuresOf(via: number, orientation: number): Shape[] {
    const key = 8 * via + orientation;
    const { vias, dbuPerUm } = this.design.layout;
    this.enclosures[key] ??= vias[via].metal
      .filter(({ layer }) => this.isMetal[layer])
      .map((shape) => snapped(transformShape(aboutOrigin(orientation, 0, 0), scaleShape(shape, dbuPerUm))));
    return this.enclosures[key];
  }
}
