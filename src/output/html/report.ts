// report.html: one file that needs no network, whose size follows the screen and not the design.

import { argMax, sum } from '../../model/arrays.ts';
import type { Sink } from '../../model/bytes.ts';
import type { ShownFinding } from '../../model/finding.ts';
import type { NetResult } from '../../model/result.ts';
import { countAbove } from '../../model/statistics.ts';
import { counted, engineering, ratioText } from '../../model/units.ts';
import type { Pool } from '../../pool/pool.ts';
import { markupText } from '../text/inert.ts';
import { type NetPage, type Page, wordFor } from './contents.ts';
import { domainLinks, domainSection, switchPageTable } from './domains.ts';
import { findingsCard, groupedFindings, withOutlines } from './findings.ts';
import { drawMap } from './map.ts';
import { domainMapName, dropMapName } from './maps.ts';
import { cards, chartCard, NOT_WHOLE, note, tableCard, tile } from './markup.ts';
import script from './page/main.ts?embed-script';
import style from './page/style.css?embed-text';
import { pathCard } from './path.ts';
import { histogram, type LoadDrops } from './statistics.ts';
import { loadsOf, loadTable, padChart, padTable, type WorstLoads } from './tables.ts';

const MOST_MESSAGES = 20;

/** Makes the page's large parts, and gives what writes it. */
export async function prepareReport(page: Page, pool: Pool): Promise<(sink: Sink) => void> {
  const { design, nets, frameUm, findings } = page;
  const groups = groupedFindings(withOutlines(findings, design.physical));
  const loads = nets.map(({ result }) => loadsOf(design, result));
  const writeMap = frameUm && (await drawMap(page, frameUm, groups, loads, pool));
  return (sink) => writeReport(page, { groups, loads, writeMap }, sink);
}

interface Prepared {
  groups: ShownFinding[][];
  loads: WorstLoads[][];
  writeMap?(sink: Sink): void;
}

function writeReport(page: Page, { groups, loads, writeMap }: Prepared, sink: Sink): void {
  const { design, nets, charts, findings } = page;
  const isWhole = (...names: string[]): boolean =>
    !findings.some(
      ({ severity, code, nets: own }) =>
        severity === 'failure' && code !== undefined && (own?.some((net) => names.includes(net)) ?? true),
    ) &&
    !nets.some(
      ({ result: { net, instances } }) =>
        names.includes(net.name) &&
        instances?.node.includes(-1) &&
        instances.node.some((node, row) => node < 0 && instances.amps[row] !== 0),
    );
  sink(`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>${markupText(design.designName)}: pdnplan ${design.command}</title>
<style>${style}</style></head><body>
${verdict(page)}
<div class="debug">`);
  writeMap?.(sink);
  sink(`${findingsCard(groups)}</div>\n`);
  for (const [index, domain] of (design.domains ?? []).entries()) {
    const section = domainSection(domain, isWhole(domain.power, domain.ground), design.physical ? 'cell' : 'load');
    sink(`<section id="domain${index}" data-map="${markupText(domainMapName(domain))}">\n${section}\n</section>\n`);
  }
  sink(cards(charts.map((chart, i) => chartCard(chart, i === 0 && charts.length % 2 === 1))));
  for (const [index, net] of nets.entries()) {
    const { name } = net.result.net;
    sink(
      `<section id="net${index}" data-map="${markupText(dropMapName(name))}">\n${netSection(page, net, loads[index], isWhole(name))}\n</section>\n`,
    );
  }
  sink(`<script>${script}</script></body></html>\n`);
}

function verdict({ design, nets, warnings, assumptions, overTime }: Page): string {
  const list = (items: string[]): string => {
    const shown =
      items.length > MOST_MESSAGES ? [...items.slice(0, MOST_MESSAGES), 'More are in summary.json.'] : items;
    return shown.length ? `<ul>${shown.map((item) => `<li>${markupText(item)}</li>`).join('')}</ul>` : '';
  };
  const links = nets.map(({ result: { net, dropVolts, worstNode, pads, switches } }, index) => {
    const facts = `worst ${wordFor(overTime)} ${engineering(dropVolts[worstNode], 'V')} with ${switches ? counted(switches.length, 'switch', 'switches') : counted(pads.length, 'pad')}`;
    return `<a href="#net${index}">${markupText(net.name)}</a>: ${facts}`;
  });
  const isUnjudged =
    nets.length > 0 &&
    nets.every(({ result }) => result.hasLimit === false) &&
    !design.domains?.some(({ maxDropVolts }) => maxDropVolts);
  const cautions = [
    isUnjudged && `No limit was given, so the ${wordFor(overTime)} is not judged.`,
    design.powerIsEstimate && 'The power is an estimate from Liberty files, and so is every figure below.',
  ];
  const [state, badge] = !design.passed ? ['fail', 'FAIL'] : isUnjudged ? ['unjudged', 'DONE'] : ['pass', 'PASS'];
  const folded = (items: string[], noun: string): string =>
    items.length ? `<details><summary>${counted(items.length, noun)}</summary>${list(items)}</details>` : '';
  return `<header class="card ${state}"><div class="badge">${badge}</div><div>
<h1>${markupText(design.designName)} <small>pdnplan ${design.command}</small></h1>
<p>${[...domainLinks(design), ...links].join(' &ensp;·&ensp; ')}</p>${list(design.failures)}
${cautions.map((text) => (text ? `<p class="caution">${markupText(text)}</p>` : '')).join('')}
${folded(warnings, 'warning')}${folded(assumptions, 'assumption')}
</div></header>`;
}

const isOverLimit = ({ dropVolts, worstNode, maxDropVolts, meetsLimits }: NetResult): boolean =>
  dropVolts[worstNode] > maxDropVolts * (meetsLimits ? 1 + 1e-6 : 1);

function netSection(
  { design, overTime }: Page,
  { result, raster, path }: NetPage,
  drops: WorstLoads[],
  isWhole: boolean,
): string {
  const { net } = result;
  const word = wordFor(overTime);
  const parts = [
    path?.length ? pathCard(path, net.nodeName(result.worstNode)) : '',
    chartCard(histogram(result, drops[0], word)),
    ...drops.map((one) => (one.worst.length > 0 ? tableCard(loadTable(result, one, one.worst, word)) : '')),
    ...(result.switches
      ? [tableCard(switchPageTable(result.switches))]
      : [chartCard(padChart(result)), tableCard(padTable(result, design.physical !== undefined))]),
    ...(result.tables ?? []).map(tableCard),
  ];
  const about = `${net.kind} net, ${engineering(net.supplyVolts, 'V')} supply, ${counted(net.network.nodeCount, 'node')}`;
  return `<h2>${markupText(net.name)} <small>${about}</small></h2>
<div class="tiles">${tiles(result, drops[0], overTime, isWhole).join('\n')}</div>
${raster ? '' : note('The netlist gives no coordinates, so there is no map.')}
${cards(parts.filter(Boolean))}`;
}

function tiles(result: NetResult, { kind, volts: drops }: LoadDrops, overTime: boolean, isWhole: boolean): string[] {
  const { net, pads, padAmps, maxDropVolts, before, lowerBound, densityRatio } = result;
  const worstVolts = result.dropVolts[result.worstNode];
  const percent = `${((100 * worstVolts) / net.supplyVolts).toFixed(2)}% of the supply`;
  const overLimit = countAbove(drops, maxDropVolts);
  const padFacts = [
    before && `${before.pads.length} before`,
    lowerBound !== undefined &&
      (lowerBound === pads.length && result.meetsLimits ? 'proven fewest' : `lower bound ${lowerBound}`),
  ];
  const totalAmps = sum(result.switches?.map(({ amps }) => amps) ?? padAmps);
  const hottest = argMax(padAmps);
  const densest = densityRatio?.[argMax(densityRatio)];
  const isJudged = result.hasLimit !== false;
  const state = isJudged && isOverLimit(result) ? 'fail' : !isWhole ? 'warn' : isJudged ? 'pass' : '';
  return [
    tile(`Worst ${wordFor(overTime)}`, engineering(worstVolts, 'V'), isWhole ? percent : NOT_WHOLE, state),
    isJudged ? tile('Limit', engineering(maxDropVolts, 'V'), `${counted(overLimit, kind)} over it`) : '',
    result.switches
      ? tile(
          'Switches',
          String(result.switches.length),
          `${result.switches.filter(({ isOpen }) => isOpen).length} open`,
        )
      : tile('Pads', String(pads.length), padFacts.filter(Boolean).join('; ')),
    overTime ? '' : tile('Total current', engineering(totalAmps, 'A'), engineering(totalAmps * net.supplyVolts, 'W')),
    hottest < 0 ? '' : tile('Largest pad current', engineering(padAmps[hottest], 'A'), pads[hottest].name),
    densest === undefined ? '' : tile('Worst J/Jmax', ratioText(densest), 'current density', densest > 1 ? 'fail' : ''),
  ];
}
