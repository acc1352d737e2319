// The solvers to beat, built from bench/peers. Their clocks start once the matrix is assembled in their own format.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { runProcess, workFolder } from '../harness.ts';

export interface Solved {
  seconds: number;
  setting: string;
  volts: Float64Array;
}

const ENDED_BY_ALARM = 142;

export function readVolts(path: string): Float64Array {
  return new Float64Array(new Uint8Array(readFileSync(path)).buffer);
}

export function compiled(source: string, compiler: string, flags: string[]): string {
  const program = join(workFolder('solver'), source.replace(/\..*/, ''));
  const path = join('bench/peers', source);
  if (!existsSync(program) || statSync(program).mtimeMs < statSync(path).mtimeMs) {
    runProcess(compiler, ['-O3', '-march=native', '-DNDEBUG', path, '-o', program, ...flags]);
  }
  return program;
}

/** The first call tries CHOLMOD's orders, methods and thread counts, and later ones repeat the fastest. */
export function cholmod(path: string): () => Solved {
  const program = compiled('cholmod.c', 'cc', ['-lcholmod', '-lm']);
  const cores = availableParallelism();
  let settings: [string, string, number][] = [
    ['amd', 'supernodal', 1],
    ['amd', 'supernodal', cores],
    ['amd', 'simplicial', 1],
    ['metis', 'supernodal', cores],
  ];
  let best: Solved = { seconds: Infinity, volts: new Float64Array(), setting: '' };
  return () => {
    for (const setting of settings) {
      const [order, method, threads] = setting;
      // CHOLMOD's own OpenMP loops only fight with OpenBLAS for the cores, and a forced core type slows OpenBLAS.
      const env = {
        OPENBLAS_NUM_THREADS: `${threads}`,
        OMP_THREAD_LIMIT: '1',
        OPENBLAS_CORETYPE: undefined,
        OPENBLAS_L2_SIZE: undefined,
      };
      const limit = Number.isFinite(best.seconds) ? best.seconds : 0;
      const run = runProcess(program, [path, `${path}.peer`, order, method, limit], {
        env,
        allowed: [0, ENDED_BY_ALARM],
      });
      if (run.status !== 0 || Number(run.stdout) >= best.seconds) continue;
      best = {
        seconds: Number(run.stdout),
        volts: readVolts(`${path}.peer`),
        setting: `${setting.join(', ')} thread(s)`,
      };
      settings = [setting];
    }
    return best;
  };
}

export function sparseLu(path: string): () => Solved {
  const program = compiled('sparselu.cpp', 'c++', ['-I/usr/include/eigen3']);
  return () => {
    const run = runProcess(program, [path, `${path}.peer`]);
    return { seconds: Number(run.stdout), setting: 'colamd', volts: readVolts(`${path}.peer`) };
  };
}
