// The hidden folders in which a run prepares its outputs. A name holds its maker, so that another run can tell a dead one.
import { readdirSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';

const HOST = hostname().replace(/\W/g, '_');
/** Whether a process on another machine lives cannot be asked, but no run leaves its folder untouched for this long. */
const ABANDONED_MS = 7 * 24 * 3600 * 1000;

/** The start of the name of each folder in which this process prepares outputs. */
export const STAGING_PREFIX = `.pdnplan-${process.pid}-${HOST}-`;

/** Removes what this process has staged in `out`, for when a run is stopped from outside. */
export function removeStaging(out: string): void {
  removeWhere(out, (name) => name.startsWith(STAGING_PREFIX));
}

/** Removes what runs that were killed left in `out`. */
export function removeAbandonedStaging(out: string): void {
  removeWhere(out, (name) => {
    const [, pid, host = HOST] = /^\.pdnplan-(\d+)-(?:(\w+)-)?\w{6}$/.exec(name) ?? [];
    if (pid === undefined) return false;
    return host === HOST ? !isAlive(Number(pid)) : Date.now() - statSync(join(out, name)).mtimeMs > ABANDONED_MS;
  });
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

function removeWhere(out: string, isDoomed: (name: string) => boolean): void {
  try {
    for (const name of readdirSync(out).filter(isDoomed)) rmSync(join(out, name), { recursive: true, force: true });
  } catch {
    // There is no such folder yet, or another user's files are in it.
  }
}
