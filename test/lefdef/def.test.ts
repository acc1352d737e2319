import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readDef } from '../../parsers/def/index.ts';
import { memorySource } from '../../src/model/bytes.ts';
import type { Layout } from '../../src/model/layout.ts';
import { NameTable } from '../../src/model/names.ts';
import { shapeArea } from '../../src/model/shapes.ts';
import { faultOf, refuseWarnings, trickled, warningList } from '../formats/support.ts';
import { describeWith, reference } from '../support/needs.ts';
import { DEF, LEF } from './samples.ts';
import { fixture, load, netOf, textOf, viasOf, viewInKLayout, wiresOf } from './support.ts';

const design = load([LEF], DEF);
const { technology, layout } = design;
const read = (text: string, options = {}) =>
  readDef(memorySource('chip.def', text), technology, { warn: refuseWarnings, ...options });
const lineOf = (text: string) => DEF.slice(0, DEF.indexOf(text)).split('\n').length;
const namesOf = ({ components }: Layout) => Array.from({ length: components.count }, (_, i) => components.names.get(i));
const plain = (from: Layout) => ({
  ...from,
  components: { ...from.components, names: namesOf(from) },
  spans: undefined,
  pins: from.pins.map((pin) => ({ ...pin, spans: undefined })),
  nets: from.nets.map((net) => ({ ...net, spans: undefined })),
});

describe('the DEF reader', () => {
  it('reads the die, components and blockages', () => {
    expect(layout.die).toEqual({ x0: 0, y0: 0, x1: 100_000, y1: 90_000 });
    expect(layout.diePolygon).toHaveLength(12);
    expect([...layout.components.orientation]).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 3, 0]);
    expect([...layout.components.status].slice(7)).toEqual([1, 2, 0]);
    expect(layout.components.names.find('top/c\\[3\\]')).toBe(3);
    expect([layout.routingBlockages.length, layout.placementBlockages.length]).toEqual([1, 1]);
  });

  it('follows a path through stars, bends, extensions and a via', () => {
    expect(wiresOf(netOf(design, 'VDD')).slice(1, 4)).toEqual([
      [3, 1000, 5000, 10_000, 5000, 30_000, 300, 500],
      [3, 1000, 5000, 30_000, 15_000, 30_000, 500, 0],
      [5, 1000, 15_000, 30_000, 15_000, 40_000, 0, 200],
    ]);
  });

  it('unrolls via arrays and instance patterns', () => {
    const vdd = netOf(design, 'VDD');
    expect(viasOf(design, vdd).slice(6)).toEqual([
      ['made', 24_000, 13_000, 0],
      ['drawn', 70_000, 9000, 3],
      ['v12', 60_000, 5000, 2],
      ['v12', 62_000, 5000, 2],
    ]);
    expect(vdd.connections.map(({ component }) => component)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
    expect(netOf(design, 'VSS').wildcardPins).toEqual(['VSS']);
  });

  it('counts only the cuts that a PATTERN leaves', () => {
    const withPattern = (size: string, pattern: string) =>
      read(DEF.replace('ROWCOL 2 3', `ROWCOL ${size} + PATTERN ${pattern}`)).vias[0].cuts[0].count;
    expect(withPattern('3 6', '2_FF_1_A4')).toBe(2 * 6 + 3);
    expect(withPattern('1 13', '1_R3F8')).toBe(13);
    for (const pattern of ['2_FF_2_A4', `${'1'.repeat(400)}_FF`])
      expect(() => withPattern('3 6', pattern)).toThrow(/more rows than the 3 of its ROWCOL/);
  });

  it('sweeps a style along its wire', () => {
    const styles = 'STYLES 1 ;\n- STYLE 1 ( 100 0 ) ( 0 100 ) ( -100 0 ) ( 0 -100 ) ;\nEND STYLES\nCOMPONENTS 10';
    const [swept] = read(DEF.replace('COMPONENTS 10', styles).replace('FOLLOWPIN', 'FOLLOWPIN + STYLE 1')).nets[0]
      .shapes;
    expect(shapeArea(swept)).toBe(200 * 40_000 + 20_000);
  });

  it("keeps a supply of NETS, with its rule's widths even where the rule comes last", () => {
    const expected = [
      [1, 600, 80_000, 40_000, 85_000, 40_000, 300, 300],
      [3, 800, 85_000, 40_000, 85_000, 45_000, 400, 0],
      [3, 200, 90_000, 40_000, 90_000, 45_000, 100, 100],
    ];
    expect(wiresOf(netOf(design, 'AUX'))).toEqual(expected);
    const late = DEF.replace('+ NONDEFAULTRULE wide', '').replace(
      '500 ) + USE POWER',
      '500 ) + USE POWER + NONDEFAULTRULE wide',
    );
    expect(wiresOf(read(late).nets[2])).toEqual(expected);
  });

  it('merges a statement of NETS into the special net of its name', () => {
    const { nets } = read(DEF.replace('- b (', '- VSS ('));
    expect(nets[1]).toMatchObject({ use: 'GROUND', connections: [{ component: 2 }, { component: 9 }] });
  });

  it('keeps signal nets and their routes only on request', () => {
    expect(layout.signalNets).toBeUndefined();
    const routed = DEF.replace('+ USE SIGNAL', '+ ROUTED M1 ( 0 0 ) ( 900 0 ) v12');
    const { signalNets, signalWiring } = read(routed, { signalNets: true, signalWiring: true });
    expect([signalNets?.start, signalNets?.component]).toEqual([Int32Array.of(0, 2, 4), Int32Array.of(0, 1, 2, 9)]);
    expect([signalWiring?.wires.count, signalWiring?.vias.count]).toEqual([1, 1]);
  });

  it('gives the same for CRLF, tight semicolons, a HISTORY, and reads of any size', () => {
    expect(plain(read(DEF.replaceAll('\n', '\r\n').replaceAll(' ;', ';')))).toEqual(plain(layout));
    expect(plain(read(DEF.replace('DESIGN sample ;', 'DESIGN sample ; HISTORY a 3" #1 tool ;')))).toEqual(
      plain(layout),
    );
    for (const size of [1, 2, 7, 64]) {
      const inPieces = readDef(trickled(memorySource('chip.def', DEF), size), technology, { warn: refuseWarnings });
      expect([plain(inPieces), inPieces.spans, inPieces.nets]).toEqual([plain(layout), layout.spans, layout.nets]);
    }
  });

  it('gives the same by its short cuts as by its full grammar', () => {
    const { lefs, def } = fixture('wirebond');
    const oddities = [
      '( PIN a )',
      '( block0/g5 A + SYNTHESIZED )',
      '# ; \n',
      '+ PROPERTY p "; -"',
      '+ USE\nGROUND',
      '+ use power',
      '+ ROUTED metal1 ( 0 0 ) ( 9 0 )',
    ];
    let count = 0;
    const varied = def
      .replace(/ \+ USE SIGNAL/g, (usual) =>
        count++ % 50 < oddities.length ? ` ${oddities[(count - 1) % 50]}` : usual,
      )
      .replace(/\+ PLACED \( (?=\d*[26]00 )/g, '+ SOURCE DIST + FIXED ( -');
    for (const options of [{}, { signalNets: true, signalWiring: true }]) {
      // No short cut knows a tab, and one for each space keeps every offset.
      const [quick, full] = [varied, varied.replaceAll(' ', '\t')].map((text) => load(lefs, text, options).layout);
      expect([plain(quick), quick.spans, quick.nets]).toEqual([plain(full), full.spans, full.nets]);
    }
  });

  it('reads a supply of NETS that is longer than its buffer', () => {
    const long = DEF.replace('- AUX', `- AUX ${'( spare VDD )\n'.repeat(60_000)}`);
    expect(read(long).nets[2].connections).toHaveLength(60_000);
  });

  it('says that a file is cut short, wherever it is cut', () => {
    for (let end = DEF.indexOf('VERSION') + 1; end < DEF.trimEnd().length; end++) {
      expect([end, faultOf(() => read(DEF.slice(0, end)))[0]]).toEqual([end, 301]);
    }
  });

  it.each(
    [
      ['ram RAM', 'ram ROM', 342],
      ['- spare CELL', '- ram CELL', 343],
      ['made DO', 'unmade DO', 341],
      ['NEW M3 1000', 'NEW M9 1000', 340],
      ['NEW M3 1000', 'NEW M3 -1000', 307],
      ['( 30000 40000 )', '( NaN 40000 )', 305],
      ['( 30000 40000 )', '( 3000000000 40000 )', 306],
      ['DO 3 BY 2', 'DO 20000 BY 20000', 309],
      ['DO 3 BY 2', 'DO 0 BY 2', 308],
      ['NONDEFAULTRULE wide', 'NONDEFAULTRULE lost', 344],
      ['MICRONS 1000', 'MICRONS 0', 333],
      ['( 50000 20000 ) E', '( 50000 20000 ) R90', 305],
      ['DESIGN sample', `DESIGN ${'x'.repeat(2 ** 20 + 1)}`, 302],
    ].map(([from, to, code]) => ({ from, to, code })) as { from: string; to: string; code: number }[],
  )('refuses a change to $from with message $code', ({ from, to, code }) => {
    expect(faultOf(() => read(DEF.replace(from, to)))).toEqual([code, lineOf(from)]);
  });

  it('refuses an empty file, a LEF, a lost semicolon and a DEF with no die', () => {
    expect(faultOf(() => read(''))).toEqual([300]);
    expect(faultOf(() => read(LEF))[0]).toBe(330);
    expect(faultOf(() => read(DEF.replace('1000 ) W ;', '1000 ) W')))[0]).toBe(305);
    expect(faultOf(() => read(DEF.replace(/DIEAREA.*/, '')))).toEqual([332]);
  });

  it('warns of a wrong count and of a connection to no component', () => {
    const { codes, warn } = warningList();
    read(DEF.replace('PINS 2', 'PINS 3').replace('( ram VDD )', '( rom VDD )'), { warn });
    expect(codes).toEqual([351, 350]);
  });
});

describe('a name table', () => {
  it('agrees with a Map', () => {
    const property = fc.property(
      fc.array(fc.string({ unit: 'grapheme', maxLength: 3 }), { maxLength: 300, size: 'max' }),
      (names) => {
        const table = new NameTable();
        const map = new Map<string, number>();
        for (const name of names) {
          expect(table.find(name)).toBe(map.get(name) ?? -1);
          if (!map.has(name)) map.set(name, map.size);
          expect(table.get(table.add(name))).toBe(name);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 20 });
  });
});

describeWith(['klayout', 'reference'], "KLayout's reader", () => {
  it('finds the same metal and instances', () => {
    const real = (def: string, ...lefs: string[]) =>
      load(
        lefs.map((lef) => textOf(reference(lef))),
        textOf(reference(def)),
      );
    // KLayout 0.28 stops at a pin's polygon before its placement, and at a turned `+ VIA`.
    const withinItsGrammar = DEF.replace(/\+ PORT \+ POLYGON.*FS/, '').replace(/\+ VIA v12.*/, '');
    const designs = [
      load([LEF], withinItsGrammar),
      real('gcd/gcd.def', 'tech/nangate45.lef'),
      real('flipchip/chip.def', 'tech/nangate45.lef', 'flipchip/pads.lef'),
      real('ihp/chip.def', 'ihp/sg13g2_tech.lef', 'ihp/sg13g2_stdcell.lef', 'ihp/IOLib.lef'),
    ];
    const placed = designs.map((each) => each.layout.components.status.filter(Boolean).length);
    expect(viewInKLayout(designs)).toMatchObject(placed.map((instances) => ({ instances, differing: [] })));
  });
});
