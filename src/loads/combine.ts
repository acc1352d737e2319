// The loads of all the inputs together, scaled to the total that is wanted.

import { sharedCopy, sum } from '../model/arrays.ts';
import { inputError } from '../model/errors.ts';
import type { Rect } from '../model/geometry.ts';
import type { PowerRegion } from '../model/loads.ts';
import type { PhysicalDesign } from '../model/placed.ts';
import { engineering } from '../model/units.ts';
import type { RunContext } from '../pool/context.ts';
import { spreadInsideBlocks } from './block-instances.ts';
import { drawingAreas, refuseUnplaced } from './drawing-cells.ts';
import type { LoadPart, Loads } from './loads.ts';

export interface LoadInputs {
  /** The power of instances or blocks. */
  named?: LoadPart;
  mapped: PowerRegion[];
  wantedWatts?: number;
  /** The input to name if there is no power at all. */
  file: string;
}

/** A total with no cells and no floorplan to spread it over is spread over `coreUm`, or else the DEF's die. */
export function combineLoads(run: RunContext, inputs: LoadInputs, physical?: PhysicalDesign, coreUm?: Rect): Loads {
  const { named, mapped, wantedWatts, file } = inputs;
  const part = named ?? (mapped.length > 0 ? undefined : spreadByArea(run, physical));
  if (named && physical) spreadInsideBlocks(physical, named);
  const regions = [...(part?.blocks ?? []), ...mapped];
  if (!part && regions.length === 0) regions.push(evenRegion(physical, coreUm));
  const arrays = [...(part?.componentWatts ? [part.componentWatts] : []), ...(part?.pinWatts?.values() ?? [])];
  if (physical) refuseUnplaced(physical.layout, arrays);

  const givenWatts = sum(arrays.map(sum)) + sum(regions.map(({ watts }) => watts));
  if (!(givenWatts > 0 && Number.isFinite(givenWatts))) {
    throw inputError(649, `The loads add up to ${givenWatts} W`, 'Check the step that wrote them', { file });
  }
  const scale = wantedWatts === undefined ? 1 : wantedWatts / givenWatts;
  for (const watts of arrays) for (let i = 0; i < watts.length; i++) watts[i] *= scale;
  for (const region of regions) region.watts *= scale;
  const scalesFile = wantedWatts !== undefined && (mapped.length > 0 || !!part?.match || !!part?.estimate);
  if (scalesFile)
    run.note(`The loads of ${engineering(givenWatts, 'W')} are scaled to ${engineering(wantedWatts, 'W')}`);

  const { componentWatts, pinWatts, blocks, statedVolts, match, estimate } = part ?? {};
  const source =
    [part?.source, mapped.length > 0 && 'power map'].filter(Boolean).join(' and ') || 'total, spread evenly';
  const isEstimate = estimate !== undefined;
  const summary = {
    source,
    totalPower: wantedWatts ?? givenWatts,
    isEstimate,
    scale: scalesFile ? scale : undefined,
    match,
    estimate,
  };
  return { componentWatts, pinWatts, regions, blocks, statedVolts, isEstimate, summary };
}

/** For a part that is used again, since `combineLoads` scales it in place. */
export function copyOfPart({ componentWatts, pinWatts, blocks, ...rest }: LoadPart): LoadPart {
  return {
    ...rest,
    componentWatts: componentWatts && sharedCopy(componentWatts),
    ...structuredClone({ pinWatts, blocks }),
  };
}

function spreadByArea(run: RunContext, physical?: PhysicalDesign): LoadPart | undefined {
  const areas = physical && drawingAreas(run, physical);
  return areas?.some((area) => area > 0) ? { source: 'total, spread by cell area', componentWatts: areas } : undefined;
}

function evenRegion(physical?: PhysicalDesign, coreUm?: Rect): PowerRegion {
  if (coreUm) return { ...coreUm, watts: 1 };
  if (!physical) throw inputError(653, '--total-power has nothing to be spread over', 'Add --def or --floorplan');
  const { die, dbuPerUm } = physical.layout;
  return { x0: die.x0 / dbuPerUm, y0: die.y0 / dbuPerUm, x1: die.x1 / dbuPerUm, y1: die.y1 / dbuPerUm, watts: 1 };
}
