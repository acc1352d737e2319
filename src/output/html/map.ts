// The markup and data of the page's map; page/viewer.ts brings it to life.

import { sum } from '../../model/arrays.ts';
import type { Sink } from '../../model/bytes.ts';
import type { ShownFinding } from '../../model/finding.ts';
import type { Rect } from '../../model/geometry.ts';
import type { PhysicalDesign } from '../../model/placed.ts';
import type { Pool } from '../../pool/pool.ts';
import { isPlaced } from '../pictures/drop-map.ts';
import { markupText, scriptJson } from '../text/inert.ts';
import { type Page, wordFor } from './contents.ts';
import { findingMarkers } from './findings.ts';
import { densityMap, domainMap, dropMap, powerMap, resistanceMap } from './maps.ts';
import { metalMap } from './metal-map.ts';
import type { FieldMap, MapFrame, SearchIndex } from './page/data.ts';
import { PageParts } from './page-parts.ts';
import { MOST_SEARCHED } from './search-index.ts';
import { cellOutlines, padPanel } from './sites.ts';
import type { WorstLoads } from './tables.ts';

const KEYS = { pad: 'pad', added: 'added', released: 'released', unused: 'unused candidate' };

const check = (name: string, label: string, isOn = true): string =>
  `<label class="${name}-label"><input type="checkbox" class="${name}"${isOn ? ' checked' : ''}> ${label}</label>`;

/** What writes the map, if there is anything to show. */
export async function drawMap(
  page: Page,
  frameUm: Rect,
  groups: ShownFinding[][],
  loads: WorstLoads[][],
  pool: Pool,
): Promise<((sink: Sink) => void) | undefined> {
  const { design, nets, resistances, overTime } = page;
  const { physical, domains = [] } = design;
  const parts = new PageParts();
  const index = physical && searchIndex(page, physical, frameUm, parts);
  const context = { frameUm, physical, word: wordFor(overTime), parts };
  const results = nets.map(({ result }) => result);
  const drops = nets.flatMap(({ result, raster }, i) =>
    raster && isPlaced(result)
      ? [dropMap(result, raster, loads[i].find(({ kind }) => kind === 'instance')?.worst ?? [], context)]
      : [],
  );
  const cells = domains.flatMap((domain) => domainMap(domain, results, context));
  const metal = physical
    ? metalMap(physical, frameUm, padPanel(nets.length > 0 ? results : resistances, frameUm, physical))
    : [];
  // Worst values over time do not occur together, and so give no currents.
  const steady = overTime ? [] : results.filter(isPlaced);
  const maps = [
    ...(drops.some(({ panels }) => panels.length > 1) ? [...drops, ...cells] : [...cells, ...drops]),
    ...metal,
    ...steady.map((result) => densityMap(result, context)),
    ...resistances.flatMap((field) => resistanceMap(field, context)),
    ...powerMap(
      results.map(({ net }) => net),
      context,
    ),
  ];
  if (maps.length === 0) return undefined;
  await parts.make(pool, sum([...results, ...resistances].map(({ net }) => net.network.nodeCount)));
  const unit = physical ? 'µm' : 'in the netlist';
  const frame = { frameUm, unit, outlines: physical ? cellOutlines(physical) : [], findings: findingMarkers(groups) };
  return (sink) => writeMapCard(frame, maps, index, sink);
}

/** It is filled once the page's parts are made. */
function searchIndex(
  { nets, resistances }: Page,
  { technology, layout: { components, dbuPerUm } }: PhysicalDesign,
  frameUm: Rect,
  parts: PageParts,
): SearchIndex | undefined {
  const componentCount = components.count;
  if (componentCount === 0 || componentCount > MOST_SEARCHED) return undefined;
  const index: SearchIndex = { names: '', places: '', nets: [] };
  const fields =
    nets.length > 0
      ? nets.map(({ result }) => ({ ...result, unit: 'V', values: result.dropVolts, upstream: undefined }))
      : resistances.flatMap((field) => (field.upstream ? [{ ...field, unit: 'Ω', values: field.nodeOhms }] : []));
  for (const { net, pads: sites, instances, unit, values, upstream } of fields) {
    const { name, network, places } = net;
    if (!places || !instances) continue;
    const pads = sites.map(({ name, node }) => ({ name, node }));
    const field = { name, network, places, pads, unit, values, upstream, instances, componentCount, frameUm };
    parts.order('netPaths', field, (paths) => index.nets.push(paths));
  }
  const masters = technology.masters.map(({ widthUm, heightUm }) => ({ widthUm, heightUm }));
  parts.order('searchedCells', { components, masters, dbuPerUm, frameUm }, (cells) => Object.assign(index, cells));
  return index;
}

function writeMapCard(frame: MapFrame, maps: FieldMap[], index: SearchIndex | undefined, sink: Sink): void {
  const keys = Object.entries(KEYS).map(
    ([state, label]) => `<span data-state="${state}"><i class="key ${state}"></i> ${label}</span>`,
  );
  const hasFindings = frame.findings.length > 0;
  sink(`<form class="card map">
<div class="controls"><select aria-label="Map">${maps.map(({ name }) => `<option value="${markupText(name)}">${markupText(name)}</option>`).join('')}</select>
${index ? '<input type="search" class="query" placeholder="Find an instance" aria-label="Find an instance">' : ''}
<div><button type="button" class="zoom-in" aria-label="Zoom in">+</button> <button type="button" class="zoom-out" aria-label="Zoom out">−</button> <button type="button" class="zoom-fit">Fit</button></div></div>
<div class="views"></div><p class="found"></p><div class="panels"></div>
<div class="controls note">${check('show-sites', `sites ${keys.join(' ')}`)}
${frame.outlines.length > 0 ? check('show-outlines', 'outlines') : ''}
${hasFindings ? check('show-findings', '<i class="key failure"></i> failures <i class="key warning"></i> warnings') : ''}
${check('log-scale', 'log scale', false)}${check('same-scale', 'one colour scale')}<span>✚ worst place</span></div>
<div class="tip" hidden></div>
<template class="panel-template"><figure><figcaption></figcaption><canvas role="img" aria-label="Map of the die"></canvas><div class="legend"></div></figure></template>
<template class="view-template"><label><input type="checkbox"><span></span></label></template>
`);
  const data = (attributes: string, value: unknown): void =>
    sink(`<script type="application/json" ${attributes}>${scriptJson(value)}</script>\n`);
  data('class="frame"', frame);
  for (const [at, map] of maps.entries()) data(`data-index="${at}"`, map);
  if (index) data('class="index"', index);
  sink('</form>\n');
}
