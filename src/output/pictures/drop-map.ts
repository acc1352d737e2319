// What a map of one net shows, for the PNG and the page alike.
import { argMax } from '../../model/arrays.ts';
import { boundsOf, type Rect } from '../../model/geometry.ts';
import type { NodePlaces, PowerNet } from '../../model/network.ts';
import type { Site } from '../../model/sites.ts';
import { Raster } from './raster.ts';

export const MAP_PIXELS = 720;
/** Finer pixels than a design has nodes show nothing more. Each of these enlarges evenly to the PNG's size. */
const SIDES = [MAP_PIXELS / 5, MAP_PIXELS / 4, MAP_PIXELS / 3, MAP_PIXELS / 2];

/** A `NetResult` is one. */
export interface DropField {
  net: PowerNet;
  /** For each node. */
  dropVolts: Float64Array;
  pads: Site[];
  unusedSites?: Site[];
}

export type PlacedField = DropField & { net: { places: NodePlaces } };

export const isPlaced = <Field extends { net: PowerNet }>(
  field: Field,
): field is Field & { net: { places: NodePlaces } } => field.net.places !== undefined;

export const hasPlace = (site: Site): boolean => Number.isFinite(site.xUm + site.yUm);

/** The die, grown to hold any node or site outside it. It always has an area. */
export function frameOf(fields: Omit<PlacedField, 'dropVolts'>[], dieUm?: Rect): Rect {
  const frame = boundsOf([...fields.map(({ net }) => net.places.dieUm), ...(dieUm ? [dieUm] : [])]);
  const include = (x: number, y: number): void => {
    if (x < frame.x0) frame.x0 = x;
    if (x > frame.x1) frame.x1 = x;
    if (y < frame.y0) frame.y0 = y;
    if (y > frame.y1) frame.y1 = y;
  };
  for (const { xUm, yUm } of new Set(fields.map(({ net }) => net.places))) {
    for (let node = 0; node < xUm.length; node++) include(xUm[node], yUm[node]);
  }
  for (const { pads, unusedSites = [] } of fields)
    for (const site of [...pads, ...unusedSites]) include(site.xUm, site.yUm);
  const least = Math.max(frame.x1 - frame.x0, frame.y1 - frame.y0) / 20 || 1;
  if (frame.x1 - frame.x0 < least) [frame.x0, frame.x1] = [frame.x0 - least / 2, frame.x1 + least / 2];
  if (frame.y1 - frame.y0 < least) [frame.y0, frame.y1] = [frame.y0 - least / 2, frame.y1 + least / 2];
  return frame;
}

/** The drop of each node that draws current, and NaN for the others. If none draws any, they all count. */
export function loadedNodeDrops({ net, dropVolts }: DropField): Float64Array {
  const drops = dropVolts.slice();
  const { loadAmps } = net;
  if (!(loadAmps[argMax(loadAmps)] > 0)) return drops;
  for (let node = 0; node < drops.length; node++) if (!(loadAmps[node] > 0)) drops[node] = Number.NaN;
  return drops;
}

/** At each place, the drop that the nearest load sees. */
export function loadRaster(field: PlacedField, frameUm: Rect): Raster {
  const { places, loadAmps } = field.net;
  return pointsRaster(places, field.dropVolts, frameUm, loadAmps[argMax(loadAmps)] > 0 ? loadAmps : undefined);
}

/** At each place, the value of the nearest point. A NaN is left out, and so is a point whose weight is not positive. */
export function pointsRaster(
  { xUm, yUm }: Pick<NodePlaces, 'xUm' | 'yUm'>,
  values: Float64Array,
  frameUm: Rect,
  weights?: Float64Array,
): Raster {
  const raster = new Raster(frameUm, SIDES.find((side) => side ** 2 >= 2 * values.length) ?? MAP_PIXELS);
  for (let point = 0; point < values.length; point++) {
    if (weights && !(weights[point] > 0)) continue;
    if (!Number.isNaN(values[point] + xUm[point])) raster.point(xUm[point], yUm[point], values[point]);
  }
  raster.fillGaps();
  return raster;
}
