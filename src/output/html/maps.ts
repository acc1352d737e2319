// The quantities that the page's map can show.
import { argMax, sharedFloat32, sum } from '../../model/arrays.ts';
import type { Rect } from '../../model/geometry.ts';
import type { PowerNet } from '../../model/network.ts';
import type { PhysicalDesign } from '../../model/placed.ts';
import type { ResistanceField } from '../../model/resistance-field.ts';
import type { DomainResult, NetResult } from '../../model/result.ts';
import { countAbove } from '../../model/statistics.ts';
import { counted, engineering } from '../../model/units.ts';
import { isPlaced, loadRaster, type PlacedField, pointsRaster } from '../pictures/drop-map.ts';
import { EMPTY, Raster } from '../pictures/raster.ts';
import type { LayerValues } from './layer-views.ts';
import type { FieldMap, MapPanel, MapView } from './page/data.ts';
import type { PageParts } from './page-parts.ts';
import { marker, padPanel } from './sites.ts';
import type { Load } from './tables.ts';
import { pixelView, type ViewSettings } from './views.ts';

const LOADS_VIEW = 'At the loads';
/** The drop is what is looked at closely. The other maps take a quarter of its pixels, and of its time to write. */
const PIXELS = { drop: 1024, other: 512 };

export const dropMapName = (net: string): string => `${net}: drop`;
export const densityMapName = (net: string): string => `${net}: current density`;
export const resistanceMapName = (net: string): string => `${net}: resistance to the pads`;
export const domainMapName = ({ power, ground }: Pick<DomainResult, 'power' | 'ground'>): string =>
  `${power} to ${ground}: drop across the cells`;

type PlacedNet = PlacedField['net'];
export type PlacedResult = NetResult & PlacedField;

const topOf = (values: ArrayLike<number>): number => Math.max(0, values[argMax(values)]) || 1e-3;
const exact = (volts: number): string => engineering(volts, 'V', 4);

/** `views`, to which those of each layer are added once the page's parts are made. */
function withLayers(
  views: MapView[],
  { network, places, metal }: PlacedNet,
  values: LayerValues['values'],
  settings: ViewSettings,
  parts: PageParts,
): MapView[] {
  parts.order('layerViews', { network, places, metal, values, settings }, (layers) => views.push(...layers));
  return views;
}

export interface MapContext {
  frameUm: Rect;
  physical?: PhysicalDesign;
  /** Drop or droop. */
  word: string;
  parts: PageParts;
}

/** `raster` is the result's `loadRaster`. `loads` are named on hover. */
export function dropMap(
  result: PlacedResult,
  raster: Raster,
  loads: Load[],
  { frameUm, physical, word, parts }: MapContext,
): FieldMap {
  const panelOf = (own: PlacedResult, atLoads: Raster): MapPanel => {
    const { net, dropVolts, worstNode } = own;
    const { xUm, yUm, layer, layerNames } = net.places;
    const top = topOf([dropVolts[worstNode]]);
    const worst = { xUm: xUm[worstNode], yUm: yUm[worstNode], name: net.nodeName(worstNode) };
    return {
      top,
      views: withLayers(
        [pixelView(LOADS_VIEW, 'loads', atLoads, top)],
        net,
        { ofNodes: dropVolts },
        { frameUm, top, pixels: PIXELS.drop },
        parts,
      ),
      ...padPanel([own], frameUm, own === result ? physical : undefined),
      worst: [marker(worst, `worst node, ${exact(dropVolts[worstNode])} on ${layerNames[layer[worstNode]]}`)],
    };
  };
  const caption = (title: string, { pads, dropVolts, worstNode }: NetResult): string =>
    `${title}: ${counted(pads.length, 'pad')}, worst ${word} ${engineering(dropVolts[worstNode], 'V')}`;
  const after = { ...panelOf(result, raster), instances: loads.map((load) => marker(load, exact(load.dropVolts))) };
  const { before, net, hasLimit, maxDropVolts } = result;
  const panels =
    before && isPlaced(before)
      ? [
          { ...panelOf(before, loadRaster(before, frameUm)), caption: caption('Before', before) },
          { ...after, caption: caption('After', result) },
        ]
      : [after];
  return {
    name: dropMapName(net.name),
    unit: 'V',
    limit: hasLimit === false ? undefined : maxDropVolts,
    nets: [net.name],
    panels,
  };
}

export function domainMap(domain: DomainResult, nets: NetResult[], { frameUm, physical }: MapContext): FieldMap[] {
  const { power, ground, dropVolts, worstCells, maxDropVolts } = domain;
  const places = domain.placesUm?.();
  if (!places) return [];
  const top = topOf(dropVolts);
  const markers = worstCells.map((cell) => marker(cell, exact(cell.powerVolts + cell.groundVolts)));
  const panel = {
    top,
    views: [pixelView(LOADS_VIEW, 'loads', pointsRaster(places, dropVolts, frameUm), top)],
    ...padPanel(
      nets.filter(({ net }) => net.name === power || net.name === ground),
      frameUm,
      physical,
    ),
    instances: markers,
    worst: markers.slice(0, 1),
  };
  return [{ name: domainMapName(domain), unit: 'V', limit: maxDropVolts, nets: [power, ground], panels: [panel] }];
}

/** J/Jmax where there are limits. Without any it is the current in each µm of a wire's width, or in a netlist's resistor. */
export function densityMap(result: PlacedResult, { frameUm, physical, parts }: MapContext): FieldMap {
  const { net, dropVolts, densityRatio } = result;
  const { from, to, siemens } = net.network;
  const { metal } = net;
  const values = densityRatio ?? sharedFloat32(from.length);
  for (let b = 0; !densityRatio && b < from.length; b++) {
    const amps = Math.abs(dropVolts[from[b]] - dropVolts[to[b]]) * siemens[b];
    values[b] = !metal ? amps : metal.cuts[b] === 0 && metal.section[b] > 0 ? amps / metal.section[b] : Number.NaN;
  }
  const top = topOf(values);
  const views = withLayers([], net, { ofBranches: values }, { frameUm, top, pixels: PIXELS.other }, parts);
  const [unit, caption] = densityRatio
    ? ['', 'J/Jmax']
    : metal
      ? ['A/µm', 'Current in each µm of width']
      : ['A', 'Current'];
  const panel = { caption, top, views, ...padPanel([result], frameUm, physical) };
  return { name: densityMapName(net.name), unit, limit: densityRatio && 1, nets: [net.name], panels: [panel] };
}

export function resistanceMap(field: ResistanceField, { frameUm, physical, parts }: MapContext): FieldMap[] {
  const { net, nodeOhms, instances } = field;
  const { places } = net;
  if (!places) return [];
  const atLoads = new Float64Array(nodeOhms.length).fill(Number.NaN);
  for (let row = 0; row < instances.node.length; row++) atLoads[instances.node[row]] = nodeOhms[instances.node[row]];
  const top = topOf(nodeOhms);
  const loads = pixelView(LOADS_VIEW, 'loads', pointsRaster(places, atLoads, frameUm), top);
  const views = withLayers(
    [loads],
    { ...net, places },
    { ofNodes: nodeOhms },
    { frameUm, top, pixels: PIXELS.other },
    parts,
  );
  const panel = { top, views, ...padPanel([field], frameUm, physical) };
  return [{ name: resistanceMapName(net.name), unit: 'Ω', nets: [net.name], panels: [panel] }];
}

/** A bin of the power map holds about this many loads, so that it shows the density and not the single cells. */
const LOADS_A_BIN = 12;

/** The power that the grid carries, where it leaves the grid: that of a macro lies on its pins. */
export function powerMap(nets: PowerNet[], { frameUm, physical }: MapContext): FieldMap[] {
  const kind = nets.some((net) => net.kind === 'power') ? 'power' : 'ground';
  const drawing = nets.filter((net) => net.kind === kind);
  const loads = sum(drawing.map(({ loadAmps }) => countAbove(loadAmps, 0)));
  if (loads === 0) return [];
  const raster = new Raster(frameUm, Math.max(8, Math.min(256, Math.round(Math.sqrt(loads / LOADS_A_BIN)))));
  const perArea = physical ? 1e6 * raster.pixelsPerUm ** 2 : 1;
  for (const { loadAmps, places, supplyVolts } of drawing) {
    for (let node = 0; places && node < loadAmps.length; node++) {
      if (!(loadAmps[node] > 0)) continue;
      const pixel = raster.pixelAt(places.xUm[node], places.yUm[node]);
      raster.values[pixel] =
        (raster.values[pixel] === EMPTY ? 0 : raster.values[pixel]) + loadAmps[node] * supplyVolts * perArea;
    }
  }
  const top = topOf(raster.values);
  const panels = [{ top, views: [pixelView(LOADS_VIEW, 'loads', raster, top)] }];
  return [{ name: 'Power', unit: physical ? 'W/mm²' : 'W', nets: nets.map(({ name }) => name), panels }];
}
