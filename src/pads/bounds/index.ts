// A count that no plan can beat. Each island gets the best of five bounds, the cheaper ones first, and each only while
// the plan is not yet proven: total current, convex cuts, capacities, energy, and branch and bound. All work on the
// real network, and dropping a rule that ties islands together only weakens them.

import { workFor } from '../exchange/searcher.ts';
import { affordsSolves, fitsOneModel } from '../exchange/sizes.ts';
import { fewestLegal } from '../legalise.ts';
import { type PadSearch, pastDeadline } from '../method.ts';
import { MIRROR_TOLERANCE_UM, placesNear } from '../package-rules.ts';
import { fixedSites } from '../plane/spread.ts';
import type { PadPlan, PadProblem } from '../problem.ts';
import { hasDemands, hasRules, obeysRules, placementRules } from '../rules.ts';
import { loadedIslands, type Subproblem } from '../subproblems.ts';
import { allowsBranching, type BoundGoal, branchAndBound, type Proof } from './branch.ts';
import cutTask from './convex-cuts.task.ts';
import { currentBound } from './current.ts';
import { byRelaxations } from './relaxations.ts';

/** The convex cuts times nodes, and the most cuts: by default, and for a proof. */
const CHEAP = { cutWork: 3e6, cuts: 80 };
const FULL = { cutWork: 3e7, cuts: 400 };
/**
 * The work of the other bounds, in multiplications, which keeps them within about a third of a run: this share of the
 * search's work, so much for each node, which stands for reading and extracting it, and so much in any case. At a
 * fixed count the bound answers nothing that was asked, and gets only the last.
 */
const WORK = { searchShare: 0.25, perNode: 4000, least: 5e8 };
const PROOF_WORK = 1e11;
/** The work of a tree that is tried first, against that of the others and at most. One subtree may take half of it. */
const FIRST_TREE = { factor: 4, most: 3e9 };
/** Fewer cuts than this stay too shallow to pay for their factor. */
const LEAST_CUTS = 24;
/** Among so few sites, or with so few plans of one pad less, the tree passes the others in less time than they take. */
const FEW_SITES = 48;
const FEW_PLANS = 1e8;
/** Up to so many sites the energy bound is always paid for, and is above the cuts. */
const ENERGY_SITES = 180;
/** The cuts start from this many times the pads that the current needs. A poor start only costs cuts. */
const FIRST_GUESS = 1.25;

export interface IslandBound extends Subproblem {
  bound: number;
}

export interface LowerBound {
  /** More than the number of sites if no plan meets the limits. */
  bound: number;
  /** The given plan, but for the islands on which the tree found fewer pads. It is not confirmed. */
  plan: number[];
}

/** By current and by cuts, which need no plan, and so can run beside the search. */
export function relaxedBounds(problem: PadProblem, search: PadSearch): Promise<IslandBound[]> {
  return Promise.all(
    loadedIslands(problem).map(async (part) => ({ ...part, bound: await byConvexCuts(part.problem, search) })),
  );
}

/** Raises each island's bound towards `plan`, and adds them up. */
export async function lowerBound(
  problem: PadProblem,
  islands: IslandBound[],
  plan: PadPlan,
  search: PadSearch,
): Promise<LowerBound> {
  const { minSpacingUm, maxPadsPerSide, sites } = problem;
  const pads = new Set(plan.chosen);
  const fixed = new Set(fixedSites(problem));
  const { prove, effort = 1 } = search;
  const { nodeCount } = problem.cases[0].net.network;
  const searchWork = workFor(Math.max(1, plan.chosen.length), sites.length, search);
  const sizeWork = WORK.searchShare * searchWork + effort * WORK.perNode * nodeCount;
  const usualWork = effort * WORK.least + (problem.count === undefined ? sizeWork : 0);
  const work = prove ? Math.max(usualWork, effort * PROOF_WORK) : usualWork;
  const certain = withCertainRules(problem);
  const byRules = hasDemands(placementRules(certain)) ? await fewestLegal(certain) : 0;
  let total = fixed.size;
  for (const island of islands) {
    const known = island.sites.flatMap((site, at) => (pads.has(site) ? [at] : []));
    const target = plan.meetsLimits ? known.length : island.sites.length + 1;
    // A rule that asks for pads may be met on another island.
    const rules = island.sites.length === sites.length ? certain : { minSpacingUm, maxPadsPerSide };
    const ruled = { ...rules, ...island.problem };
    if (rules === certain) island.bound = Math.max(island.bound, byRules);
    const share = (work * island.sites.length) / sites.length;
    const proof = await islandProof(ruled, known, { bound: island.bound, target, work: share }, search);
    const { bound } = proof;
    if (bound > island.sites.length) return { bound: sites.length + 1, plan: plan.chosen };
    total += bound - island.sites.filter((site) => fixed.has(site)).length;
    if (!proof.plan) continue;
    for (const site of island.sites) pads.delete(site);
    for (const at of proof.plan) pads.add(island.sites[at]);
  }
  const apart = { bound: Math.max(total, byRules), plan: [...pads].sort((a, b) => a - b) };
  const rules = placementRules(problem);
  if (islands[0]?.sites.length === sites.length || !hasRules(rules) || !branches(certain)) return apart;

  // The rules tie the islands together, so one more tree takes them all.
  const known = obeysRules(rules, apart.plan) ? apart.plan : plan.chosen;
  const target = plan.meetsLimits ? known.length : sites.length + 1;
  if (apart.bound >= target || pastDeadline(search)) return { bound: apart.bound, plan: known };
  const proof = await branchAndBound(
    certain,
    known,
    { bound: apart.bound, target, work: treeWork(work, search) },
    search,
  );
  return { bound: proof.bound, plan: proof.plan ?? known };
}

/** Among few sites, the tree searches for a redundant plan of fewer pads than `known`, or proves that there is none. */
export async function redundantProof(
  problem: PadProblem,
  known: number[],
  goal: Omit<BoundGoal, 'work'>,
  search: PadSearch,
): Promise<Proof> {
  const { prove, effort = 1 } = search;
  const certain = withCertainRules(problem);
  if (goal.bound >= goal.target || pastDeadline(search) || !(prove ? branches(certain) : isFew(certain, goal.target)))
    return { bound: goal.bound };
  return branchAndBound(certain, known, { ...goal, work: effort * (prove ? PROOF_WORK : WORK.least) }, search, true);
}

/**
 * Sites that share a place pair off with their mirror images in just one of the ways, so a bound cannot rest on that.
 */
function withCertainRules({ count: _, ...problem }: PadProblem): PadProblem {
  const near = placesNear(problem.symmetry ? problem.sites : []);
  const isShared = problem.sites.some(({ xUm, yUm }) => near(xUm, yUm, 2 * MIRROR_TOLERANCE_UM, 2).length > 1);
  return isShared ? { ...problem, symmetry: undefined } : problem;
}

const branches = (problem: PadProblem): boolean => allowsBranching(problem) && fitsOneModel(problem);

function isFew(problem: PadProblem, target: number): boolean {
  const { length } = problem.sites;
  let plans = 1;
  for (let pad = 1; pad < target && plans <= FEW_PLANS; pad++) plans *= (length + 1 - pad) / pad;
  return (length <= FEW_SITES || plans <= FEW_PLANS) && branches(problem);
}

/** A time limit takes the place of the limit on the work of a proof's tree. */
const treeWork = (work: number, { prove, deadline }: PadSearch): number =>
  prove && deadline !== undefined ? Number.MAX_SAFE_INTEGER : work;

async function islandProof(problem: PadProblem, given: number[], goal: BoundGoal, search: PadSearch): Promise<Proof> {
  const { prove, effort = 1 } = search;
  let { target } = goal;
  let plan: number[] | undefined;
  // The plan is mostly the best there is, so the first tree asks only for one pad fewer, and spares the counts below.
  const work = Math.min(FIRST_TREE.factor * goal.work, effort * FIRST_TREE.most);
  while (goal.bound < target && isFew(problem, target) && !pastDeadline(search)) {
    const fewer = await branchAndBound(problem, plan ?? given, { bound: target - 1, target, work }, search);
    if (fewer.bound === target) return { bound: target, plan };
    if (!fewer.plan) break;
    plan = fewer.plan;
    target = plan.length;
  }
  const known = plan ?? given;
  const bound = await byRelaxations(problem, known, { ...goal, target }, search);
  if (!prove || bound >= target || pastDeadline(search) || !branches(problem)) return { bound, plan };
  const proof = await branchAndBound(problem, known, { bound, target, work: treeWork(goal.work, search) }, search);
  return { bound: proof.bound, plan: proof.plan ?? plan };
}

async function byConvexCuts(problem: PadProblem, { prove, effort = 1, deadline, pool }: PadSearch): Promise<number> {
  const { cases, sites } = problem;
  const bound = currentBound(problem);
  const { cutWork, cuts } = prove ? FULL : CHEAP;
  const cutCount = Math.min(cuts, (effort * cutWork) / cases[0].net.network.nodeCount / cases.length);
  const [fixed, free] = [true, false].map((isFixed) =>
    sites.filter(({ status }) => (status === 'fixed') === isFixed).map(({ node, ohms }) => ({ node, ohms })),
  );
  const isWorthIt =
    cutCount >= LEAST_CUTS &&
    affordsSolves(problem, cutCount) &&
    !(sites.length <= ENERGY_SITES && fitsOneModel(problem));
  // A tangent needs a finite conductance at each free site, and convexity needs loads of one sign.
  if (bound > sites.length || free.length === 0 || !isWorthIt || free.some(({ ohms }) => ohms === 0)) return bound;
  const inputs = cases
    .filter(({ net }) => net.loadAmps.every((amps) => amps >= 0))
    .map(({ net: { network, loadAmps }, maxDropVolts }) => {
      return {
        network,
        loadAmps,
        maxDropVolts,
        fixed,
        free,
        guess: FIRST_GUESS * bound - fixed.length,
        cutCount,
        deadline,
      };
    });
  return Math.max(bound, ...(await pool.map(cutTask, inputs)));
}
