import { basename } from 'node:path';
import type { Loads } from '../loads/loads.ts';
import type { ShareOrVolts } from '../model/drop-limit.ts';
import type { Warn } from '../model/errors.ts';
import type { Netlist } from '../model/netlist.ts';
import type { PowerNet } from '../model/network.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import type { SiteEntry } from '../model/sites.ts';
import type { Technology } from '../model/technology.ts';
import type { Pool } from '../pool/pool.ts';
import type { ByNet, Supplies } from './supplies.ts';
import type { SuppliedRail } from './switched-rail.ts';

/** Which nets to work on, and at what voltage. */
export interface NetRequest {
  /** By default every power and ground net with metal. */
  net: string[];
  /** Nets with their own voltages; `net` then picks among them. */
  nets: { name: string; voltage?: number }[];
  voltage: ByNet;
}

/** The files and globs of the pads, and the resistance of one that states none. */
export interface PadRequest {
  pads: string[];
  padCells: string[];
  padResistance: number;
}

/** How a layout becomes a network. */
export interface LayoutOptions {
  attach?: 'pins' | 'nearest';
  repeatedVias?: 'each' | 'once';
  /** Give each `SuppliedNet` its `spreader`, which keeps the geometry in memory. */
  keepSpreader?: boolean;
}

export type NetSpec = Pick<PowerNet, 'name' | 'kind' | 'supplyVolts'>;

export interface Scenario {
  name: string;
  maxDrop?: ShareOrVolts;
  /** The limit on a cell's supply drop and ground rise together. */
  maxEffectiveDrop?: ShareOrVolts;
  /** Without it each net has the voltage of its `NetSpec`, no switch and no package. */
  supplies?: Supplies;
  /** Missing for a netlist, which has its own. */
  loads?: Loads;
  technology?: Technology;
  /** For a netlist: the power to scale its loads to. */
  totalWatts?: number;
}

/** What may feed one net. */
export interface SourceChoice {
  entries: SiteEntry[];
  /** Entries that feed the net only if they lie on its metal, since their file names no net. */
  tentative?: Set<SiteEntry>;
  /** Pad cells or bumps, as indices of components. */
  cells: number[];
  /** The net's DEF pins, or the netlist's voltage sources. */
  own: boolean;
  ohms: number;
  /** For a netlist: the sites that have no pad, whose nodes are still part of the die. */
  released?: SiteEntry[];
  /** Pad cells that a plan may replace with fillers. */
  replacedCells?: Set<number>;
  /** Leave the package off, for sources that do not have their final names yet. */
  withoutPackage?: boolean;
}

export interface SupplyRequest {
  net: NetSpec;
  choice: SourceChoice;
}

/** A design that has been read, whatever its format. */
export interface Design {
  name: string;
  /** Missing for a netlist. */
  physical?: PhysicalDesign;
  netlist?: Netlist;
  /** The always-on nets to work on, and the names of all the design's supply nets. */
  nets: NetSpec[];
  supplyNames: string[];
  /** At least one. */
  scenarios: Scenario[];
  /** The net, with any switched nets behind it, in each scenario, all with the same nodes; none if nothing feeds it. */
  supply(net: NetSpec, choice: SourceChoice, warn: Warn): SuppliedRail[];
  /**
   * Extracts several nets side by side. Each function then stands for one call of `supply`: it gives that call's
   * warnings, and its result or error.
   */
  supplyAhead?(requests: SupplyRequest[], pool: Pool): Promise<((warn: Warn) => SuppliedRail[])[]>;
}

/** The name of a design that only a file names. */
export const designNameOf = (path: string): string => basename(path).replace(/(\.[^.]+)?(\.gz)?$/, '') || 'design';

/** `Design.supply` of each request, to be called in turn, with the work done ahead in the pool where it can be. */
export async function supplyEach(
  design: Design,
  requests: SupplyRequest[],
  pool: Pool,
): Promise<((warn: Warn) => SuppliedRail[])[]> {
  if (design.supplyAhead && requests.length > 1) return design.supplyAhead(requests, pool);
  return requests.map(
    ({ net, choice }) =>
      (warn) =>
        design.supply(net, choice, warn),
  );
}
