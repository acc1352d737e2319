// One thread's part of a round: windows about some pads, one after another.

import { type Random, seededRandom } from '../../model/random.ts';
import { defineTask } from '../../pool/task.ts';
import type { Macromodel } from '../macromodel/model.ts';
import { ohmsBetween } from '../macromodel/model.ts';
import { threadScratch } from '../macromodel/scratch.ts';
import { type PadSnapshot, PadState } from '../macromodel/state.ts';
import { Tableau, type TableauRows } from '../macromodel/tableau.ts';
import { pastDeadline } from '../method.ts';
import { moveOrbits } from '../orbit-moves.ts';
import { least } from '../ranking.ts';
import { hasRules, keepsQuotas, mayJoin, orbitOf, type PlacementRules } from '../rules.ts';
import { addTerm, emptyRows, sampleFreeSites, sensitivityTo } from '../windows.ts';
import { LossWindow, SOFT_LEVEL } from './loss-window.ts';

/** A branch whose current is observed, in the direction in which it was seen to flow. */
export interface ObservedBranch {
  /** Places among the observation nodes. */
  plus: number;
  minus: number;
  /** For each load case: its conductance over its limit. */
  perVolt: number[];
}

export interface WindowsInput {
  models: Macromodel[];
  maxDropVolts: number[];
  maxAmps: number[];
  branches: ObservedBranch[];
  rules: PlacementRules;
  redundant: boolean;
  start: PadSnapshot[];
  /** The sites that may gain or lose a pad here. */
  region: Uint8Array;
  centres: number[];
  seed: number;
  deadline?: number;
}

/** The pads that a window moves: more find more, at a cost that grows with their square. */
const MOVABLE_PADS = 10;
/** The pads whose loss a window considers, the movable ones included. Fewer are quicker, and mislead it more often. */
const SCENARIO_PADS = 28;
/** The size of a window's tableau: a wider choice and fewer wrong moves, against the cost of each pivot. */
const FREE_SITES = 96;
const NODE_ROWS = 400;
const BRANCH_ROWS = 128;
/** A standing pad shields the nodes about it from a move, until it is the one that is lost; so it counts this much. */
const STANDING_WEIGHT = 0.2;
/** The sites drawn from are at least this many times those wanted, so that the draws seldom repeat. */
const OVERSAMPLING = 1.5;
/** Under a symmetry, the moves that take the place of one window: as many as about its work pays for. */
const ORBIT_TRIES = { least: 4, most: 40, work: 5e7 };

function rowsFor(
  input: WindowsInput,
  state: PadState,
  loadCase: number,
  nodes: number[],
  branches: ObservedBranch[],
): TableauRows {
  const volts = state.observedVolts();
  const rows = emptyRows(Array(nodes.length + branches.length).fill(0));
  const addNode = (row: number, node: number, weight: number): void => {
    rows.values[row] += weight * volts[node];
    addTerm(rows, row, state.model.siteCount + node, weight);
  };
  for (const [row, node] of nodes.entries()) addNode(row, node, 1 / input.maxDropVolts[loadCase]);
  for (const [at, { plus, minus, perVolt }] of branches.entries()) {
    addNode(nodes.length + at, plus, perVolt[loadCase]);
    addNode(nodes.length + at, minus, -perVolt[loadCase]);
  }
  return rows;
}

function freeSites({ region }: WindowsInput, state: PadState, pads: number[], random: Random): number[] {
  const { model } = state;
  const isFree = (site: number): boolean =>
    region[site] === 1 &&
    model.sitePort[site] === site &&
    state.padsOnPort(site) === 0 &&
    model.islandPort[site] === model.islandPort[pads[0]];
  const free = [...region.keys()].filter(isFree);
  if (free.length <= FREE_SITES) return free;
  const reach = Math.ceil(
    Math.max((OVERSAMPLING * FREE_SITES) / pads.length, (2 * region.length) / state.ports.length),
  );
  const nearest = pads.map((pad) => least(free, (site) => ohmsBetween(model, pad, site), reach));
  return sampleFreeSites(nearest, reach, FREE_SITES, random);
}

function improveAround(input: WindowsInput, states: PadState[], centre: number, random: Random): void {
  const { region, rules, redundant } = input;
  const [state] = states;
  const { model } = state;
  const pads = state.pads();
  const own = pads.filter(
    (site) => model.islandPort[site] === model.islandPort[centre] && state.padsOnPort(site) === 1,
  );
  const near = least(own, (site) => ohmsBetween(model, centre, site), SCENARIO_PADS);
  const movable = near.filter((site) => region[site]).slice(0, MOVABLE_PADS);
  // The last pad of an island cannot be lifted.
  if (movable.length === 0 || near.length < 2) return;
  const standing = near.filter((site) => !movable.includes(site));
  const sites = [...movable, ...standing, ...freeSites(input, state, movable, random)];
  if (sites.length === near.length) return;

  const sensitivity = sensitivityTo(state, near, (site) => (movable.includes(site) ? 1 : STANDING_WEIGHT)).volts;
  const nodes = least(
    [...sensitivity.keys()].filter((node) => sensitivity[node] > 0),
    (node) => -sensitivity[node],
    NODE_ROWS,
  );
  const sensitive = [...input.branches.keys()].filter((at) => sensitivity[input.branches[at].plus] > 0);
  const branches = least(sensitive, (at) => -sensitivity[input.branches[at].plus], BRANCH_ROWS).map(
    (at) => input.branches[at],
  );
  const tables = states.map((each, loadCase) =>
    Tableau.of(each, sites, rowsFor(input, each, loadCase, nodes, branches)),
  );
  const outside = pads.filter((site) => !near.includes(site));
  const isAllowed = (all: number[], site: number): boolean => mayJoin(rules, all, site) && keepsQuotas(rules, all);
  const shape = {
    movable: [...movable.keys()],
    standing: standing.map((_, at) => movable.length + at),
    firstBranchRow: nodes.length,
    rowCount: nodes.length + branches.length,
    maxAmps: sites.map((site) => input.maxAmps[site]),
    redundant,
    admits: (others: readonly number[], place: number): boolean =>
      !hasRules(rules) || isAllowed([...outside, ...others.map((other) => sites[other]), sites[place]], sites[place]),
  };
  const moved = new LossWindow(tables, shape, random).improve();
  if (moved) for (const each of states) each.moveTo([...outside, ...standing, ...moved.map((place) => sites[place])]);
}

/** Under a symmetry. The penalty is that of a window, over the losses of the pads near the centre or its images. */
function moveOrbitsAround(input: WindowsInput, states: PadState[], centre: number, random: Random): void {
  const { models, rules, region, redundant, branches, maxAmps } = input;
  const images = orbitOf(rules, centre);
  const distance = (site: number): number => Math.min(...images.map((image) => ohmsBetween(models[0], image, site)));
  const over = (ratio: number): number => Math.max(0, ratio - SOFT_LEVEL) ** 4;
  const penaltyAt = (pads: readonly number[]): number => {
    const lost = redundant ? least(pads, distance, SCENARIO_PADS) : [];
    let penalty = 0;
    for (const [loadCase, state] of states.entries()) {
      state.moveTo(pads);
      for (const currents of [state.portCurrents(), ...lost.map((site) => state.portCurrentsWithout(site))]) {
        if (!currents) return Number.MAX_VALUE;
        const volts = state.observedVolts(currents);
        for (const drop of volts) penalty += over(drop / input.maxDropVolts[loadCase]);
        for (const site of pads) penalty += over(state.padAmps(site, currents) / maxAmps[site]);
        for (const { plus, minus, perVolt } of branches)
          penalty += over((volts[plus] - volts[minus]) * perVolt[loadCase]);
      }
    }
    return penalty;
  };
  const pads = states[0].pads();
  const tryWork = states.length * Math.min(pads.length, SCENARIO_PADS) * pads.length * models[0].observedCount;
  const tries = Math.max(ORBIT_TRIES.least, Math.min(ORBIT_TRIES.most, Math.floor(ORBIT_TRIES.work / tryWork)));
  moveOrbits({ models, rules, isFixed: (site) => !region[site], penaltyAt }, pads, centre, tries, random);
}

/** The pads afterwards. */
export default defineTask('loss-windows', (input: WindowsInput): number[] => {
  const random = seededRandom(input.seed);
  const states = input.models.map((model, loadCase) => new PadState(model).restore(input.start[loadCase]));
  for (const centre of input.centres) {
    if (pastDeadline(input)) break;
    if (input.rules.orbits) moveOrbitsAround(input, states, centre, random);
    else threadScratch().scope(() => improveAround(input, states, centre, random));
  }
  return states[0].pads();
});
