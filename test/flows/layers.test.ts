import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';

/** What each folder of src may import, beside itself and `model`. docs/architecture.md says why. */
const MAY_IMPORT: Record<string, string[]> = {
  model: [],
  pool: [],
  solve: ['pool'],
  layout: [],
  extract: ['layout', 'loads'],
  loads: ['layout', 'pool'],
  reliability: ['solve', 'pool'],
  design: ['layout', 'extract', 'loads', 'solve', 'pool'],
  pads: ['layout', 'extract', 'design', 'reliability', 'solve', 'pool'],
  signoff: ['extract', 'loads', 'design', 'reliability', 'pads', 'solve', 'pool'],
  grid: ['layout', 'extract', 'loads', 'design', 'reliability', 'signoff', 'solve', 'pool'],
  plan: ['layout', 'extract', 'loads', 'design', 'reliability', 'pads', 'signoff', 'solve', 'pool'],
  audit: ['layout', 'extract', 'loads', 'design', 'solve', 'pool'],
  compare: [],
  generate: ['layout', 'solve'],
  output: ['layout', 'loads', 'compare', 'pool'],
};

const FILES = ['bin', 'flows', 'parsers', 'src']
  .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)))
  .filter((path) => path.endsWith('.ts'))
  .map((path) => {
    const text = readFileSync(path, 'utf8');
    const imports = [...text.matchAll(/(?:from |import\()'(\.[^']*)'/g)].map(([, to]) => join(dirname(path), to));
    return { path, text, imports };
  });
const under = (...folders: string[]) => FILES.filter(({ path }) => folders.some((one) => path.startsWith(`${one}/`)));

it('states the imports of every folder of src', () => {
  const folders = readdirSync('src').filter((name) => !name.endsWith('.ts'));
  expect(Object.keys(MAY_IMPORT).sort()).toEqual(folders.sort());
});

it.each([
  ['flows', ['parsers', 'src']],
  ['parsers', ['src/model']],
  ...Object.entries(MAY_IMPORT).map(([name, others]) => [`src/${name}`, ['model', ...others].map((to) => `src/${to}`)]),
])('%s imports only from its list', (folder: string, others: string[]) => {
  const isAllowed = (target: string) => [folder, ...others].some((one) => target.startsWith(`${one}/`));
  const imports = under(folder).flatMap(({ path, imports }) => imports.map((target) => [path, target]));
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(([, target]) => !isAllowed(target)).map((pair) => pair.join(' imports '))).toEqual([]);
});

it('has no circle of imports', () => {
  const importsOf = new Map(FILES.map(({ path, imports }) => [path, imports]));
  const done = new Set<string>();
  const circles: string[] = [];
  const visit = (path: string, trail: string[]) => {
    if (trail.includes(path)) circles.push([...trail.slice(trail.indexOf(path)), path].join(' > '));
    else if (!done.has(path)) for (const next of importsOf.get(path) ?? []) visit(next, [...trail, path]);
    done.add(path);
  };
  for (const { path } of FILES) visit(path, []);
  expect(circles).toEqual([]);
});

it('defines no exported type name twice', () => {
  const named = FILES.flatMap(({ path, text }) =>
    [...text.matchAll(/^export (?:abstract )?(?:interface|type|class) (\w+)/gm)].map(([, name]) => [name, path]),
  );
  const twins = named.filter(([name, path]) => named.some((other) => other[0] === name && other[1] !== path));
  expect(twins.map((pair) => pair.join(' in ')).sort()).toEqual([]);
});

it('only bin prints, and below flows only the pool opens a path', () => {
  const matching = (folders: string[], pattern: RegExp) =>
    under(...folders).flatMap(({ path, text }) => (pattern.test(text) ? path : []));
  expect(matching(['flows', 'parsers', 'src'], /console\.|process\.std(out|err)/)).toEqual([]);
  expect(matching(['parsers', 'src'], /'node:fs/).filter((path) => !path.startsWith('src/pool/'))).toEqual([]);
});
