// The pads, candidates and outlines that are drawn over a map.
import { boundsOf, longSide, type Rect, touches } from '../../model/geometry.ts';
import { UNPLACED } from '../../model/layout.ts';
import { outlineOf, type PhysicalDesign, pinPortShapes, placementOf } from '../../model/placed.ts';
import { pointRect, Rects } from '../../model/rects.ts';
import type { NetResult } from '../../model/result.ts';
import { grownRect, scaledRect } from '../../model/shapes.ts';
import type { Site } from '../../model/sites.ts';
import { engineering } from '../../model/units.ts';
import { hasPlace } from '../pictures/drop-map.ts';
import type { Box, MapPanel, Marker, SiteState } from './page/data.ts';

const MOST_MARKERS = 10_000;
/** More than any package has; but before a plan every candidate may be a pad. */
const MOST_PADS = 30_000;
/** A pad that moves less than this share of the die, as from a port to the middle of its bond, is the same pad. */
const SAME_PAD_SHARE = 0.002;

const toNanometres = (um: number): number => Math.round(um * 1e3) / 1e3;

export function marker({ xUm, yUm, name }: { xUm: number; yUm: number; name: string }, detail: string): Marker {
  return [toNanometres(xUm), toNanometres(yUm), name, detail];
}

export function boxOf({ x0, y0, x1, y1 }: Rect, name: string): Box {
  return [toNanometres(x0), toNanometres(y0), toNanometres(x1), toNanometres(y1), name];
}

type PadsOfNet = Pick<NetResult, 'net' | 'pads'> & Partial<Pick<NetResult, 'padAmps' | 'unusedSites' | 'before'>>;

export function padPanel(
  nets: PadsOfNet[],
  frameUm: Rect,
  physical?: PhysicalDesign,
): Pick<MapPanel, 'sites' | 'ports'> {
  const sites: Record<SiteState, Marker[]> = { unused: [], released: [], pad: [], added: [] };
  const ports: Box[] = [];
  for (const { net, pads, padAmps, unusedSites = [], before } of nets) {
    const reachUm = SAME_PAD_SHARE * longSide(frameUm);
    const [nearPad, nearFormer] = [nearTest(pads), before && nearTest(before.pads)];
    const wasPad = ({ xUm, yUm }: Site): boolean => (nearFormer ?? nearPad)(pointRect(xUm, yUm), reachUm);
    const shown = pads.length > MOST_PADS && new Set(thinned(pads, frameUm));
    for (const [i, pad] of pads.entries()) {
      if (!hasPlace(pad) || (shown && !shown.has(pad))) continue;
      const state = !before || wasPad(pad) ? 'pad' : 'added';
      const words = [
        `${state === 'added' ? 'added ' : before ? 'kept ' : ''}pad of ${net.name}`,
        padAmps && engineering(padAmps[i], 'A', 4),
      ];
      sites[state].push(marker(pad, words.filter(Boolean).join(', ')));
    }
    const former = before?.pads.filter(hasPlace) ?? [];
    for (const pad of former.length > MOST_PADS ? thinned(former, frameUm) : former)
      if (!nearPad(pointRect(pad.xUm, pad.yUm), reachUm))
        sites.released.push(marker(pad, `released pad of ${net.name}`));
    for (const site of thinned(unusedSites, frameUm))
      if (!wasPad(site)) sites.unused.push(marker(site, 'unused candidate'));
    for (const { name, ports: own } of physical?.layout.pins.filter((pin) => pin.net === net.name) ?? []) {
      const dbuPerUm = physical?.layout.dbuPerUm ?? 1;
      for (const port of own) {
        if (ports.length >= MOST_MARKERS) break;
        const shapes = pinPortShapes(port, dbuPerUm).map((shape) => scaledRect(shape, 1 / dbuPerUm));
        if (nearPad(boundsOf(shapes), 0)) ports.push(...shapes.map((shape) => boxOf(shape, name)));
      }
    }
  }
  return { sites, ports };
}

/** Whether one of the sites is within reach of a rectangle. */
function nearTest(sites: Site[]): (rect: Rect, reachUm: number) => boolean {
  const placed = sites.filter(hasPlace);
  const places = new Rects();
  for (const [index, { xUm, yUm }] of placed.entries()) places.add(xUm, yUm, xUm, yUm, index);
  return (rect, reachUm) => {
    const [x, y] = [(rect.x0 + rect.x1) / 2, (rect.y0 + rect.y1) / 2];
    const nearest = Number.isFinite(x + y) ? placed[places.nearest(x, y)] : undefined;
    return nearest !== undefined && touches(grownRect(rect, reachUm), pointRect(nearest.xUm, nearest.yUm));
  };
}

/** Of too many sites, the first in each square of a grid. */
function thinned(sites: Site[], frameUm: Rect): Site[] {
  const placed = sites.filter(hasPlace);
  if (placed.length <= MOST_MARKERS) return placed;
  const side = Math.sqrt(MOST_MARKERS);
  const pitchUm = longSide(frameUm) / (side - 1);
  const taken = new Uint8Array(MOST_MARKERS);
  return placed.filter(({ xUm, yUm }) => {
    const square = side * Math.floor((yUm - frameUm.y0) / pitchUm) + Math.floor((xUm - frameUm.x0) / pitchUm);
    const isFirst = taken[square] === 0;
    taken[square] = 1;
    return isFirst;
  });
}

/** Macros, pad cells and bumps, without the ring's fillers. */
export function cellOutlines(physical: PhysicalDesign): Box[] {
  const { components, dbuPerUm } = physical.layout;
  const isShown = physical.technology.masters.map(
    ({ masterClass, subclass }) => /BLOCK|PAD|COVER|RING/.test(masterClass) && subclass !== 'SPACER',
  );
  const boxes: Box[] = [];
  for (let i = 0; i < components.count && boxes.length < MOST_MARKERS; i++) {
    if (!isShown[components.master[i]] || components.status[i] === UNPLACED) continue;
    const placement = placementOf(physical, i);
    boxes.push(
      boxOf(
        scaledRect(outlineOf(placement, dbuPerUm), 1 / dbuPerUm),
        `${components.names.get(i)} (${placement.master.name})`,
      ),
    );
  }
  return boxes;
}
