// The options of `plan` that need or exclude each other.
import { inputError } from '../../src/model/errors.ts';
import type { PlanSettings } from '../options/plan.ts';

/** Before anything is read, so that a slip does not wait for a large design. */
export function checkCombinations(settings: PlanSettings): void {
  const { ringPitch, bumpPitch, ringGaps, sweep, sweepCount, executor } = settings;
  if (!sweep && (sweepCount.length > 0 || (executor === 'slurm' && settings.seeds === 1))) {
    throw inputError(
      201,
      `${sweepCount.length > 0 ? '--sweep-count' : '--executor slurm'} is for the points of a sweep, and there is none`,
      `Add --sweep${sweepCount.length > 0 ? '' : ' or --seeds'}, or leave it out`,
    );
  }

  const makesSites =
    ringPitch !== undefined || bumpPitch !== undefined || ringGaps || settings.candidateCells.length > 0;
  if (settings.spice !== undefined && (makesSites || settings.padCell.length + settings.filler.length > 0)) {
    throw inputError(202, 'a netlist has no cells, ring or bump grid', 'Give its sites with --candidates');
  }
  if (!makesSites && settings.candidates.length === 0) {
    throw inputError(
      203,
      'plan has no candidates to choose from',
      'Add --candidates, --candidate-cells, --ring-pitch, --ring-gaps or --bump-pitch',
    );
  }
}
