import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratch } from './cli.ts';

/** Runs a script in KLayout, which finds `jobs` in a JSON file, and parses the last line that it prints. */
export function inKlayout(script: string, jobs: unknown) {
  const path = join(scratch({ 'jobs.json': JSON.stringify(jobs) }), 'jobs.json');

  const printed = execFileSync('klayout', ['-b', '-r', script, '-rd', `jobs=${path}`], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  return JSON.parse(printed.trim().split('\n').at(-1) as string);
}
