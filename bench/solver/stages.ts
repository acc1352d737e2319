// Where one solve's time goes, by timing each call of a kernel.
import { availableParallelism } from 'node:os';
import { Pool } from '../../src/pool/pool.ts';
import { Multigrid, teamFor } from '../../src/solve/multigrid/solver.ts';
import { table } from '../harness.ts';
import { casePath } from './cases.ts';
import { readSystem } from './system-file.ts';

const STAGES = ['elimination', 'levels', 'iterations'] as const;

export async function stages(names: string[]): Promise<void> {
  const row = table('Stages of one solve', ['case', 'seconds', ...STAGES, 'of all that, on one thread']);
  for (const name of names) {
    const { system, amps } = readSystem(await casePath(name));
    const pool = new Pool(availableParallelism());
    const team = teamFor(system);
    await team.recruit(pool);
    let levelsStart = 0;
    let serial = 0;
    const runAlone = team.runAlone.bind(team);
    team.runAlone = (kernel, ...numbers) => {
      const before = performance.now();
      if (kernel === 'chooseKept') levelsStart ||= before;
      const totals = runAlone(kernel, ...numbers);
      serial += performance.now() - before;
      return totals;
    };
    const start = performance.now();
    const multigrid = new Multigrid(system, team);
    const built = performance.now();
    multigrid.solve(amps, 1e-7);
    const whole = performance.now() - start;
    team.dismiss();
    await pool.close();
    const parts = [levelsStart - start, built - levelsStart, start + whole - built, serial];
    row(name, whole / 1e3, ...parts.map((time) => `${Math.round((100 * time) / whole)}%`));
  }
}
