// Work that large designs give to other threads, on small ones: nothing that a user sees may differ.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { analyze, check, plan } from '../../flows/index.ts';
import { nameTableOf } from '../../src/model/names.ts';
import { packNames } from '../../src/model/packed-names.ts';
import { packed, unpacked } from '../../src/pool/parcel.ts';
import { Pool } from '../../src/pool/pool.ts';
import { chipFiles, gatedChip, randomChip, SWITCHES } from '../supplies/rails.ts';
import { scratch } from '../support/cli.ts';

const { leastSharedItems } = Pool;
const { offer } = Pool.prototype;
afterEach(() => {
  Pool.leastSharedItems = leastSharedItems;
  vi.restoreAllMocks();
});

/** What a run says and writes, and its error. */
async function seen(flow, options, threads: number) {
  const [out, messages] = [scratch(), []];
  const hear = (message) => messages.push(message);
  const error = await flow({ ...options, threads, out }, { warn: hear, note: hear }).then(
    () => undefined,
    ({ message }) => message,
  );
  const read = (name: string) => readFileSync(join(out, name), 'latin1').replace(/"seconds": {[^}]*}/, '');
  return { error, messages, files: Object.fromEntries(readdirSync(out).map((name) => [name, read(name)])) };
}

/** Runs alone, and then with this thread standing back until the workers have done all. Gives their tasks too. */
async function expectAlike(flow, options) {
  const alone = await seen(flow, options, 1);
  const tasks = new Set<string>();
  Pool.leastSharedItems = 0;
  vi.spyOn(Pool.prototype, 'offer').mockImplementation(async function (task, inputs, items) {
    const here = Object.assign(() => {}, task, { work: () => expect.unreachable('left to this thread') });
    const batch = await offer.call(this, here, inputs, items);
    await Promise.all(this.helpers);
    if (inputs.length > 0) tasks.add(task.taskName);
    return batch;
  });
  expect(await seen(flow, options, 3)).toEqual(alone);
  return { ...alone, tasks: [...tasks].sort() };
}

const fixture = (name: string) => ({ lef: `fixtures/${name}/tech.lef`, def: `fixtures/${name}/chip.def`, voltage: 1 });
const voltage = ['VDD=0.9', 'VIO=3.3'];

describe('a run on several threads', () => {
  it('gives the same files over scenarios of loads', async () => {
    const scenarios = [
      { name: 'cells', power: 'fixtures/flipchip/power.csv' },
      { name: 'map', powerMap: 'fixtures/flipchip/power-map.csv' },
      { name: 'scaled', power: 'fixtures/flipchip/power.csv', totalPower: 0.3 },
    ];
    const pads = 'fixtures/flipchip/candidates.csv';
    const { tasks, files } = await expectAlike(analyze, { ...fixture('flipchip'), scenarios, pads });
    expect(tasks).toEqual(['match-names', 'page-part', 'power', 'supply', 'table']);
    expect(Object.keys(files)).toEqual(expect.arrayContaining(['VDD_VSS.iv', 'VSS.branches.csv', 'report.html']));
  });

  it.each([{}, { attach: 'nearest' }])('gives the same with switches and a cut rail, %j', async (more) => {
    const chip = gatedChip(3);
    const pad = chip.pads.find(({ net }) => net === 'VIO');
    const { options } = chipFiles({ ...chip, cuts: { VIO: pad.x < 100 ? pad.x + 2 : pad.x - 2 } });
    const { files } = await expectAlike(analyze, { ...options, voltage, ...SWITCHES, ...more });
    expect(JSON.parse(files['summary.json'].replace(/,\s*}\s*$/, '}')).nets.VIO.floatingMetal).not.toEqual([]);
  });

  it('stops at the same error, after the same warnings', async () => {
    const { options, path } = chipFiles(randomChip(1, { CORE: 8, IO: 6 }, { VDD: 2, VIO: 2, VSS: 3 }));
    const lef = readFileSync(path('t.lef'), 'utf8');
    writeFileSync(path('t.lef'), lef.replace(/RESISTANCE RPERSQ \S+ ;/, ''));
    expect(await expectAlike(analyze, { ...options, voltage })).toMatchObject({
      error: expect.stringContaining('PDN-0131'),
      files: {},
    });
  });

  it('names the line of a bad power file', async () => {
    const { options } = chipFiles(randomChip(1, { CORE: 2 }, { VDD: 1, VSS: 1 }), {
      'power.csv': 'instance,power\ncore_0,1e-3\ncore_1,much\n',
    });
    const { error } = await expectAlike(analyze, { ...options, voltage: 1 });
    expect(error).toMatch(/power\.csv:3/);
  });

  it("gives the same plan, and the same check's page", async () => {
    const design = { ...fixture('wirebond'), power: 'fixtures/wirebond/power.csv', padResistance: 0.1 };
    const { files, tasks } = await expectAlike(plan, { ...design, candidateCells: 'PAD_V*', ringPitch: 100 });
    expect(tasks).toContain('supply');
    expect(files).toHaveProperty(['design.def']);
    vi.restoreAllMocks();
    expect((await expectAlike(check, { ...fixture('wirebond'), effectiveResistance: true })).tasks).toEqual([
      'page-part',
    ]);
  });
});

describe('a parcel', () => {
  it('keeps classes and identities, and shares what is large', () => {
    const [large, small] = [new Float64Array(10_000).fill(2), Int32Array.of(1, 2)];
    const network = { large, small };
    const names = Array.from({ length: 20_000 }, (_, i) => `cell${i}`);
    const given = {
      table: nameTableOf(names),
      list: packNames(names),
      cases: [network, network],
      map: new Map([[1, network]]),
    };
    const { table, list, cases, map } = unpacked(structuredClone(packed(given)));
    expect([table.find('cell19999'), table.get(7), list.get(19_999)]).toEqual([19_999, 'cell7', 'cell19999']);
    expect(cases[0]).toEqual(network);
    expect(cases[1]).toBe(cases[0]);
    expect(map.get(1)).toBe(cases[0]);
    expect([large, cases[0].large].map(({ buffer }) => buffer instanceof SharedArrayBuffer)).toEqual([false, true]);
  });
});
