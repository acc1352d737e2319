// What a temperature map saves, what the single-failure analysis costs, and how many spares each method needs.

import { readDesign } from '../flows/design/index.ts';
import { ANALYZE } from '../flows/options/analyze.ts';
import { parseCommand } from '../flows/options/parse.ts';
import { plan } from '../flows/plan.ts';
import { Run } from '../flows/run.ts';
import { supplyAsGiven } from '../src/design/solve.ts';
import { planPads } from '../src/pads/index.ts';
import type { PadProblem } from '../src/pads/problem.ts';
import { FailureAnalysis } from '../src/pads/redundancy/failures.ts';
import { planReliably } from '../src/pads/redundancy/index.ts';
import { solveStatic } from '../src/solve/static.ts';
import { measure, reference, type Suite, table } from './harness.ts';

const GRIDS = ['ibmpg1', 'ibmpg2'];
const spiceOf = (grid: string): string => reference(`ibm/${grid}.spice.gz`);
const candidatesOf = (grid: string): string => reference(`ibm/${grid}.candidates.csv`);

/** VDD at 0.2 V, with its own pads or with candidates of 0.25 Ω as its sites. */
async function problemOf(run: Run, grid: string, pads?: string): Promise<PadProblem> {
  const options = parseCommand(
    ANALYZE,
    { spice: spiceOf(grid), net: 'VDD', pads, padResistance: pads && 0.25 },
    run.warn,
  );
  const read = await readDesign(run, options);
  const [[{ net, sources }]] = await supplyAsGiven(run, read.design, read.pads, options);
  return {
    cases: [{ name: grid, net, maxDropVolts: 0.2 }],
    sites: sources.map((source) => ({ ...source, status: 'free' })),
  };
}

/** The grids have no physical size. The small die has the 250 W/cm² of the redundancy paper, and a cooler to match. */
const DIES = [
  { grid: 'ibmpg2', die: '2 cm', netlistUnit: 2.5 },
  {
    grid: 'ibmpg2',
    die: '1 cm, 25 °C, 0.02 K/W',
    netlistUnit: 1.25,
    thermalConstant: ['ambient=25C', 'convection-resistance=0.02'],
  },
];

async function temperature(grids: string[]): Promise<void> {
  const row = table('Pads for a lifetime of 10 years', [
    'grid',
    'die',
    'pads from (°C)',
    'to (°C)',
    'with the map',
    'at the peak temperature',
    'saved',
  ]);
  for (const { grid, die, ...model } of DIES.filter((each) => grids.includes(each.grid))) {
    // At 0.2 V no pad of 0.25 Ω can reach its limit of over 1 A, so the drop is left loose.
    const common = {
      spice: spiceOf(grid),
      net: 'VDD',
      candidates: candidatesOf(grid),
      padResistance: 0.25,
      maxDrop: 0.6,
      minLifetime: '10y',
      effort: 0.1,
    };
    const mapped = await plan({ ...common, ...model, thermalModel: true });
    const worst = await plan({ ...common, temperature: mapped.temperature?.peak });
    const celsius = mapped.nets.VDD.pads.map((pad) => (pad.temperature ?? 0) - 273.15);
    const [fewer, more] = [mapped, worst].map(({ nets }) => nets.VDD.pads.length);
    row(grid, die, Math.min(...celsius), Math.max(...celsius), fewer, more, `${Math.round(100 * (1 - fewer / more))}%`);
  }
}

async function failures(grids: string[], run: Run): Promise<void> {
  const row = table('The loss of each pad in turn', [
    'grid',
    'pads',
    'one solve (s)',
    'all losses (s)',
    'in solves',
    'in solves, by CPU time',
  ]);
  for (const grid of grids) {
    const { cases, sites } = await problemOf(run, grid);
    const { network, loadAmps } = cases[0].net;
    const one = await measure(() => solveStatic(network, loadAmps, sites, run.pool), 5);
    const all = await measure(() => new FailureAnalysis(cases[0], sites).losses(run.pool), 5);
    row(grid, sites.length, one.seconds, all.seconds, all.seconds / one.seconds, all.cpuSeconds / one.cpuSeconds);
  }
}

async function redundancy(grids: string[], run: Run): Promise<void> {
  const row = table('Redundant plans at 0.2 V and 0.25 Ω', [
    'grid',
    'method',
    'pads',
    'added',
    "of naive's",
    'confirmed',
    'seconds with the base plan',
  ]);
  for (const grid of grids) {
    const problem = await problemOf(run, grid, candidatesOf(grid));
    const search = { seed: 1, pool: run.pool };
    const base = await measure(() => planPads('exchange', problem, search));
    row(grid, 'no redundancy', base.value.chosen.length, '', '', '', base.seconds);
    let naiveAdded: number | undefined;
    for (const method of ['naive', 'ilp', 'exchange'] as const) {
      const limits = { branchMaxAmps: [undefined], redundancy: method };
      const { value, seconds } = await measure(() => planReliably(problem, limits, search, async () => base.value));
      const added = value.chosen.length - base.value.chosen.length;
      naiveAdded ??= added;
      row(
        grid,
        method,
        value.chosen.length,
        added,
        `${Math.round((100 * added) / naiveAdded)}%`,
        value.meetsLimits ? 'yes' : 'NO',
        base.seconds + seconds,
      );
    }
  }
}

const PARTS = { temperature, failures, redundancy };

export default {
  about: 'temperature maps, single failures and redundancy on the IBM grids; words pick parts and grids',
  async run(words: string[]): Promise<void> {
    const picked = <T extends string>(names: T[]): T[] =>
      names.some((name) => words.includes(name)) ? names.filter((name) => words.includes(name)) : names;
    const run = new Run({});
    try {
      for (const part of picked(Object.keys(PARTS) as (keyof typeof PARTS)[])) await PARTS[part](picked(GRIDS), run);
    } finally {
      await run.close();
    }
  },
} satisfies Suite;
