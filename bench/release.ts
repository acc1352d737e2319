// The last release, built from the repository's history, as a peer for whole runs.

import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fastest, type ProcessRun, runProcess, workFolder } from './harness.ts';

export const RELEASE = 'b553e81';

function releaseLauncher(): string {
  const folder = workFolder(`release-${RELEASE}`);
  if (!existsSync(join(folder, 'dist'))) {
    const input = execFileSync('git', ['archive', RELEASE], { maxBuffer: 2 ** 30 });
    execFileSync('tar', ['-x'], { input, cwd: folder });
    execFileSync('npm', ['ci', '--no-audit', '--no-fund'], { cwd: folder });
  }
  return join(folder, 'bin', 'pdnplan.js');
}

/** Runs the release and this tree in turns, and gives the fastest run of each. `args` is called before every run. */
export function besideRelease(args: () => (string | number)[], repeats: number): [name: string, run: ProcessRun][] {
  const launchers = [releaseLauncher(), resolve('bin/pdnplan.js')];
  const rounds = Array.from({ length: repeats }, () =>
    launchers.map((launcher) => runProcess(process.execPath, [launcher, ...args()], { allowed: [0, 1] })),
  );
  return [RELEASE, 'this'].map((name, at) => [name, fastest(rounds.map((round) => round[at]))]);
}
