// One annealing run at a fixed count: section IV of Zhong and Wong's paper.

import Flatbush from 'flatbush';
import { type Random, seededRandom } from '../../model/random.ts';
import { yieldToEvents } from '../../pool/event-loop.ts';
import { defineTask } from '../../pool/task.ts';
import { pastDeadline } from '../method.ts';
import type { Points } from '../plane/coordinates.ts';
import { mayJoin, type PlacementRules } from '../rules.ts';
import {
  type DropTracker,
  type ExactCase,
  ExactDrops,
  type RelaxedCase,
  RelaxedDrops,
  type SiteArrays,
} from './drops.ts';

/** r: the temperature, the window and the tolerance all shrink by it. */
const COOLING = 0.85;
/** So the last window is under 1% of the die. */
const TEMPERATURES = 32;
/** α and β of the cost, which the paper leaves open. */
const WORST_WEIGHT = 1;
const MEAN_WEIGHT = 1;
/** A pad's overload, as a share of its limit, costs this many times as much. */
const OVERLOAD_WEIGHT = 4;
/** It counts from this share on, so that the cheapest placement lies inside the limit. */
const OVERLOAD_START = 0.99;
/** ε at the first temperature and its floor, as shares of the worst drop. */
const FIRST_TOLERANCE = 1e-3;
export const LAST_TOLERANCE = 2e-5;
/** The first temperature, as a share of what a trial move changes. */
const FIRST_HEAT = 0.1;
/** The moves that measure that change. */
const TRIAL_MOVES = 16;
/** In the smallest window a pad moves to one of so many nearest free sites. */
const NEIGHBOURS = 4;

export interface AnnealSetting {
  cases: (RelaxedCase | ExactCase)[];
  maxDropVolts: number[];
  sites: SiteArrays & Points & { maxAmps: Float64Array; fixed: Uint8Array; loadedIsland: Int32Array };
  /** The data of a Flatbush of the sites. */
  index: ArrayBufferLike;
  rules: PlacementRules;
  dieSide: number;
}

export interface AnnealChainInput {
  setting: AnnealSetting;
  start: number[];
  seed: number;
  movesPerTemperature: number;
  /** Stop as soon as the limits hold. */
  settlesForEnough: boolean;
  /** The time that this run may take, and when the whole search must end. */
  seconds?: number;
  deadline?: number;
}

/** Pad currents within their limits come first, then the drop. */
export function score(dropRatio: number, currentRatio: number): number {
  return currentRatio > 1 ? 1e6 * currentRatio + dropRatio : dropRatio;
}

class Chain {
  readonly pads: number[];
  private readonly setting: AnnealSetting;
  private readonly fields: DropTracker[];
  private readonly index: Flatbush;
  private readonly random: Random;
  private readonly taken: Set<number>;
  private readonly movable: number[];
  private cost = 0;
  /** The worst drop over its limit at the last exact solve. */
  private dropRatio = 0;

  constructor({ setting, start, seed }: AnnealChainInput) {
    this.setting = setting;
    this.fields = setting.cases.map((each) =>
      'model' in each ? new ExactDrops(each) : new RelaxedDrops(each, setting.sites),
    );
    this.index = Flatbush.from(setting.index);
    this.random = seededRandom(seed);
    this.pads = [...start];
    this.taken = new Set(start);
    this.movable = [...start.keys()].filter((at) => !setting.sites.fixed[start[at]]);
  }

  /** Solves exactly, and returns the score. */
  settle(): number {
    for (const field of this.fields) field.settle(this.pads);
    const { cost, dropRatio, currentRatio } = this.assess();
    this.cost = cost;
    this.dropRatio = dropRatio;
    return score(dropRatio, currentRatio);
  }

  /** Tries one move, and returns how much it would raise the cost. */
  attempt(window: number, tolerance: number, accepts: (rise: number) => boolean): number {
    const { fields, pads, taken, setting } = this;
    const at = this.movable[Math.floor(this.random() * this.movable.length)];
    const from = pads[at];
    const to = at === undefined ? undefined : this.destination(from, window);
    if (to === undefined) return 0;
    for (const [loadCase, field] of fields.entries()) {
      field.move(from, to, tolerance * this.dropRatio * setting.maxDropVolts[loadCase]);
    }
    pads[at] = to;
    const rise = this.assess().cost - this.cost;
    if (accepts(rise)) {
      for (const field of fields) field.keep();
      taken.delete(from);
      taken.add(to);
      this.cost += rise;
    } else {
      for (const field of fields) field.undo(from, to);
      pads[at] = from;
    }
    return rise;
  }

  /** A free site near a random point of the window about the pad. */
  private destination(from: number, window: number): number | undefined {
    const { sites, rules } = this.setting;
    const { random, pads, taken } = this;
    const island = sites.loadedIsland[from];
    const isLast = island >= 0 && !pads.some((pad) => pad !== from && sites.loadedIsland[pad] === island);
    const x = sites.x[from] + window * (random() - 0.5);
    const y = sites.y[from] + window * (random() - 0.5);
    const isOpen = (site: number): boolean => !taken.has(site) && (!isLast || sites.loadedIsland[site] === island);
    const near = this.index.neighbors(x, y, NEIGHBOURS, Infinity, isOpen);
    const admitted = near.filter((site) => mayJoin(rules, pads, site, from));
    return admitted[Math.floor(random() * admitted.length)];
  }

  /** Equation 3, on drops over their limit, summed over the load cases. */
  private assess(): { cost: number; dropRatio: number; currentRatio: number } {
    const { maxDropVolts, sites } = this.setting;
    const found = { cost: 0, dropRatio: 0, currentRatio: 0 };
    for (const [loadCase, field] of this.fields.entries()) {
      const { worstVolts, meanSquare } = field.measure();
      found.dropRatio = Math.max(found.dropRatio, worstVolts / maxDropVolts[loadCase]);
      found.cost += (WORST_WEIGHT * worstVolts ** 2 + MEAN_WEIGHT * meanSquare) / maxDropVolts[loadCase] ** 2;
      for (const site of this.pads) {
        if (sites.maxAmps[site] === Infinity) continue;
        const ratio = field.padAmps(site) / sites.maxAmps[site];
        found.currentRatio = Math.max(found.currentRatio, ratio);
        found.cost += OVERLOAD_WEIGHT * Math.max(0, ratio - OVERLOAD_START);
      }
    }
    return found;
  }
}

/** The best pads that the end of any temperature saw, and whether the time left out any moves. */
export default defineTask(
  'anneal-chain',
  async (input: AnnealChainInput): Promise<{ pads: number[]; isHurried: boolean }> => {
    const begun = Date.now();
    let isHurried = false;
    const chain = new Chain(input);
    const random = seededRandom(~input.seed);
    let best = { score: chain.settle(), pads: [...chain.pads] };
    let window = input.setting.dieSide;
    let tolerance = FIRST_TOLERANCE;
    let temperature = 0;
    for (let trial = 0; trial < TRIAL_MOVES; trial++) {
      temperature += (FIRST_HEAT / TRIAL_MOVES) * Math.abs(chain.attempt(window, tolerance, () => false));
    }
    const accepts = (rise: number): boolean => rise < 0 || random() < Math.exp(-rise / temperature);
    // With a time limit each temperature has its share of the time, so that the run ends cold however few its moves.
    const started = Date.now();
    const seconds = (input.seconds ?? Infinity) - (started - begun) / 1000;
    for (let step = 0; step < TEMPERATURES; step++) {
      if (input.settlesForEnough && best.score <= 1) break;
      const share = {
        deadline: Math.min(input.deadline ?? Infinity, started + (1000 * seconds * (step + 1)) / TEMPERATURES),
      };
      let moves = 0;
      for (; moves < input.movesPerTemperature && !pastDeadline(share); moves++)
        chain.attempt(window, tolerance, accepts);
      isHurried ||= moves < input.movesPerTemperature;
      const settled = moves > 0 ? chain.settle() : Infinity;
      if (settled < best.score) best = { score: settled, pads: [...chain.pads] };
      temperature *= COOLING;
      window *= COOLING;
      tolerance = Math.max(LAST_TOLERANCE, tolerance * COOLING);
      await yieldToEvents();
    }
    return { pads: best.pads, isHurried };
  },
);
