// A net's layers one by one, coloured by a value of each node or branch.

import type { PowerNet } from '../../model/network.ts';
import type { PlacedField } from '../pictures/drop-map.ts';
import type { MapView } from './page/data.ts';
import { DrawnLine, LinesView, type ViewSettings } from './views.ts';

/** Across a dense layer of vias. */
const VIA_PIXELS = 512;

export interface LayerValues extends Pick<PowerNet, 'network' | 'metal'> {
  places: PlacedField['net']['places'];
  /** A branch whose value is NaN is left out. */
  values: { ofNodes: Float64Array } | { ofBranches: Float32Array };
  settings: ViewSettings;
}

const LEFT_OUT = 0xffff;

/** From the bottom up. */
export function layerViews({ network, places, metal, values, settings }: LayerValues): MapView[] {
  const { layerNames } = places;
  const keys = viewKeys(network, places.layer, metal, 'ofBranches' in values ? values.ofBranches : undefined);
  const counts = new Int32Array(2 * layerNames.length);
  for (let b = 0; b < keys.length; b++) if (keys[b] < counts.length) counts[keys[b]]++;
  const views = Array.from(counts, (count, key) => {
    const isVia = key % 2 === 1;
    const name = `${isVia && !metal ? 'vias over ' : ''}${layerNames[key >> 1]}`;
    return new LinesView(name, isVia ? 'via' : 'layer', count, isVia ? { ...settings, pixels: VIA_PIXELS } : settings);
  });
  const [ofNodes, ofBranches] = 'ofNodes' in values ? [values.ofNodes, undefined] : [undefined, values.ofBranches];
  drawBranches(views, keys, network.from, network.to, places.xUm, places.yUm, metal?.section, ofNodes, ofBranches);
  return views.filter(({ count }) => count > 0).map((view) => view.finish());
}

/** 2 × the layer, plus 1 for a via. A netlist has no cut layers, so its vias go with the layer below. */
function viewKeys(
  { from, to }: PowerNet['network'],
  nodeLayer: Uint8Array,
  metal: PowerNet['metal'],
  values: Float32Array | undefined,
): Uint16Array {
  const keys = new Uint16Array(from.length);
  for (let b = 0; b < keys.length; b++) {
    if (values && Number.isNaN(values[b])) keys[b] = LEFT_OUT;
    else if (metal) keys[b] = 2 * metal.layer[b] + (metal.cuts[b] > 0 ? 1 : 0);
    else
      keys[b] = 2 * Math.min(nodeLayer[from[b]], nodeLayer[to[b]]) + (nodeLayer[from[b]] === nodeLayer[to[b]] ? 0 : 1);
  }
  return keys;
}

function drawBranches(
  views: LinesView[],
  keys: Uint16Array,
  from: Int32Array,
  to: Int32Array,
  xUm: Float32Array,
  yUm: Float32Array,
  sections: Float32Array | undefined,
  ofNodes: Float64Array | undefined,
  ofBranches: Float32Array | undefined,
): void {
  const line = new DrawnLine();
  for (let b = 0; b < keys.length; b++) {
    if (keys[b] >= views.length) continue;
    const isVia = keys[b] % 2 === 1;
    const p = from[b];
    const q = isVia ? p : to[b];
    const own = ofBranches ? ofBranches[b] : 0;
    const value0 = ofNodes ? ofNodes[p] : own;
    const value1 = ofNodes ? ofNodes[to[b]] : own;
    const worse = Math.max(value0, value1);
    const section = sections ? sections[b] : 0;
    const side = Math.sqrt(section);
    views[keys[b]].draw(
      line.set(xUm[p], yUm[p], xUm[q], yUm[q], isVia ? worse : value0, isVia ? worse : value1, isVia ? side : section),
    );
  }
}
