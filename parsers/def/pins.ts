import type { PinSpans, Span } from '../../src/model/def-spans.ts';
import { aboutOrigin, type Transform, transformShape } from '../../src/model/geometry.ts';
import type { Pin, PinPort } from '../../src/model/layout.ts';
import { cutShapesOf } from '../../src/model/shapes.ts';
import type { PlacedVia } from '../../src/model/technology.ts';
import { type DefReader, placementStatus } from './reader.ts';

interface DraftPort extends PinPort {
  clauses: Span[];
  placement?: Transform;
}

const PORT_CLAUSES = new Set(['PORT', 'LAYER', 'POLYGON', 'VIA', 'PLACED', 'FIXED', 'COVER']);

/** Reads a pin from its name up to its semicolon. */
export function readPin(reader: DefReader): Pin {
  const name = reader.takeName();
  const pin: Pin = { name, net: name, use: '', ports: [] };
  const spans: PinSpans = { end: 0, ports: [] };
  const drafts: DraftPort[] = [];
  for (;;) {
    const start = reader.offset;
    spans.end = reader.previousEnd;
    const clause = reader.takeClause();
    if (clause === '') break;
    if (clause === 'NET') pin.net = reader.takeName();
    else if (clause === 'USE') pin.use = reader.takeKeyword();
    else if (!PORT_CLAUSES.has(clause)) reader.skipClause();
    else {
      if (drafts.length === 0 && clause !== 'PORT') spans.bareGeometryStart = start;
      if (drafts.length === 0 || clause === 'PORT') drafts.push({ shapes: [], vias: [], clauses: [] });
      const port = drafts[drafts.length - 1];
      readPortClause(reader, clause, port);
      port.clauses.push({ start, end: reader.previousEnd });
    }
  }
  for (const { placement, shapes, vias, clauses } of drafts) {
    if (!placement) continue;
    pin.ports.push({
      shapes: shapes.map((shape) => transformShape(placement, shape)),
      vias: vias.map((via) => placeVia(placement, via)),
    });
    // A list that has grown keeps room to spare, and there may be a million ports.
    spans.ports.push([...clauses]);
  }
  return { ...pin, spans };
}

function readPortClause(reader: DefReader, clause: string, port: DraftPort): void {
  if (clause === 'LAYER' || clause === 'POLYGON') port.shapes.push(reader.takeLayerShape(clause === 'POLYGON'));
  else if (clause === 'VIA') {
    const via = reader.vias[reader.takeVia()];
    reader.skipShapeOptions();
    reader.takePoint();
    port.vias.push({ via, x: reader.x, y: reader.y });
  } else if (placementStatus(clause) !== undefined) {
    reader.takePoint();
    port.placement = aboutOrigin(reader.takeOrientation(), reader.x, reader.y);
  }
}

/** A placed via has no orientation, so a turned port gets a turned copy. */
function placeVia(placement: Transform, { via, x, y }: PlacedVia): PlacedVia {
  const turn = { ...placement, dx: 0, dy: 0 };
  const turned = {
    ...via,
    metal: via.metal.map((shape) => transformShape(turn, shape)),
    cuts: via.cuts.map((cut) => ({ ...cut, ...transformShape(turn, cut) })),
    cutShapes: cutShapesOf(via).map((cut) => transformShape(turn, cut)),
  };
  return {
    via: turn.xx === 1 && turn.yy === 1 ? via : turned,
    x: turn.xx * x + turn.xy * y + placement.dx,
    y: turn.yx * x + turn.yy * y + placement.dy,
  };
}
