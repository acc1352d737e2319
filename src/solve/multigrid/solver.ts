// Conjugate gradients with a multigrid preconditioner, on what is left of a network after exact elimination.

import { inputError } from '../../model/errors.ts';
import { breakdownError, type GroundedNetwork } from '../system.ts';
import { Assembly } from './assemble.ts';
import { buildLevels, cycle, type Level } from './hierarchy.ts';
import { forStars, type Reduction, reduce } from './reduce.ts';
import { Team } from './team.ts';
import { withStars } from './triangles.ts';

const MOST_ITERATIONS = 200;

/** With room for a hierarchy several times the usual size. */
export function teamFor({ nodeCount, from }: GroundedNetwork): Team {
  const likelyBytes = 20 * nodeCount + 170 * Math.max(0, from.length - nodeCount);
  return new Team(likelyBytes, 2 ** 25 + 300 * nodeCount + 300 * from.length);
}

export class Multigrid {
  readonly levels: Level[];
  /** Of the last solve. */
  iterations = 0;
  private readonly team: Team;
  private readonly assembly: Assembly;
  private readonly reduction: Reduction;
  /** A value for every node of the network. */
  private readonly whole: Float64Array;
  /** For each node that `withStars` has added. */
  private readonly beside: Int32Array;
  private readonly drops: number;
  private readonly direction: number;

  constructor(given: GroundedNetwork, team: Team = teamFor(given)) {
    const { system, beside } = withStars(given);
    this.beside = beside;
    this.team = team;
    this.assembly = new Assembly(team, system);
    this.reduction = reduce(team, this.assembly);
    const { matrix } = this.reduction;
    this.whole = team.float64(team.array('touch', system.nodeCount, 8), system.nodeCount);
    this.levels = buildLevels(team, matrix);
    const spare = team.retireScratch();
    [this.drops, this.direction] = [0, 1].map((k) => spare[k] ?? team.heap.allocate(8 * matrix.nodeCount));
  }

  /** The drops, in an array that the next solve overwrites. */
  solve(amps: Float64Array, tolerance: number, guess?: Float64Array): Float64Array {
    const { team, whole, beside } = this;
    const nodeCount = whole.length - beside.length;
    const { matrix, names, rounds } = this.reduction;
    const x = whole.byteOffset;
    if (guess) {
      whole.set(guess);
      for (let added = 0; added < beside.length; added++) whole[nodeCount + added] = guess[beside[added]];
      team.run('pickKept', matrix.nodeCount, names, x, this.drops);
    }
    whole.set(amps);
    whole.fill(0, nodeCount);
    if (team.run('checkFinite', whole.length, x).failed) {
      throw inputError(706, 'A load is not a finite number', 'Check the powers and the voltage');
    }
    this.assembly.sweepChains('spreadChains', x);
    for (const round of rounds) forStars(team, round, (count, stars) => team.runAlone('spreadStars', count, stars, x));
    this.iterate(tolerance, guess !== undefined);
    team.run('returnKept', matrix.nodeCount, names, x, this.drops);
    for (const round of rounds.toReversed())
      forStars(team, round, (count, stars) => team.run('solveStars', count, stars, x));
    this.assembly.sweepChains('solveChains', x);
    return whole.subarray(0, nodeCount);
  }

  /**
   * A residual in amperes says little about volts, so the test is on the cycle's answer to the residual, which is close
   * to the error itself. It counts only if that residual was computed afresh from the drops.
   */
  private iterate(tolerance: number, hasGuess: boolean): void {
    const { team, levels, drops, direction } = this;
    const { nodeCount, rows, ground, amps: residual, rough: product, volts: correction } = levels[0];
    team.run('clear', nodeCount, direction, 8);
    const largestOf = (vector: number): number => team.run('combine', nodeCount, 0, direction, 1, vector).largest;
    const pickLoads = (): number => {
      team.run('pickKept', nodeCount, this.reduction.names, this.whole.byteOffset, residual);
      return residual;
    };
    // With no load the drops are 0, and no error would be a small share of that.
    if (!hasGuess || largestOf(pickLoads()) === 0) team.run('clear', nodeCount, drops, 8);
    let scale = hasGuess ? largestOf(drops) : 0;
    let isTrue = true;
    let lastEnergy = Infinity;
    let lastError = Infinity;
    // A long step shows that the cycle underrates some part of the error by as much.
    let longestStep = 1;
    for (this.iterations = 0; this.iterations < MOST_ITERATIONS; this.iterations++) {
      if (isTrue) team.run('trueResidual', nodeCount, rows, ground, pickLoads(), drops, residual);
      const { sum: energy, largest } = cycle(team, levels);
      const error = largest * longestStep;
      if (!Number.isFinite(energy)) break;
      if (isTrue && error <= tolerance * scale) {
        team.run('combine', nodeCount, 1, correction, 1, drops);
        return;
      }
      team.run('combine', nodeCount, 1, correction, energy / lastEnergy, direction);
      const step = energy / team.run('multiply', nodeCount, rows, ground, direction, product).sum || 0;
      scale = team.run('combine', nodeCount, step, direction, 1, drops).largest;
      isTrue = error * Math.min(1, error / lastError) <= 4 * tolerance * scale && this.iterations > 0;
      if (!isTrue) team.run('combine', nodeCount, -step, product, 1, residual);
      longestStep = Math.max(longestStep, step);
      lastEnergy = energy || Infinity;
      lastError = error;
    }
    throw breakdownError(`did not converge in ${this.iterations} iterations`);
  }
}
