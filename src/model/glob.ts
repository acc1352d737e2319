// Patterns for the names of instances and masters.

import picomatch from 'picomatch';
import type { NameList } from './names.ts';
import { bytesOfNames } from './packed-names.ts';

const BACKSLASH = 92;

export function globMatcher(glob: string): (name: string) => boolean {
  // Dividers and escapes are ordinary characters of a name.
  const plain = (name: string): string => name.replaceAll('\\', '').replaceAll('/', '\u0001');
  const pattern = picomatch.makeRe(plain(glob), { dot: true, nonegate: true, noext: true });
  return (name: string): boolean => pattern.test(name.includes('/') || name.includes('\\') ? plain(name) : name);
}

/** Whether a name of a list matches. Of a million names, few have the glob's longest word, and only they become strings. */
export function listMatcher(glob: string, names: NameList): (index: number) => boolean {
  const isMatch = globMatcher(glob);
  const [word = ''] = /[[{(|\\]/.test(glob) ? [] : (glob.match(/\w+/g) ?? []).sort((a, b) => b.length - a.length);
  const { bytes, bounds } = bytesOfNames(names);
  const mayMatch = (index: number): boolean => {
    // A backslash within the word does not count.
    for (let start = bounds[index], end = bounds[index + 1]; start <= end - word.length; start++) {
      let matched = 0;
      for (let at = start; at < end && matched < word.length; at++) {
        if (bytes[at] === word.charCodeAt(matched)) matched++;
        else if (bytes[at] !== BACKSLASH) break;
      }
      if (matched === word.length) return true;
    }
    return false;
  };
  return (index) => mayMatch(index) && isMatch(names.get(index));
}
