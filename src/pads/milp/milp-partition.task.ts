// The program of one active partition, among the fixed pads of the finished ones and the lumps of the pending ones.
import { sum } from '../../model/arrays.ts';
import { defineTask } from '../../pool/task.ts';
import { solveProgram } from '../../solve/highs.ts';
import type { Goal } from '../exchange/placement.ts';
import { pastDeadline, secondsLeft } from '../method.ts';
import { type Ports, portForm } from './port-form.ts';
import { BRANCHING, BumpProgram } from './program.ts';
import { warmStart } from './warm-start.ts';

export interface PartitionInput {
  goal: Goal;
  /** The active partition's sites are the first open ports. */
  ports: Required<Ports>;
  /** For each load case and site, the most that a pad there carries in any plan. */
  capacityAmps: Float64Array[];
  activeCount: number;
  /** The first so many observed nodes count only if they are sensitive to the active ports. */
  optionalObserved: number;
  effort: number;
  deadline?: number;
}

/** Branch-and-bound nodes: at least so many, and for a small program this over the square of its switches. */
const LEAST_NODES = 100;
const NODE_WORK = 6e5;
/** The limits are eased by these factors in turn, should the coarse model leave no solution. */
const LEVELS = [1, 1.03, 1.1, 1.3];
/** Another partition's figure that follows the active ports by less than this is beyond their help. */
const LEAST_SENSITIVITY = 0.02;

/** The bumps at each open port, or the guess if no solution is found. */
export default defineTask('milp-partition', async (input: PartitionInput): Promise<number[]> => {
  const { goal, ports, activeCount, optionalObserved, effort } = input;
  const { guess } = ports;
  if (activeCount === 0) return guess;
  const forms = goal.models.flatMap((model, loadCase) => {
    const form = portForm(
      model,
      ports,
      goal.maxDropVolts[loadCase],
      { maxAmps: goal.maxAmps, capacityAmps: input.capacityAmps[loadCase] },
      input,
    );
    if (!form) return [];
    const observations = form.observations.filter(
      ({ offset, weights, observed = -1 }) =>
        offset <= 1 && (observed >= optionalObserved || sum(weights.subarray(0, activeCount)) > LEAST_SENSITIVITY),
    );
    return { ...form, observations };
  });
  for (const level of LEVELS) {
    if (pastDeadline(input)) break;
    const program = new BumpProgram({ ports, forms, ...goal, level });
    const nodes = Math.ceil(effort * Math.max(LEAST_NODES, NODE_WORK / program.switches.flat().length ** 2));
    const sizes = ports.open.map((sites) => sites.length);
    const start = warmStart(forms, sizes, program.bumpLimits, guess, level);
    const { values } = await solveProgram(program, {
      nodes,
      seconds: secondsLeft(input),
      start: program.start(start),
      options: BRANCHING,
    });
    if (values) return program.bumps(values);
  }
  return guess;
});
