import { expect, it } from 'vitest';
import { globMatcher, listMatcher } from '../../src/model/glob.ts';
import { nameTableOf } from '../../src/model/names.ts';
import { seededRandom } from '../../src/model/random.ts';

it('finds in a list of names just those that match one by one', () => {
  const random = seededRandom(1);
  const text = (parts: string[], most: number) =>
    Array.from({ length: 1 + Math.floor(most * random()) }, () => parts[Math.floor(parts.length * random())]).join('');
  const names = [
    ...new Set(Array.from({ length: 400 }, () => text(['a', 'b', 'ab', '_', '/', '\\', '[', '1', ']', 'é'], 5))),
  ];
  const table = nameTableOf(names);
  let matches = 0;
  for (let trial = 0; trial < 300; trial++) {
    const glob = text(['a', 'b', 'ab', '_', '/', '*', '*', '?', '[1a]', '{a,b}', '(a|b)', 'é', '+', '.'], 4);
    const [inList, alone] = [listMatcher(glob, table), globMatcher(glob)];
    const wanted = names.filter((name) => alone(name));
    expect(
      names.filter((_, index) => inList(index)),
      glob,
    ).toEqual(wanted);
    matches += wanted.length;
  }
  expect(matches).toBeGreaterThan(1000);
});
