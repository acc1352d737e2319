// Inputs that are made from files before a run starts, and are then opened under a name like any other.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { isWorkbook, sheetAsCsv } from '../../parsers/workbook.ts';
import type { Warn } from '../../src/model/errors.ts';
import { withFile } from '../../src/pool/system-errors.ts';
import type { Observer } from '../context.ts';
import type { OptionGroup } from '../options/declare.ts';
import { openInput } from './input.ts';

export interface DerivedInput {
  text: string;
  /** The file that it was made from. */
  from: string;
}

/** Each workbook among the inputs as CSV. `FILE#SHEET` names a sheet. They are read ahead, since their library is asynchronous. */
export async function workbooksOf(
  group: OptionGroup,
  given: object,
  inputs: Observer['inputs'],
  warn: Warn,
): Promise<[string, DerivedInput][]> {
  const held = inputs ?? {};
  const found: [string, DerivedInput][] = [];
  for (const name of new Set(inputPaths(group, given))) {
    const exists = (path: string): boolean => Object.hasOwn(held, path) || existsSync(path);
    const [, from = name, sheet] = (exists(name) ? undefined : /^(.+?)#(.+)$/.exec(name)) ?? [];
    const bytes = Object.hasOwn(held, from) ? held[from] : workbookBytes(from);
    if (bytes instanceof Uint8Array && isWorkbook(bytes))
      found.push([name, { text: await sheetAsCsv(from, Buffer.from(bytes), sheet, warn), from }]);
  }
  return found;
}

function inputPaths(group: OptionGroup, given: object): string[] {
  return Object.entries(given).flatMap(([key, value]) => {
    const { type, keys } = group[key] ?? {};
    if (keys) return (value as object[]).flatMap((entry) => inputPaths(keys, entry));
    return type === 'input' ? [value ?? []].flat() : [];
  });
}

/** A pipe is left alone, since it can be read only once. */
function workbookBytes(path: string): Buffer | undefined {
  if (!existsSync(path) || !statSync(path).isFile()) return undefined;
  const [input, start] = [openInput(path), new Uint8Array(4)];
  try {
    for (let at = 0, count = 1; at < start.length && count > 0; at += count) count = input.read(start.subarray(at));
  } finally {
    input.close();
  }
  return isWorkbook(start) ? withFile('read', path, () => readFileSync(path)) : undefined;
}
