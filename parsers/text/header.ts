// Finds the header of a table below any titles, with its delimiter, its columns and their units.
import { distance } from 'fastest-levenshtein';
import { compatible, hasUnit, isAscii, type Quantity, unitKey } from './quantities.ts';
import { DELIMITERS, type Delimiter, splitRecord } from './records.ts';

export interface ColumnSpec {
  /** What a header may call it, best first, in lower-case letters and digits alone. */
  names: string[];
  /** Set for a column of numbers. */
  quantity?: Quantity;
}

export interface TableSpec<Key extends string> {
  columns: Record<Key, ColumnSpec>;
  /** A header has all the columns of one of these lists. */
  required: NoInfer<Key>[][];
}

export interface Column {
  index: number;
  title: string;
  /** The `unitKey` of what the header gives as a unit, known or not. */
  unit?: string;
  /** Set when another column has as good a claim. */
  rival?: string;
}

export interface Header<Key extends string> {
  line: number;
  delimiter: Delimiter;
  cells: string[];
  columns: Partial<Record<Key, Column>>;
  /** The lines of the file's opening below the header. */
  below: string[];
}

const MOST_TITLE_LINES = 200;
const MOST_LINES_UNDER_TITLE = 5;
const LONGEST_TITLE = 200;
const INVISIBLE = /[\u200b\u2060\ufeff\u00ad]/g;

/** A cell without the blanks around it, or what spreadsheets add to keep it as text. */
export function cleanCell(cell: string): string {
  const first = cell.charCodeAt(0);
  const last = cell.charCodeAt(cell.length - 1);
  if (first > 39 && first < 127 && first !== 61 && last > 32 && last < 127) return cell;
  const text = cell.replace(INVISIBLE, '').trim();
  return text.replace(/^="(.*)"$/, '$1').replace(/^'(?=[=+\-@'#])/, '');
}

const nameKey = (title: string): string =>
  compatible(title)
    .toLowerCase()
    .replace(isAscii(title) ? /[^a-z\d]/g : /[^\p{L}\d]/gu, '');

/** The rank of a title among a column's names, with its unit, as in `Power (mW)`, `power_mw` or `x in um`. */
function matchTitle(typed: string, spec: ColumnSpec): { rank: number; unit?: string } | undefined {
  if (typed.length > LONGEST_TITLE) return undefined;
  // Full-width brackets hold a unit too.
  const title = compatible(typed);
  const bracketed = /^(.+?)[([{]([^()[\]{}]*)[)\]}]\W*$/.exec(title);
  const readings: [string, string?][] = [bracketed ? [bracketed[1], bracketed[2].replace(/^in\s/i, '')] : [title]];
  for (const tail of [/^(.+?)(?:\s+[iI][nN]\s+|[\s_/,-]+)([^\s_,-]+)$/, /^(.+[a-z\d])([A-Z][a-z]*)$/]) {
    const match = tail.exec(title);
    if (match && spec.quantity && hasUnit(spec.quantity, match[2])) readings.push([match[1], match[2]]);
  }
  for (const [name, unit] of readings) {
    const rank = spec.names.indexOf(nameKey(name));
    if (rank >= 0) return { rank, unit: spec.quantity && unit ? unitKey(unit) : undefined };
  }
  return undefined;
}

function matchColumns<Key extends string>(cells: string[], spec: TableSpec<Key>): Partial<Record<Key, Column>> {
  const columns: Partial<Record<Key, Column>> = {};
  for (const key of Object.keys(spec.columns) as Key[]) {
    const [best, second] = cells
      .flatMap((title, index) => {
        const match = matchTitle(title, spec.columns[key]);
        return match ? [{ ...match, index, title }] : [];
      })
      .sort((a, b) => a.rank - b.rank);
    if (best) columns[key] = { ...best, rival: second?.rank === best.rank ? second.title : undefined };
  }
  return columns;
}

/** Between blanks, a unit in brackets belongs to the title before it. */
const joinUnits = (line: string): string => line.replace(/\s+/g, ' ').replace(/ (?=[([])/g, '');

export function findHeader<Key extends string>(head: string, spec: TableSpec<Key>): Header<Key> | undefined {
  const lines = head.split(head.slice(0, -1).includes('\n') ? '\n' : '\r').map((line) => line.replace(/[\r\n]+$/, ''));
  const isComment = (line: string): boolean => /^\s*(\*|#|\/\/)/.test(line);
  let found: Header<Key> | undefined;
  for (const [index, line] of lines.slice(0, MOST_TITLE_LINES).entries()) {
    // A header in a comment counts only if no plain one follows the comments.
    if (found && isComment(line)) continue;
    const header = readHeader(line, spec, isComment(line));
    if (header?.delimiter === ' ' && isTitle(lines.slice(index + 1, index + 1 + MOST_LINES_UNDER_TITLE), spec))
      continue;
    if (header) found = { ...header, line: index + 1, below: lines.slice(index + 1) };
    if (!found || isComment(line) || line.trim() === '') continue;
    // A comment that lists the columns of a file with other delimiters is no header.
    if (header || line.includes(found.delimiter)) break;
    found = undefined;
  }
  return found;
}

/** Whether words that could be a header are a title, as "Power by cell" is when a true header follows with no row between. */
function isTitle<Key extends string>(below: string[], spec: TableSpec<Key>): boolean {
  const firstRow = below.findIndex((line) =>
    /\s[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?\s*$/.test(line.slice(-LONGEST_TITLE)),
  );
  return below
    .slice(0, firstRow < 0 ? undefined : firstRow)
    .some((line) => readHeader(line, spec, false) !== undefined);
}

function readHeader<Key extends string>(
  line: string,
  spec: TableSpec<Key>,
  isComment: boolean,
): Omit<Header<Key>, 'line' | 'below'> | undefined {
  // A file with no header has hundreds of lines to try, and few of them hold the names at all.
  const letters = nameKey(line);
  const isNamed = (key: Key): boolean => spec.columns[key].names.some((name) => letters.includes(name));
  if (!spec.required.some((keys) => keys.every(isNamed))) return undefined;
  for (const delimiter of DELIMITERS) {
    if (isComment && delimiter === ' ') continue;
    const cells = splitRecord(delimiter === ' ' ? joinUnits(line) : line, delimiter)?.map(cleanCell) ?? [];
    const columns = matchColumns(cells, spec);
    // Between blanks any sentence has cells, so a title could pass for a header.
    if (delimiter === ' ' && Object.keys(columns).length <= cells.length / 2) continue;
    if (spec.required.some((keys) => keys.every((key) => columns[key]))) return { delimiter, cells, columns };
  }
  return undefined;
}

/** The titles that name no column but are a slip away from one that is missing, each with that column. */
export function nearMisses<Key extends string>(header: Header<Key>, spec: TableSpec<Key>): [string, string][] {
  const used = new Set(Object.values<Column | undefined>(header.columns).map((column) => column?.index));
  const missing = (Object.keys(spec.columns) as Key[]).filter((key) => !header.columns[key]);
  return header.cells.flatMap((title, index): [string, string][] => {
    const name = nameKey(title.replace(/[([].*/, ''));
    const near = missing
      .map((key) => spec.columns[key].names[0])
      .find((wanted) => wanted.length > 4 && (name.includes(wanted) || distance(name, wanted) <= wanted.length / 4));
    return near && !used.has(index) ? [[title, near]] : [];
  });
}
