// Matches a power file's names with the design's on another thread, while this one audits the design.

import type { Layout } from '../model/layout.ts';
import { type matchNames, rememberingMatcher } from '../model/match-names.ts';
import type { PackedNames } from '../model/packed-names.ts';
import type { Pool } from '../pool/pool.ts';
import matchTask from './match-names.task.ts';

/** The function gives a matcher that has the answer for `names` at hand. */
export async function matchAhead(
  pool: Pool,
  names: PackedNames | undefined,
  { components: { names: targets }, divider, design }: Layout,
): Promise<() => Promise<typeof matchNames>> {
  const batch = await pool.offer(matchTask, names ? [[names, targets, divider, design]] : [], names?.count ?? 0);
  return async () => {
    const [found] = await batch.finish();
    return rememberingMatcher(names && { names, targets, found });
  };
}
