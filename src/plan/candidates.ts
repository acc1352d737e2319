// From tables, globs and patterns to each net's sites, on its network.

import type { Design, NetSpec, SourceChoice, SupplyRequest } from '../design/design.ts';
import { supplyEach } from '../design/design.ts';
import { layoutNet } from '../design/layout-design.ts';
import type { SolvedCase } from '../design/solve.ts';
import { sourcesByNet } from '../design/sources.ts';
import type { NetSource } from '../extract/sources.ts';
import type { SuppliedNet } from '../extract/supplied-net.ts';
import { inputError, type Warn } from '../model/errors.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import type { SiteEntry } from '../model/sites.ts';
import { counted, listed } from '../model/units.ts';
import { type FreeSiteOptions, findPadConnections, type PadConnection } from '../pads/sites/index.ts';
import type { RunContext } from '../pool/context.ts';

/** Where pads may go. */
export interface SiteRequest extends FreeSiteOptions {
  /** Rows and globs of the pads that must stay. */
  stayingRows: SiteEntry[];
  stayingCells: string[];
  candidateRows: SiteEntry[];
  candidateCells: string[];
  /** For a pad whose row gives none. */
  padOhms: number;
  /** Whether the user chose the nets, so that one without a site is an error. */
  netsAreNamed: boolean;
}

/** A fixed or free site. Its `ohms` are the pad's own in series with those of its stub. */
export interface Candidate extends NetSource {
  padOhms: number;
  /** For a site that has yet to be built. */
  padConnection?: PadConnection;
}

export interface DroppedSiteSummary {
  name: string;
  x?: number;
  y?: number;
  reason: string;
}

export interface NetCandidates {
  spec: NetSpec;
  /** The net in each scenario, as fed by all its sites. */
  supplied: SuppliedNet[];
  /** What `supplied` was extracted from. */
  sources: SourceChoice;
  /** `supplied`, once it is solved. */
  solved?: SolvedCase[];
  sites: Candidate[];
  /** Pad cells and bumps that are marked forbidden, and so are released whatever the plan. */
  forbiddenCells: number[];
  dropped: DroppedSiteSummary[];
  /** Set for a net without candidates whose sites are its present sources, which no rule and no edit touches. */
  staysAsItIs?: boolean;
}

/** A net with no site is passed over, unless the user named it or the drop across a cell needs it. */
export async function findCandidates(
  { warn, pool }: RunContext,
  design: Design,
  request: SiteRequest,
): Promise<NetCandidates[]> {
  const { padOhms, candidateRows: entries } = request;
  const staying = request.stayingRows.map(
    (entry): SiteEntry => ({ ...entry, status: entry.status === 'forbidden' ? 'forbidden' : 'fixed' }),
  );
  const fixed = sourcesByNet(design, staying, { patterns: request.stayingCells, flag: 'pad-cells' }, padOhms, warn);
  const free = sourcesByNet(
    design,
    entries,
    { patterns: request.candidateCells, flag: 'candidate-cells' },
    padOhms,
    warn,
  );
  const dropped: DroppedSiteSummary[] = [];
  const placed = design.nets.map((spec) => {
    const [ownFixed, ownFree] = [fixed, free].map((choices) => choices.get(spec.name) as SourceChoice);
    return placeSites(design, spec, ownFixed, ownFree, request, warn);
  });
  const supplies = await supplyEach(design, placed, pool);
  const offered = placed.flatMap(({ onNetwork }, index) => {
    const candidates = onNetwork(supplies[index](warn));
    if (candidates.sites.length === 0) dropped.push(...candidates.dropped);
    return candidates.sites.length > 0 ? [candidates] : [];
  });
  const needsAllNets = offered.length > 0 && design.scenarios.some(({ maxEffectiveDrop }) => maxEffectiveDrop);
  const nets = design.nets.flatMap(
    (spec) => offered.find((net) => net.spec === spec) ?? (needsAllNets ? asItIs(design, spec, padOhms, warn) : []),
  );
  const without = design.nets.filter((spec) => !nets.some((net) => net.spec === spec)).map(({ name }) => name);
  if (without.length > 0) {
    const examples = dropped.slice(0, 2).map(({ name, reason }) => `${name}, since ${reason}`);
    const why =
      dropped.length > 0 ? ` (${counted(dropped.length, 'site')} dropped, such as ${examples.join('; and ')})` : '';
    const text = `no usable candidate is on ${listed(without)}${why}`;
    const lacksGaps = request.ringGaps && dropped.length === 0;
    const hint = lacksGaps
      ? 'The ring has no gap as wide as a pad; name the cells that may make way with --filler'
      : 'Check the nets, places and layers of the candidates against --net';
    if (nets.length === 0 || request.netsAreNamed) throw inputError(205, text, hint);
    warn({ code: 205, text: `${text}, which the plan leaves out`, mend: 'Choose the nets with --net' });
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

/** Nothing if the net has no sources of its own either. */
function asItIs(design: Design, spec: NetSpec, padOhms: number, warn: Warn): NetCandidates[] {
  const sources = { entries: [], cells: [], own: true, ohms: design.physical ? padOhms : 0 };
  const supplied = design.supply(spec, sources, warn);
  if (supplied.length === 0) return [];
  const text = `no usable candidate is on ${spec.name}, which keeps its present pads for the drop across the cells`;
  warn({ code: 1342, text, mend: 'Give it candidates to plan both nets together' });
  const sites = supplied[0].sources.map((source): Candidate => ({ ...source, status: 'fixed', padOhms: source.ohms }));
  return [{ spec, supplied, sources, sites, forbiddenCells: [], dropped: [], staysAsItIs: true }];
}

/** What is to be extracted for a net's sites, and what then puts them on its network. */
function placeSites(
  design: Design,
  spec: NetSpec,
  fixed: SourceChoice,
  free: SourceChoice,
  request: SiteRequest,
  warn: Warn,
): SupplyRequest & { onNetwork(supplied: SuppliedNet[]): NetCandidates } {
  const { physical } = design;
  // A row of --pads takes the place of the candidate of the same name.
  const stayingNames = new Set(fixed.entries.map(({ name }) => name));
  const rows = [...fixed.entries, ...free.entries.filter(({ name }) => !stayingNames.has(name))];
  const isShared = (entry: SiteEntry): boolean => Boolean(fixed.tentative?.has(entry) || free.tentative?.has(entry));
  const { entries, unbuilt, dropped }: PlacedRows = physical
    ? placeOnLayout(physical, spec.name, rows, isShared, request, warn)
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
  const sources = { entries: allowed, cells, own: false, ohms: free.ohms };
  const siteOf = (source: NetSource): Candidate => {
    const site = source.entry && unbuilt?.get(source.entry);
    if (site) {
      const { siteXUm, siteYUm, clashesWith } = site.padConnection;
      return { ...source, ...site, component: undefined, xUm: siteXUm, yUm: siteYUm, clashesWith };
    }
    const status = stayingCells.has(source.component ?? -1) ? 'fixed' : source.status;
    return { ...source, status, padOhms: source.ohms };
  };
  const onNetwork = (supplied: SuppliedNet[]): NetCandidates => {
    const sites = (supplied[0]?.sources ?? []).map(siteOf);
    return { spec, supplied, sources, sites, forbiddenCells: [...forbiddenCells], dropped };
  };
  return { net: spec, choice: sources, onNetwork };
}

/** The same sites, on a ring in which these pad cells pass no current on to the core unless they are bonded. */
export function withFillersFor(design: Design, net: NetCandidates, replacedCells: Set<number>): NetCandidates {
  const supplied = design.supply(net.spec, { ...net.sources, replacedCells }, () => {});
  const sites = net.sites.map((site, index) => ({ ...site, node: supplied[0].sources[index].node }));
  return { ...net, supplied, solved: undefined, sites };
}

interface PlacedRows {
  /** Rows that stand for a pad cell or bump, and rows for the points where stubs meet the net's metal. */
  entries: SiteEntry[];
  /** The sites that those points stand for. */
  unbuilt?: Map<SiteEntry, Required<Pick<Candidate, 'padOhms' | 'padConnection'>>>;
  dropped: DroppedSiteSummary[];
}

function placeOnLayout(
  physical: PhysicalDesign,
  netName: string,
  rows: SiteEntry[],
  isShared: (entry: SiteEntry) => boolean,
  request: SiteRequest,
  warn: Warn,
): PlacedRows {
  const { technology, layout } = physical;
  const net = layoutNet(layout, netName);
  const entries = rows.filter(({ component }) => component !== undefined);
  const points = rows.filter(({ component }) => component === undefined);
  const { ringPitch, bumpPitch, ringGaps } = request;
  if (points.length === 0 && ringPitch === undefined && bumpPitch === undefined && !ringGaps)
    return { entries, dropped: [] };

  // A forbidden row may lie over a cell that a glob names, and a pad with no net belongs to the net that it lies on.
  const unsure = points.filter(
    (entry) => entry.status === 'forbidden' || (entry.status === 'fixed' && isShared(entry)),
  );
  const probed =
    unsure.length === 0
      ? []
      : findPadConnections(
          physical,
          net,
          unsure.map((entry) => ({ ...entry, status: 'free' })),
          {},
          () => {},
        ).padConnections;
  const lyingOn = new Map(
    probed.flatMap((padConnection) =>
      padConnection.stubOhms === 0 ? [[padConnection.entry?.origin, padConnection]] : [],
    ),
  );
  for (const entry of unsure) {
    const component = lyingOn.get(entry.origin)?.component;
    if (entry.status === 'forbidden' && component !== undefined) entries.push({ ...entry, component });
  }
  const own = points.filter((entry) => entry.status !== 'fixed' || !isShared(entry) || lyingOn.has(entry.origin));

  const found = findPadConnections(physical, net, own, request, warn);
  const unbuilt: PlacedRows['unbuilt'] = new Map();
  for (const padConnection of found.padConnections) {
    const { name, status, entry, xUm, yUm, component } = padConnection;
    const layer = technology.layers[padConnection.layer].name;
    const padOhms = entry?.ohms ?? request.padOhms;
    const row = {
      name,
      status,
      xUm,
      yUm,
      layer,
      ohms: padOhms + padConnection.stubOhms,
      component,
      kelvin: entry?.kelvin,
      origin: entry?.origin ?? { file: layout.file },
    };
    entries.push(row);
    if (component === undefined) unbuilt.set(row, { padOhms, padConnection });
  }
  return {
    entries,
    unbuilt,
    dropped: found.dropped.map(({ name, xUm, yUm, reason }) => ({ name, x: xUm, y: yUm, reason })),
  };
}
