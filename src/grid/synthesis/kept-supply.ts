// The way from the pads to a new grid through the metal that stays: pad ring, core ring, redistribution wires and pins.
// That metal is extracted like any other, and reduced to observation nodes along its long wires by a Schur complement.

import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import type { SourceChoice } from '../../design/design.ts';
import { islandsOf } from '../../extract/islands.ts';
import type { NetSource } from '../../extract/sources.ts';
import type { SuppliedNet } from '../../extract/supplied-net.ts';
import { SAME_UM } from '../../layout/snap.ts';
import type { StripeClearance } from '../../layout/stripe-clearance.ts';
import type { StripeRun } from '../../layout/stripe-runs.ts';
import { runsOf } from '../../layout/stripe-runs.ts';
import type { Stripe } from '../../layout/stripes.ts';
import { extent, otherAxis } from '../../layout/stripes.ts';
import { sum } from '../../model/arrays.ts';
import type { Rect } from '../../model/geometry.ts';
import type { Net } from '../../model/layout.ts';
import type { Network } from '../../model/network.ts';
import type { PhysicalDesign } from '../../model/placed.ts';
import { clamp } from '../../model/rects.ts';
import type { SiteEntry } from '../../model/sites.ts';
import { nearestIndex } from '../../model/sorted.ts';
import { factorize } from '../../solve/direct.ts';
import type { GroundedNetwork } from '../../solve/system.ts';
import { grounded } from '../../solve/system.ts';
import type { GridLayer } from '../layers.ts';
import { lengthUm, runOf } from '../net-metal.ts';
import type { StackMaker } from '../via-stacks.ts';
import { partnersOf } from './connect-targets.ts';
import type { KeptSupplyModel, SupplyContact } from './problem.ts';

/** A long kept wire that pads feed, and that the grid's wires cross. */
interface Bus {
  run: StripeRun;
  /** Rising: the places of its observation nodes, and their indices in the reduced network. */
  stopsUm: number[];
  nodes: number[];
}

/** Over all the buses of a net. More place each via more truly, and the reduction grows with their cube. */
const MOST_NODES = 400;
/** Of the pitch: a shorter wire may lie between two of the grid's. */
const LEAST_BUS_LENGTH = 0.9;
/** A coupling under this share of both its nodes' conductance is left out, which keeps the network sparse and errs safe. */
const LEAST_COUPLING = 1e-3;
/** A pad of no resistance is this one, so that the impedance matrix has an inverse. */
const LEAST_PAD_OHMS = 1e-5;
/** A via's conductance is taken to grow with the wire's width, at its slope for this many least widths. */
export const NOMINAL_WIDTHS = 3;

export interface KeptSupplyRequest {
  physical: PhysicalDesign;
  net: Net;
  kept: Stripe[];
  coreUm: Rect;
  pitchUm: number;
  choice: SourceChoice;
  /** The net as fed by these sources; nothing if none is on it. */
  extract(choice: SourceChoice): SuppliedNet | undefined;
}

export class KeptSupply {
  /** Between the observation nodes, and from them to the ideal supply. */
  private readonly network: GroundedNetwork;
  /** The sources that feed the buses, and the others. */
  readonly feeding: NetSource[];
  readonly apart: NetSource[];
  private readonly buses: Bus[];
  private readonly net: string;

  constructor({ physical, net, kept, coreUm, pitchUm, choice, extract }: KeptSupplyRequest) {
    const stretches = runsOf(kept).flatMap((run) => {
      const [lowUm, highUm] = extent(coreUm, otherAxis(run.axis));
      const [fromUm, toUm] = [Math.max(lowUm, run.fromUm), Math.min(highUm, run.toUm)];
      const isLong = toUm - fromUm >= LEAST_BUS_LENGTH * Math.min(pitchUm, highUm - lowUm);
      return isLong ? [{ run, fromUm, toUm }] : [];
    });
    const stepUm = Math.max(pitchUm / 2, sum(stretches.map(lengthUm)) / MOST_NODES);
    const probes = new Map<SiteEntry, { run: StripeRun; atUm: number }>();
    for (const { run, fromUm, toUm } of stretches) {
      const count = Math.ceil((toUm - fromUm) / stepUm);
      for (let i = 0; i < count; i++) {
        const atUm = fromUm + ((i + 0.5) * (toUm - fromUm)) / count;
        const [xUm, yUm] = run.axis === 0 ? [run.centreUm, atUm] : [atUm, run.centreUm];
        const layer = physical.technology.layers[run.layer].name;
        probes.set(
          { name: `node ${probes.size}`, xUm, yUm, layer, origin: { file: physical.layout.file } },
          { run, atUm },
        );
      }
    }
    const supplied = extract({ ...choice, entries: [...choice.entries, ...probes.keys()] });
    const { sources = [] } = supplied ?? {};
    const network = supplied?.net.network ?? EMPTY;
    const pads = sources.filter(({ entry }) => !entry || !probes.has(entry));
    const islands = islandsOf(network);
    const fed = new Set(pads.map(({ node }) => islands.label[node]));
    const observed = sources.filter(({ entry, node }) => entry && probes.has(entry) && fed.has(islands.label[node]));
    const nodes = [...new Set(observed.map(({ node }) => node))];
    const buses = new Map<StripeRun, Bus>();
    for (const { entry, node } of observed) {
      const { run, atUm } = probes.get(entry as SiteEntry) as { run: StripeRun; atUm: number };
      const bus = buses.get(run) ?? { run, stopsUm: [], nodes: [] };
      buses.set(run, bus);
      bus.stopsUm.push(atUm);
      bus.nodes.push(nodes.indexOf(node));
    }
    const withBus = new Set(nodes.map((node) => islands.label[node]));
    this.net = net.name;
    this.buses = [...buses.values()];
    this.feeding = pads.filter(({ node }) => withBus.has(islands.label[node]));
    this.apart = pads.filter(({ node }) => !withBus.has(islands.label[node]));
    // An island without a pad is tied down only so that the matrix is regular.
    const tied = sources.filter(({ node }) => !fed.has(islands.label[node]));
    const ties = [...pads, ...tied].map(({ node, ohms }) => ({ node, ohms: Math.max(ohms, LEAST_PAD_OHMS) }));
    this.network =
      nodes.length > 0
        ? reduced(grounded(network, ties), Int32Array.from(nodes))
        : { ...EMPTY, groundSiemens: new Float64Array() };
  }

  withRoom(stacks: StackMaker, clearance: StripeClearance): KeptSupplyModel {
    const runs = this.buses.map(({ run }) => run);
    return {
      network: this.network,
      runs,
      contactsOf: (track, layers) => this.contactsOf(track, layers, stacks, clearance),
    };
  }

  /** Where a wire across the whole area would meet the buses: each one in the area, and the nearest past either end. */
  private contactsOf(
    track: Omit<Stripe, 'widthUm'>,
    layers: GridLayer[],
    stacks: StackMaker,
    clearance: StripeClearance,
  ): SupplyContact[] {
    const rules = layers.find(({ layer }) => layer === track.layer) as GridLayer;
    const contactWith = ({ run, stopsUm, nodes }: Bus): SupplyContact[] => {
      if (run.fromUm >= track.centreUm || run.toUm <= track.centreUm || !partnersOf(run, layers).includes(rules))
        return [];
      const halfUm = Math.max(...run.stripes.map(({ widthUm }) => widthUm)) / 2;
      const atUm = clamp(run.centreUm, track.fromUm, track.toUm);
      const [fromUm, toUm] = [Math.min(atUm, run.centreUm - halfUm), Math.max(atUm, run.centreUm + halfUm)];
      const { layer, axis, centreUm } = track;
      const wire = { layer, axis, centreUm, fromUm, toUm, widthUm: rules.minWidthUm };
      const placed = stacks.atCrossing(runOf(wire), run);
      const isFree = clearance.roomUm(wire, () => false) >= wire.widthUm - SAME_UM;
      if (!placed || !isFree || !clearance.admits(placed.stack, placed.xUm, placed.yUm, this.net)) return [];
      const nominalUm = NOMINAL_WIDTHS * rules.minWidthUm;
      const viaOhmsUm = nominalUm / stacks.modelOf(stacks.between(rules, run, nominalUm, 2 * halfUm)).siemens;
      const siemensPerUm = 1 / (viaOhmsUm + rules.sheetOhms * Math.abs(run.centreUm - atUm));
      return [
        {
          atUm,
          fromUm,
          toUm,
          isInside: atUm === run.centreUm,
          node: nodes[nearestIndex(stopsUm, track.centreUm)],
          siemensPerUm,
        },
      ];
    };
    const contacts = this.buses.flatMap(contactWith).sort((a, b) => lengthUm(a) - lengthUm(b));
    const atEnds = [track.fromUm, track.toUm].flatMap(
      (endUm) => contacts.find(({ atUm, isInside }) => !isInside && atUm === endUm) ?? [],
    );
    return [...contacts.filter(({ isInside }) => isInside), ...atEnds];
  }
}

const EMPTY: Network = { nodeCount: 0, from: new Int32Array(), to: new Int32Array(), siemens: new Float64Array() };

/** The Schur complement on `nodes`, as the inverse of their impedance matrix. */
function reduced(system: GroundedNetwork, nodes: Int32Array): GroundedNetwork {
  const nodeCount = nodes.length;
  const ohms = new Float64Array(nodeCount ** 2);
  factorize(system).impedance(nodes, nodes, ohms);
  const impedance = Matrix.from1DArray(nodeCount, nodeCount, ohms);
  const symmetric = Matrix.add(impedance, impedance.transpose()).div(2);
  const admittance = new CholeskyDecomposition(symmetric).solve(Matrix.eye(nodeCount));
  const [from, to, siemens]: number[][] = [[], [], []];
  for (let a = 0; a < nodeCount; a++) {
    for (let b = 0; b < a; b++) {
      if (-admittance.get(a, b) < LEAST_COUPLING * Math.min(admittance.get(a, a), admittance.get(b, b))) continue;
      from.push(a);
      to.push(b);
      siemens.push(-admittance.get(a, b));
    }
  }
  return {
    nodeCount,
    from: Int32Array.from(from),
    to: Int32Array.from(to),
    siemens: Float64Array.from(siemens),
    groundSiemens: Float64Array.from(admittance.sum('row'), (own) => Math.max(own, 1e-9)),
  };
}
