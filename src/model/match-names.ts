// Finds one tool's names among another's, whatever their escaping and hierarchy dividers.

import { IntList, sharedInt32 } from './arrays.ts';
import type { NameBytes } from './names.ts';
import { type NameList, NameTable } from './names.ts';
import { bytesOfNames, PackedNames, packNames } from './packed-names.ts';

export const UNMATCHED = -1;
/** The name fits several targets equally well. */
export const AMBIGUOUS = -2;

const DROPPED = 0;
const SLASH = 47;

/** A looser way to spell names: some bytes are dropped or replaced, and then a root is taken off the front. */
class Spelling {
  /** The last name, respelled, is `key[start]` up to `key[end]`. */
  key = new Uint8Array(256);
  start = 0;
  end = 0;
  private readonly replacement = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  private readonly root?: Buffer;

  constructor(changes: Record<string, string>, root?: string) {
    for (const [from, to] of Object.entries(changes))
      this.replacement[from.charCodeAt(0)] = to.charCodeAt(0) || DROPPED;
    this.root = root === undefined ? undefined : Buffer.from(`${root}/`);
  }

  respell({ bytes, bounds }: NameBytes, index: number): void {
    const stop = bounds[index + 1];
    if (stop - bounds[index] > this.key.length) this.key = new Uint8Array(2 * (stop - bounds[index]));
    const { key, replacement, root } = this;
    let end = 0;
    for (let at = bounds[index]; at < stop; at++) {
      key[end] = replacement[bytes[at]];
      if (key[end] !== DROPPED) end++;
    }
    const start = root && end > 0 && key[0] === SLASH ? 1 : 0;
    const isRooted =
      root !== undefined && start + root.length < end && root.every((byte, i) => key[start + i] === byte);
    this.start = isRooted ? start + root.length : start;
    this.end = end;
  }
}

/**
 * The index in `targets` of each name. Ever looser spellings are tried in turn, each only on the names and targets
 * that are left, so that `a.b` and `a/b` stay apart where a design has both.
 */
export function matchNames(
  given: readonly string[] | PackedNames,
  targets: NameList,
  divider = '/',
  design = '',
): Int32Array {
  const names = (given instanceof PackedNames ? given : packNames(given)).contents();
  const found = matchExactly(names, targets);
  // DEF's and Verilog's backslashes, the blank that ends a Verilog name, and Tcl's braces.
  const escapes = { '\\': '', ' ': '', '{': '', '}': '' };
  const dividers = { ...escapes, [divider]: '/', '.': '/', '|': '/', '<': '[', '>': ']' };
  for (const spelling of [new Spelling(escapes), new Spelling(dividers), new Spelling(dividers, design)]) {
    if (found.includes(UNMATCHED)) matchLoosely(names, bytesOfNames(targets), spelling, found);
  }
  return found;
}

/** `matchNames` for one design and several lists. The power files of a design's modes mostly list the very same names. */
export function rememberingMatcher(known?: {
  names: PackedNames;
  targets: NameList;
  found: Int32Array;
}): typeof matchNames {
  let last = known;
  return (given, targets, divider, design) => {
    const names = given instanceof PackedNames ? given : packNames(given);
    if (last?.targets !== targets || !last.names.equals(names))
      last = { names, targets, found: matchNames(names, targets, divider, design) };
    return last.found;
  };
}

/** The index in `targets` of each name as it is spelled, or `UNMATCHED`. */
export function matchExactly(names: NameBytes, targets: NameList): Int32Array {
  const found = sharedInt32(names.count);
  if (!(targets instanceof NameTable))
    return found.map((_, row) => targets.find(names.bytes.toString('utf8', names.bounds[row], names.bounds[row + 1])));
  const packed = bytesOfNames(targets);
  // Reports often keep the design's order, and the next name is in the cache where its slot in the table is not.
  let next = 0;
  for (let row = 0; row < names.count; row++) {
    const start = names.bounds[row];
    const end = names.bounds[row + 1];
    found[row] = hasName(packed, next, names.bytes, start, end) ? next : targets.findBytes(names.bytes, start, end);
    next = (found[row] < 0 ? next : found[row]) + 1;
  }
  return found;
}

function hasName(
  { count, bytes, bounds }: NameBytes,
  index: number,
  text: Buffer,
  start: number,
  end: number,
): boolean {
  if (index >= count || bounds[index + 1] - bounds[index] !== end - start) return false;
  const shift = bounds[index] - start;
  let at = end - 1;
  while (at >= start && bytes[at + shift] === text[at]) at--;
  return at < start;
}

function matchLoosely(names: NameBytes, targets: NameBytes, spelling: Spelling, found: Int32Array): void {
  const taken = new Uint8Array(targets.count);
  for (let row = 0; row < found.length; row++) if (found[row] >= 0) taken[found[row]] = 1;
  const keys = new NameTable();
  const targetOfKey = new IntList();
  for (let target = 0; target < targets.count; target++) {
    if (taken[target]) continue;
    spelling.respell(targets, target);
    const key = keys.addBytes(spelling.key, spelling.start, spelling.end);
    if (key === targetOfKey.length) targetOfKey.push(target);
    else targetOfKey.data[key] = AMBIGUOUS;
  }
  for (let row = 0; row < found.length; row++) {
    if (found[row] !== UNMATCHED) continue;
    spelling.respell(names, row);
    const key = keys.findBytes(spelling.key, spelling.start, spelling.end);
    if (key >= 0) found[row] = targetOfKey.data[key];
  }
}
