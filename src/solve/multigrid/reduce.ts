// Exact elimination of nodes of low degree, round after round while it pays.
// Livne and Brandt, "Lean Algebraic Multigrid", does the same between its levels; here it is done once, so that the
// iteration runs on the smaller network alone.
import { breakdownError } from '../system.ts';
import { type Assembly, ENTRY_BYTES, type Matrix, ROW_BYTES } from './assemble.ts';
import type { Team } from './team.ts';

const STAR_BYTES = 60;

export interface Reduction {
  matrix: Matrix;
  /** The address of each remaining node's number in the whole network. */
  names: number;
  rounds: Round[];
}

/** The stars of one round. Where addresses are short they are `kept` elsewhere, and `stars` holds a batch at a time. */
interface Round {
  stars: number;
  count: number;
  kept?: Uint8Array;
}

const STARS_A_BATCH = 2 ** 16;

function movedOut(team: Team, { stars, count }: Round): Round {
  const kept = team.bytes(stars, STAR_BYTES * count).slice();
  team.heap.free(stars);
  return { stars: team.heap.allocate(STAR_BYTES * STARS_A_BATCH), count, kept };
}

/** Calls `use` with the size and the address of each batch of a round's stars. */
export function forStars(team: Team, { stars, count, kept }: Round, use: (count: number, stars: number) => void): void {
  if (!kept) use(count, stars);
  for (let first = 0; kept && first < count; first += STARS_A_BATCH) {
    const batch = kept.subarray(STAR_BYTES * first, STAR_BYTES * (first + STARS_A_BATCH));
    team.bytes(stars, batch.length).set(batch);
    use(batch.length / STAR_BYTES, stars);
  }
}

export function reduce(team: Team, assembly: Assembly): Reduction {
  const { heap } = team;
  const rounds: Reduction['rounds'] = [];
  let { matrix, names } = assembly;
  for (let isLast = false; !isLast; ) {
    const { nodeCount, rows, ground } = matrix;
    const index = heap.allocate(4 * nodeCount);
    const chosen = team.runAlone('chooseStars', nodeCount, rows, index, Math.max(1024, nodeCount >> 6));
    const { count, sum: entryBound, largest: farEntries } = chosen;
    const keptCount = nodeCount - count;
    if (rounds.length === 0) team.reserveScratch(0, keptCount);
    isLast = count < 0.25 * nodeCount || entryBound > 7 * keptCount || keptCount === 0;
    if (isLast && farEntries > 0.005 * matrix.entryCount) {
      const [queue, seen] = [heap.allocate(4 * nodeCount + 4), team.array('clear', nodeCount, 1)];
      team.runAlone('numberByBreadth', nodeCount, rows, index, queue, seen);
      heap.free(queue, seen);
    }
    const [stars, kept] = [heap.allocate(STAR_BYTES * count), heap.allocate(4 * keptCount)];
    const round = [rows, ground, names, index, stars, kept];
    if (team.run('recordStars', nodeCount, ...round).failed) throw breakdownError('broke down');
    const next = buildMatrix(team, 'meshRows', keptCount, entryBound, round);
    heap.free(rows, ground, ...matrix.blocks, index, names);
    rounds.push(team.isShortOfAddresses ? movedOut(team, { stars, count }) : { stars, count });
    matrix = next;
    names = kept;
  }
  return { matrix, names, rounds };
}

export function buildMatrix(
  team: Team,
  kernel: 'meshRows' | 'coarseRows',
  nodeCount: number,
  likelyEntries: number,
  inputs: number[],
): Matrix {
  const [rows, ground] = [ROW_BYTES, 8].map((bytes) => team.heap.allocate(bytes * nodeCount));
  const { blocks, bytes } = team.build(kernel, nodeCount, ENTRY_BYTES * likelyEntries, ...inputs, rows, ground);
  return { nodeCount, entryCount: bytes / ENTRY_BYTES, rows, ground, blocks };
}
