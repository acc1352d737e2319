// One or a few solves of a system, in time and memory that grow as its size does.
import { setImmediate } from 'node:timers/promises';
import { sharedCopy } from '../model/arrays.ts';
import { PdnError } from '../model/errors.ts';
import type { Pool } from '../pool/pool.ts';
import { type Factor, factorize } from './direct.ts';
import { Multigrid, teamFor } from './multigrid/solver.ts';
import type { Team } from './multigrid/team.ts';
import { BREAKDOWN, floatingNodes, type GroundedNetwork, singularError } from './system.ts';
import { TOO_LARGE } from './wasm.ts';

export interface IterativeOptions {
  /** Drops to start from. */
  guess?: Float64Array;
  /** The error allowed, as a share of the largest drop: by default 1e-7, and 1e-12 where that costs nothing. */
  tolerance?: number;
  /** Whether workers may need the drops. */
  isShared?: boolean;
}

// The work goes with the number of loops, branches less nodes, since chains and trees cost next to nothing.
const FEW_LOOPS = 10_000;
/** From here on a worker saves more than it costs to start. */
const PARALLEL_LOOPS = 150_000;
/** Past this a direct factor would only fail in its turn, and much later. */
const MOST_DIRECT_LOOPS = 4e6;

const loopsOf = ({ from, nodeCount }: GroundedNetwork): number => from.length - nodeCount;

/** Multigrid, set up once; and if that ever fails, a direct factor. The system must not change while it is in use. */
export class IterativeSolver {
  private readonly system: GroundedNetwork;
  private method: Multigrid | Factor;

  constructor(system: GroundedNetwork, team?: Team) {
    this.system = system;
    try {
      this.method = new Multigrid(system, team);
    } catch (failure) {
      this.method = this.fallBack(failure);
    }
  }

  solve(amps: Float64Array, { guess, tolerance, isShared }: IterativeOptions = {}): Float64Array {
    if (this.method instanceof Multigrid) {
      const allowed = Math.max(1e-13, tolerance ?? (loopsOf(this.system) < FEW_LOOPS ? 1e-12 : 1e-7));
      try {
        const drops = this.method.solve(amps, allowed, guess);
        return isShared ? sharedCopy(drops) : drops.slice();
      } catch (failure) {
        this.method = this.fallBack(failure);
      }
    }
    return this.method.solve(amps);
  }

  private fallBack(failure: unknown): Factor {
    const code = failure instanceof PdnError ? failure.detail.code : 0;
    if (code !== BREAKDOWN && code !== TOO_LARGE) throw failure;
    if (floatingNodes(this.system).length > 0) throw singularError(this.system);
    if (loopsOf(this.system) > MOST_DIRECT_LOOPS) throw failure;
    return factorize(this.system);
  }
}

/** The very drops that `IterativeSolver` gives, with the pool's help if the system is large. */
export async function solveOnce(system: GroundedNetwork, amps: Float64Array, pool?: Pool): Promise<Float64Array> {
  return (await solveEach(system, [amps], pool))[0];
}

/** Likewise for several loads, with one set-up of the solver. */
export async function solveEach(system: GroundedNetwork, loads: Float64Array[], pool?: Pool): Promise<Float64Array[]> {
  pool?.signal?.throwIfAborted();
  const isLarge = loopsOf(system) >= PARALLEL_LOOPS;
  // The helpers of the last solve say here that they have left its memory.
  if (isLarge) await setImmediate();
  const team = teamFor(system);
  try {
    if (pool && pool.threads > 1 && isLarge) await team.recruit(pool);
    const solver = new IterativeSolver(system, team);
    return loads.map((amps) => solver.solve(amps, { isShared: true }));
  } finally {
    team.dismiss();
  }
}
