import type { PowerNet } from '../../model/network.ts';
import type { Site } from '../../model/sites.ts';
import { Pool } from '../../pool/pool.ts';
import { defineTask } from '../../pool/task.ts';
import type { PadSearch } from '../method.ts';
import { solveWhole } from './single.ts';

export interface IsolatedInput extends Pick<PadSearch, 'seed' | 'effort' | 'deadline'> {
  /** A function cannot go to a worker, so the nets have no `nodeName`. */
  cases: { name: string; net: Omit<PowerNet, 'nodeName'>; maxDropVolts: number }[];
  sites: Site[];
}

export default defineTask('milp-isolated', async ({ cases, sites, ...search }: IsolatedInput): Promise<number[]> => {
  const named = cases.map((loadCase) => ({ ...loadCase, net: { ...loadCase.net, nodeName: String } }));
  return (await solveWhole({ cases: named, sites }, { ...search, pool: new Pool(1) })).chosen;
});
