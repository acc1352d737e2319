// A chip of straight rails, written twice: as LEF and DEF, and as a netlist that knows nothing of the extractor.

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { seededRandom } from '../../src/model/random.ts';
import { scratch } from '../support/cli.ts';

const RAIL_Y: Record<string, number> = { VSS_SW: 1, VSS: 3, VDD_SW2: 5, VDD_SW: 7, VDD: 9, VIO: 11 };
const WIDTH_UM = 0.02;
const OHMS_PER_UM = 0.1;
export const LENGTH_UM = 200;

/** The net of each pin. A pin with the name VPB has no metal. */
const MASTERS: Record<string, Record<string, string>> = {
  CORE: { P: 'VDD', G: 'VSS' },
  IO: { P: 'VIO', G: 'VSS' },
  GATED: { P: 'VDD_SW', G: 'VSS', VPB: 'VDD' },
  DEEP: { P: 'VDD_SW2', G: 'VSS' },
  FOOTED: { P: 'VDD', G: 'VSS_SW' },
  RETAINING: { P: 'VDD_SW', PK: 'VDD', G: 'VSS' },
  HEADER: { PIN: 'VDD', POUT: 'VDD_SW' },
  HEADER2: { PIN: 'VDD_SW', POUT: 'VDD_SW2' },
  FOOTER: { GIN: 'VSS', GOUT: 'VSS_SW' },
};
const useOf = (net: string) => (net.startsWith('VSS') ? 'GROUND' : 'POWER');

export interface Cell {
  name: string;
  master: string;
  x: number;
  watts?: number;
}

export interface Pad {
  name: string;
  net: string;
  x: number;
  ohms: number;
}

export interface Chip {
  cells: Cell[];
  pads: Pad[];
  /** Where a net's rail is cut. */
  cuts?: Record<string, number>;
}

const netsOf = ({ cells }: Chip) => [...new Set(cells.flatMap(({ master }) => Object.values(MASTERS[master])))];

export const padTable = (pads: Pad[]) =>
  [
    'name,net,x,y,layer,resistance',
    ...pads.map(({ name, net, x, ohms }) => [name, net, x, RAIL_Y[net], 'm1', ohms]),
  ].join('\n');

export function chipFiles(chip: Chip, more: Record<string, string> = {}) {
  const { cells, pads, cuts = {} } = chip;
  const half = WIDTH_UM / 2;
  const macros = Object.entries(MASTERS).map(([name, pins]) => {
    const texts = Object.entries(pins).map(([pin, net]) => {
      const port = `PORT LAYER ${pin === 'VPB' ? 'nwell' : 'm1'} ; RECT 0 ${RAIL_Y[net] - half} ${WIDTH_UM} ${RAIL_Y[net] + half} ; END`;
      return `PIN ${pin} USE ${useOf(net)} ; ${port} END ${pin}`;
    });
    return `MACRO ${name} CLASS CORE ; SIZE ${WIDTH_UM} BY 12 ;\n${texts.join('\n')}\nEND ${name}`;
  });
  const nets = netsOf(chip).map((net) => {
    const pins = cells.flatMap(({ name, master }) =>
      Object.keys(MASTERS[master]).flatMap((pin) => (MASTERS[master][pin] === net ? [`( ${name} ${pin} )`] : [])),
    );
    const spans = cuts[net]
      ? [
          [0, cuts[net] - 0.5],
          [cuts[net] + 0.5, LENGTH_UM],
        ]
      : [[0, LENGTH_UM]];
    const wires = spans.map(
      ([a, b]) => `+ ROUTED m1 ${1000 * WIDTH_UM} ( ${1000 * a} ${1000 * RAIL_Y[net]} ) ( ${1000 * b} * )`,
    );
    return `- ${net} ${pins.join(' ')} + USE ${useOf(net)} ${wires.join(' ')} ;`;
  });
  const folder = scratch({
    't.lef': `VERSION 5.8 ;\nUNITS DATABASE MICRONS 1000 ; END UNITS\nLAYER nwell TYPE MASTERSLICE ; END nwell
LAYER m1 TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 0.1 ; WIDTH ${WIDTH_UM} ; SPACING 0.02 ; RESISTANCE RPERSQ ${OHMS_PER_UM * WIDTH_UM} ; END m1
${macros.join('\n')}\nEND LIBRARY\n`,
    't.def': `VERSION 5.8 ;\nDESIGN rails ;\nUNITS DISTANCE MICRONS 1000 ;\nDIEAREA ( 0 0 ) ( ${1000 * LENGTH_UM} 12000 ) ;
COMPONENTS ${cells.length} ;\n${cells.map(({ name, master, x }) => `- ${name} ${master} + PLACED ( ${1000 * x - 1000 * half} 0 ) N ;`).join('\n')}\nEND COMPONENTS
SPECIALNETS ${nets.length} ;\n${nets.join('\n')}\nEND SPECIALNETS\nEND DESIGN\n`,
    'pads.csv': padTable(pads),
    'power.csv': ['instance,power', ...cells.map(({ name, watts = 0 }) => [name, watts])].join('\n'),
    ...more,
  });
  const path = (name: string) => join(folder, name);
  return {
    path,
    options: { lef: path('t.lef'), def: path('t.def'), pads: path('pads.csv'), power: path('power.csv'), threads: 1 },
  };
}

export interface Circuit {
  /** Of VDD and VIO. */
  volts: Record<string, number>;
  /** By master. */
  switchOhms?: Record<string, number>;
  /** The instances that are open switches, or that draw nothing. */
  off?: string[];
  /** The node that a pad is bonded to; by default the ideal supply `NET_ideal`. */
  bond?: (pad: Pad) => string;
  lines?: string[];
}

/** The voltage of each node in ngspice's operating point. */
export function ngspice(lines: string[]) {
  const deck = ['* oracle', ...lines, '.control', 'set numdgt=12', 'op', 'print all', '.endc', '.end'].join('\n');
  const { stdout } = spawnSync('ngspice', ['-b', join(scratch({ 'o.sp': deck }), 'o.sp')], { encoding: 'utf8' });
  const values = new Map([...stdout.matchAll(/^(\S+) = (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]));
  return (node: string) => {
    const value = values.get(node.toLowerCase());
    if (value === undefined) throw new Error(`ngspice gave no ${node}:\n${stdout}`);
    return value;
  };
}

/** All the nets in one circuit, with each cell a current source from its supply to its ground. */
export function simulate(chip: Chip, { volts, switchOhms = {}, off = [], bond, lines = [] }: Circuit) {
  const { cells, pads, cuts = {} } = chip;
  const supplyOf = (net: string) => (useOf(net) === 'GROUND' ? 0 : volts[net.split('_')[0]]);
  const stops = [...new Set([...cells, ...pads].map(({ x }) => x))].sort((a, b) => a - b);
  const deck = netsOf(chip).flatMap((net) => [
    `V${net} ${net}_ideal 0 ${supplyOf(net)}`,
    ...stops.slice(1).map((x, i) => {
      const isCut = stops[i] < cuts[net] && cuts[net] < x;
      return `R${net}_${x} ${net}_${stops[i]} ${net}_${x} ${isCut ? 1e12 : OHMS_PER_UM * (x - stops[i])}`;
    }),
  ]);
  for (const pad of pads)
    deck.push(`R${pad.name} ${pad.net}_${pad.x} ${bond?.(pad) ?? `${pad.net}_ideal`} ${pad.ohms || 1e-6}`);
  for (const { name, master, x, watts = 0 } of cells) {
    const { P, G } = MASTERS[master];
    const [a, b] = Object.values(MASTERS[master]);
    if (!P) deck.push(`R${name} ${a}_${x} ${b}_${x} ${off.includes(name) ? 1e10 : switchOhms[master]}`);
    else if (!off.includes(name)) deck.push(`I${name} ${P}_${x} ${G}_${x} ${watts / supplyOf(P)}`);
  }
  const at = ngspice([...deck, ...lines]);
  const drop = (net: string, x: number) => Math.abs(supplyOf(net) - at(`${net}_${x}`));
  const across = ({ master, x }: Cell) => drop(MASTERS[master].P, x) + drop(MASTERS[master].G, x);
  return {
    drop,
    worstDrop: (net: string) => Math.max(...stops.map((x) => drop(net, x))),
    worstCell(power: string, ground: string) {
      const own = cells.filter(({ master }) => MASTERS[master].P === power && MASTERS[master].G === ground);
      const worst = own.reduce((a, b) => (across(b) > across(a) ? b : a));
      return { name: worst.name, volts: across(worst) };
    },
  };
}

/** So many cells of each master and pads of each net, at different places. */
export function randomChip(seed: number, masters: Record<string, number>, padCounts: Record<string, number>): Chip {
  const random = seededRandom(seed);
  const places = Array.from({ length: LENGTH_UM - 1 }, (_, at) => at + 1);
  const place = () => places.splice(Math.floor(random() * places.length), 1)[0];
  const each = <T>(counts: Record<string, number>, make: (key: string, at: number) => T) =>
    Object.entries(counts).flatMap(([key, count]) => Array.from({ length: count }, (_, at) => make(key, at)));
  return {
    cells: each(
      masters,
      (master, at): Cell => ({
        name: `${master.toLowerCase()}_${at}`,
        master,
        x: place(),
        watts: /ER2?$/.test(master) ? 0 : 1e-3 * (0.2 + random()),
      }),
    ),
    pads: each(
      padCounts,
      (net, at): Pad => ({ name: `${net}${at}`, net, x: place(), ohms: at === 0 ? 0 : 0.1 + random() }),
    ),
  };
}

export const SWITCHES = { powerSwitch: ['HEADER=8', 'HEADER2=3ohm', 'FOOTER=5'] };

export const gatedChip = (seed: number) =>
  randomChip(
    seed,
    { CORE: 4, IO: 3, GATED: 5, DEEP: 3, FOOTED: 3, HEADER: 3, HEADER2: 2, FOOTER: 2 },
    { VDD: 3, VIO: 1, VSS: 3 },
  );
