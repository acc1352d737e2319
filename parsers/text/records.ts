// Lines to cells, by csv-parse wherever there are quotes to understand.
import { createRequire } from 'node:module';
import { inputError } from '../../src/model/errors.ts';
import type { LineReader } from './lines.ts';
import { startsHashComment } from './words.ts';

/** A blank stands for any run of blanks. */
export const DELIMITERS = [',', ';', '\t', '|', ' '] as const;
export type Delimiter = (typeof DELIMITERS)[number];

/** Starting csv-parse costs as much as many lines, so quoted lines go to it together. */
const BATCH_LINES = 2048;
/** A quote that is still open after this many lines was never closed. */
const LONGEST_CELL_LINES = 20;

/** Loaded at the first quote, which most tables lack. */
let csv: typeof import('csv-parse/sync') | undefined;

function parseQuoted(lines: string[], delimiter: Delimiter): string[][] {
  csv ??= createRequire(import.meta.url)('csv-parse/sync') as typeof import('csv-parse/sync');
  const text = lines.map((line) => (delimiter === ' ' ? line.trim().replace(/\s+/g, ' ') : line)).join('\n');
  return csv.parse(text, {
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter !== '\t' && delimiter !== ' ',
  });
}

const splitPlain = (line: string, delimiter: Delimiter): string[] =>
  delimiter === ' ' ? line.trim().split(/\s+/) : line.split(delimiter);

/** The cells of one record; undefined if a quote is left open. */
export function splitRecord(line: string, delimiter: Delimiter): string[] | undefined {
  if (!line.includes('"')) return splitPlain(line, delimiter);
  try {
    return parseQuoted([line], delimiter)[0];
  } catch {
    return undefined;
  }
}

/** Calls `visit` with the cells and the line number of each record that `lines` has left. */
export function forEachRecord(
  lines: LineReader,
  delimiter: Delimiter,
  visit: (cells: string[], line: number) => void,
): void {
  let batch: string[] = [];
  let lineNumbers: number[] = [];
  const flush = (): void => {
    const records = parseBatch(batch, delimiter);
    records.forEach((cells, i) => {
      const origin = { file: lines.origin.file, line: lineNumbers[i] };
      if (!cells) throw inputError(543, 'A quote is never closed', 'Close it, or check that the file is whole', origin);
      visit(cells, lineNumbers[i]);
    });
    batch = [];
    lineNumbers = [];
  };
  while (lines.next()) {
    let text = lines.text();
    if (text === '' || startsHashComment(text)) continue;
    if (batch.length === 0 && !text.includes('"')) {
      visit(splitPlain(text, delimiter), lines.line);
      continue;
    }
    // A shortcut would overtake the rows in the batch, or take a line from inside a quoted cell.
    lines.shortcut = undefined;
    const first = lines.line;
    while (
      mayBeOpen(text) &&
      !splitRecord(text, delimiter) &&
      lines.line - first < LONGEST_CELL_LINES &&
      lines.next()
    ) {
      text += `\n${lines.text()}`;
    }
    if (text.trim() === '') continue;
    batch.push(text);
    lineNumbers.push(first);
    if (batch.length === BATCH_LINES) flush();
  }
  flush();
}

function mayBeOpen(text: string): boolean {
  let odd = false;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) odd = !odd;
  return odd;
}

function parseBatch(batch: string[], delimiter: Delimiter): (string[] | undefined)[] {
  if (batch.length === 0) return [];
  try {
    const records = parseQuoted(batch, delimiter);
    if (records.length === batch.length) return records;
  } catch {
    // Parsed one by one below, which finds the line at fault.
  }
  return batch.map((line) => splitRecord(line, delimiter));
}
