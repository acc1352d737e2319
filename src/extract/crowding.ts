// Which of millions of small boxes may touch another, by a grid of about one box a cell. Building a tree of them all
// takes several times as long, and in a power grid hardly any do.
import type { Rects } from './rects.ts';

/** In a fuller cell the pairs are not tried. */
const MOST_IN_CELL = 16;

/** 1 for every box that touches another, and for some that do not. */
export function crowded({ count, data }: Rects): Uint8Array {
  const marks = new Uint8Array(count);
  if (count < 2) return marks;
  const grid = gridFor(data, count);
  const { columns, rows, left, bottom, cellsPerUnit } = grid;
  const start = new Int32Array(columns * rows + 2);
  let members = new Int32Array(0);
  // A counting sort, in which a box goes to each cell that it covers.
  for (const isFilling of [false, true]) {
    for (let box = 0; box < count; box++) {
      const firstColumn = Math.floor((data[4 * box] - left) * cellsPerUnit);
      const lastColumn = Math.floor((data[4 * box + 2] - left) * cellsPerUnit);
      const lastRow = Math.floor((data[4 * box + 3] - bottom) * cellsPerUnit);
      for (let row = Math.floor((data[4 * box + 1] - bottom) * cellsPerUnit); row <= lastRow; row++) {
        for (let cell = row * columns + firstColumn; cell <= row * columns + lastColumn; cell++) {
          if (isFilling) members[start[cell + 1]++] = box;
          else start[cell + 2]++;
        }
      }
    }
    if (isFilling) break;
    for (let cell = 2; cell < start.length; cell++) start[cell] += start[cell - 1];
    members = new Int32Array(start[start.length - 1]);
  }
  for (let cell = 0; cell < columns * rows; cell++) markPairs(data, members, start[cell], start[cell + 1], marks);
  return marks;
}

interface Grid {
  columns: number;
  rows: number;
  left: number;
  bottom: number;
  cellsPerUnit: number;
}

/** A cell is no smaller than the usual box, so that the boxes cover a few cells each on average. */
function gridFor(data: Float64Array, count: number): Grid {
  let [left, bottom, right, top, squares] = [Infinity, Infinity, -Infinity, -Infinity, 0];
  for (let at = 0; at < 4 * count; at += 4) {
    if (data[at] < left) left = data[at];
    if (data[at + 1] < bottom) bottom = data[at + 1];
    if (data[at + 2] > right) right = data[at + 2];
    if (data[at + 3] > top) top = data[at + 3];
    const girth = data[at + 2] - data[at] + data[at + 3] - data[at + 1];
    squares += girth * girth;
  }
  const [width, height] = [right - left, top - bottom];
  const side = Math.max(Math.sqrt(Math.max(width * height, squares) / count), (width + height) / count, 1);
  const cellsPerUnit = 1 / side;
  const [columns, rows] = [width, height].map((length) => Math.floor(length * cellsPerUnit) + 1);
  return { columns, rows, left, bottom, cellsPerUnit };
}

function markPairs(data: Float64Array, members: Int32Array, first: number, end: number, marks: Uint8Array): void {
  if (end - first > MOST_IN_CELL) {
    for (let at = first; at < end; at++) marks[members[at]] = 1;
    return;
  }
  for (let at = first + 1; at < end; at++) {
    const a = 4 * members[at];
    for (let other = first; other < at; other++) {
      const b = 4 * members[other];
      if (data[a] > data[b + 2] || data[b] > data[a + 2] || data[a + 1] > data[b + 3] || data[b + 1] > data[a + 3])
        continue;
      marks[members[at]] = marks[members[other]] = 1;
    }
  }
}
