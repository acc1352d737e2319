// Heat, electromigration and the loss of a pad: checks for `analyze`, and limits for `plan`.

import { argMax } from '../model/arrays.ts';
import { inputError } from '../model/errors.ts';
import type { Network, PowerNet } from '../model/network.ts';
import type { NetResult } from '../model/result.ts';
import type { Site } from '../model/sites.ts';
import type { PadSearch } from '../pads/method.ts';
import type { PadPlan, PadProblem } from '../pads/problem.ts';
import type { RunContext } from '../pool/context.ts';
import {
  type BranchRatings,
  branchRatings,
  type DensityRules,
  densityRatios,
  limitsOfRatings,
} from '../reliability/density.ts';
import { checkDensity, type DensitySummary } from '../reliability/density-check.ts';
import type { ReliabilityFindings } from '../reliability/findings.ts';
import { type BumpModel, largestAmps } from '../reliability/lifetime.ts';
import { checkPads, type PadFields, type PadLimitFields } from '../reliability/pad-check.ts';
import type { Temperature, TemperatureSummary } from '../reliability/temperature.ts';
import type { SingleFailureSummary } from './single-failure.ts';

/** The limits besides the drop, and the models that they need. */
export interface SignoffLimits {
  density: DensityRules;
  bump: BumpModel;
  /** Infinite without a limit. */
  maxPadAmps: number;
  minLifetimeHours?: number;
  /** Set if the limits must hold after the loss of any one pad: how `plan` gets there. */
  redundancy?: 'exchange' | 'ilp' | 'naive';
}

/** For a net's part of summary.json. */
export interface ReliabilityFields extends PadLimitFields {
  currentDensity?: DensitySummary;
  singleFailure?: SingleFailureSummary;
}

export interface ReliabilityCheck {
  failures: string[];
  fields: ReliabilityFields;
  /** One for each pad. */
  padFields: PadFields[];
}

const MANY_PADS = 20_000;

/** Scenarios that have one network have one technology, and so the same ratings. */
export type KnownRatings = WeakMap<Network, BranchRatings | undefined>;

export class Reliability {
  /** For the top of summary.json. */
  readonly fields: { temperature?: TemperatureSummary };
  /** By net: what kept `plan` from these limits. */
  private readonly obstacles = new Map<string, string | undefined>();
  private readonly ratings: KnownRatings;
  private readonly run: RunContext;
  private readonly limits: SignoffLimits;
  private readonly temperature: Temperature | undefined;

  constructor(
    run: RunContext,
    limits: SignoffLimits,
    temperature?: Temperature,
    ratings: KnownRatings = new WeakMap(),
  ) {
    this.ratings = ratings;
    this.fields = temperature ? { temperature: temperature.summary } : {};
    this.run = run;
    this.limits = limits;
    this.temperature = temperature;
  }

  /** The sites with their temperatures and largest currents. A site's own temperature wins over the die's. */
  limitSites(net: PowerNet, sites: Site[]): Site[] {
    const { temperature } = this;
    const { maxPadAmps, minLifetimeHours: hours, bump } = this.limits;
    if (!temperature && maxPadAmps === Infinity && hours === undefined) return sites;
    const ampsAt = new Map<number, number>();
    return sites.map((site) => {
      const kelvin = site.kelvin ?? temperature?.field(site.xUm, site.yUm);
      let maxAmps = Math.min(site.maxAmps ?? Infinity, maxPadAmps);
      if (hours !== undefined) {
        if (kelvin === undefined) {
          const mend = 'Give --temperature, --temperature-map, --thermal-model or a temperature column in the table';
          throw inputError(824, `--min-lifetime needs a temperature, and ${site.name} of ${net.name} has none`, mend);
        }
        if (!ampsAt.has(kelvin)) ampsAt.set(kelvin, largestAmps(bump, hours, kelvin));
        maxAmps = Math.min(maxAmps, ampsAt.get(kelvin) ?? 0);
      }
      return { ...site, kelvin, maxAmps: maxAmps === Infinity ? undefined : maxAmps };
    });
  }

  /**
   * The plan of `base`, changed as far as the current densities and the redundancy need.
   * `margin` scales the limits on the currents of pads and branches.
   */
  async plan(
    full: PadProblem,
    search: PadSearch,
    base: (problem: PadProblem) => Promise<PadPlan>,
    margin = 1,
  ): Promise<PadPlan> {
    const scaled = (site: Site): Site => ({ ...site, maxAmps: site.maxAmps && margin * site.maxAmps });
    const problem = margin === 1 ? full : { ...full, sites: full.sites.map(scaled) };
    const branchMaxAmps = problem.cases.map(({ net }) => this.branchLimits(net, margin));
    if (!this.limits.redundancy && !branchMaxAmps.some(Boolean)) return base(problem);
    const { planReliably } = await import('../pads/redundancy/index.ts');
    const { obstacle, ...plan } = await planReliably(
      problem,
      { branchMaxAmps, redundancy: this.limits.redundancy },
      search,
      base,
    );
    this.obstacles.set(problem.cases[0].net.name, obstacle);
    return plan;
  }

  get needsRedundancy(): boolean {
    return this.limits.redundancy !== undefined;
  }

  /** The same without any limit on the current of a pad or a branch. */
  withoutCurrentLimits(): Reliability {
    const { bump, redundancy } = this.limits;
    return new Reliability(this.run, { density: {}, bump, maxPadAmps: Infinity, redundancy });
  }

  /** For a plan that passes, whatever stood in the way of the trials before it. */
  forgetObstacles(): void {
    this.obstacles.clear();
  }

  /** The worst current of a pad or a branch over its limit, or 0 without any. */
  currentRatio({ net, pads, padAmps, dropVolts }: Pick<NetResult, 'net' | 'pads' | 'padAmps' | 'dropVolts'>): number {
    const maxAmps = this.branchLimits(net);
    const ratios = maxAmps ? densityRatios(net.network, dropVolts, maxAmps) : [];
    return this.limitSites(net, pads).reduce(
      (worst, site, pad) => Math.max(worst, Math.abs(padAmps[pad]) / (site.maxAmps ?? Infinity) || 0),
      ratios[argMax(ratios)] ?? 0,
    );
  }

  /** The worst figure over its limit after the loss of any one pad. `margin` scales the limits on currents. */
  async lossRatio(
    { net, pads, maxDropVolts }: Pick<NetResult, 'net' | 'pads' | 'maxDropVolts'>,
    margin = 1,
  ): Promise<number> {
    const { padLosses } = await import('./pad-losses.ts');
    const losses = await padLosses(
      { net, pads: this.limitSites(net, pads), maxDropVolts },
      this.branchLimits(net),
      this.run.pool,
    );
    return losses.reduce(
      (worst, { drop, density, currentRatio }) =>
        Math.max(worst, drop.ratio, Math.max(density.ratio, currentRatio) / margin),
      0,
    );
  }

  /** The worst of these figures over its limit, or 0 without any: by how much `plan` must try again. */
  async excess(result: NetResult): Promise<number> {
    return Math.max(this.currentRatio(result), this.needsRedundancy ? await this.lossRatio(result) : 0);
  }

  private ratingsOf(net: PowerNet): BranchRatings | undefined {
    if (!this.ratings.has(net.network)) this.ratings.set(net.network, branchRatings(net, this.limits.density));
    return this.ratings.get(net.network);
  }

  /** After the last check of a net: its ratings take memory for each node. */
  forgetRatings({ network }: PowerNet): void {
    this.ratings.delete(network);
  }

  private branchLimits(net: PowerNet, margin = 1): Float64Array | undefined {
    const ratings = this.ratingsOf(net);
    return ratings && limitsOfRatings(net, ratings, margin);
  }

  /** Adds to `result` what the reports show. Without `failOnDrop`, too large a drop after a loss is only reported. */
  async check(result: NetResult, failOnDrop = true): Promise<ReliabilityCheck> {
    result.pads = this.limitSites(result.net, result.pads);
    const pads = checkPads(result, this.limits.bump);
    const checks: ReliabilityFindings<ReliabilityFields>[] = [pads];
    const rated = this.ratingsOf(result.net);
    if (rated) checks.push(checkDensity(result, rated, this.limits.density));
    const obstacle = this.obstacles.get(result.net.name);
    // A failed `plan` reports the net with every candidate, and the loss of each of a million would add nothing.
    const isMoot = result.pads.length > MANY_PADS && (obstacle !== undefined || !result.meetsLimits);
    if (this.limits.redundancy && result.pads.length > 0 && !isMoot) {
      const { checkSingleFailure } = await import('./single-failure.ts');
      checks.push(await checkSingleFailure(result, this.run.pool, this.branchLimits(result.net), failOnDrop));
    }
    const fields: ReliabilityFields = Object.assign({}, ...checks.map((check) => check.fields));
    const failures = checks.flatMap((check) => check.failures);
    if (this.limits.redundancy && isMoot)
      failures.push(`${result.net.name}: it misses its limits even before the loss of a pad`);
    if (obstacle) failures.unshift(`${result.net.name}: ${obstacle}`);
    const tables = checks.flatMap((check) => check.table ?? []);
    if (tables.length > 0) result.tables = [...(result.tables ?? []), ...tables];
    if (failures.length > 0 || fields.singleFailure?.survives === false) result.meetsLimits = false;
    return { failures, fields, padFields: pads.padFields };
  }
}
