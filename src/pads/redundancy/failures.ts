// What the loss of each pad does, exactly.
// Logan and Guthaus, "Redundant C4 Power Pin Placement to Ensure Robust Power Grid Delivery", section III.
// The paper solves the network again for each pad. Here one factor serves them all, by rank-one Woodbury updates.
import { toShared } from '../../model/arrays.ts';
import type { Site } from '../../model/sites.ts';
import type { Pool } from '../../pool/pool.ts';
import type { Task } from '../../pool/task.ts';
import { type Factor, factorize } from '../../solve/direct.ts';
import { sourceCurrents } from '../../solve/static.ts';
import { grounded } from '../../solve/system.ts';
import { islandLoads, islandsOf } from '../islands.ts';
import type { LoadCase } from '../problem.ts';
import padLossTask, { type PadLoss } from './pad-loss.task.ts';
import type { IntactNet } from './response.ts';

export type { PadLoss };

/** Nodes times solves below which workers cost more than they save. */
const PARALLEL_WORK = 4e6;
/**
 * A task takes whole blocks of solves, at least so many solves, and about a sixteenth of them: balance against
 * overhead.
 */
const TASK_SOLVES = { block: 16, least: 64, parts: 16 };

/** A net with all its pads, ready to lose any one. */
export class FailureAnalysis {
  readonly intact: IntactNet;
  /** Whether each pad is the only one of an island that has a load. */
  readonly isSole: boolean[];
  private readonly factor: Factor;

  /** Every island that has a load must have a pad. The factor of `spent`, on the same net, may be overwritten. */
  constructor(
    { net, maxDropVolts }: Omit<LoadCase, 'name'>,
    pads: readonly Site[],
    branchMaxAmps?: Float64Array,
    spent?: FailureAnalysis,
  ) {
    const { network, loadAmps } = net;
    const islands = islandsOf(network);
    const { label } = islands;
    const islandPads = new Int32Array(islands.count);
    for (const { node } of pads) islandPads[label[node]]++;
    const { loaded } = islandLoads(islands, loadAmps);
    this.isSole = pads.map(({ node }) => islandPads[label[node]] === 1 && loaded[label[node]] === 1);

    // An island without a pad is tied at one node, to keep the matrix regular.
    const system = grounded(network, pads);
    for (let node = 0; node < label.length; node++) if (islandPads[label[node]]++ === 0) system.groundSiemens[node] = 1;
    // A pad of 0 Ω takes its node out of the matrix, and so changes the pattern.
    const keepsPattern = spent && [...spent.intact.pads, ...pads].every(({ ohms }) => ohms > 0);
    if (keepsPattern) spent.factor.refactor(system);
    const factor = keepsPattern ? spent.factor : factorize(system);
    this.factor = factor;
    const dropVolts = toShared(factor.solve(loadAmps));
    const padAmps = sourceCurrents(network, loadAmps, pads, dropVolts);
    this.intact = {
      network: {
        nodeCount: network.nodeCount,
        from: toShared(network.from),
        to: toShared(network.to),
        siemens: toShared(network.siemens),
      },
      factor: factor.shared,
      dropVolts,
      pads: pads.map(({ node, ohms, maxAmps = Infinity }, pad) => ({ node, ohms, maxAmps, amps: padAmps[pad] })),
      maxDropVolts,
      branchMaxAmps,
    };
  }

  /** One entry for each of `lost`, which are by default all the pads. */
  async losses(pool: Pool, lost: number[] = [...this.intact.pads.keys()]): Promise<PadLoss[]> {
    const losses = await this.inPool(pool, padLossTask, lost, {});
    return losses.map((loss, at) =>
      this.isSole[lost[at]] ? { ...loss, drop: { at: this.intact.pads[lost[at]].node, ratio: Infinity } } : loss,
    );
  }

  /** Shares items that cost a solve each among the threads. */
  async inPool<Item, Out, Extra>(
    pool: Pool,
    task: Task<{ intact: IntactNet; items: Item[] } & Extra, Out[]>,
    items: Item[],
    extra: Extra,
  ): Promise<Out[]> {
    const { intact } = this;
    if (intact.network.nodeCount * items.length < PARALLEL_WORK) return task.work({ intact, items, ...extra });
    // The parts do not follow the threads, since a solve's last digits depend on the block that it is in.
    const { block, least, parts } = TASK_SOLVES;
    const size = Math.max(least, block * Math.ceil(items.length / (block * parts)));
    const inputs = Array.from({ length: Math.ceil(items.length / size) }, (_, part) => ({
      intact,
      items: items.slice(part * size, (part + 1) * size),
      ...extra,
    }));
    return (await pool.map(task, inputs)).flat() as Out[];
  }
}

/** The sets of the paper, as indices of pads. */
export interface FailureSets {
  /** Vp: the loss of one of these breaks the limit on the drop. */
  dropCritical: number[];
  /** Cp: the loss of one of these overloads another pad. */
  currentCritical: number[];
  /** Fp: the pads that are so overloaded. */
  overloaded: number[];
  /** The loss of one of these overloads a wire or a via. */
  densityCritical: number[];
}

export function failureSets(losses: readonly PadLoss[]): FailureSets {
  const where = (test: (loss: PadLoss) => boolean): number[] =>
    losses.flatMap((loss, pad) => (test(loss) ? [pad] : []));
  return {
    dropCritical: where((loss) => loss.drop.ratio > 1),
    currentCritical: where((loss) => loss.overloaded.length > 0),
    overloaded: [...new Set(losses.flatMap((loss) => loss.overloaded))].sort((a, b) => a - b),
    densityCritical: where((loss) => loss.density.ratio > 1),
  };
}

/** The worst figure over its limit: above 1, the net does not survive the loss. */
export function lossRatio(loss: PadLoss): number {
  return Math.max(loss.drop.ratio, loss.currentRatio, loss.density.ratio);
}
