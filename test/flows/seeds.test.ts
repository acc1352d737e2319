import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { planCommand } from '../../bin/commands/plan.ts';
import { plan } from '../../flows/plan.ts';
import { bestSeed } from '../../src/plan/seeds.ts';
import { scratch } from '../support/cli.ts';

const options = {
  lef: 'fixtures/flipchip/tech.lef',
  def: 'fixtures/flipchip/chip.def',
  candidates: 'fixtures/flipchip/candidates.csv',
  power: 'fixtures/flipchip/power.csv',
  net: 'VDD',
  voltage: 1,
  method: 'anneal',
  count: 3,
  effort: 0.001,
} as const;

it('keeps the very files of the best seed', async () => {
  const [out, outs] = [scratch(), [scratch(), scratch()]];
  const best = await plan({ ...options, seed: 4, seeds: 2, out });
  const alone = [];
  for (const [index, own] of outs.entries()) alone.push(await plan({ ...options, seed: 4 + index, out: own }));
  const drops = alone.map(({ nets }) => nets.VDD.worstDrop);
  const winner = drops.indexOf(Math.min(...drops));
  const { seed, seeds, seconds, ...rest } = best;
  expect(seed).toBe(4 + winner);
  expect(seeds?.map(({ ratioToLimit }) => ratioToLimit)).toEqual(drops.map((drop) => drop / 0.03));
  expect({ ...rest, seconds: alone[winner].seconds }).toEqual(alone[winner]);
  expect(planCommand.render(best)).toContain(`seed ${seed} is the best of 2: 3 pads, 3 pads`);
  const planless = seeds?.map((each) => ({ ...each, pads: undefined }));
  expect(planCommand.render({ ...best, seeds: planless })).toContain('of 2: no plan, no plan');
  expect(readdirSync(out)).toEqual(readdirSync(outs[winner]));
  for (const name of best.files)
    expect(readFileSync(join(out, name)).equals(readFileSync(join(outs[winner], name)))).toBe(true);
});

it('does not overwrite an input that only the other processes read', async () => {
  const out = scratch();
  copyFileSync(options.def, join(out, 'design.def'));
  await expect(plan({ ...options, def: join(out, 'design.def'), seeds: 2, out })).rejects.toThrow('PDN-0104');
  expect(readdirSync(out)).toEqual(['design.def']);
});

it('refuses an input that the other processes would read from the disk instead', async () => {
  const inputs = { [options.power]: 'instance,power\n' };
  await expect(plan({ ...options, seeds: 2 }, { inputs })).rejects.toThrow('PDN-1911');
});

it('ranks a pass over fewer pads, and fewer pads over a lower drop', () => {
  const seeds = [
    { seed: 1, passed: false, ratioToLimit: 0.1 },
    { seed: 2, passed: false, pads: 3, ratioToLimit: 1.1 },
    { seed: 3, passed: true, pads: 6, ratioToLimit: 0.5 },
    { seed: 4, passed: true, pads: 5, ratioToLimit: 0.99 },
    { seed: 5, passed: true, pads: 5, ratioToLimit: 0.9 },
  ];
  expect([5, 4, 3, 2].map((count) => bestSeed(seeds.slice(0, count)).seed)).toEqual([5, 4, 3, 2]);
});
