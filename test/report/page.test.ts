import { readdirSync, readFileSync } from 'node:fs';
import type { Browser, Locator, Page } from 'playwright-core';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { openReport, startBrowser } from '../../bench/browser.ts';
import { analyze } from '../../flows/analyze.ts';
import { check } from '../../flows/check.ts';
import { PLAN } from '../../flows/options/plan.ts';
import { type PictureExtras, writePictures } from '../../flows/pictures.ts';
import { runFlow } from '../../flows/run.ts';
import type { DesignResult, NetResult } from '../../src/model/result.ts';
import { engineering } from '../../src/model/units.ts';
import { scratch } from '../support/cli.ts';
import { describeWith } from '../support/needs.ts';
import { slopeResult } from './slope.ts';

let browser: Browser;
let page: Page;
/** Errors, and requests for anything but the page itself. */
const complaints: string[] = [];

async function show(nets: NetResult[], design: Partial<DesignResult> = {}, extras?: PictureExtras) {
  const out = scratch();
  await runFlow(PLAN, { out }, undefined, async (run) => {
    await writePictures(
      run,
      { command: 'plan', designName: 'slope', nets, passed: true, failures: [], ...design },
      extras,
    );
    return { failures: [] };
  });
  await openReport(page, out);
  return out;
}

/** Hovers at shares of the canvas, from its top left. */
async function hover(canvas: Locator, across: number, down: number) {
  const { width = 0, height = 0 } = (await canvas.boundingBox()) ?? {};
  await canvas.hover({ position: { x: across * width, y: down * height } });
  const text = await page.locator('.tip:visible').innerText();
  const [, x, y] = (/^(\S+), (\S+)/m.exec(text) ?? []).map(Number);
  return { text, millivolts: Number(/^\S+(?= mV)/.exec(text)), x, y };
}

describeWith(['chromium'], 'report.html', () => {
  beforeAll(async () => {
    browser = await startBrowser();
    page = await browser.newPage({ viewport: { width: 1400, height: 1000 } });
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    page.on('request', (request) => request.url().endsWith('report.html') || complaints.push(request.url()));
    return () => browser.close();
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));

  it('opens with the verdict of a real analysis, and shows a worst instance on the map', async () => {
    const [lef, def, power] = ['tech.lef', 'chip.def', 'power.csv'].map((name) => `fixtures/wirebond/${name}`);
    const out = scratch();
    const summary = await analyze({
      lef: [lef],
      def,
      power,
      net: ['VDD'],
      voltage: 1,
      maxDrop: '5mV',
      out,
      threads: 1,
    });
    await openReport(page, out);
    const header = await page.locator('body > :first-child').innerText();
    expect(header).toMatch(/^FAIL/);
    expect(header).toContain(summary.failures[0]);
    expect(header).toContain(engineering(summary.nets.VDD.worstDrop, 'V'));
    expect(await page.locator('.path').textContent()).toMatch(/^pad.*metal1/s);

    const row = page.locator('.card', { hasText: 'Worst instances' }).locator('tbody tr').nth(9);
    await row.click();
    const [name, , drop] = await row.locator('td').allInnerTexts();
    expect((await hover(page.locator('canvas'), 0.5, 0.5)).text).toContain(`${name}: ${drop}`);
  });

  it.each([
    ['wires', 41],
    ['pixels', 201],
  ])('reads the true drop on hover, before and after, through zoom and pan, from %s', async (kind, side) => {
    await show([{ ...slopeResult(side), before: slopeResult(side, 2) }]);
    expect(await page.locator('.map script[data-index="0"]').textContent()).toContain(
      `"kind":"${kind}","name":"VDD metal"`,
    );
    const [before, after] = await page.locator('canvas').all();
    const expectTrue = async (canvas: Locator, scale: number, slackMv: number) => {
      const found = await hover(canvas, 0.4, 0.25);
      expect(Math.abs(found.millivolts - (scale * (found.x + 3 * found.y)) / 10)).toBeLessThan(scale * slackMv);
      return found;
    };
    const first = await expectTrue(after, 1, 0.6);
    expect([first.x < 50, first.y > 50]).toEqual([true, true]);
    await page.locator('.views').getByText('VDD metal', { exact: true }).click();
    await expect.poll(async () => (await hover(before, 0.4, 0.25)).text).toContain('on VDD metal');
    await expectTrue(before, 2, 0.3);

    // The place under the pointer stays there while the wheel turns, and both panels move together.
    await page.mouse.wheel(0, -100);
    await expect.poll(async () => (await hover(after, 0.5, 0.5)).y).toBeGreaterThan(55);
    expect(Math.abs((await expectTrue(after, 1, 0.3)).y - first.y)).toBeLessThan(0.5);
    await page.mouse.down();
    await after.hover({ position: { x: 270, y: 200 } });
    await page.mouse.up();
    expect((await hover(after, 0.4, 0.25)).y).toBeGreaterThan(first.y + 5);
    await page.getByRole('button', { name: 'Fit' }).click();
    expect((await hover(after, 0.4, 0.25)).y).toBe(first.y);

    expect(await page.locator('.legend').last().locator('.tick').last().innerText()).toBe('80');
    await page.getByLabel('one colour scale').uncheck();
    await expect.poll(() => page.locator('.legend').last().locator('.tick').last().innerText()).toBe('40');
  });

  const centre = async () => hover(page.locator('canvas').last(), 0.5, 0.5);
  const WIREBOND = {
    lef: 'fixtures/wirebond/tech.lef',
    def: 'fixtures/wirebond/chip.def',
    power: 'fixtures/wirebond/power.csv',
    voltage: 1,
    net: 'VDD',
    threads: 1,
  };

  it('opens on the worst overloaded wire, and zooms to any other', async () => {
    const out = scratch();
    const { nets } = await analyze({ ...WIREBOND, maxCurrentDensity: '2mA/um', out });
    const { violations, violationCount } = nets.VDD.currentDensity;
    await openReport(page, out);
    const rows = page.locator('.findings li.failure');
    expect([await rows.count(), await page.locator('select').inputValue()]).toEqual([
      violationCount,
      'VDD: current density',
    ]);
    for (const rank of [0, 7]) {
      if (rank > 0) await rows.nth(rank).click();
      const { x, y, text } = await centre();
      expect(Math.hypot(x - violations[rank].x, y - violations[rank].y)).toBeLessThan(0.5);
      expect(text).toContain('times its limit');
    }
    await page.getByLabel('log scale').check();
    await expect.poll(() => page.locator('.legend .tick').allInnerTexts()).toEqual(['1', '0.100', '0.0100']);
  });

  it('marks a cell that is cut off, in check too, and shows no green figure without its load', async () => {
    const def = readFileSync('test/release/b553e81/top.def', 'utf8').replace('( 45000 0 )', '( 45000 12000 )');
    const [design, out] = [{ lef: 'test/release/b553e81/tech.lef', def: 'top.def' }, scratch()];
    await analyze({ ...design, voltage: 1, totalPower: '0.1mW', maxDrop: '3%', out }, { inputs: { 'top.def': def } });
    await openReport(page, out);
    expect([await page.locator('.pass').count(), await page.locator('.tiles').innerText()]).toEqual([
      0,
      expect.stringContaining('load is left out'),
    ]);
    const checked = scratch();
    await check({ ...design, out: checked }, { inputs: { 'top.def': def } });
    await openReport(page, checked);
    const { x, y, text } = await centre();
    expect([x > 45 && x < 55, y > 12 && y < 22, text]).toEqual([true, true, expect.stringContaining('b/u1')]);
  });

  it('finds an instance, with its drop and its way to a pad', async () => {
    const out = scratch();
    const { nets } = await analyze({ ...WIREBOND, out });
    await openReport(page, out);
    const [name, , drop] = await page
      .locator('.card', { hasText: 'Worst instances' })
      .locator('tbody tr')
      .nth(3)
      .locator('td')
      .allInnerTexts();
    await page.getByLabel('Find an instance').fill(name);
    await page.keyboard.press('Enter');
    const found = page.locator('.found');
    await expect.poll(() => found.innerText()).toContain('through metal1');
    const [, shown, millivolts, pad] = /^(.*)\nVDD: (\S+) mV.* metal7 to (\S+)$/.exec(await found.innerText());
    expect([shown, Number(millivolts)]).toEqual([
      name.replaceAll('\\', ''),
      expect.closeTo(Number.parseFloat(drop), 0.8),
    ]);
    expect(nets.VDD.pads.map((each) => each.name)).toContain(pad);
  });

  it('tells the pads that a plan keeps, releases and adds', async () => {
    const before = slopeResult(5);
    const at = (name: string, xUm: number) => ({ ...before.pads[0], name, xUm, yUm: 50 });
    const padAmps = Float64Array.of(1, 1);
    await show([
      {
        ...before,
        padAmps,
        pads: [at('a', 50), at('c', 80)],
        before: { ...before, padAmps, pads: [at('a', 50), at('b', 20)] },
      },
    ]);
    const { panels } = JSON.parse(await page.locator('script[data-index="0"]').textContent());
    expect(panels[1].sites).toMatchObject({
      pad: [[50, 50, 'a', expect.any(String)]],
      released: [[20, 50, 'b', expect.any(String)]],
      added: [[80, 50, 'c', expect.any(String)]],
    });
    expect((await centre()).text).toContain('a: kept pad of VDD');
  });

  it('keeps names as text, and shows candidates, tables, lifetimes and further charts', async () => {
    const odd = '</script><img src=x onerror="alert(1)">&lt;';
    const net = slopeResult(5, 1, odd);
    net.unusedSites = [{ ...net.pads[0], name: `${odd} site`, xUm: 50, yUm: 50 }];
    net.padLifetimeHours = Float64Array.of(87_660);
    net.tables = [{ title: odd, note: odd, columns: [odd, 'share'], rows: [[odd, 1 / 3]] }];
    const chart = { title: odd, x: { label: odd }, y: { label: odd }, series: [] };
    const out = await show(
      [net],
      { designName: odd, powerIsEstimate: true },
      { charts: { wave: chart }, overTime: true },
    );
    expect(await page.locator('img').count()).toBe(0);
    expect(await page.title()).toContain(odd);
    expect((await hover(page.locator('canvas'), 0.5, 0.5)).text).toContain(`${odd} site: unused candidate`);
    const text = await page.locator('body').innerText();
    for (const part of ['Worst droop', 'estimate', '85.0\t10.0', `${odd}\t0.333333`]) expect(text).toContain(part);
    expect(readdirSync(out).sort()).toEqual([
      expect.stringMatching(/^[\w+]+\.drop\.png$/),
      'findings.json',
      'findings.lyrdb',
      'report.html',
      'summary.json',
      'wave.svg',
    ]);
  });

  it('neither passes nor fails a drop that has no limit, and does without coordinates', async () => {
    const result = slopeResult(5, 2);
    const out = await show([{ ...result, hasLimit: false, net: { ...result.net, places: undefined } }]);
    expect(await page.locator('header').innerText()).toMatch(/^DONE.*drop is not judged/s);
    expect(await page.locator('.pass, .fail').count()).toBe(0);
    expect(await page.locator('canvas').count()).toBe(0);
    expect(readdirSync(out).sort()).toEqual(['findings.json', 'findings.lyrdb', 'report.html', 'summary.json']);
  });
});
