// Bundles the command line, the library and the pool's tasks into dist/. With --bench, also bench/ into build/bench/.

import { readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join, resolve } from 'node:path';
import { build } from 'rolldown';
import { embedPlugin } from './embed.js';

/** @type {(folder: string, suffix: string) => string[]} */
const filesEndingIn = (folder, suffix) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(suffix))
    .map((name) => join(folder, name));

/** Bundled libraries load in a few milliseconds. These are large, or find their own files, and load on demand. */
const UNBUNDLED = ['highs', 'piscina', 'zod', 'playwright-core'];

/**
 * The main thread describes the commands, but never loads their flows.
 * @type {import('rolldown').Plugin}
 */
const withoutFlows = {
  name: 'without-flows',
  resolveDynamicImport: (id) => (id.startsWith('../../flows/') ? false : null),
};

/** @type {(dir: string, input: Record<string, string>, format: 'esm' | 'cjs') => Promise<unknown>} */
const bundle = (dir, input, format) =>
  build({
    input,
    platform: 'node',
    external: UNBUNDLED,
    resolve: { alias: { 'string-width': resolve('scripts/string-width.js') } },
    plugins: 'cli' in input ? [withoutFlows] : [embedPlugin],
    transform: { define: format === 'cjs' ? { 'import.meta.resolve': 'require.resolve' } : {} },
    preserveEntrySignatures: 'allow-extension',
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
    logLevel: 'warn',
    output: {
      dir,
      format,
      entryFileNames: format === 'cjs' ? '[name].cjs' : '[name].js',
      chunkFileNames: format === 'cjs' ? '[name]-[hash].cjs' : 'chunks/[name]-[hash].js',
      dynamicImportInCjs: false,
      strict: true,
      comments: { legal: true, annotation: false, jsdoc: false },
    },
  });

/** @type {Record<string, string>} */
const entries = { index: 'flows/index.ts' };
for (const path of ['flows', 'src'].flatMap((folder) => filesEndingIn(folder, '.task.ts'))) {
  const name = `tasks/${basename(path, '.task.ts')}`;
  if (name in entries) throw new Error(`${path} and ${entries[name]} need different file names`);
  entries[name] = path;
}
for (const folder of ['chunks', 'tasks', 'compiled']) rmSync(join('dist', folder), { recursive: true, force: true });
await bundle('dist', { ...entries, 'any-command': 'bin/threads/any-command.ts' }, 'esm');
await bundle('dist', { start: 'bin/start.ts' }, 'cjs');
await bundle('dist/compiled', { cli: 'bin/cli.ts' }, 'cjs');
await bundle('dist/compiled', { analyze: 'bin/threads/analyze.ts' }, 'cjs');
const { storeBytecode } = createRequire(import.meta.url)('../dist/start.cjs');
for (const path of filesEndingIn('dist/compiled', '.cjs')) storeBytecode(resolve(path));

if (process.argv.includes('--bench')) {
  rmSync('build/bench', { recursive: true, force: true });
  const suites = filesEndingIn('bench', '.bench.ts').map((path) => [`suites/${basename(path, '.bench.ts')}`, path]);
  await bundle('build/bench', { main: 'bench/main.ts', ...Object.fromEntries(suites) }, 'esm');
}
