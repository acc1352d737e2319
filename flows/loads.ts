// From the load options to watts on instances and regions.

import { isPowerTrace, readFloorplan, readPowerTrace } from '../parsers/hotspot/index.ts';
import { readLiberty } from '../parsers/liberty/index.ts';
import { readInstancePower, readPower, readPowerMap } from '../parsers/power/index.ts';
import { reportedVolts } from '../parsers/power/supply-volts.ts';
import { peek } from '../parsers/text/decode.ts';
import { blockAreaLoads, blockLoads } from '../src/loads/block-power.ts';
import { combineLoads, copyOfPart } from '../src/loads/combine.ts';
import { instanceLoads } from '../src/loads/instance-power.ts';
import { estimatedLoads } from '../src/loads/liberty-estimate.ts';
import type { LoadPart, Loads } from '../src/loads/loads.ts';
import { matchAhead } from '../src/loads/match-ahead.ts';
import type { PowerTargets } from '../src/loads/row-matching.ts';
import { spreadTotals } from '../src/loads/spread-totals.ts';
import { sum } from '../src/model/arrays.ts';
import { inputError } from '../src/model/errors.ts';
import type { Rect } from '../src/model/geometry.ts';
import type { PowerReport, PowerTotals } from '../src/model/loads.ts';
import { packNames } from '../src/model/packed-names.ts';
import type { PhysicalDesign } from '../src/model/placed.ts';
import { counted } from '../src/model/units.ts';
import type { Recorded } from '../src/pool/task.ts';
import { replayed } from '../src/pool/task.ts';
import { LOAD_OPTIONS, type LoadSettings } from './options/loads.ts';
import powerTask from './power.task.ts';
import type { Run } from './run.ts';

/** What spares reading a file again. */
export interface KnownLoads {
  /** The power of instances and blocks, by its files. */
  parts?: Map<string, LoadPart>;
  /** The power files that were read ahead, by path. */
  reports?: Map<string, Recorded<PowerReport | PowerTotals>>;
  matcher?: PowerTargets['matcher'];
}

/** About the size of a row of a power file. */
const ROW_BYTES = 30;

/** Workers read the scenarios' power files while `read` runs, and match the first with its layout while `audit` does. */
export async function besidePowerFiles<Audited>(
  run: Run,
  scenarios: LoadSettings[],
  read: () => PhysicalDesign,
  audit: (physical: PhysicalDesign) => Audited,
): Promise<[Audited, KnownLoads]> {
  const named = scenarios.flatMap(({ power, floorplan }) => (floorplan === undefined ? (power ?? []) : []));
  const paths = [...new Set(named)].filter((path) => run.bytesOnDisk(path) > 0);
  const rows = sum(paths.map((path) => run.bytesOnDisk(path))) / ROW_BYTES;
  const first = await run.pool.offer(powerTask, paths.slice(0, 1), rows);
  const others = await run.pool.offer(powerTask, paths.slice(1), rows);
  const physical = read();
  const [report] = await first.finish();
  const names =
    report && 'value' in report.outcome && 'names' in report.outcome.value ? report.outcome.value.names : undefined;
  const matching = await matchAhead(run.pool, names, physical.layout);
  const audited = audit(physical);
  const matcher = await matching();
  const files = [report, ...(await others.finish())];
  return [audited, { reports: new Map(paths.map((path, index) => [path, files[index]])), matcher }];
}

export function hasLoads(options: LoadSettings): boolean {
  const { power, powerMap, totalPower, floorplan } = options;
  return [power, powerMap, totalPower, floorplan, ...options.lib].some((given) => given !== undefined);
}

/** A total with no cells and no floorplan to spread it over is spread over `coreUm`, or else the DEF's die. */
export function readLoads(
  run: Run,
  options: LoadSettings,
  physical?: PhysicalDesign,
  coreUm?: Rect,
  known: KnownLoads = {},
): Loads {
  if (!hasLoads(options)) {
    throw inputError(647, 'No power is given', 'Add --power, --power-map, --total-power or --lib');
  }
  const { parts } = known;
  const wantedWatts = options.totalPower;
  const key = JSON.stringify([options.power, options.floorplan, options.lib, options.powerMap]);
  const read = parts?.get(key) ?? namedLoads(run, options, physical, known);
  if (read) parts?.set(key, read);
  const named = read && parts ? copyOfPart(read) : read;
  const mapped = options.powerMap === undefined ? [] : readPowerMap(run.open(options.powerMap), run.warn);
  const file = options.power ?? options.powerMap ?? options.lib[0];
  return combineLoads(run, { named, mapped, wantedWatts, file }, physical, coreUm);
}

/** The loads of named instances or blocks. */
function namedLoads(
  run: Run,
  options: LoadSettings,
  physical?: PhysicalDesign,
  { reports, matcher }: KnownLoads = {},
): LoadPart | undefined {
  const { power, floorplan } = options;
  const libraries = options.lib;
  if (libraries.length > 0 && (power ?? floorplan) !== undefined) {
    throw inputError(650, `--lib and --${power ? 'power' : 'floorplan'} both give the power of the cells`, 'Keep one');
  }
  if (libraries.length === 0 && options.activity !== LOAD_OPTIONS.activity.default) {
    run.warn({ code: 651, text: '--activity has no effect without --lib' });
  }
  if (floorplan !== undefined) return floorplanLoads(run, floorplan, options);
  if (power === undefined && libraries.length === 0) return undefined;
  if (!physical) {
    const mend = power ? 'Add --def, or --floorplan for a HotSpot trace' : 'Add --def';
    throw inputError(652, `--${power ? 'power' : 'lib'} needs instances to put the power on`, mend);
  }
  const allowUnmatched = options.allowUnmatchedPower;
  if (power !== undefined) {
    const { head, source } = peek(run.open(power));
    const ahead = reports?.get(power);
    reports?.delete(power);
    const report = ahead ? replayed(ahead, run.warn) : readPower(source, run.warn);
    const part =
      'names' in report
        ? instanceLoads(run, report, physical, allowUnmatched, matcher)
        : spreadTotals(run, report, physical);
    return { ...part, statedVolts: reportedVolts(head).map((stated) => ({ ...stated, file: power })) };
  }
  if (options.clock === undefined) throw inputError(642, '--lib needs a clock', 'Add --clock, as in 500MHz or 2ns');
  const switching = { hertz: options.clock, activity: options.activity };
  const files = libraries.map((file) => ({ file, cells: readLiberty(run.open(file)) }));
  return estimatedLoads(run, files, switching, physical, allowUnmatched);
}

function floorplanLoads(run: Run, path: string, options: LoadSettings): LoadPart {
  const outlines = readFloorplan(run.open(path));
  if (options.power !== undefined) {
    const powers = readBlockPowers(run, options.power, options.trace);
    return blockLoads(run, outlines, powers, options.allowUnmatchedPower);
  }
  if (options.totalPower !== undefined && options.powerMap === undefined) return blockAreaLoads(outlines);
  throw inputError(640, '--floorplan has no power for its blocks', 'Add --power with a trace, or --total-power alone');
}

function readBlockPowers(run: Run, path: string, statistic: 'mean' | 'peak'): PowerReport {
  const { head, source } = peek(run.open(path));
  if (!isPowerTrace(head)) return readInstancePower(source, run.warn);
  const { names, meanWatts, peakWatts, samples, origin } = readPowerTrace(source);
  return {
    file: source.file,
    format: `HotSpot trace, ${statistic} of ${counted(samples, 'sample')}`,
    names: packNames(names),
    watts: statistic === 'peak' ? peakWatts : meanWatts,
    lines: new Int32Array(names.length).fill(origin.line ?? 0),
  };
}
