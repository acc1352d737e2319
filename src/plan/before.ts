// The design as it came, with its own sources, to show beside the plan.

import { losesLoad } from '../design/connectivity-summary.ts';
import type { Design } from '../design/design.ts';
import { solveCases, worstCase } from '../design/solve.ts';
import { packaged } from '../design/supplies.ts';
import { islandsOf, reachedFrom } from '../extract/islands.ts';
import type { SuppliedNet } from '../extract/supplied-net.ts';
import type { NetResult } from '../model/result.ts';
import type { RunContext } from '../pool/context.ts';
import type { NetCandidates } from './candidates.ts';

/** Undefined if its own sources do not feed all its loads. */
export async function asItWas(
  run: RunContext,
  design: Design,
  candidates: NetCandidates,
  padOhms: number,
): Promise<NetResult | undefined> {
  const supplied = await run.timed('extract', () => withOwnSources(design, candidates, padOhms));
  if (supplied.length === 0 || supplied.some(({ connectivity }) => losesLoad(connectivity))) return undefined;
  const known = supplied === candidates.supplied ? candidates.solved : undefined;
  return worstCase(known ?? (await solveCases(run, design, supplied))).result;
}

function withOwnSources(design: Design, { spec, supplied, sites }: NetCandidates, padOhms: number): SuppliedNet[] {
  const { physical } = design;
  if (physical) {
    const ports = physical.layout.pins.flatMap((pin) => (pin.net === spec.name ? pin.ports : []));
    // With no pin, as on many flip chips, the present pads are the cells among the candidates.
    if (ports.length === 0) {
      const cells = sites.flatMap(({ component }) => component ?? []);
      if (cells.length === supplied[0].sources.length) return supplied;
      return cells.length === 0 ? [] : design.supply(spec, { entries: [], cells, own: false, ohms: padOhms }, () => {});
    }
    // Where the present pads are all among the candidates, as is usual, their network serves again.
    const sources = supplied[0].sources.filter(({ hasPort }) => hasPort);
    if (sources.length === ports.length && sources.length === supplied[0].sources.length) return supplied;
    const feedsAll = (): boolean =>
      !reachedFrom(
        islandsOf(supplied[0].net.network),
        sources.map(({ node }) => node),
      ).includes(0);
    if (sources.length === ports.length && feedsAll()) return supplied.map((net) => ({ ...net, sources }));
  }
  const choice = { entries: [], cells: [], own: true, ohms: physical ? padOhms : 0, withoutPackage: true };
  const own = design.supply(spec, choice, () => {});
  // A package that has ports for the candidates need not have them for the present pads.
  const file = supplied[0].net.package?.circuit?.file;
  if (file && own[0]?.sources.some((source) => file.nodeOf(source) < 0)) return [];
  return packaged(own, design.scenarios[0].supplies, () => {});
}
