// How near the iteration comes to the speed of memory.
import { availableParallelism } from 'node:os';
import { Pool } from '../../src/pool/pool.ts';
import { ENTRY_BYTES, ROW_BYTES } from '../../src/solve/multigrid/assemble.ts';
import type { Level } from '../../src/solve/multigrid/hierarchy.ts';
import { Multigrid, teamFor } from '../../src/solve/multigrid/solver.ts';
import { measure, runProcess, table } from '../harness.ts';
import { casePath } from './cases.ts';
import { compiled } from './peers.ts';
import { readSystem } from './system-file.ts';

/**
 * Each array counts once for each pass that reads or writes it. A level takes two passes over its matrix, one more over
 * its rows, 14 over a vector and about 28 bytes a node of weights. The finest one takes another pass and 12 vectors for
 * conjugate gradients.
 */
function bytesOfIteration(levels: Level[]): number {
  return levels.reduce((bytes, { nodeCount, entryCount }, depth) => {
    const matrixBytes = ROW_BYTES * nodeCount + ENTRY_BYTES * entryCount;
    return bytes + (depth === 0 ? 3 : 2) * matrixBytes + (ROW_BYTES + 8 * (depth === 0 ? 26 : 14) + 28) * nodeCount;
  }, 0);
}

export async function bandwidth(name: string): Promise<void> {
  const columns = ['threads', 'stream triad, GB/s', 'fresh pages, GB/s', 'iterations, GB/s', 'share of the triad'];
  const row = table(`Memory bandwidth on ${name}`, columns);
  const program = compiled('bandwidth.c', 'cc', ['-fopenmp', '-lm']);
  const { system, amps } = readSystem(await casePath(name));
  for (const threads of new Set([1, availableParallelism()])) {
    const [triad, fresh] = runProcess(program, [threads]).stdout.split(' ').map(Number);
    const pool = new Pool(threads);
    const team = teamFor(system);
    await team.recruit(pool);
    const multigrid = new Multigrid(system, team);
    const { seconds } = await measure(() => multigrid.solve(amps, 1e-7), 2);
    team.dismiss();
    await pool.close();
    const speed = ((multigrid.iterations + 1) * bytesOfIteration(multigrid.levels)) / seconds;
    row(threads, triad / 1e9, fresh / 1e9, speed / 1e9, `${Math.round((100 * speed) / triad)}%`);
  }
}
