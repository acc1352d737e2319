// Each fault must give one message and its exit status, and leave the inputs and the earlier results as they were.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, symlinkSync, truncateSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { type AnalyzeOptions, analyze } from '../../flows/analyze.ts';
import { launcher, scratch } from '../support/cli.ts';

const [lef, def] = ['tech.lef', 'chip.def'].map((name) => readFileSync(`fixtures/wirebond/${name}`, 'utf8'));
const NETLIST = 'V1 a 0 1\nR1 a b 2\nI1 b 0 0.01\n.end\n';
const EARLIER = { 'out/summary.json': '{"command":"analyze","files":["report.html"]}', 'out/report.html': 'earlier' };
const PLAN = 'plan --lef tech.lef --def chip.def --net VDD --voltage 1 --total-power 0.1 --quiet';
const MIB = 2 ** 20;

type Files = Record<string, string | Uint8Array>;

/** Every file under `folder`: a small one by its content, others by their size. */
function contentsOf(folder: string) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .sort()
    .map((name) => {
      const stats = statSync(join(folder, name));
      return [name, stats.isFile() && (stats.size < MIB ? readFileSync(join(folder, name), 'latin1') : stats.size)];
    });
}

/** The flags for the files: a netlist if there is one, else the fixture with any of its files replaced. */
function setUp(files: Files) {
  const isNetlist = 'grid.sp' in files;
  const folder = scratch({ ...EARLIER, ...(!isNetlist && { 'tech.lef': lef, 'chip.def': def }), ...files });
  const given = (flag: string, name: string) => (name in files ? { [flag]: join(folder, name) } : {});
  const options: AnalyzeOptions = {
    ...(isNetlist
      ? given('spice', 'grid.sp')
      : { lef: [join(folder, 'tech.lef')], def: join(folder, 'chip.def'), voltage: 1, totalPower: 0.1 }),
    ...given('power', 'power.csv'),
    ...given('powerMap', 'map.csv'),
    ...('pads' in files && { pads: [join(folder, 'pads')] }),
    out: join(folder, 'out'),
    threads: 1,
  };
  return { folder, options };
}

const changed = (content: string, from: string | RegExp, to: string) => {
  const result = content.replace(from, to);
  if (result === content) throw new Error(`The fixture has no ${from}`);
  return result;
};

const includeChain = (depth: number): Files =>
  Object.fromEntries(
    Array.from({ length: depth + 1 }, (_, i) => [
      i ? `${i}.sp` : 'grid.sp',
      i < depth ? `* part\n.include ${i + 1}.sp\n` : NETLIST,
    ]),
  );

describe('bad input', () => {
  const packed = gzipSync(def);
  it.each<[string, Files, RegExp]>([
    ['a DEF cut short', { 'chip.def': def.slice(0, def.length / 2) }, /chip.def:\d+: .*(ends|end of)/i],
    ['a DEF cut before its last line', { 'chip.def': changed(def, 'END DESIGN', '') }, /chip.def.*END DESIGN/],
    ['a gzip cut short', { 'chip.def': packed.subarray(0, -3) }, /chip.def: the gzip data is cut short/],
    [
      'a damaged gzip',
      { 'chip.def': packed.map((byte, i) => (i === packed.length - 6 ? ~byte : byte)) },
      /gzip data is damaged/,
    ],
    ['an empty DEF', { 'chip.def': '' }, /chip.def.*empty/],
    ['an empty LEF', { 'tech.lef': '' }, /tech.lef.*empty/],
    ['an empty netlist', { 'grid.sp': '' }, /grid.sp.*empty/],
    ['an empty power file', { 'power.csv': '' }, /power.csv.*empty/],
    ['a missing macro', { 'tech.lef': lef.replaceAll('NAND2', 'NAND3') }, /chip.def:\d+: .*NAND2/],
    [
      'a missing via',
      { 'chip.def': changed(def, /(NEW \S+ 0 .*\) )\S+/, '$1no_such_via') },
      /chip.def:\d+: .*no_such_via/,
    ],
    ['a negative sheet resistance', { 'tech.lef': changed(lef, 'RPERSQ ', 'RPERSQ -') }, /tech.lef:\d+/],
    ['NaN as a power', { 'power.csv': 'instance,power\nblock0/g1090,NaN\n' }, /power.csv:2/],
    ['a negative power', { 'power.csv': 'instance,power\nblock0/g1090,-1\n' }, /power.csv:2/],
    ['a negative power in a map', { 'map.csv': 'x0,y0,x1,y1,power\n0,0,90,90,-1\n' }, /map.csv:2/],
    ['a negative resistor', { 'grid.sp': changed(NETLIST, 'b 2', 'b -2') }, /grid.sp:2/],
    ['NaN as a current', { 'grid.sp': changed(NETLIST, '0.01', 'NaN') }, /grid.sp:3/],
    ['a negative pad resistance', { 'grid.sp': NETLIST, pads: 'name,node,resistance\np,a,-1\n' }, /pads:2/],
    [
      'an include cycle',
      { 'grid.sp': '* top\n.include a.sp\n', 'a.sp': '.include ./grid.sp\n' },
      /a.sp:1: .*(itself|cycle)/,
    ],
    ['17 nested includes', includeChain(17), /\b16\b/],
    ['XML deeper than 64', { pads: `<cdxml>${'<a>'.repeat(64)}${'</a>'.repeat(64)}</cdxml>` }, /\b64\b/],
    ['XML with entities', { pads: '<!DOCTYPE cdxml [<!ENTITY a "b">]><cdxml>&a;</cdxml>' }, /entity/],
  ])('%s', async (_, files, message) => {
    const { folder, options } = setUp(files);
    const before = contentsOf(folder);
    await expect(analyze(options)).rejects.toMatchObject({ exitStatus: 2, message: expect.stringMatching(message) });
    expect(contentsOf(folder)).toEqual(before);
  });

  it('16 nested includes are none', async () => {
    expect((await analyze(setUp(includeChain(16)).options)).nets.VDD.worstDrop).toBeCloseTo(0.02, 12);
  });

  it('an output that is an input, also through a link', async () => {
    const { folder, options } = setUp({ 'grid.sp': NETLIST, 'out/VDD.sp': NETLIST });
    symlinkSync('out/VDD.sp', join(folder, 'link.sp'));
    const before = contentsOf(folder);
    for (const name of ['out/VDD.sp', 'link.sp']) {
      await expect(analyze({ ...options, spice: join(folder, name), writeSpice: true })).rejects.toThrow(
        /overwrite an input/,
      );
    }
    expect(contentsOf(folder)).toEqual(before);
  });
});

/** Runs the command line with 1 GiB of data and 20 s of CPU time at most, after the shell commands in `prelude`. */
function expectRefusal(folder: string, words: string, message: RegExp, prelude = '') {
  const before = contentsOf(folder);
  const script = `ulimit -d ${MIB}; ulimit -t 20; ${prelude} exec "$@" ${words} --out out`;
  const { status, stdout, stderr } = spawnSync('sh', ['-c', script, 'sh', process.execPath, launcher], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect(stderr).toMatch(/^error: PDN-\d{4} [^\n]{10,600}\n$/);
  expect(stderr).toMatch(message);
  expect([status, stdout]).toEqual([2, '']);
  expect(contentsOf(folder)).toEqual(before);
}

describe('a limit, under a cap on memory and time', () => {
  const layout = 'check --lef tech.lef --def chip.def';

  it('on a file', () => {
    const { folder } = setUp({ 'grid.sp': NETLIST });
    truncateSync(join(folder, 'grid.sp'), 65 * 2 ** 30);
    expectRefusal(folder, 'analyze --spice grid.sp', /64 GiB/);
  });

  it('on a token, which unpacks to more than the cap', () => {
    const endless = Buffer.concat([gzipSync('DESIGN '), ...Array(1500).fill(gzipSync(Buffer.alloc(MIB, 'x')))]);
    expectRefusal(setUp({ 'chip.def': endless }).folder, layout, /1 MiB/);
  });

  it('on an array', () => {
    const array = changed(def, /NEW \S+ 0 .*\) \S+/, '$& DO 20000 BY 20000 STEP 1 1');
    expectRefusal(setUp({ 'chip.def': array }).folder, layout, /100M|100,000,000|100 million/);
  });

  it('on nodes, which two lawful arrays pass together', () => {
    const arrays = changed(def, /NEW \S+ 0 .*\) \S+/, '$& DO 2 BY 1 STEP 1 1 $& DO 10000 BY 10000 STEP 1 1');
    expectRefusal(setUp({ 'chip.def': arrays }).folder, layout, /limit of 100M nodes/);
  });

  it('on candidates', () => {
    expectRefusal(setUp({}).folder, `${PLAN} --bump-pitch 0.01`, /2M|2,000,000|2 million/);
  });

  it('on memory', () => {
    const array = changed(def, /NEW \S+ 0 .*\) \S+/, '$& DO 9999 BY 9999 STEP 1 1');
    expectRefusal(setUp({ 'chip.def': array }).folder, layout, /memory/);
  });
});

describe('a run that cannot finish', () => {
  it('for want of room on the disk', () => {
    expectRefusal(
      setUp({ 'grid.sp': NETLIST }).folder,
      'analyze --spice grid.sp',
      /out\/\S+: cannot write/,
      'ulimit -f 8;',
    );
  });

  const withDyingThread = `export NODE_OPTIONS=--require=${resolve('test/faults/dying-thread.cjs')};`;

  it('since its working thread dies', () => {
    expectRefusal(setUp({ 'grid.sp': NETLIST }).folder, 'analyze --spice grid.sp', /working thread/, withDyingThread);
  });

  it('since a worker of its pool dies', () => {
    const words = `${PLAN} --candidate-cells PAD_VDD --method milp --partition-candidates 4 --threads 2`;
    expectRefusal(setUp({}).folder, words, /PDN-07\d\d .*worker/, withDyingThread);
  });

  it.each(['SIGINT', 'SIGTERM'] as const)('since it gets %s while it waits for input', async (signal) => {
    const folder = scratch(EARLIER);
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    const before = contentsOf(folder);
    const child = spawn(process.execPath, [launcher, 'analyze', '--spice', 'pipe', '--out', 'out'], { cwd: folder });
    const [stderr, exit] = [text(child.stderr), once(child, 'exit')];
    // Opening a pipe waits for its reader, so the run is under way.
    const pipe = await open(join(folder, 'pipe'), 'w');
    child.kill(signal);
    expect(await exit).toEqual([null, signal]);
    await pipe.close();
    expect(await stderr).toMatch(new RegExp(`^error: PDN-0106 stopped by ${signal}[^\n]*\n$`));
    expect(contentsOf(folder)).toEqual(before);
  });
});
