// From one net of a layout to its mesh, with its terminals and sources on nodes.

import type { Connections } from '../layout/connections.ts';
import { assume } from '../model/findings.ts';
import type { Net } from '../model/layout.ts';
import type { NodePlaces } from '../model/network.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import type { Technology } from '../model/technology.ts';
import { counted } from '../model/units.ts';
import { addBranches } from './branches.ts';
import { connectCellsAndSources, type SourceRequest } from './cells-and-sources.ts';
import { ConnectionPoints } from './connection-points.ts';
import { gatherMetal } from './net-metal.ts';
import { resistancesOf } from './resistance.ts';
import { buildMesh, type ResistorMesh } from './resistor-mesh.ts';
import { Segments } from './segments.ts';
import type { NetSource } from './sources.ts';
import type { Terminals } from './terminals.ts';
import type { CutKind } from './via-list.ts';
import { ViaSpans } from './via-spans.ts';
import { stackVias } from './via-stacks.ts';

export interface ExtractionRequest extends SourceRequest {
  /** Whether a power map will be spread over the lowest wires. */
  regionLoads: boolean;
  /** Whether each copy of a via at one place conducts. Left out, it counts once, with a note. */
  repeatedVias?: 'each' | 'once';
  /** The corner whose resistances decide what is meshed, if not the LEF's own. */
  technology?: Technology;
  /** Set where no resistance is asked for. */
  connectivityOnly?: boolean;
}

/** All of a net's metal, whether or not anything feeds it. */
export interface Extraction {
  physical: PhysicalDesign;
  connections: Connections;
  segments: Segments;
  mesh: ResistorMesh;
  places: NodePlaces;
  cutKinds: CutKind[];
  terminals: Terminals;
  /** Those of the entries, then of the cells, then of the ports. */
  sources: NetSource[];
}

export function extractNet(physical: PhysicalDesign, net: Net, request: ExtractionRequest): Extraction {
  const { technology, layout } = physical;
  const named = [...request.cells, ...request.entries.flatMap(({ component }) => component ?? [])];
  const netMetal = gatherMetal(physical, net, named);
  const { connections, metal } = netMetal;

  const stacks = stackVias(metal, request.repeatedVias === 'each');
  if (stacks.repeats > 0 && request.repeatedVias === undefined) {
    request.warn({
      code: 133,
      text: `net ${net.name} repeats ${counted(stacks.repeats, 'via')} in place. Each counts once, as on the chip; PDNSim lets every copy conduct, and so gives a lower drop`,
      mend: 'Remove the copies, or add --repeated-vias each to compare with PDNSim',
      origin: { file: layout.file, line: net.line },
    });
  }
  const { vias } = metal;
  const segments = new Segments(metal, technology.layers.length);
  const points = new ConnectionPoints(
    segments,
    layout.dbuPerUm,
    6 * vias.count + 2 * layout.components.count,
    4 * vias.count + segments.count,
  );
  const spans = new ViaSpans(points, vias, stacks);
  const { terminals: unshared, sources } = connectCellsAndSources(
    physical,
    net,
    netMetal,
    points,
    spans.findEnclosure,
    request,
  );
  const planes = addBranches(points, spans, layout, {
    ...request,
    netName: net.name,
    resistances: resistancesOf(vias.kinds, request.technology ?? technology),
  });
  const unsized = sources.filter(({ node, component }) => component === undefined && planes.assumedPoints.has(node));
  if (unsized.length > 0) {
    assume(request.warn, {
      code: 1001,
      text: `net ${net.name} has ${counted(unsized.length, 'pad')} of unknown size on wide metal. Each is taken as a square of a quarter of the metal's width, and at most 10 µm`,
      errs: 'either way',
      nets: [net.name],
      hint: 'Give the pads as DEF pins, or in a table with the columns size and voltage',
    });
  }
  const terminals = withSharedContacts(unshared, planes.loadPoints);
  const mesh = buildMesh(points, planes, layout.dbuPerUm);

  const { contact } = terminals;
  for (let i = 0; i < contact.length; i++) if (contact[i] >= 0) contact[i] = mesh.pointNode[contact[i]];
  for (const source of sources) {
    if (Number.isNaN(source.xUm)) {
      const { x, y, layer } = points.placeOf(source.node);
      Object.assign(source, {
        xUm: x / layout.dbuPerUm,
        yUm: y / layout.dbuPerUm,
        layer: technology.layers[layer].name,
      });
    }
    source.node = mesh.pointNode[source.node];
  }
  const { x0, y0, x1, y1 } = layout.die;
  const scale = layout.dbuPerUm;
  const places = {
    xUm: mesh.xUm,
    yUm: mesh.yUm,
    layer: mesh.layer,
    layerNames: technology.layers.map(({ name }) => name),
    dieUm: { x0: x0 / scale, y0: y0 / scale, x1: x1 / scale, y1: y1 / scale },
  };
  return { physical, connections, segments, mesh, places, cutKinds: metal.vias.kinds, terminals, sources };
}

/** A load in a plane draws at several points, which share its contact's weight. */
function withSharedContacts(terminals: Terminals, shared: Map<number, number[]>): Terminals {
  if (shared.size === 0) return terminals;
  const [contact, contactPin, weight, firstOf]: number[][] = [[], [], [], []];
  terminals.contact.forEach((point, at) => {
    const points = shared.get(point) ?? [point];
    firstOf.push(contact.length);
    contact.push(...points);
    contactPin.push(...points.map(() => terminals.contactPin[at]));
    weight.push(...points.map(() => terminals.weight[at] / points.length));
  });
  return {
    ...terminals,
    start: terminals.start.map((at) => firstOf[at] ?? contact.length),
    contact: Int32Array.from(contact),
    contactPin: Int32Array.from(contactPin),
    weight: Float64Array.from(weight),
  };
}
