// Chooses, for each via, junction and contact, the cheapest circuit that is right to a tolerance. What has none is
// meshed in two dimensions, with the stretch of wire around it.
import { area } from '../model/geometry.ts';
import { spreadingSquares } from './closed-forms.ts';
import type { ConnectionPoints } from './connection-points.ts';
import { Exits, inParallel } from './exits.ts';
import { isOnSlice, type Junction } from './junctions.ts';
import { FIT_ERROR, fitOf, type SpanModel } from './span-model.ts';
import type { Resistances } from './span-models.ts';
import type { Tie, Ties } from './ties.ts';
import type { ViaSpans } from './via-spans.ts';

/** What extraction knows of a net before it has any branches. */
export interface NetParts {
  points: ConnectionPoints;
  ties: Ties;
  junctions: Junction[];
  spans: ViaSpans;
  models: SpanModel[];
  resistances: Resistances;
  /** Whether a power map loads a segment all over. */
  takesMap(segment: number): boolean;
}

/** The bits of a span's circuit. With none it is one resistor for each via, at the middle of its cuts. */
export const SPLIT_ENDS = 3;
export const WITH_SPREADING = 4;
export const STITCHED = 8;
export const MESHED = 16;

/** Something that lumping gets wrong, by `ratio` times the tolerance. */
export type Fault = { ratio: number } & (
  | { span: number }
  | { junction: Junction }
  | { segment: number; low: number; high: number }
);

export interface Lumping {
  /** For each span. */
  circuits: Uint8Array;
  /** The error that each span is allowed. */
  allowedOhms: Float32Array;
  faults: Fault[];
  tolerance: number;
}

/**
 * An error is measured against the resistance up to the next exits, as if they were grounded. With a few exits that is
 * the whole path. In a grid the current passes many more, so the tolerance rises with the root of their number. For
 * vias it rises faster, since their fitted circuits err both ways and seldom by as much as is feared. Set so that the
 * bench's layouts keep within 5% of the field solver, and whole grids within 1% of meshing everything.
 */
const TOLERANCE = { least: 0.005, most: 0.06, mostForVias: 0.25, fewExits: 18 };
/** A via is split, at two or three more nodes, for an error of this part of the tolerance; planes cost hundreds. */
const SPLIT_AT = 1 / 8;
/** A stitch of more cuts than this is too dear to mesh from end to end. */
const MOST_MESHED_CUTS = 1000;
/** After this many squares of plain wire a contact's error is the only one in its path, and may be this much larger. */
const THIN_WIRE = { squares: 10, tolerances: 1.4 };
/** No path is taken to be shorter than this many squares. */
const SHORTEST_PATH = 0.5;
/** How far a contact beside a source that covers part of the wire's width may be from it, in squares. */
const BESIDE_SOURCE = 0.3;
/** Loads that are scattered over a segment of fewer squares than this make it a plane. */
const LONGEST_PLATE = 8;
/** A power map varies across a wire that is wider than this part of the die. */
const WIDEST_UNDER_MAP = 1 / 16;

export function chooseLumping(parts: NetParts, dieSide: number): Lumping {
  const { points, ties, junctions, spans, models, resistances } = parts;
  const { segments } = points;
  const exits = new Exits(4 * (spans.count + junctions.length + ties.all.length));
  const spanExits = addSpanExits(exits, parts);
  const junctionExits = addJunctionExits(exits, parts);
  const tieExits = ties.all.map((tie) => {
    const spread = tie.isFull ? 0 : tieSquares(parts, tie);
    return { spread, ends: [tie.low, tie.high].map((along) => exits.add(tie.segment, along, 0, spread / 4, 0, 1)) };
  });
  const contacts = addContactExits(exits, parts);
  exits.solve(segments, resistances.sheetOhms, (segment) => points.hasManyLoads(segment) || parts.takesMap(segment));

  const sliced = junctions.filter((junction) => isOnSlice(segments, junction));
  const size = Math.max(1, (exits.count - 2 * sliced.length) / TOLERANCE.fewExits);
  const tolerance = Math.min(TOLERANCE.least * Math.sqrt(size), TOLERANCE.most);
  const sheetOhmsOf = (segment: number): number => resistances.sheetOhms[segments.sheetOf(segment).layer];
  const view: View = {
    exits,
    tolerance: Math.min(TOLERANCE.least * size, TOLERANCE.mostForVias),
    splitTolerance: Math.max(TOLERANCE.least / 2, SPLIT_AT * tolerance),
    pathOhms: (exit, segment, along) => (ties.holding(segment, along) ? 0 : exits.ohmsAt(exit)),
    mutualOhms: (exit, segment, along) => {
      const tie = ties.holding(segment, along);
      return sheetOhmsOf(segment) * (tie ? (tie.isFull ? 0 : BESIDE_SOURCE) : exits.mutualSquares[exit]);
    },
  };
  const faults: Fault[] = [];
  const ratioOf = (errorOhms: number, pathOhms: number, segment: number): number =>
    errorOhms / tolerance / Math.max(pathOhms, SHORTEST_PATH * sheetOhmsOf(segment));

  const [circuits, allowedOhms] = [new Uint8Array(spans.count), new Float32Array(spans.count)];
  for (let span = 0; span < spans.count; span++) {
    const ratio = judgeSpan(parts, view, span, spanExits, models[span], circuits, allowedOhms);
    if (ratio > 1) faults.push(...faultsOfSpan(parts, span, ratio));
  }
  junctions.forEach((junction, i) => {
    let [errorOhms, pathOhms, ratio] = [0, 0, 0];
    junction.sides.forEach(({ segment, low, high, squares, errorSquares, throughErrorSquares }, side) => {
      const [exit, along, sheetOhms] = [junctionExits[i][side], (low + high) / 2, sheetOhmsOf(segment)];
      errorOhms += sheetOhms * errorSquares + view.mutualOhms(exit, segment, along);
      pathOhms += sheetOhms * squares + view.pathOhms(exit, segment, along);
      ratio = Math.max(ratio, ratioOf(sheetOhms * throughErrorSquares, exits.throughOhmsAt(exit), segment));
    });
    ratio = Math.max(ratio, ratioOf(errorOhms, pathOhms, junction.sides[0].segment));
    if (ratio > 1) faults.push({ ratio, junction });
  });
  ties.all.forEach(({ segment, low, high, isFull }, i) => {
    if (isFull) return;
    const { spread, ends } = tieExits[i];
    const [left, right, sheetOhms] = [exits.leftOhms[ends[0]], exits.rightOhms[ends[1]], sheetOhmsOf(segment)];
    const ratio = ratioOf(sheetOhms * spread, inParallel(left, right), segment);
    if (ratio > 1) faults.push({ ratio, segment, low, high });
  });
  for (const { exit, segment, low, high, squares, share } of contacts) {
    const along = (low + high) / 2;
    // A load at the very place of a contact of unknown size has no drop to get wrong.
    if (exits.ohmsAt(exit) === 0 && squares < BESIDE_SOURCE / 2) continue;
    // A lone load that is fed from both sides sags less than it would at one point.
    const fromLeft = exits.ohmsAt(exit) / exits.leftOhms[exit] || 0;
    const sag = share < 1 ? 0 : (fromLeft * (1 - fromLeft) * (high - low)) / 2 / segments.width[segment];
    const errorOhms = sheetOhmsOf(segment) * (squares + sag) + view.mutualOhms(exit, segment, along);
    const pathOhms = view.pathOhms(exit, segment, along);
    const ratio = ratioOf(errorOhms, pathOhms, segment);
    if (ratio > (pathOhms > THIN_WIRE.squares * sheetOhmsOf(segment) ? THIN_WIRE.tolerances : 1))
      faults.push({ ratio, segment, low, high });
  }
  for (let segment = 0; segment < segments.count; segment++) {
    const [low, high, width] = [segments.low[segment], segments.high[segment], segments.width[segment]];
    const isUneven =
      points.hasScatteredLoads(segment) || (width > WIDEST_UNDER_MAP * dieSide && parts.takesMap(segment));
    if (isUneven && high - low < LONGEST_PLATE * width) faults.push({ ratio: 1 / tolerance, segment, low, high });
  }
  return { circuits, allowedOhms, faults, tolerance };
}

/** What an exit meets, with the sources that may hold it. */
interface View {
  exits: Exits;
  tolerance: number;
  splitTolerance: number;
  pathOhms(exit: number, segment: number, along: number): number;
  mutualOhms(exit: number, segment: number, along: number): number;
}

/** The exit at 2 × span + side, or -1. A stitched end has a second just after it, at the array's other end. */
function addSpanExits(exits: Exits, { points: { segments }, spans, models }: NetParts): Int32Array {
  const spanExits = new Int32Array(2 * spans.count).fill(-1);
  for (let span = 0; span < spans.count; span++) {
    const model = models[span];
    for (let side = 0; side < 2; side++) {
      const segment = spans.endSegment(span, side);
      if (segment < 0) continue;
      const along = spans.alongEnd(span, side);
      const { spreadSquares, reach } = model.ends[side];
      if (isLongStitch(model)) {
        const ohms = stitchOhms(model);
        spanExits[2 * span + side] = exits.add(segment, along - reach, ohms, spreadSquares, 0, 0);
        exits.add(segment, Math.min(along + reach, segments.high[segment]), ohms, spreadSquares, 0, 0);
      } else spanExits[2 * span + side] = exits.add(segment, along, model.ohms, spreadSquares, reach, 0.5);
    }
  }
  return spanExits;
}

/** For each junction, the exit on each side. No current leaves by a stub that leads nowhere. */
function addJunctionExits(exits: Exits, { points, ties, junctions, spans, takesMap }: NetParts): number[][] {
  const uses = Int32Array.from(points.segmentsInUse());
  for (const { segment } of [...ties.all, ...junctions.flatMap(({ sides }) => sides)]) uses[segment]++;
  const isStub = (segment: number): boolean => uses[segment] === 1 && !spans.landOn(segment) && !takesMap(segment);
  return junctions.map(({ sides }) =>
    sides.map(({ segment, low, high, spreadSquares }, side) =>
      isStub(sides[1 - side].segment)
        ? exits.add(segment, (low + high) / 2, Infinity, spreadSquares, 0, 0)
        : exits.add(segment, (low + high) / 2, 0, spreadSquares, 0, 1),
    ),
  );
}

/** The characteristic resistance of the two wires as a transmission line. */
const stitchOhms = ({ ohms, stitchedOhms = 0, ends }: SpanModel): number =>
  Math.sqrt(ohms * stitchedOhms * 2 * Math.max(ends[0].reach, ends[1].reach));

const isLongStitch = (model: SpanModel): boolean => stitchOhms(model) > 2 * model.ohms;

/** Sets the span's circuit, and returns its error as a multiple of the tolerance. */
function judgeSpan(
  { spans }: NetParts,
  view: View,
  span: number,
  spanExits: Int32Array,
  model: SpanModel,
  circuits: Uint8Array,
  allowed: Float32Array,
): number {
  const { exits, tolerance, splitTolerance } = view;
  const isLong = isLongStitch(model);
  let pathOhms = isLong ? stitchOhms(model) : model.ohms;
  let errorOhms = model.errorOhms;
  for (let side = 0; side < 2; side++) {
    const exit = spanExits[2 * span + side];
    if (exit < 0) continue;
    const segment = spans.endSegment(span, side);
    const along = spans.alongEnd(span, side);
    const ohms = view.pathOhms(exit, segment, along);
    pathOhms += isLong ? Math.min(ohms, exits.ohmsAt(exit + 1)) : ohms;
    errorOhms += view.mutualOhms(exit, segment, along);
  }
  const allowedOhms = tolerance * pathOhms;
  allowed[span] = allowedOhms;

  let circuit = model.seriesOhms > splitTolerance * pathOhms ? WITH_SPREADING : 0;
  for (let side = 0; side < 2; side++) {
    const exit = spanExits[2 * span + side];
    const { lumpOhms, bypassOhms } = model.ends[side];
    if (lumpOhms > splitTolerance * pathOhms || (exit >= 0 && bypassOhms > splitTolerance * exits.throughOhmsAt(exit)))
      circuit |= 1 << side;
  }
  if (isLong || (circuit & SPLIT_ENDS && model.stitchedOhms !== undefined)) {
    circuits[span] = STITCHED;
    // A rung through several vias leaves out what the enclosures between them conduct.
    const errorPart = spans.start.data[span + 1] - spans.start.data[span] > 1 ? 0.1 : 0.02;
    const lineOhms = Math.min(stitchOhms(model), stitchOhms(model) ** 2 / model.ohms);
    return (errorOhms + (isLong ? model.seriesOhms : 0) + errorPart * lineOhms) / allowedOhms;
  }
  circuits[span] = circuit;
  let ratio = 0;
  for (let side = 0; side < 2; side++) {
    const exit = spanExits[2 * span + side];
    if (exit < 0) continue;
    errorOhms += model.ends[side].lumpOhms * (exits.intrusion[exit] + (circuit & (1 << side) ? FIT_ERROR : 1));
    if (!(circuit & (1 << side))) continue;
    const { bypassErrorOhms } = fitOf(model, circuit & SPLIT_ENDS);
    ratio = Math.max(ratio, bypassErrorOhms[side] / tolerance / exits.throughOhmsAt(exit));
  }
  return Math.max(ratio, errorOhms / allowedOhms);
}

/** Two wires that are stitched by very many cuts are meshed only where the array ends, and the current changes layer. */
function faultsOfSpan({ spans, models }: NetParts, span: number, ratio: number): Fault[] {
  const model = models[span];
  const { counts } = spans.kindOf(spans.endVia(span, 0));
  if (!isLongStitch(model) || counts[0] * counts[1] <= MOST_MESHED_CUTS) return [{ ratio, span }];
  const [segment, middle, { reach }] = [spans.endSegment(span, 0), spans.alongEnd(span, 0), model.ends[0]];
  const length = (3 * stitchOhms(model)) / (model.stitchedOhms as number);
  return [
    { ratio, segment, low: middle - reach, high: middle - reach + length },
    { ratio, segment, low: middle + reach - length, high: middle + reach },
  ];
}

/** What a source over part of the width adds, beside one over all of it. */
function tieSquares({ points: { segments } }: NetParts, { segment, low, high, across, offset }: Tie): number {
  const width = segments.width[segment];
  return spreadingSquares(width, offset, across, Math.min(high - low, width)) + BESIDE_SOURCE * (1 - across / width);
}

/** The loads, where they are few, and the contacts of unknown size. Returns those whose size may matter. */
function addContactExits(
  exits: Exits,
  { points }: NetParts,
): { exit: number; segment: number; low: number; high: number; squares: number; share: number }[] {
  const { segments } = points;
  const contacts = [];
  for (const { point, rect, isLoad } of points.footprints()) {
    const [segment, along] = [points.segment.data[point], points.along.data[point]];
    if (isLoad && points.hasManyLoads(segment)) continue;
    const width = segments.width[segment];
    const part = area(rect) > 0 ? segments.coveredPart(segment, [rect]) : undefined;
    // A contact of unknown size is a node of its wire, unless that is far wider than any bond.
    const isPlain = !part || (!isLoad && part.across >= width / 5);
    const squares = isPlain ? 0 : spreadingSquares(width, part.offset, part.across, part.high - part.low);
    const share = isLoad ? 1 / points.loadsOn[segment] : 1;
    const exit = exits.add(segment, along, 0, share * squares, 0, isLoad ? share : 0);
    if (part && !isPlain)
      contacts.push({ exit, segment, low: part.low, high: part.high, squares: share * squares, share });
  }
  return contacts;
}
