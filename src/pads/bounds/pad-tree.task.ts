// Branch and bound over the sites of one island: is there a plan of at most so many pads?
//
// A node of the tree has chosen some sites, barred others and left the rest open. It keeps two exact tableaus:
// `fewest`, with pads at the chosen sites, and `most`, with pads at the open ones as well. Drops and pad currents are
// supermodular in the set of pads: a pad helps most in `fewest` and is missed least in `most`. So adding the best open
// sites one by one cannot do better than the sum of their gains, nor can removing the worst cost less than the sum of
// their losses.
import { defineTask } from '../../pool/task.ts';
import type { Goal } from '../exchange/placement.ts';
import { threadScratch } from '../macromodel/scratch.ts';
import { PadState } from '../macromodel/state.ts';
import { Tableau } from '../macromodel/tableau.ts';
import { pastDeadline } from '../method.ts';
import { hasDemands, mayAdd, type Quota, quotasOf, withImages } from '../rules.ts';
import { BOUND_SLACK } from './cut.ts';

/**
 * What the tree's steps count as, in multiplications: a site's effect on a row, its selection, and a pivot beside its
 * cells.
 */
const WORK = { effect: 6, selection: 20, pivot: 2000 };
const NODES_BETWEEN_CLOCKS = 1024;

export interface TreeInput {
  goal: Goal;
  /** At least one. */
  chosen: number[];
  open: number[];
  mostPads: number;
  /** The limits must hold after the loss of any one pad too. */
  redundant: boolean;
  /** In multiplications. */
  work: number;
  deadline?: number;
}

export interface TreeOutput {
  /** Meets the limits at the observation nodes. */
  plan?: number[];
  /** Whether the tree was searched to the end. */
  complete: boolean;
  work: number;
}

class Tree {
  work = 0;
  complete = true;
  private readonly input: TreeInput;
  private readonly sites: number[];
  private readonly rowCount: number;
  /** Places in `sites`. */
  private readonly chosen: number[];
  private readonly spare: Tableau[][] = [];
  private readonly steps: Float64Array;
  private readonly effects: Float64Array;
  private readonly scores: Float64Array;
  private readonly quotas: Quota[];
  private nodes = 0;

  constructor(input: TreeInput) {
    this.input = input;
    this.quotas = quotasOf(input.goal.rules);
    this.sites = [...input.chosen, ...input.open];
    this.chosen = [...input.chosen.keys()];
    this.rowCount = input.goal.models[0].observedCount;
    this.steps = new Float64Array(this.sites.length);
    this.effects = new Float64Array(this.sites.length);
    this.scores = new Float64Array(this.sites.length);
  }

  search(): number[] | undefined {
    const { chosen, open } = this.input;
    const places = open.map((_, at) => chosen.length + at);
    const found = this.visit(this.tableaus(chosen), this.tableaus(this.sites), places, 0);
    return found ? this.chosen.map((at) => this.sites[at]) : undefined;
  }

  /** Each row is an observation node's drop over its limit, less 1. */
  private tableaus(pads: number[]): Tableau[] {
    const { models, maxDropVolts } = this.input.goal;
    return models.map((model, loadCase) => {
      const state = new PadState(model, pads);
      const values = Array.from(state.observedVolts(), (volts) => volts / maxDropVolts[loadCase] - 1);
      const termRow = [...values.keys()];
      const termCheck = termRow.map((row) => model.siteCount + row);
      this.work += 2 * (pads.length + values.length) * pads.length * this.sites.length;
      return Tableau.of(state, this.sites, {
        values,
        termRow,
        termCheck,
        termWeight: values.map(() => 1 / maxDropVolts[loadCase]),
      });
    });
  }

  private visit(fewest: Tableau[], most: Tableau[], open: number[], depth: number): boolean {
    const { chosen, input } = this;
    const room = input.mostPads - chosen.length;
    if (room < 0 || most.some((tableau) => this.fails(tableau))) return false;
    const pads = chosen.map((at) => this.sites[at]);
    const owed = this.owed(pads, open);
    if (owed.count > room) return false;
    if (owed.count === 0 && !fewest.some((tableau) => this.fails(tableau))) return true;
    if (room === 0 || open.length === 0) return false;
    if (this.work > input.work || (++this.nodes % NODES_BETWEEN_CLOCKS === 0 && pastDeadline(input)))
      this.complete = false;
    if (!this.complete) return false;

    for (const at of open) this.scores[at] = 0;
    if (fewest.some((tableau) => this.outOfReach(tableau, open, room, false))) return false;
    if (most.some((tableau) => this.outOfReach(tableau, open, open.length - room, true))) return false;
    const barred = open.find((at) => !mayAdd(input.goal.rules, pads, this.sites[at]));
    const site = barred ?? owed.among.reduce((best, at) => (this.scores[at] > this.scores[best] ? at : best));
    const isNeeded = this.scores[site] > 1;
    const rest = open.filter((at) => at !== site);
    if (barred === undefined) {
      chosen.push(site);
      if (this.visit(this.toggled(fewest, site, depth), most, rest, depth + 1)) return true;
      chosen.pop();
    }
    return !isNeeded && this.visit(fewest, this.toggled(most, site, depth), rest, depth + 1);
  }

  /**
   * How many more pads the rules ask for at least, and the open sites among which the scarcest of them must lie. Quotas
   * that share no open site add up.
   */
  private owed(pads: number[], open: number[]): { count: number; among: number[] } {
    const { rules } = this.input.goal;
    if (!hasDemands(rules)) return { count: 0, among: open };
    const placeOf = new Map(open.map((at) => [this.sites[at], at]));
    const has = new Set(pads);
    const images = withImages(rules, pads).slice(pads.length);
    const counted = new Set<number>();
    let count = 0;
    let among = open;
    for (const { sites, least } of [...images.map((site) => ({ sites: [site], least: 1 })), ...this.quotas]) {
      this.work += WORK.selection * sites.length;
      const missing = least - sites.filter((site) => has.has(site)).length;
      if (missing <= 0) continue;
      const places = sites.flatMap((site) => placeOf.get(site) ?? []);
      if (places.length < missing) return { count: Infinity, among };
      if (places.length < among.length) among = places;
      if (places.some((at) => counted.has(at))) continue;
      for (const at of places) counted.add(at);
      count += missing;
    }
    return { count, among };
  }

  /** Whether a drop, or the current of a chosen pad, is over its limit, if need be after the loss of one. */
  private fails(tableau: Tableau): boolean {
    const { values, cells, stride } = tableau;
    const { maxAmps, limitsCurrent } = this.input.goal;
    for (let row = 0; row < this.rowCount; row++) if (values[row] > BOUND_SLACK) return true;
    const overloads = (at: number, amps: number): boolean => amps > maxAmps[this.sites[at]] * (1 + BOUND_SLACK);
    if (limitsCurrent && this.chosen.some((at) => overloads(at, tableau.output(at)))) return true;
    if (!this.input.redundant) return false;
    this.work += WORK.effect * this.chosen.length * this.rowCount;
    return this.chosen.some((lost) => {
      const step = -tableau.output(lost) / tableau.coupling(lost, lost);
      for (let row = 0; row < this.rowCount; row++)
        if (values[row] + step * cells[lost * stride + row] > BOUND_SLACK) return true;
      return (
        limitsCurrent && this.chosen.some((at) => overloads(at, tableau.output(at) + step * tableau.coupling(at, lost)))
      );
    });
  }

  /**
   * Whether some drop stays over its limit even if the `count` most favourable open sites are toggled. For removals it
   * also scores each site, by the largest share of a node's slack that its loss takes.
   */
  private outOfReach(tableau: Tableau, open: number[], count: number, removing: boolean): boolean {
    const { cells, values, stride } = tableau;
    const { steps, effects, scores } = this;
    const size = open.length;
    for (let k = 0; k < size; k++) steps[k] = -tableau.output(open[k]) / tableau.coupling(open[k], open[k]);
    for (let row = 0; row < this.rowCount; row++) {
      const slack = BOUND_SLACK - values[row];
      if (!removing && slack >= 0) continue;
      let total = 0;
      for (let k = 0; k < size; k++) {
        const effect = steps[k] * cells[open[k] * stride + row];
        effects[k] = effect;
        total += effect;
        if (removing && effect > scores[open[k]] * slack) scores[open[k]] = effect / slack;
      }
      this.work += WORK.effect * size;
      // The least few are at most their share of the total.
      if (count <= 0 || total * Math.min(1, count / size) <= slack) continue;
      this.work += WORK.selection * size;
      if (sumOfLeast(effects, size, count) > slack) return true;
    }
    return false;
  }

  private toggled(tableaus: Tableau[], site: number, depth: number): Tableau[] {
    this.spare[depth] ??= tableaus.map(() => new Tableau(this.rowCount, this.sites.length));
    for (const [loadCase, tableau] of tableaus.entries()) tableau.toggle(site, this.spare[depth][loadCase]);
    this.work += WORK.pivot + tableaus.length * tableaus[0].cells.length;
    return this.spare[depth];
  }
}

/** Of the first `size` values, which it reorders (Hoare's selection). */
function sumOfLeast(values: Float64Array, size: number, count: number): number {
  for (let low = 0, high = size - 1; low < high && count < size; ) {
    const pivot = values[count];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const value = values[i];
      values[i++] = values[j];
      values[j--] = value;
    }
    if (j < count) low = i;
    if (count < i) high = j;
  }
  let total = 0;
  for (let k = 0; k < Math.min(count, size); k++) total += values[k];
  return total;
}

export default defineTask('pad-tree', (input: TreeInput): TreeOutput => {
  const tree = new Tree(input);
  const plan = threadScratch().scope(() => tree.search());
  return { plan, complete: tree.complete, work: tree.work };
});
