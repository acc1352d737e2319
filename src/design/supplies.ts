// How the nets are supplied in one scenario: their voltages, switches and package. All is by name, so it outlives an edit.

import type { SuppliedNet } from '../extract/supplied-net.ts';
import { inputError, type Warn } from '../model/errors.ts';
import type { PackageCircuit } from '../model/network.ts';
import { didYouMean } from '../model/suggest.ts';
import { listed } from '../model/units.ts';
import { type PackageFile, packageFromFile } from './package-file.ts';
import type { SwitchMaster } from './switch-masters.ts';

/** The values of a flag that is given as `VALUE` or `NET=VALUE`. */
export interface ByNet {
  common?: number;
  named: Map<string, number>;
}

export interface Supplies {
  /** Of every net whose voltage is known, worked on or not. A ground has the one that its limit is a share of. */
  volts: Map<string, number>;
  switches: SwitchMaster[];
  /** Globs of the open switches. */
  switchOff: string[];
  packageOhms: ByNet;
  package?: PackageFile;
}

export function refuseUnknownNets(names: Iterable<string>, known: string[], flag: string): void {
  const unknown = [...names].find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const hint = `${didYouMean(unknown, known)}Its supply nets are ${listed(known, 8)}`;
  throw inputError(163, `the design has no supply net ${unknown}, which ${flag} names`, hint);
}

/**
 * Puts the package on a net in each scenario. `own` is the package of a netlist, which a file replaces. The sources must
 * have their final names, which are those of the file's ports.
 */
export function packaged<Supplied extends SuppliedNet>(
  cases: Supplied[],
  supplies: Supplies | undefined,
  warn: Warn,
  own?: PackageCircuit,
): Supplied[] {
  if (cases.length === 0) return cases;
  const [{ net, sources }] = cases;
  const sharedOhms = supplies?.packageOhms.named.get(net.name) ?? supplies?.packageOhms.common ?? 0;
  const circuit = (supplies?.package && packageFromFile(supplies.package, net, sources, warn)) ?? own;
  if (!circuit && sharedOhms === 0) return cases;
  return cases.map((each) => ({ ...each, net: { ...each.net, package: { sharedOhms, circuit } } }));
}
