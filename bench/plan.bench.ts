// Every planning method on every case, through the command line.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type GenerateOptions, generate } from '../flows/generate.ts';
import type { PlanSummary } from '../flows/plan.ts';
import { PAD_METHODS } from '../src/pads/method.ts';
import { emptyFolder, reference, runPdnplan, type Suite, table, workFolder } from './harness.ts';
import { besideRelease } from './release.ts';

type Arguments = (string | number)[];

/** The time limit of the published methods, unless a number of seconds is among the words. */
const TIME_LIMIT = 60;

const chip = (name: string, pads: string, cells: string): Arguments => [
  ...['--lef', reference('tech/nangate45.lef'), '--lef', reference(pads), '--def', reference(`${name}/chip.def`)],
  ...['--voltage', 1.1, '--power-map', reference(`${name}/power-map.csv`)],
  ...['--candidate-cells', cells, '--pad-resistance', 0.1],
];

const netlist = (path: string, candidates: string, maxDrop: string): Arguments => [
  ...['--spice', reference(path), '--candidates', reference(candidates)],
  ...['--pad-resistance', 0.25, '--max-drop', maxDrop],
];

async function generated(name: string, options: GenerateOptions): Promise<Arguments> {
  const out = workFolder(`plan-${name}`);
  if (!existsSync(join(out, 'summary.json'))) await generate({ ...options, out });
  const { planArguments }: { planArguments: string[] } = JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8'));
  return planArguments.map((word) => (existsSync(join(out, word)) ? join(out, word) : word));
}

/** The node, cell and candidate counts of Leong et al.'s Cases 1 to 4. */
const ring = (gridNodes: number, cells: number, candidateCount: number) => (name: string) =>
  generated(name, { kind: 'wirebond', gridNodes, cells, candidateCount });

/** The node, candidate and pad counts of Zhong and Wong's P1 to P5. */
const array = (gridNodes: number, candidateCount: number, count: number) => async (name: string) => [
  ...(await generated(name, { kind: 'flipchip', cells: 0, gridNodes, candidateCount, totalPower: 0.1 * count })),
  ...['--count', count],
];

/** A bump array, for the fewest pads. */
const bumps = (options: GenerateOptions) => (name: string) => generated(name, { kind: 'flipchip', ...options });

const CASES: Record<string, (name: string) => Arguments | Promise<Arguments>> = {
  wirebond: () => chip('wirebond', 'tech/pads.lef', 'PADCELL_VDD_*'),
  flipchip: () => chip('flipchip', 'flipchip/pads.lef', 'bump_*_VDD'),
  testcase1: () => netlist('iccad23/testcase1.sp.gz', 'iccad23/testcase1.ring.csv', '4mV'),
  ibmpg1: () => netlist('ibm/ibmpg1.spice.gz', 'ibm/ibmpg1.candidates.csv', '0.2'),
  ibmpg2: () => netlist('ibm/ibmpg2.spice.gz', 'ibm/ibmpg2.candidates.csv', '0.2'),
  case1: ring(16_848, 227_000, 51),
  case2: ring(18_018, 341_000, 64),
  case3: ring(33_176, 893_000, 176),
  case4: ring(132_200, 172_000, 228),
  array1: bumps({ cells: 100_000, seed: 5 }),
  array2: bumps({ cells: 20_000, candidateCount: 200, seed: 5 }),
  array3: bumps({ cells: 20_000, candidateCount: 200, seed: 6 }),
  array4: bumps({ cells: 60_000, candidateCount: 400, seed: 5 }),
  array5: bumps({ cells: 0, gridNodes: 5000, candidateCount: 225, seed: 5 }),
  p1: array(10_000, 441, 25),
  p2: array(251_000, 10_201, 121),
  p3: array(1_000_000, 40_401, 121),
  p4: array(4_000_000, 161_604, 441),
  p5: array(16_000_000, 646_416, 441),
};

export default {
  about: 'the pad planners on all cases: plan [CASE...] [METHOD...] [prove] [release] [SECONDS]',
  async run(words: string[]): Promise<void> {
    const among = (names: readonly string[]): readonly string[] =>
      names.some((name) => words.includes(name)) ? names.filter((name) => words.includes(name)) : names;
    const timeLimit = words.map(Number).find((seconds) => seconds > 0) ?? TIME_LIMIT;
    const columns = [
      'case',
      'method',
      'pads',
      'worst drop (mV)',
      'bound',
      'search (s)',
      'whole (s)',
      'peak (GB)',
      'note',
    ];
    const row = table(`Pad planning, the published methods limited to ${timeLimit} s`, columns);
    for (const name of among(Object.keys(CASES))) {
      const inputs = await CASES[name](name);
      for (const method of among(PAD_METHODS)) {
        const limit = method === 'exchange' ? [] : ['--time-limit', timeLimit];
        const proof = words.includes('prove') ? ['--prove'] : [];

        const args = (): Arguments => [
          ...['plan', ...inputs, '--net', 'VDD', '--method', method, ...limit, ...proof],
          ...['--out', emptyFolder('plan-out'), '--json'],
        ];
        const runs = words.includes('release') ? besideRelease(args, 1) : [['', runPdnplan(args())] as const];
        for (const [version, run] of runs) {
          const summary: PlanSummary | undefined = run.stdout ? JSON.parse(run.stdout) : undefined;
          const net = summary?.nets.VDD;
          const isPlanned = net && (net.meetsLimits || inputs.includes('--count'));
          const figures = isPlanned
            ? [net.pads.length, (1e3 * net.worstDrop).toFixed(2), net.lowerBound ?? '']
            : ['none', '', ''];
          const notes = [net?.optimal && 'optimal', net?.timedOut && 'time limit'].filter(Boolean).join(', ');
          row(
            name,
            version ? `${method}, ${version}` : method,
            ...figures,
            summary?.seconds.plan ?? '',
            run.seconds,
            (run.peakBytes / 1e9).toFixed(1),
            notes,
          );
        }
      }
    }
  },
} satisfies Suite;
