// report.html, the marker files, a PNG map of each net, and any further charts.

import { resistanceField } from '../src/audit/effective-resistance.ts';
import { dropPath } from '../src/design/drop-path.ts';
import { formatMessage } from '../src/model/errors.ts';
import type { ResistanceField } from '../src/model/resistance-field.ts';
import type { DesignResult } from '../src/model/result.ts';
import { scaledRect } from '../src/model/shapes.ts';
import type { NetPage } from '../src/output/html/contents.ts';
import { prepareReport } from '../src/output/html/report.ts';
import { openRoadMarkers, writeKLayoutMarkers } from '../src/output/markers.ts';
import { type Chart, chartSvg } from '../src/output/pictures/chart.ts';
import { frameOf, isPlaced, loadRaster } from '../src/output/pictures/drop-map.ts';
import { dropMapPng } from '../src/output/pictures/map-png.ts';
import { fileNamePart } from '../src/output/text/inert.ts';
import { limitFindings } from '../src/signoff/limit-findings.ts';
import type { Run } from './run.ts';

export interface PictureExtras {
  /** Each is shown in the page, and written as `<key>.svg`. */
  charts?: Record<string, Chart>;
  /** The drops and pad currents are each one's worst over time, which no single moment need show. */
  overTime?: boolean;
  /** From `check`, which has found them already. */
  resistances?: ResistanceField[];
}

/** Up to here a net's resistances to the pads add little to a run. `check` maps those of larger nets. */
const MOST_RESISTANCE_NODES = 100_000;

export async function writePictures(run: Run, given: DesignResult, extras: PictureExtras = {}): Promise<void> {
  if (!run.output) return;
  const { charts = {}, overTime = false } = extras;
  const failures = run.failuresWith(given.failures);
  const design = { ...given, failures, passed: failures.length === 0 };
  const small = design.nets.filter(
    ({ net, pads, switches }) =>
      net.places && pads.length > 0 && !switches && net.network.nodeCount <= MOST_RESISTANCE_NODES,
  );
  const resistances = extras.resistances ?? small.map((result) => resistanceField(result.wholeRail ?? result));
  const fields = [...design.nets, ...design.nets.flatMap(({ before }) => before ?? []), ...resistances].filter(
    isPlaced,
  );
  const layout = design.physical?.layout;
  const dieUm = layout && scaledRect(layout.die, 1 / layout.dbuPerUm);
  const frameUm = dieUm || fields.length > 0 ? frameOf(fields, dieUm) : undefined;
  const nets = design.nets.map((result): NetPage => {
    const path = overTime ? undefined : dropPath(result);
    if (!frameUm || !isPlaced(result)) return { result, path };
    const raster = loadRaster(result, frameUm);
    run.write(`${fileNamePart(result.net.name)}.drop.png`, (sink) => sink(dropMapPng(result, raster)));
    return { result, path, raster };
  });
  for (const [name, chart] of Object.entries(charts))
    run.write(`${fileNamePart(name)}.svg`, (sink) => sink(chartSvg(chart)));

  const findings = [...run.log.findings, ...limitFindings(design)];
  run.write('findings.lyrdb', (sink) => writeKLayoutMarkers(design.designName, findings, sink));
  run.write('findings.json', (sink) => sink(openRoadMarkers(findings)));
  const warnings = run.log.warnings.map(formatMessage);
  const assumptions = run.log.assumptions.map(
    ({ text, errs }) => `${text} (${errs === 'either way' ? 'may err either way' : errs})`,
  );
  const page = {
    design,
    nets,
    frameUm,
    resistances,
    findings,
    charts: Object.values(charts),
    warnings,
    assumptions,
    overTime,
  };
  run.write('report.html', await prepareReport(page, run.pool));
}
