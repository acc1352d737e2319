// The whole supply against ngspice, on netlists written apart from the product.

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { type AnalyzeOptions, type AnalyzeSummary, analyze } from '../../flows/analyze.ts';
import { readDesign } from '../../flows/design/index.ts';
import { ANALYZE } from '../../flows/options/analyze.ts';
import { runFlow } from '../../flows/run.ts';
import { supplyAsGiven } from '../../src/design/solve.ts';
import { sum } from '../../src/model/arrays.ts';
import { describeWith } from '../support/needs.ts';
import { type Cell, type Chip, chipFiles, gatedChip, ngspice, randomChip, SWITCHES, simulate } from './rails.ts';

const expectClose = (value: number | null | undefined, wanted: number) =>
  expect(Math.abs((value ?? Number.NaN) / wanted - 1)).toBeLessThan(1e-3);

function expectAgreement({ nets, domains = [] }: AnalyzeSummary, oracle: ReturnType<typeof simulate>, pairs: string[]) {
  for (const [name, net] of Object.entries(nets))
    if (!net.poweredDown) expectClose(net.worstDrop, oracle.worstDrop(name));
  expect(domains.map(({ power, ground }) => `${power} ${ground}`).sort()).toEqual(pairs.toSorted());
  for (const { power, ground, worstDrop, worstInstance } of domains) {
    expectClose(worstDrop, oracle.worstCell(power, ground).volts);
    expect(worstInstance).toBe(oracle.worstCell(power, ground).name);
  }
}

const switchOhms = { HEADER: 8, HEADER2: 3, FOOTER: 5 };
const volts = { VDD: 0.9, VIO: 3.3 };
const voltage = ['VDD=0.9', 'VIO=3.3V'];
const GATED_PAIRS = ['VDD VSS', 'VIO VSS', 'VDD_SW VSS', 'VDD_SW2 VSS', 'VDD VSS_SW'];
const namesOf = ({ cells }: Chip, ...masters: string[]) =>
  cells.filter(({ master }) => masters.includes(master)).map(({ name }) => name);

describeWith(['ngspice'], 'the supplies as one circuit', () => {
  it.each([1, 2])('returns the real currents of two supplies through one ground, seed %i', async (seed) => {
    const chip = randomChip(seed, { CORE: 8, IO: 6 }, { VDD: 2, VIO: 2, VSS: 3 });
    const { options } = chipFiles(chip);
    const oracle = simulate(chip, { volts });
    expectAgreement(await analyze({ ...options, voltage }), oracle, ['VDD VSS', 'VIO VSS']);
    const { nets } = await analyze({ ...options, voltage, net: 'VSS' });
    expectClose(nets.VSS.worstDrop, oracle.worstDrop('VSS'));
  });

  it('leaves out the ground of other cells from a domain', async () => {
    // Without its footers, VSS_SW is a ground of its own.
    const chip = randomChip(9, { FOOTED: 4, IO: 4 }, { VDD: 2, VSS_SW: 2, VIO: 2, VSS: 2 });
    const oracle = simulate(chip, { volts });
    for (const [domain, ground] of [
      ['VDD', 'VSS_SW'],
      ['VIO', 'VSS'],
    ]) {
      const summary = await analyze({ ...chipFiles(chip).options, voltage, domain });
      expect(Object.keys(summary.nets).sort()).toEqual([domain, ground]);
      expectAgreement(summary, oracle, [`${domain} ${ground}`]);
    }
  });

  it('solves one domain alone, with the current of the others in its ground', async () => {
    const chip = gatedChip(8);
    const options = { ...chipFiles(chip).options, voltage, ...SWITCHES };
    const summary = await analyze({ ...options, domain: 'VIO' });
    expect(Object.keys(summary.nets).sort()).toEqual(['VIO', 'VSS', 'VSS_SW']);
    expectAgreement(summary, simulate(chip, { volts, switchOhms }), ['VIO VSS']);
    await expect(analyze({ ...options, domain: 'VDD_SW' })).rejects.toThrow(
      /PDN-1910.*Give one of VDD and VIO|PDN-1910.*VDD, VIO/,
    );
  });

  it.each([3, 4, 5])('solves headers, nested headers and footers, seed %i', async (seed) => {
    const chip = gatedChip(seed);
    const summary = await analyze({ ...chipFiles(chip).options, voltage, ...SWITCHES });
    const oracle = simulate(chip, { volts, switchOhms });
    expectAgreement(summary, oracle, GATED_PAIRS);
    expect(summary.failures).toEqual([]);
    expect(summary.switches).toHaveLength(7);
    for (const { name, from, to, current, drop, resistance } of summary.switches ?? []) {
      const x = chip.cells.find((cell) => cell.name === name)?.x ?? 0;
      expectClose(drop, oracle.drop(to, x) - oracle.drop(from, x));
      expectClose(current, drop / resistance);
    }
  });

  it('opens switches and sets voltages by scenario', async () => {
    const chip = gatedChip(6);
    const scenarios = [
      { name: 'on', switchOff: [] },
      { name: 'weak' },
      { name: 'asleep', switchOff: ['HEADER', 'foot*'] },
      { name: 'low', voltage: 'VDD=0.7', switchOff: [] },
    ];
    const {
      nets,
      domains = [],
      failures,
    } = await analyze({ ...chipFiles(chip).options, voltage, ...SWITCHES, switchOff: 'header_[01]', scenarios });
    const oracles = {
      on: simulate(chip, { volts, switchOhms }),
      weak: simulate(chip, { volts, switchOhms, off: ['header_0', 'header_1'] }),
      asleep: simulate(chip, { volts, switchOhms, off: namesOf(chip, 'HEADER', 'FOOTER', 'GATED', 'DEEP', 'FOOTED') }),
      low: simulate(chip, { volts: { ...volts, VDD: 0.7 }, switchOhms }),
    };
    expect(failures).toEqual([]);
    for (const [scenario, oracle] of Object.entries(oracles)) {
      for (const [name, net] of Object.entries(nets)) {
        const own = net.scenarios?.[scenario];
        if (scenario === 'asleep' && name.includes('_SW'))
          expect(own).toMatchObject({ poweredDown: true, totalCurrent: 0 });
        else expectClose(own?.worstDrop, oracle.worstDrop(name));
      }
      expectClose(
        domains[0].scenarios?.[scenario].worstDrop,
        oracle.worstCell(domains[0].power, domains[0].ground).volts,
      );
    }
  });

  it('adds a shared package resistance, for all nets or for one', async () => {
    const chip = gatedChip(7);
    const summary = await analyze({
      ...chipFiles(chip).options,
      voltage,
      ...SWITCHES,
      packageResistance: ['0.5', 'VSS=200mohm'],
    });
    const lines = ['R1 VDD_p VDD_ideal 0.5', 'R2 VIO_p VIO_ideal 0.5', 'R3 VSS_p VSS_ideal 0.2'];
    expectAgreement(summary, simulate(chip, { volts, switchOhms, lines, bond: ({ net }) => `${net}_p` }), GATED_PAIRS);
    expectClose(
      summary.nets.VDD.dropByLayer.find(({ layer }) => layer === 'package')?.drop,
      0.5 * summary.nets.VDD.totalCurrent,
    );
  });

  const PLANES = `Ra VDD0 a 0.2
La a b 1n
Rb b VDD1 0.7
Rc b VDD2 0.4
Rd VDD1 VDD2 1.5
Rs b top 0.3
Cd b g 1u
Re VSS0 g 0.6
Rf VSS1 g 0.1
Rg VSS2 VSS1 0.9
Rh g low 0.25`;
  const PORTS = 'VDD0 VDD1 VDD2 VSS0 VSS1 VSS2';
  const packaged = randomChip(8, { CORE: 10 }, { VDD: 3, VSS: 3 });
  const withPlanes = (pads = packaged.pads) =>
    simulate(
      { ...packaged, pads },
      { volts, bond: ({ name }) => name, lines: [PLANES, 'Vt top VDD_ideal 0', 'Vl low VSS_ideal 0'] },
    );

  it.each([
    ['its own sources', `.subckt pkg ${PORTS}\n${PLANES}\nV1 top 0 0.9\nV2 low 0 0\n.ends`],
    ['one source between the rails', `.subckt pkg ${PORTS}\n${PLANES}\nV1 top low 0.9\n.ends`],
    [
      'ports named after the nets',
      `.subckt pkg ${PORTS} VDD VSS\n${PLANES.replace('top', 'VDD').replace('low', 'VSS')}\n.ends`,
    ],
    ['node 0 for the ideal supply', `.subckt pkg ${PORTS}\n${PLANES.replace('top', '0').replace('low', '0')}\n.ends`],
  ])('solves a package with %s', async (_, text) => {
    const { options, path } = chipFiles(packaged, { 'pkg.sp': text });
    const summary = await analyze({ ...options, voltage: 0.9, package: path('pkg.sp') });
    expectAgreement(summary, withPlanes(), ['VDD VSS']);
    const { pads, totalCurrent } = summary.nets.VDD;
    expectClose(
      pads.reduce((total, { current }) => total + current, 0),
      totalCurrent,
    );
  });

  it('leaves the port of a site without a pad open', async () => {
    const text = `.subckt pkg ${PORTS} ball_7 supply vss_supply\n${PLANES.replace('top', 'supply').replace('low', 'vss_supply')}\nRz ball_7 b 0.01\n.ends`;
    const { options, path } = chipFiles(packaged, { 'pkg.sp': text });
    expectAgreement(await analyze({ ...options, voltage: 0.9, package: path('pkg.sp') }), withPlanes(), ['VDD VSS']);
  });

  it('loses each bond behind the package, and holds the cells to their limit then', async () => {
    const { options, path } = chipFiles(packaged, {
      'pkg.sp': `.subckt pkg ${PORTS}\n${PLANES}\nV1 top 0 0.9\nV2 low 0 0\n.ends`,
    });
    const losses = packaged.pads.map((lost) => withPlanes(packaged.pads.filter((pad) => pad !== lost)));
    const worst = Math.max(...losses.map((oracle) => oracle.worstCell('VDD', 'VSS').volts));
    const run = (share: number) =>
      analyze({ ...options, voltage: 0.9, package: path('pkg.sp'), redundancy: 1, maxEffectiveDrop: share * worst });
    const { nets, failures } = await run(1.001);
    expect(failures).toEqual([]);
    expectClose(
      nets.VDD.singleFailure?.worstDrop,
      Math.max(...losses.slice(0, 3).map((oracle) => oracle.worstDrop('VDD'))),
    );
    expect((await run(0.999)).failures).toEqual([
      expect.stringMatching(/without V\w+ the drop across a cell is .* over its limit/),
    ]);
  });

  it('writes a netlist with the switches and the package', async () => {
    const chip = randomChip(9, { CORE: 3, GATED: 3, HEADER: 2 }, { VDD: 3, VSS: 3 });
    const { options, path } = chipFiles(chip, {
      'pkg.sp': `.subckt pkg ${PORTS}\n${PLANES}\nV1 top 0 0.9\nV2 low 0 0\n.ends`,
    });
    const more = {
      package: path('pkg.sp'),
      packageResistance: 0.1,
      powerSwitch: 'HEADER=8',
      writeSpice: true,
      out: path('out'),
    };
    const { nets, files } = await analyze({ ...options, voltage: 0.9, ...more });
    const at = ngspice(
      readFileSync(path('out/VDD.sp'), 'utf8')
        .split('\n')
        .filter((line) => !line.startsWith('.')),
    );
    expectClose(0.9 - at(`VDD_SW_${nets.VDD_SW.worstNode.name}`), nets.VDD_SW.worstDrop);
    expect(files).toContain('VDD_SW.switches.csv');
    const page = readFileSync(path('out/report.html'), 'utf8');
    expect(page.match(/<section id="(\w+)"/)?.[1]).toBe('domain0');
  });
});

describe('power switches', () => {
  const cells: Cell[] = [
    { name: 'left', master: 'HEADER', x: 20 },
    { name: 'right', master: 'HEADER', x: 180 },
    { name: 'a', master: 'GATED', x: 40, watts: 1e-3 },
    { name: 'b', master: 'GATED', x: 160, watts: 2e-3 },
    { name: 'flop', master: 'RETAINING', x: 50, watts: 4e-4 },
  ];
  const pads = ['VDD', 'VSS'].map((net) => ({ name: net.toLowerCase(), net, x: 100, ohms: 0.1 }));
  const run = (more: AnalyzeOptions, cuts = {}, files = {}) => {
    const { options, path } = chipFiles({ cells, pads, cuts }, files);
    const map = 'map.csv' in files && { power: undefined, powerMap: path('map.csv') };
    return analyze({ ...options, voltage: 1, powerSwitch: 'HEADER=10', ...map, ...more });
  };

  it('counts a cell on both sides of the switches once, and on the always-on side while they are open', async () => {
    const [on, off] = [await run({}), await run({ switchOff: '*' })];
    for (const name of ['VDD', 'VDD_SW', 'VSS']) expectClose(on.nets[name].totalCurrent, 3.4e-3);
    for (const name of ['VDD', 'VSS']) expectClose(off.nets[name].totalCurrent, 4e-4);
    expect(off.passed).toBe(true);
  });

  it('fails the loads whose own switches are open while their net is on', async () => {
    const { passed, nets } = await run({ switchOff: 'right' }, { VDD_SW: 100 });
    expect([passed, nets.VDD_SW.disconnectedInstances]).toEqual([false, ['b']]);
    expectClose(nets.VDD.totalCurrent, 1.4e-3);
  });

  it('takes a power map through the switches once', async () => {
    const { nets } = await run({}, {}, { 'map.csv': 'x0,y0,x1,y1,power\n30,0,45,12,0.002\n100,0,120,12,0.001' });
    for (const name of ['VDD', 'VDD_SW', 'VSS']) expectClose(nets[name].totalCurrent, 3e-3);
  });

  it('puts no share of a total on the switches, and leaves them out of the domains', async () => {
    const { nets, domains = [] } = await run({ power: undefined, totalPower: '3mW' });
    expectClose(nets.VDD_SW.totalCurrent, 3e-3);
    expect(domains.map(({ worstInstance }) => worstInstance)).not.toContain('left');
  });

  it('solves the whole rail when only its switched net is named', async () =>
    expect(Object.keys((await run({ net: 'VDD_SW' })).nets)).toEqual(['VDD', 'VDD_SW']));

  it.each<[AnalyzeOptions, RegExp]>([
    [{ powerSwitch: [] }, /0182.*VDD_SW.*unfed behind HEADER.*--power-switch HEADER=/],
    [{ powerSwitch: 'HAEDER=1' }, /1310.*HEADER/],
    [{ powerSwitch: 'HEADER' }, /1318/],
    [{ powerSwitch: 'HEADER=0' }, /1318/],
    [{ powerSwitch: 'HEADER/PIN/OUT=1' }, /1311/],
    [{ powerSwitch: 'GATED=1' }, /1312/],
    [{ powerSwitch: 'GATED/P/G=1' }, /1314/],
    [{ powerSwitch: ['HEADER=1', 'RETAINING/P/PK=1'] }, /1315/],
    [{ switchOff: 'middle' }, /1317.*left, right/],
    [{ voltage: ['VDD=1', 'VDD_SW=0.9'] }, /1302/],
    [{ voltage: ['VDDD=1'] }, /0163.*VDD/],
    [{ voltage: [1, 2] }, /0120/],
    [{ packageResistance: 'VS=1' }, /0163/],
    [{ packageResistance: -1 }, /1339/],
    [{ maxEffectiveDrop: 50 }, /0111 --max-effective-drop/],
  ])('refuses %j', (options, message) => expect(run(options)).rejects.toThrow(message));
});

it('gives each of two supplies the part of a power map that lies over its cells', async () => {
  const cells = [
    { name: 'core', master: 'CORE', x: 20 },
    { name: 'io', master: 'IO', x: 150 },
  ];
  const pads = ['VDD', 'VIO', 'VSS'].map((net) => ({ name: `p${net}`, net, x: 100, ohms: 0.1 }));
  const { options, path } = chipFiles(
    { cells, pads },
    { 'map.csv': 'x0,y0,x1,y1,power\n0,0,50,12,0.0009\n140,0,160,12,0.0066' },
  );
  const { nets } = await analyze({ ...options, voltage, power: undefined, powerMap: path('map.csv') });
  for (const [name, amps] of Object.entries({ VDD: 1e-3, VIO: 2e-3, VSS: 3e-3 }))
    expectClose(nets[name].totalCurrent, amps);
});

it('pairs the nets under a power map when no cell but pad cells and switches is placed', async () => {
  const cells = [
    { name: 'h', master: 'HEADER', x: 20 },
    { name: 'f', master: 'FOOTER', x: 30 },
  ];
  const pads = ['VDD', 'VSS'].map((net) => ({ name: `p${net}`, net, x: 10, ohms: 0 }));
  const { options, path } = chipFiles({ cells, pads }, { 'map.csv': 'x0,y0,x1,y1,power\n99,0,101,12,0.001' });
  const { domains } = await analyze({
    ...options,
    voltage: 1,
    powerSwitch: ['HEADER=8', 'FOOTER=5'],
    power: undefined,
    powerMap: path('map.csv'),
  });
  expect(domains).toMatchObject([
    { power: 'VDD_SW', ground: 'VSS_SW', worstDrop: expect.closeTo(1e-3 * (9 + 8 + 9 + 5), 3) },
  ]);
});

it('gives scenarios that differ only in their loads one network, and each its own loads', async () => {
  const chip = gatedChip(10);
  const { options, path } = chipFiles(chip, { 'rc.csv': 'layer,resistance\nm1,0.003' });
  const scenarios = [{ name: 'a', totalPower: 0.01 }, { name: 'b' }, { name: 'c', switchOff: 'header_0' }];
  await runFlow(
    ANALYZE,
    { ...options, voltage, ...SWITCHES, rc: path('rc.csv'), scenarios },
    undefined,
    async (run, settings) => {
      const { design, pads } = await readDesign(run, settings);
      const [a, b, c] = (await supplyAsGiven(run, design, pads, settings))[0].map(({ net }) => net.network);
      expect([a === b, b === c]).toEqual([true, false]);
      const watts = design.scenarios.map(({ loads }) => sum(loads?.componentWatts ?? []));
      expectClose(watts[0], 0.01);
      expectClose(watts[1], sum(chip.cells.map((cell) => cell.watts ?? 0)));
      return { failures: [] };
    },
  );
});

describe('a package file', () => {
  const pads = [0, 1].map((at) => ({ name: `p${at}`, net: 'VDD', x: 10 + at, ohms: 0.1 }));
  const run = (ports: string, body: string) => {
    const { options, path } = chipFiles(
      { cells: [{ name: 'a', master: 'CORE', x: 50, watts: 1e-3 }], pads },
      { 'p.sp': `.subckt p ${ports}\n${body}\n.ends` },
    );
    return analyze({ ...options, net: 'VDD', voltage: 1, package: path('p.sp') });
  };

  it.each([
    ['p0', 'R1 p0 s 1\nV1 s 0 1', /1330.*p1/],
    ['p0 p1', 'R1 p0 s 1\nV1 s 0 1\nR2 p1 t 1', /1336.*p1/],
    ['p0 p1', 'R1 p0 s 1\nR2 p1 s 1\nV1 s 0 1\nI1 p0 0 1m', /1332/],
    ['p0 p1', 'R1 p0 s 1\nR2 p1 s 1\nV1 s 0 1\nR3 p0 0 100', /1335/],
    ['p0 p1', 'R1 p0 s 1\nR2 p1 s 1\nV1 0 s 1', /1333/],
  ])('is refused with ports %s and %j', (ports, body, message) => expect(run(ports, body)).rejects.toThrow(message));

  it.each([
    ['a b', 'R1 a s 1\nR2 b s 1\nV1 s 0 1', 1331],
    ['p0 p1', 'R1 p0 s 1\nR2 p1 s 1\nV1 s 0 1.8', 1334],
  ])('warns with ports %s and %j', async (ports, body, code) =>
    expect((await run(ports, body)).warnings.map((each) => each.code)).toContain(code),
  );
});
