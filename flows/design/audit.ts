// Runs the audit on a layout that has been read, and reads lists of sites with the checks that they need.

import type { DefOptions } from '../../parsers/def/index.ts';
import { readSignalPins } from '../../parsers/def/signal-pins.ts';
import { readSites } from '../../parsers/sites/index.ts';
import { auditSupplies, withFixedOnly } from '../../src/audit/index.ts';
import { withSiteNets } from '../../src/audit/site-nets.ts';
import { checkVoltages, warnOfClusteredSites, withBlanksSettled } from '../../src/audit/slips.ts';
import type { Design } from '../../src/design/design.ts';
import { supplyNamesOf } from '../../src/design/layout-design.ts';
import { namedNets } from '../../src/design/nets.ts';
import { inDieFrame, type SiteFrame } from '../../src/design/site-frame.ts';
import { SupplyMetal } from '../../src/layout/contacts/supply-metal.ts';
import type { ByteSource } from '../../src/model/bytes.ts';
import { PdnError } from '../../src/model/errors.ts';
import type { PhysicalDesign } from '../../src/model/placed.ts';
import { scaledRect } from '../../src/model/shapes.ts';
import type { SiteEntry } from '../../src/model/sites.ts';
import type { DesignSettings } from '../options/design.ts';
import type { Run } from '../run.ts';
import { readPhysical } from './read.ts';

type AuditSettings = DesignSettings & SiteFiles & { fixedOnly?: boolean };
type Signals = Pick<DefOptions, 'signalNets' | 'signalWiring'>;

/** With the signal routes, which the audit needs. `signals` says what to keep of the DEF's signal nets. */
export function readForAudit(run: Run, settings: AuditSettings, signals: Signals = {}): PhysicalDesign {
  const ties = settings.tie.size > 0 ? settings.tie : undefined;
  const read = readPhysical(
    run,
    { ...settings, rc: undefined, rcCorner: undefined },
    { ...signals, signalWiring: signals.signalWiring || 'readable', ties },
  );
  return settings.fixedOnly ? withFixedOnly(read) : read;
}

/** The layout with the rows of `--pads`, both audited. */
export function readAudited(
  run: Run,
  settings: AuditSettings,
  signals: Signals = {},
  physical = readForAudit(run, settings, signals),
): { physical: PhysicalDesign; pads: SiteEntry[]; metal: SupplyMetal } {
  const metal = new SupplyMetal(physical);
  const pads = readSiteLists(run, 'pads', settings, { physical, metal, supplyNames: supplyNamesOf(physical) });
  auditLayout(run, metal, settings, pads);
  if (!signals.signalWiring) physical.layout.signalWiring = undefined;
  return { physical, pads, metal };
}

/** `open` gives the DEF's bytes again. */
export function auditLayout(
  run: Run,
  metal: SupplyMetal,
  settings: Pick<DesignSettings, 'net' | 'nets'>,
  pads: SiteEntry[],
  open: () => ByteSource = () => run.open(metal.design.layout.file),
): void {
  const findSignalPins = (instances: string[]): ReturnType<typeof readSignalPins> | undefined => {
    try {
      return readSignalPins(open(), instances);
    } catch (error) {
      // A pipe cannot be read twice. The short is then reported without the signal's name.
      if (error instanceof PdnError) return undefined;
      throw error;
    }
  };
  auditSupplies(metal, {
    namedNets: namedNets(settings).map((name) => metal.design.layout.ties?.get(name) ?? name),
    pads,
    findSignalPins,
    warn: run.warn,
  });
}

interface SiteFiles extends SiteFrame {
  ballPitch?: [number, number];
  pads: string[];
  candidates?: string[];
  net: string[];
  given: { padResistance?: unknown; padType?: unknown };
}

export interface SiteContext {
  physical?: PhysicalDesign;
  /** Spares building it again. */
  metal?: SupplyMetal;
  supplyNames: string[];
}

/** The rows of `--pads` or `--candidates`, each with its net where the layout tells it. */
export function readSiteLists(
  run: Run,
  role: 'pads' | 'candidates',
  settings: SiteFiles,
  { physical, metal, supplyNames }: SiteContext,
): SiteEntry[] {
  const ties = physical?.layout.ties ?? new Map<string, string>();
  const tied = (net: string | undefined): string | undefined => ties.get(net ?? '') ?? net;
  const listed = (settings[role] ?? []).flatMap((file) =>
    readSites(run.open(file), run.warn, [...supplyNames, ...ties.keys()], settings.ballPitch),
  );
  let entries = inDieFrame(listed, settings, physical && scaledRect(physical.layout.die, 1 / physical.layout.dbuPerUm));
  if (ties.size > 0)
    entries = entries.map((entry) => ({ ...entry, net: tied(entry.net), likelyNet: tied(entry.likelyNet) }));
  if (physical && entries.length > 0) {
    warnOfClusteredSites(entries, physical.layout, run.warn);
    if (role === 'pads' || entries.some(({ net }) => net === undefined))
      entries = withSiteNets(metal ?? new SupplyMetal(physical), entries, role, run.warn, settings.net);
  }
  const { padResistance, padType } = settings.given;
  const nets = supplyNames.length > 0 ? supplyNames : entries.flatMap(({ net }) => net ?? []);
  return withBlanksSettled(entries, nets, (padResistance ?? padType) !== undefined, run.warn);
}

export function readCandidates(run: Run, settings: SiteFiles, design: Design): SiteEntry[] {
  const entries = readSiteLists(run, 'candidates', settings, design);
  checkVoltages(run, design.nets, entries);
  return entries;
}
