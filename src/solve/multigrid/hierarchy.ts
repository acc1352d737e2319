// Ever coarser copies of a matrix, and the V-cycle on them. The methods are described in assembly/.
import { breakdownError } from '../system.ts';
import { tooLargeError } from '../wasm.ts';
import { ENTRY_BYTES, type Matrix } from './assemble.ts';
import { buildMatrix } from './reduce.ts';
import type { Team, Totals } from './team.ts';

/** What a word of the interpolation can name. */
const MOST_NODES = 2 ** 25;
const MOST_LEVELS = 64;

/** Addresses in the team's memory. */
export interface Level extends Matrix {
  ohms: number;
  /** The cycle's right-hand side, its first estimate and its result. */
  amps: number;
  rough: number;
  volts: number;
  /** The interpolation from the next level and its transpose; 0 on the last level. */
  weights: number;
  starts: number;
  followers: number;
}

/** Coarsens until no node needs a coarser level. */
export function buildLevels(team: Team, finest: Matrix): Level[] {
  if (finest.nodeCount > MOST_NODES) throw tooLargeError('The multigrid hierarchy');
  const { heap } = team;
  const levels: Level[] = [];
  for (let matrix: Matrix | undefined = finest; matrix; ) {
    const { nodeCount, rows, ground } = matrix;
    const [ohms, amps, rough, volts] = [0, 1, 2, 3].map(() => heap.allocate(8 * nodeCount));
    const level: Level = { ...matrix, ohms, amps, rough, volts, weights: 0, starts: 0, followers: 0 };
    matrix = coarsen(team, level, levels.length === 0);
    const { failed } = team.run('prepareSmoother', nodeCount, rows, ground, ohms);
    if (failed || levels.push(level) > MOST_LEVELS) throw breakdownError('broke down');
    // The smoother has what it needs in `ohms`.
    if (levels.length > 1) heap.free(ground);
  }
  return levels;
}

function coarsen(team: Team, level: Level, isFinest: boolean): Matrix | undefined {
  const { heap } = team;
  // The cycle's vectors are free until the first solve.
  const { nodeCount, entryCount, rows, ground, amps: index, rough: anchor } = level;
  const hubBytes = ENTRY_BYTES * Math.ceil(64 + (8 * entryCount) / nodeCount);
  team.run('clear', nodeCount, index, 4);
  team.runAlone('chooseKept', nodeCount, rows, ground, index, hubBytes);
  team.runAlone('pruneKept', nodeCount, rows, ground, index, hubBytes);
  const keptCount = team.runAlone('numberKept', nodeCount, index).count;
  if (keptCount === 0) return undefined;

  if (isFinest) team.reserveScratch(1, keptCount);
  const weights = heap.allocate(16 * nodeCount);
  team.run('groupStrong', nodeCount, rows, ground, index, anchor);
  team.run('interpolate', nodeCount, rows, ground, index, anchor, weights);
  const starts = team.array('clear', keptCount + 2, 4);
  team.runAlone('countFollowers', nodeCount, weights, starts);
  const followers = heap.allocate(4 * team.runAlone('placeFollowers', keptCount, starts).count);
  team.runAlone('listFollowers', nodeCount, weights, starts, followers);
  Object.assign(level, { weights, starts, followers });
  const likelyEntries = keptCount * (8 + (1.5 * entryCount) / nodeCount);
  return buildMatrix(team, 'coarseRows', keptCount, likelyEntries, [rows, ground, weights, starts, followers]);
}

/** `volts` ≈ G⁻¹ `amps` on the level at `depth`. Returns their product as `sum`, and the largest drop. */
export function cycle(team: Team, levels: Level[], depth = 0): Totals {
  const { nodeCount, rows, ohms, amps, rough, volts, weights, starts, followers } = levels[depth];
  const coarse = levels[depth + 1];
  team.run('smoothDown', nodeCount, rows, ohms, amps, rough, volts);
  if (coarse) {
    team.run('leftOver', nodeCount, rows, rough, volts);
    team.run('restrict', coarse.nodeCount, starts, followers, volts, coarse.amps);
    cycle(team, levels, depth + 1);
    team.run('prolong', nodeCount, weights, coarse.volts, rough);
  }
  return team.run('smoothUp', nodeCount, rows, ohms, amps, rough, volts);
}
