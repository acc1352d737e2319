// Packs what a map draws. A sparse layer keeps its wires, which stay sharp at any zoom; a dense one becomes pixels, so
// that the page's size does not grow with the design's.
import { deflateSync } from 'node:zlib';
import { longSide, type Rect } from '../../model/geometry.ts';
import { EMPTY, Raster } from '../pictures/raster.ts';
import { levelOf, type MapView, type Packed, type PixelView, STEPS, type ViewRole, WIRE_PLANES } from './page/data.ts';

const MOST_WIRES = 60_000;

/**
 * A line with a value at each end. A via is one of no length, as wide as its side. One object is filled again for each
 * line, since fractions passed to a callback would each be allocated.
 */
export class DrawnLine {
  x0 = Number.NaN;
  y0 = Number.NaN;
  x1 = Number.NaN;
  y1 = Number.NaN;
  value0 = Number.NaN;
  value1 = Number.NaN;
  widthUm = Number.NaN;

  set(x0: number, y0: number, x1: number, y1: number, value0: number, value1: number, widthUm: number): this {
    this.x0 = x0;
    this.y0 = y0;
    this.x1 = x1;
    this.y1 = y1;
    this.value0 = value0;
    this.value1 = value1;
    this.widthUm = widthUm;
    return this;
  }
}

export interface ViewSettings {
  frameUm: Rect;
  /** The value of the highest level. */
  top: number;
  /** Across a dense layer. */
  pixels: number;
}

/** Takes `count` lines. */
export class LinesView {
  readonly count: number;
  private readonly name: string;
  private readonly role: ViewRole;
  private readonly settings: ViewSettings;
  private readonly steps: Steps;
  private readonly raster: Raster | undefined;
  private readonly planes: Uint16Array;
  private drawn = 0;

  constructor(name: string, role: ViewRole, count: number, settings: ViewSettings) {
    this.count = count;
    this.name = name;
    this.role = role;
    this.settings = settings;
    this.steps = new Steps(settings.frameUm);
    this.raster = count > MOST_WIRES ? new Raster(settings.frameUm, settings.pixels) : undefined;
    this.planes = new Uint16Array(this.raster ? 0 : WIRE_PLANES.length * count);
  }

  draw(line: DrawnLine): void {
    if (this.raster) this.raster.line(line);
    else this.addWire(line);
  }

  finish(): MapView {
    const { name, role, raster } = this;
    return raster
      ? pixelView(name, role, raster, this.settings.top)
      : { kind: 'wires', name, role, packed: pack(this.planes) };
  }

  private addWire({ x0, y0, x1, y1, value0, value1, widthUm }: DrawnLine): void {
    const { planes, count, steps, settings } = this;
    const i = this.drawn++;
    planes[i] = steps.across(x0);
    planes[count + i] = steps.up(y0);
    planes[2 * count + i] = steps.across(x1);
    planes[3 * count + i] = steps.up(y1);
    planes[4 * count + i] = levelOf(value0, settings.top);
    planes[5 * count + i] = levelOf(value1, settings.top);
    planes[6 * count + i] = steps.length(widthUm);
  }
}

export function pixelView(
  name: string,
  role: ViewRole,
  { width, height, pixelsPerUm, values }: Raster,
  top: number,
): PixelView {
  const levels = new Uint16Array(values.length);
  for (let i = 0; i < values.length; i++) if (values[i] !== EMPTY) levels[i] = levelOf(values[i], top);
  return { kind: 'pixels', name, role, width, height, pixelsPerUm, packed: pack(levels) };
}

/** From µm to the page's steps. */
export class Steps {
  private readonly frameUm: Rect;
  private readonly perUm: number;

  constructor(frameUm: Rect) {
    this.frameUm = frameUm;
    this.perUm = STEPS / longSide(frameUm);
  }

  across(um: number): number {
    return this.length(um - this.frameUm.x0);
  }

  up(um: number): number {
    return this.length(um - this.frameUm.y0);
  }

  length(um: number): number {
    const steps = um * this.perUm + 0.5;
    return steps < STEPS ? Math.max(0, steps | 0) : STEPS;
  }
}

export const deflated = (bytes: NodeJS.TypedArray): Packed => deflateSync(bytes, { level: 1 }).toString('base64');

/** Overwrites `values`. */
export function pack(values: Uint16Array | Int32Array): Packed {
  for (let i = values.length - 1; i > 0; i--) values[i] -= values[i - 1];
  return deflated(values);
}
