// npm run bench -- solver [cholmod|sparselu|alone|many|stages|bandwidth CASE...]... [ngspice]
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { emptyFolder, fastest, reference, runPdnplan, runProcess, type Suite, table, workFolder } from './harness.ts';
import { bandwidth } from './solver/bandwidth.ts';
import { CASES, casePath } from './solver/cases.ts';
import { CHILD, pdnplan, runChild } from './solver/own.ts';
import { cholmod, type Solved, sparseLu } from './solver/peers.ts';
import { repeatedSolves } from './solver/repeated.ts';
import { stages } from './solver/stages.ts';

const AGREEMENT_VOLTS = 1e-6;
/** A peer and pdnplan take turns, so that a slow spell of the machine falls on both, and each counts by its fastest. */
const ROUNDS = { quick: 5, slow: 3 };
const cores = availableParallelism();

/** In nanovolts. A benchmark of a wrong answer means nothing, so that ends the run. */
function difference(own: ArrayLike<number>, peer: ArrayLike<number>, allowedVolts = AGREEMENT_VOLTS): number {
  let largest = own.length === peer.length && own.length > 0 ? 0 : Infinity;
  for (let node = 0; node < own.length; node++) largest = Math.max(largest, Math.abs(own[node] - peer[node]));
  if (!(largest <= allowedVolts)) throw new Error(`The answers differ by ${largest} V`);
  return 1e9 * largest;
}

async function against(peerName: string, names: string[], solverFor: (path: string) => () => Solved): Promise<void> {
  const own = ['first solve, s', 'later solve, s', 'ratio, first', 'ratio, later'];
  const row = table(`One solve against ${peerName}`, [
    'case',
    'nodes',
    `${peerName}, s`,
    'its setting',
    ...own,
    'difference, nV',
  ]);
  for (const name of names) {
    const path = await casePath(name);
    const solve = solverFor(path);
    const turn = (): [Solved, ReturnType<typeof pdnplan>] => [solve(), pdnplan(path, cores, 1)];
    const rounds = [turn()];
    while (rounds.length < (rounds[0][0].seconds < 5 ? ROUNDS.quick : ROUNDS.slow)) rounds.push(turn());
    const peer = fastest(rounds.map(([theirs]) => theirs));
    const { seconds, volts } = fastest(rounds.map(([, ours]) => ours));
    const warmSeconds = Math.min(...rounds.map(([, ours]) => ours.warmSeconds));
    const times = [seconds, warmSeconds, peer.seconds / seconds, peer.seconds / warmSeconds];
    row(name, volts.length, peer.seconds, peer.setting, ...times, difference(volts, peer.volts));
  }
}

async function alone(names: string[]): Promise<void> {
  const row = table('One solve', ['case', 'nodes', '1 thread, s', `${cores} threads, s`, 'peak bytes a node']);
  for (const name of names) {
    const path = await casePath(name);
    const [one, all] = [1, cores].map((threads) => pdnplan(path, threads, 0));
    difference(one.volts, all.volts, 0);
    row(name, all.volts.length, one.seconds, all.seconds, Math.round(all.peakBytes / all.volts.length));
  }
}

/** Both read the same plain netlist and write every node's voltage. */
async function ngspice(): Promise<void> {
  const folder = workFolder('solver/ngspice');
  const [netlist, raw] = [join(folder, 'ibmpg1.spice'), join(folder, 'ibmpg1.raw')];
  writeFileSync(netlist, gunzipSync(readFileSync(reference('ibm/ibmpg1.spice.gz'))));
  const rounds = Array.from({ length: ROUNDS.quick }, () => {
    const peer = runProcess('ngspice', ['-b', '-r', raw, netlist], { env: { SPICE_ASCIIRAWFILE: '1' } });
    return [
      peer,
      runPdnplan(['analyze', '--spice', netlist, '--write-nodes', '--out', emptyFolder('solver/ngspice/out')]),
    ];
  });
  const [peer, own] = [0, 1].map((side) => fastest(rounds.map((round) => round[side])));

  const [names, values] = readFileSync(raw, 'utf8')
    .split(/^Variables:\n/m)[1]
    .split('Values:\n');
  const numbers = values.trim().split(/\s+/).slice(1).map(Number);
  const peerVolts = new Map(names.split('\n').map((line, k) => [line.split('\t')[2], numbers[k]]));
  const nodes = ['VDD', 'VSS']
    .flatMap((net) =>
      readFileSync(join(folder, 'out', `${net}.nodes.txt`), 'utf8')
        .trim()
        .split('\n'),
    )
    .map((line) => line.split(/\s+/));
  const apart = difference(
    nodes.map(([, volts]) => Number(volts)),
    nodes.map(([name]) => peerVolts.get(`v(${name.toLowerCase()})`) ?? Number.NaN),
  );
  const row = table('Whole process against ngspice', ['case', 'ngspice, s', 'pdnplan, s', 'ratio', 'difference, nV']);
  row('ibmpg1', peer.seconds, own.seconds, peer.seconds / own.seconds, apart);
}

const PARTS: Record<string, (names: string[]) => Promise<void>> = {
  cholmod: (names) => against('CHOLMOD', names, cholmod),
  sparselu: (names) => against('SparseLU', names, sparseLu),
  alone,
  many: repeatedSolves,
  stages,
  bandwidth: ([name]) => bandwidth(name ?? 'mesh-1m'),
  ngspice,
};

function defaultWords(): string[] {
  const words = 'cholmod mesh-1m grid-1m chip-1m sparselu mesh-1m chip-1m alone harsh-1m';
  const withReference = 'cholmod ibmpg2 many ibmpg1 ibmpg2 ngspice';
  return (existsSync(reference('ibm')) ? `${words} ${withReference}` : words).split(' ');
}

export default {
  about: `the solvers. Words: any of ${Object.keys(PARTS).join(', ')}, each followed by cases: ${Object.keys(CASES).join(', ')}`,
  async run(given: string[]): Promise<void> {
    if (given[0] === CHILD) return runChild(given.slice(1));
    const words = given.length > 0 ? given : defaultWords();
    if (!(words[0] in PARTS)) throw new Error(`Start with one of: ${Object.keys(PARTS).join(', ')}`);
    for (let first = 0, end = 1; first < words.length; first = end++) {
      while (end < words.length && !(words[end] in PARTS)) end++;
      await PARTS[words[first]](words.slice(first + 1, end));
    }
  },
} satisfies Suite;
