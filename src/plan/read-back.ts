// What a plan really gives. For a layout that is the written DEF, read back and fed by its own pins, as `analyze` will.

import type { Design, LayoutOptions } from '../design/design.ts';
import { supplyEach } from '../design/design.ts';
import { layoutNet } from '../design/layout-design.ts';
import { designAfterEdit } from '../design/read-back.ts';
import { type SolvedCase, solveCases, solveNet } from '../design/solve.ts';
import { packaged } from '../design/supplies.ts';
import type { NetSource } from '../extract/sources.ts';
import type { SuppliedNet } from '../extract/supplied-net.ts';
import type { DefEdits } from '../layout/def/edits.ts';
import { type DefFile, Renumbering } from '../layout/def-file.ts';
import { designError, type Warn } from '../model/errors.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import { Rects } from '../model/rects.ts';
import { counted } from '../model/units.ts';
import { type FreeSiteOptions, planEdits } from '../pads/sites/index.ts';
import type { RunContext } from '../pool/context.ts';
import type { Candidate } from './candidates.ts';
import type { NetChoice } from './choose.ts';

export interface SolvedPlan {
  design: Design;
  /** For each choice, its net in each scenario. */
  nets: SolvedCase[][];
  /** For a layout: the changes, and the DEF with them. */
  written?: { edits: DefEdits; def: DefFile };
}

/** `given` is the design's DEF, which a netlist lacks. */
export async function solvePlan(
  run: RunContext,
  design: Design,
  given: DefFile | undefined,
  choices: Pick<NetChoice, 'candidates' | 'chosen'>[],
  options: FreeSiteOptions & LayoutOptions,
): Promise<SolvedPlan> {
  const nets: SolvedCase[][] = [];
  if (!given) {
    for (const { candidates, chosen } of choices) {
      const entries = chosen.flatMap(({ entry, ohms }) => (entry ? [{ ...entry, ohms }] : []));
      const released = candidates.sites.flatMap(({ entry }) => entry ?? []);
      const sources = candidates.staysAsItIs
        ? candidates.sources
        : { entries, released, cells: [], own: false, ohms: 0 };
      nets.push(await solveNet(run, design, candidates.spec, sources));
    }
    return { design, nets };
  }

  const changed = choices.filter(({ candidates }) => !candidates.staysAsItIs);
  const edits = await run.timed('write', () => editsFor(given.physical, changed, options, run.warn));
  const def = await run.timed('read', () => given.edited(edits));
  const planned = designAfterEdit(design, def.physical, options);
  const renumbering = new Renumbering(given.physical, def.physical);
  const choice = { entries: [], cells: [], own: true, ohms: 0, withoutPackage: true };
  const requests = changed.map(({ candidates }) => ({ net: candidates.spec, choice }));
  const supplies = await run.timed('extract', () => supplyEach(planned, requests, run.pool));
  for (const each of choices) {
    const { candidates, chosen } = each;
    if (candidates.staysAsItIs) {
      nets.push(await solveNet(run, planned, candidates.spec, candidates.sources));
      continue;
    }
    const supplied = await run.timed('extract', () => supplies[changed.indexOf(each)](() => {}));
    const named = asChosen(supplied, chosen, candidates.spec.name, renumbering);
    nets.push(
      await solveCases(
        run,
        planned,
        packaged(named, planned.scenarios[0].supplies, () => {}),
      ),
    );
  }
  return { design: planned, nets, written: { edits, def } };
}

function editsFor(
  physical: PhysicalDesign,
  choices: Pick<NetChoice, 'candidates' | 'chosen'>[],
  options: FreeSiteOptions,
  warn: Warn,
): DefEdits {
  const plans = choices.map(({ candidates, chosen }) => {
    const keptCells = chosen.flatMap(({ component }) => component ?? []);
    const kept = new Set(choices.flatMap((choice) => choice.chosen.map(({ component }) => component)));
    const cells = [...candidates.sites.flatMap(({ component }) => component ?? []), ...candidates.forbiddenCells];
    return {
      net: layoutNet(physical.layout, candidates.spec.name),
      keptCells,
      releasedCells: cells.filter((cell) => !kept.has(cell)),
      padConnections: chosen.flatMap(({ padConnection }) => padConnection ?? []),
    };
  });
  return planEdits(physical, plans, options, warn);
}

/** A DEF has no place for a pad's name in the table, its resistance or its temperature, so they are put back. */
function asChosen(
  supplied: SuppliedNet[],
  chosen: Candidate[],
  netName: string,
  renumbering: Renumbering,
): SuppliedNet[] {
  const found = supplied[0]?.sources ?? [];
  const places = new Rects();
  for (const [index, { xUm, yUm }] of found.entries()) places.add(xUm, yUm, xUm, yUm, index);
  const byCell = new Map(
    found.flatMap(({ component }, index) => (component === undefined ? [] : [[component, index]])),
  );
  const matches = chosen.map(
    ({ component, xUm, yUm }) =>
      (component === undefined ? undefined : byCell.get(renumbering.newIndex(component))) ?? places.nearest(xUm, yUm),
  );
  if (found.length !== chosen.length || new Set(matches).size !== chosen.length) {
    const text = `the plan has ${counted(chosen.length, 'pad')} on ${netName}, but its DEF reads back with ${found.length}`;
    throw designError(208, text, 'Check for candidates that lie on the same pad cell');
  }
  const sources = chosen.map(({ name, status, kelvin, padOhms, entry }, index): NetSource => {
    return { ...found[matches[index]], name, status, kelvin, entry, ohms: padOhms };
  });
  return supplied.map((net) => ({ ...net, sources }));
}
