// From the options to each net's sites, on its network.

import type { Feed } from '../../src/extract/feeds.ts';
import type { SuppliedNet } from '../../src/extract/supply.ts';
import { inputError } from '../../src/model/errors.ts';
import type { PhysicalDesign } from '../../src/model/placed.ts';
import type { SiteEntry } from '../../src/model/sites.ts';
import { listed } from '../../src/model/units.ts';
import { findLandings, type Landing } from '../../src/pads/sites/index.ts';
import { layoutNet } from '../design/layout-design.ts';
import { namedNets } from '../design/nets.ts';
import type { SolvedCase } from '../design/solve.ts';
import { padOhms, readEntries, sourcesByNet } from '../design/sources.ts';
import type { Design, NetSpec, Sources } from '../design/types.ts';
import type { Run } from '../run.ts';
import { freeSiteOptions, type PlanOptions } from './options.ts';

/** A fixed or free site. A free site of a layout has a `landing`, whose stub its `ohms` include. */
export interface Candidate extends Feed {
  landing?: Landing;
}

export interface DroppedSite {
  name: string;
  x?: number;
  y?: number;
  reason: string;
}

export interface NetCandidates {
  spec: NetSpec;
  /** The net in each scenario, as fed by all its sites. */
  supplied: SuppliedNet[];
  /** Those, once they are solved. */
  solved?: SolvedCase[];
  sites: Candidate[];
  /** Pad cells and bumps that are marked forbidden, and so are released whatever the plan. */
  forbiddenCells: number[];
  dropped: DroppedSite[];
}

/** `pads` are the rows of `--pads`. A net with no site is passed over, unless the user named it. */
export function findCandidates(run: Run, design: Design, pads: SiteEntry[], options: PlanOptions): NetCandidates[] {
  const ohms = padOhms(options);
  const staying = pads.map(
    (entry): SiteEntry => ({ ...entry, status: entry.status === 'forbidden' ? 'forbidden' : 'fixed' }),
  );
  const entries = readEntries(run, options.candidates, design.supplyNames);
  const fixed = sourcesByNet(design, staying, { patterns: options.padCells, flag: 'pad-cells' }, ohms, run.warn);
  const free = sourcesByNet(
    design,
    entries,
    { patterns: options.candidateCells, flag: 'candidate-cells' },
    ohms,
    run.warn,
  );
  const nets = design.nets.flatMap((spec) => {
    const candidates = netCandidates(
      run,
      design,
      spec,
      fixed.get(spec.name) as Sources,
      free.get(spec.name) as Sources,
      options,
    );
    return candidates.sites.length > 0 ? [candidates] : [];
  });
  const without = design.nets.filter((spec) => !nets.some((net) => net.spec === spec)).map(({ name }) => name);
  if (without.length > 0) {
    const text = `no usable candidate is on ${listed(without)}`;
    if (nets.length === 0 || namedNets(options).length > 0)
      throw inputError(205, text, 'Check the nets, places and layers of the candidates against --net');
    run.warn({ code: 205, text: `${text}, which the plan leaves out`, mend: 'Choose the nets with --net' });
  }
  for (const entry of [...staying, ...entries]) {
    const isShared = design.nets.some(
      ({ name }) => fixed.get(name)?.tentative?.has(entry) || free.get(name)?.tentative?.has(entry),
    );
    if (entry.status !== 'fixed' || entry.node !== undefined || entry.xUm === undefined || !isShared) continue;
    if (nets.filter(({ sites }) => sites.some((site) => site.entry?.origin === entry.origin)).length === 1) continue;
    throw inputError(
      206,
      `${entry.name} must have a pad, but nothing shows on which net`,
      'Add a column called net, or give one --net',
      entry.origin,
    );
  }
  return nets;
}

function netCandidates(
  run: Run,
  design: Design,
  spec: NetSpec,
  fixed: Sources,
  free: Sources,
  options: PlanOptions,
): NetCandidates {
  const { physical } = design;
  // A row of --pads takes the place of the candidate of the same name.
  const stayingNames = new Set(fixed.entries.map(({ name }) => name));
  const rows = [...fixed.entries, ...free.entries.filter(({ name }) => !stayingNames.has(name))];
  const isShared = (entry: SiteEntry): boolean => Boolean(fixed.tentative?.has(entry) || free.tentative?.has(entry));
  const { entries, landings, dropped }: Placed = physical
    ? placeOnLayout(run, physical, spec.name, rows, isShared, free.ohms, options)
    : { entries: rows, dropped: [] };
  const forbiddenCells = new Set(
    entries.flatMap(({ status, component }) => (status === 'forbidden' ? (component ?? []) : [])),
  );
  const stayingCells = new Set([
    ...fixed.cells,
    ...entries.flatMap(({ status, component }) => (status === 'fixed' ? (component ?? []) : [])),
  ]);

  // A cell is one site, however many rows and globs name it.
  const seen = new Set(forbiddenCells);
  const isFirst = (cell: number | undefined): boolean =>
    cell === undefined || (!seen.has(cell) && Boolean(seen.add(cell)));
  const allowed = entries.filter(({ status, component }) => status !== 'forbidden' && isFirst(component));
  const cells = [...fixed.cells, ...free.cells].filter(isFirst);
  const supplied = design.supply(spec, { entries: allowed, cells, own: false, ohms: free.ohms }, run.warn);
  const sites = (supplied[0]?.feeds ?? []).map((feed): Candidate => {
    const landing = feed.entry && landings?.get(feed.entry);
    if (landing) return { ...feed, landing, component: undefined, xUm: landing.siteXUm, yUm: landing.siteYUm };
    return stayingCells.has(feed.component ?? -1) ? { ...feed, status: 'fixed' } : feed;
  });
  return { spec, supplied, sites, forbiddenCells: [...forbiddenCells], dropped };
}

interface Placed {
  /** Rows that stand for a pad cell or bump, and rows for the points where stubs meet the net's metal. */
  entries: SiteEntry[];
  landings?: Map<SiteEntry, Landing>;
  dropped: DroppedSite[];
}

function placeOnLayout(
  run: Run,
  physical: PhysicalDesign,
  netName: string,
  rows: SiteEntry[],
  isShared: (entry: SiteEntry) => boolean,
  padOhms: number,
  options: PlanOptions,
): Placed {
  const { technology, layout } = physical;
  const net = layoutNet(layout, netName);
  const entries = rows.filter(({ component }) => component !== undefined);
  const points = rows.filter(({ component }) => component === undefined);
  const { ringPitch, bumpPitch, ringGaps } = options;
  if (points.length === 0 && ringPitch === undefined && bumpPitch === undefined && !ringGaps)
    return { entries, dropped: [] };

  // A forbidden row may lie over a cell that a glob names, and a pad with no net belongs to the net that it lies on.
  const unsure = points.filter(
    (entry) => entry.status === 'forbidden' || (entry.status === 'fixed' && isShared(entry)),
  );
  const probed =
    unsure.length === 0
      ? []
      : findLandings(
          physical,
          net,
          unsure.map((entry) => ({ ...entry, status: 'free' })),
          {},
          () => {},
        ).landings;
  const lyingOn = new Map(probed.flatMap((landing) => (landing.ohms === 0 ? [[landing.entry?.origin, landing]] : [])));
  for (const entry of unsure) {
    const component = lyingOn.get(entry.origin)?.component;
    if (entry.status === 'forbidden' && component !== undefined) entries.push({ ...entry, component });
  }
  const own = points.filter((entry) => entry.status !== 'fixed' || !isShared(entry) || lyingOn.has(entry.origin));

  const found = findLandings(physical, net, own, freeSiteOptions(options), run.warn);
  const landings = new Map<SiteEntry, Landing>();
  for (const landing of found.landings) {
    const { name, status, entry, xUm, yUm, component } = landing;
    const layer = technology.layers[landing.layer].name;
    const ohms = (entry?.ohms ?? padOhms) + landing.ohms;
    const row = {
      name,
      status,
      xUm,
      yUm,
      layer,
      ohms,
      component,
      kelvin: entry?.kelvin,
      origin: entry?.origin ?? { file: layout.file },
    };
    entries.push(row);
    if (component === undefined) landings.set(row, landing);
  }
  return {
    entries,
    landings,
    dropped: found.dropped.map(({ name, xUm, yUm, reason }) => ({ name, x: xUm, y: yUm, reason })),
  };
}
