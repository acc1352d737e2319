// From a layout, its loads and its pads to the problem of a new grid.

import type { Design, NetSpec, SourceChoice } from '../../design/design.ts';
import { layoutDesign, layoutNet } from '../../design/layout-design.ts';
import type { SuppliedNet } from '../../extract/supplied-net.ts';
import type { DefEdits } from '../../layout/def/edits.ts';
import type { DefFile } from '../../layout/def-file.ts';
import { RectIndex } from '../../layout/rect-index.ts';
import { SAME_UM, snapDown, snapUp } from '../../layout/snap.ts';
import { StripeClearance } from '../../layout/stripe-clearance.ts';
import type { Stripe } from '../../layout/stripes.ts';
import { AXES } from '../../layout/stripes.ts';
import { spacingFor } from '../../layout/tech-layer.ts';
import type { Loads } from '../../loads/loads.ts';
import { inputError, PdnError } from '../../model/errors.ts';
import type { Rect, Shape } from '../../model/geometry.ts';
import { area } from '../../model/geometry.ts';
import { LIMITS } from '../../model/limits.ts';
import type { PhysicalDesign } from '../../model/placed.ts';
import { commonRect, scaledRect } from '../../model/shapes.ts';
import type { Core } from '../core.ts';
import { coreOf } from '../core.ts';
import type { GridLayer, GridLayerLimits } from '../layers.ts';
import { gridLayers } from '../layers.ts';
import { heaviestLoads } from '../net-loads.ts';
import { shapeOfStripe, sideUm } from '../net-metal.ts';
import type { GridContext } from '../read-back.ts';
import { budgetVolts, firstFeeding, sharesBy } from '../read-back.ts';
import { StackMaker } from '../via-stacks.ts';
import { wiringEdit, withAdditions } from '../wiring.ts';
import type { ConnectTarget } from './connect-targets.ts';
import { connectTargets, keptMetal, railsOf } from './connect-targets.ts';
import { KeptSupply, NOMINAL_WIDTHS } from './kept-supply.ts';
import type { GivenPads } from './pads.ts';
import { gridPadOf, joinsOf, PadPortMaker } from './pads.ts';
import type { PresentLayer } from './present-grid.ts';
import { defaultLayers, presentLayers } from './present-grid.ts';
import type { GridNet, GridPad, GridProblem } from './problem.ts';
import { aroundPads, withoutOldGrid } from './starting-layout.ts';

/** Without --max-pitch. More take more metal, and leave less drop to the layers below the grid. */
const STRIPES_A_SIDE = 16;
/** The default pitch is at least this many times what the narrowest wires take. */
const ROOM_TO_WIDEN = 4;
/** Of a macro's shorter side, so that a stripe crosses it clear of its edges. */
const MACRO_PITCH_SHARE = 0.8;

export interface NewGridRequest extends Omit<GridContext, 'sources' | 'edits'>, GridLayerLimits {
  /** False for a bare die. */
  isPlaced: boolean;
  /** Into `Technology.layers`, rising; none leaves the choice open. */
  layerIndices: number[];
  /** What may feed each net of a layout. */
  sourcesOn(physical: PhysicalDesign): Map<string, SourceChoice[]>;
  maxPitchUm?: number;
}

export interface NewGridContext extends GridContext, GridLayerLimits {
  problem: GridProblem;
  isPlaced: boolean;
  /** False on a bare die with point pads, where the lanes alone keep the wires apart. */
  hasObstacles: boolean;
  stacks: StackMaker;
  /** By net. */
  targets: ConnectTarget[][];
  /** If a grid was taken away: the design as it was, and by net the stripes that are gone. */
  replaced?: { context: GridContext; stripes: Stripe[][] };
}

export function setUpNewGrid(request: NewGridRequest): NewGridContext {
  const { run, def: given, nets, scenarios, isPlaced } = request;
  const { technology, layout } = given.physical;
  const names = nets.map(({ name }) => name);
  const core = coreOf(given.physical, names, (component) =>
    scenarios.some(({ loads }) => loads && drawsPower(loads, component)),
  );
  const present = presentLayers(given.physical, names, core);
  const layerIndices = request.layerIndices.length > 0 ? request.layerIndices : defaultLayers(given.physical, present);
  if (layerIndices.length < 2) throw inputError(866, 'a grid needs at least two layers', 'Name more in --layers');
  const stacks = new StackMaker(technology, layout.dbuPerUm, request.density, isPlaced);
  const layers = gridLayers(given.physical, layerIndices, stacks, request);
  const top = layers[layers.length - 1];

  const start = withoutOldGrid(given.physical, nets, layerIndices, core, present);
  let [edits, def]: [DefEdits, DefFile] = [start.edits, given.edited(start.edits)];
  const add = (additions: DefEdits): void => {
    if (additions.pins?.length || additions.nets?.length)
      [edits, def] = [withAdditions(edits, additions), def.edited(additions)];
  };
  const givenPads = padsAsGiven(request);
  const padless = nets.find(
    (_, i) => givenPads[i].sources.length + givenPads[i].choice.entries.length + givenPads[i].choice.cells.length === 0,
  );
  if (padless) throw noPads(padless);
  const pins = new PadPortMaker(def.physical, top, run.warn);
  const choices = nets.map((net, i) => pins.add(net, givenPads[i], isPlaced));
  add({ pins: pins.edits, nets: pins.netEdits });

  const kept = nets.map(({ name }, i) =>
    keptMetal(def.physical, layoutNet(def.physical.layout, name), layers, core, core.macros[i], start.railsLayer),
  );
  const rails = kept.map(({ under }) => railsOf(def.physical, under, layers, stacks));
  const pitchUm = request.maxPitchUm ?? defaultPitchUm(layers, nets.length, core, present, rails.every(Boolean));
  const design = unloaded(def.physical, request);
  let clearance = new StripeClearance(def.physical);
  const reaches = nets.map((net, i) => {
    const { physical } = def;
    const surroundings = {
      physical,
      net: layoutNet(physical.layout, net.name),
      top,
      coreUm: core.areaUm,
      pitchUm,
      kept: new RectIndex<Shape>(),
      clearance,
    };
    for (const stripe of kept[i].around) surroundings.kept.add(shapeOfStripe(stripe));
    const extract = (choice: SourceChoice): SuppliedNet | undefined => design.supply(net, choice, () => {})[0];
    const supply = new KeptSupply({ ...surroundings, kept: kept[i].around, choice: choices[i], extract });
    // A bump that is on the net only by touching it has lost its wire with the old grid.
    const known = new Set([...supply.feeding, ...supply.apart].map(({ component }) => component));
    const loose = givenPads[i].sources.filter(({ component }) => component !== undefined && !known.has(component));
    const ends = [...supply.apart, ...loose].map((source) => gridPadOf(source, surroundings));
    if (ends.length + supply.feeding.length === 0) throw noPads(net);
    const stubs = wiringEdit(
      net.name,
      { stripes: ends.flatMap(({ stub }) => stub ?? []), stacks: [] },
      layout.dbuPerUm,
    );
    return {
      pads: ends.map(({ pad }) => withStackModel({ ...pad, pointPin: pins.pointPinOf(pad) }, top, stacks)),
      supply,
      stubs,
    };
  });
  add({ nets: reaches.map(({ stubs }) => stubs).filter(({ addWires }) => addWires?.length) });
  if (def.physical !== design.physical) clearance = new StripeClearance(def.physical);

  const allPads = reaches.flatMap(({ pads }) => pads);
  const hasObstacles = isPlaced || allPads.some(({ metal }) => sideUm(metal, 0) > top.minWidthUm + SAME_UM);
  const areaUm = gridAreaUm(def.physical, core, allPads, top);
  refuseBadPitch(pitchUm, areaUm, layers, nets.length);
  const effectiveShares = sharesBy(
    nets,
    nets.map(() => 1),
  );
  const problem: GridProblem = {
    areaUm,
    layers,
    maxPitchUm: pitchUm,
    nets: nets.map((net, i): GridNet => {
      const { pads, supply } = reaches[i];
      const joins = joinsOf({ name: net.name, pads }, layout.dbuPerUm);
      return {
        name: net.name,
        pads,
        supply: supply.feeding.length > 0 ? supply.withRoom(stacks, clearance) : undefined,
        roomUm: hasObstacles ? (stripe) => clearance.roomUm(stripe, joins) : undefined,
        rails: rails[i],
        ...heaviestLoads(
          def.physical,
          scenarios,
          net,
          areaUm,
          scenarios.map((own) => budgetVolts({ nets, effectiveShares }, own, i)),
        ),
      };
    }),
  };
  const wasFed = givenPads.every(({ sources }) => sources.length > 0) && start.replaced.some((own) => own.length > 0);
  return {
    ...request,
    def,
    edits,
    problem,
    effectiveShares,
    hasObstacles,
    stacks,
    sources: isPlaced ? choices : choices.map(byOwnPins),
    targets: kept.map(({ under, onMacros, around }) => [around, under, onMacros].flatMap(connectTargets)),
    replaced: wasFed
      ? { context: { ...request, edits: {}, sources: givenPads.map(({ choice }) => choice) }, stripes: start.replaced }
      : undefined,
  };
}

const noPads = ({ name }: NetSpec): PdnError =>
  inputError(858, `net ${name} has no pads to build a grid under`, 'Add --pads or --pad-cells');

function drawsPower({ componentWatts, pinWatts = new Map() }: Loads, component: number): boolean {
  return [componentWatts, ...pinWatts.values()].some((watts) => (watts?.[component] ?? 0) > 0);
}

/** The metal alone, for finding the pads and the ways from them. */
function unloaded(
  physical: PhysicalDesign,
  { nets, scenarios: [{ name, technology }], layoutOptions }: NewGridRequest,
): Design {
  return layoutDesign(physical, nets, [{ name, technology }], layoutOptions);
}

/** By net, as `analyze` would find them. A net without metal on its pads' layers has no sources yet. */
function padsAsGiven(request: NewGridRequest): GivenPads[] {
  const {
    nets,
    def: { physical },
  } = request;
  const choices = request.sourcesOn(physical);
  const design = unloaded(physical, request);
  return nets.map((net) => {
    const own = choices.get(net.name) ?? [];
    if (!physical.layout.nets.some(({ name }) => name === net.name)) return { choice: own[0], sources: [] };
    try {
      const fed = firstFeeding(design, net, own);
      return fed.sources.length > 0 && (own[0].entries.length === 0 || own[0].tentative?.size || !fed.choice.own)
        ? fed
        : { choice: own[0], sources: [] };
    } catch (error) {
      if (error instanceof PdnError && error.detail.code === NO_METAL_ON_LAYER) return { choice: own[0], sources: [] };
      throw error;
    }
  });
}

const NO_METAL_ON_LAYER = 143;

/** The pins that were made for a table's rows; but a DEF cannot say that its pads differ in resistance. */
function byOwnPins(choice: SourceChoice): SourceChoice {
  const [ohms, ...others] = choice.entries.map((entry) => entry.ohms ?? choice.ohms);
  const isAlike = others.every((own) => own === ohms) && choice.entries.every(({ sizeUm }) => !sizeUm);
  return isAlike ? { ...choice, entries: [], cells: [], own: true, ohms } : choice;
}

function withStackModel(pad: GridPad, top: GridLayer, stacks: StackMaker): GridPad {
  if (pad.metal.layer === top.layer) return pad;
  const widthUm = Math.min(NOMINAL_WIDTHS * top.minWidthUm, sideUm(pad.metal, top.axis));
  const stack = stacks.between(top, pad.metal, widthUm, 2 * pad.coverUm);
  return { ...pad, stackSiemensPerUm: stacks.modelOf(stack).siemens / widthUm };
}

function gridAreaUm({ layout }: PhysicalDesign, core: Core, pads: GridPad[], { gridUm }: GridLayer): Rect {
  const wantedUm = commonRect(
    scaledRect(layout.die, 1 / layout.dbuPerUm),
    aroundPads(
      core.areaUm,
      pads.map(({ atUm }) => atUm),
    ),
  );
  const [x0, y0] = [wantedUm.x0, wantedUm.y0].map((um) => snapUp(um, gridUm));
  const [x1, y1] = [wantedUm.x1, wantedUm.y1].map((um) => snapDown(um, gridUm));
  return { x0, y0, x1, y1 };
}

/** The least pitch at which every net has a wire on every layer. */
function leastPitchUm(layers: GridLayer[], netCount: number): number {
  return netCount * Math.max(...layers.map((own) => own.minWidthUm + spacingFor(own, own.minWidthUm)));
}

/**
 * Rails show what a wider pitch costs, so over them the grid may be as open as the present one is anywhere. Without
 * them that drop is not counted, and the pitch stays that of the present grid's lowest layer.
 */
function defaultPitchUm(
  layers: GridLayer[],
  netCount: number,
  core: Core,
  present: PresentLayer[],
  hasRails: boolean,
): number {
  const pitchesUm = present
    .filter((own) => layers.some(({ layer }) => layer === own.layer))
    .map(({ pitchUm }) => pitchUm);
  const sidesUm = AXES.map((axis) => sideUm(core.areaUm, axis));
  // A wire must cross every macro to reach its pins.
  const macrosUm = core.macros
    .flat()
    .map(({ master }) => MACRO_PITCH_SHARE * Math.min(master.widthUm, master.heightUm));
  const usualUm = Math.min(Math.max(...sidesUm) / STRIPES_A_SIDE, ...macrosUm);
  const presentUm = hasRails ? Math.max(usualUm, ...pitchesUm) : (pitchesUm[0] ?? usualUm);
  return Math.max(ROOM_TO_WIDEN * leastPitchUm(layers, netCount), Math.min(presentUm, Math.max(...sidesUm) / 2));
}

function refuseBadPitch(pitchUm: number, areaUm: Rect, layers: GridLayer[], netCount: number): void {
  const leastUm = leastPitchUm(layers, netCount);
  if (pitchUm < leastUm) {
    const text = `--max-pitch ${pitchUm} is below the ${+leastUm.toFixed(3)} µm that the wires and their spacing take`;
    throw inputError(868, text, 'Give a larger pitch, in µm');
  }
  if ((layers.length * area(areaUm)) / pitchUm ** 2 > LIMITS.nodes) {
    const text = `--max-pitch ${pitchUm} gives a grid of over ${LIMITS.nodes / 1e6}M nodes`;
    throw inputError(869, text, 'Give a larger pitch, in µm');
  }
}
