// One chain's share of a round: window after window in its region of the chip.

import { type Random, seededRandom } from '../../model/random.ts';
import { defineTask } from '../../pool/task.ts';
import { threadScratch } from '../macromodel/scratch.ts';
import { pastDeadline } from '../method.ts';
import { moveOrbits } from '../orbit-moves.ts';
import { least } from '../ranking.ts';
import { bestAddition, mayGo, padWorth } from './greedy.ts';
import { type Goal, PadPlacement, type PlacementSnapshot, type Target } from './placement.ts';
import { Rearrangement } from './rearrange.ts';
import { chooseWindow, type PadWindow } from './window.ts';

/**
 * The share of steps that are transfers, and the share that are those or else a window on a failing check.
 * More repair the worst places sooner; fewer leave more steps to make room elsewhere.
 */
const TRANSFERS = 0.15;
const FOCUSED = 0.5;
/** A transfer takes its pad from this share of the pads that are worth least. */
const SPARE_SHARE = 0.3;
/** A failing check's excess is scaled by a draw to this power: a higher one gives the lesser failures more turns. */
const URGENCY_SPREAD = 4;
/** What choosing a window counts as, in multiplications: so many, and so many for each port and observation node. */
const WINDOW_WORK = { least: 1e6, perEntry: 8 };
/**
 * Under a symmetry, the moves that take the place of one window, and what each counts as: so much, and so many updates.
 */
const ORBIT_TRIES = 40;
const ORBIT_WORK = { least: 5e4, updates: 16 };

export interface ExchangeChainInput {
  goal: Goal;
  start: PlacementSnapshot;
  region: number[];
  seed: number;
  windows: number;
  deadline?: number;
}

export interface ExchangeChainOutput {
  pads: number[];
  thresholds: Float64Array[];
  worstRatio: number;
  work: number;
}

type Failing = Target & { site: number };

class Chain {
  readonly placement: PadPlacement;
  work = 0;
  windows = 0;
  private readonly region: number[];
  private readonly inRegion: Set<number>;
  private readonly random: Random;

  constructor({ goal, start, region, seed }: ExchangeChainInput) {
    this.placement = new PadPlacement(goal).restore(start);
    for (const state of this.placement.states) state.checksDrift = false;
    this.region = region;
    this.inRegion = new Set(region);
    this.random = seededRandom(seed);
  }

  step(): void {
    const { placement, random } = this;
    const failing = this.failingCheck();
    const chance = random();
    if (placement.goal.rules.orbits) {
      this.moveOrbits(chance < FOCUSED ? failing?.site : undefined);
      return;
    }
    const windows = (failing && chance < TRANSFERS && this.transfer(failing)) || [
      this.improve(chance < FOCUSED ? failing?.site : undefined),
    ];
    for (const { checks, sites } of windows) {
      for (const [loadCase, own] of checks.entries()) placement.press(loadCase, [...own, ...sites]);
    }
  }

  private moveOrbits(around: number | undefined): void {
    const { placement, random } = this;
    const { models, rules, fixed } = placement.goal;
    const pads = placement.pads();
    const penaltyAt = (moved: readonly number[]): number => {
      placement.moveTo(moved);
      return placement.penalty();
    };
    const centre = around ?? pads[Math.floor(random() * pads.length)];
    moveOrbits({ models, rules, isFixed: (site) => fixed[site] === 1, penaltyAt }, pads, centre, ORBIT_TRIES, random);
    for (const [loadCase, ratios] of placement.ratios().entries()) placement.press(loadCase, ratios.keys());
    this.windows++;
    const updates = models.length * pads.length * (models[0].observedCount + ORBIT_WORK.updates * pads.length);
    this.work += ORBIT_TRIES * (ORBIT_WORK.least + updates);
  }

  /** A check of this region that is over its limit, more likely a bad one, and the site nearest to it. */
  private failingCheck(): Failing | undefined {
    const { placement, random } = this;
    const { siteCount, goal } = placement;
    let failing: Failing | undefined;
    let urgency = 0;
    for (const [loadCase, ratios] of placement.ratios().entries()) {
      for (let check = 0; check < ratios.length; check++) {
        if (!(ratios[check] > 1)) continue;
        const site = check < siteCount ? check : goal.nearestSites[check - siteCount];
        const draw = this.inRegion.has(site) ? (ratios[check] - 1) * random() ** URGENCY_SPREAD : 0;
        if (draw <= urgency) continue;
        urgency = draw;
        failing = { loadCase, check, ratio: ratios[check], site };
      }
    }
    return failing;
  }

  private improve(around?: number): PadWindow {
    const { placement, random } = this;
    const { models } = placement.goal;
    const window = chooseWindow(placement, this.region, random, around);
    this.windows++;
    this.work +=
      WINDOW_WORK.least +
      WINDOW_WORK.perEntry * models.length * models[0].observedCount * placement.states[0].ports.length;
    if (window.padCount === 0 || window.padCount === window.sites.length) return window;
    const after = threadScratch().scope(() => {
      const rearrangement = new Rearrangement(placement, window);
      const pads = rearrangement.anneal(random);
      this.work += rearrangement.work;
      return pads;
    });
    if (after.every((site) => placement.has(site))) return window;
    // The window saw most checks only in sum, so all of them have the last word.
    const before = window.sites.slice(0, window.padCount);
    const penalty = placement.penalty();
    placement.follow(before, after);
    if (!(placement.penalty() <= penalty)) placement.follow(after, before);
    return window;
  }

  /**
   * Takes a pad of little worth to a failing check, however far, and keeps that if it helps once both places have
   * settled.
   */
  private transfer(failing: Failing): PadWindow[] | undefined {
    const { placement, random } = this;
    const [state] = placement.states;
    const before = placement.pads();
    const spare = before.filter(
      (site) => this.inRegion.has(site) && state.padsOnIsland(site) > 1 && mayGo(placement, before, site),
    );
    const added = spare.length > 0 ? bestAddition(placement, this.region, failing) : -1;
    if (added < 0) return undefined;
    const worth = padWorth(placement);
    const removed = least(spare, (site) => worth[site])[Math.floor(spare.length * SPARE_SHARE * random() ** 2)];
    const penalty = placement.penalty();
    placement.follow([removed], [added]);
    const windows = [this.improve(removed), this.improve(added)];
    if (!(placement.penalty() <= penalty)) placement.moveTo(before);
    return windows;
  }
}

function runChain(input: ExchangeChainInput): ExchangeChainOutput {
  const chain = new Chain(input);
  const { placement } = chain;
  while (chain.windows < input.windows && placement.worst().ratio > 1 && !pastDeadline(input)) chain.step();
  return {
    pads: placement.pads(),
    thresholds: placement.thresholds,
    worstRatio: placement.worst().ratio,
    work: chain.work,
  };
}

export default defineTask('exchange-chain', runChain);
