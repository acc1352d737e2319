// Loads the scripts of dist/compiled with the bytecode that the build stored beside them. Compiling them would take a
// third of a small analysis. Under another Node than the build's there is no bytecode, and they are compiled as usual.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { isMainThread } from 'node:worker_threads';

const require = createRequire(import.meta.filename);
const modules = new Map<string, { exports: unknown }>();

const bytecodePath = (path: string): string => `${path}.${process.version}-${process.platform}-${process.arch}`;

function compile(path: string, cachedData?: Buffer): Script {
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(path, 'utf8')}\n})`;
  return new Script(source, { filename: path, cachedData });
}

function load(path: string): unknown {
  const known = modules.get(path);
  if (known) return known.exports;
  const module = { exports: {} };
  modules.set(path, module);
  const stored = bytecodePath(path);
  const body = compile(path, existsSync(stored) ? readFileSync(stored) : undefined).runInThisContext();
  const find = (id: string): unknown => (id.startsWith('./') ? load(join(dirname(path), id)) : require(id));
  body(module.exports, find, module, path, dirname(path));
  return module.exports;
}

/** For the build. It compiles every function at once, where V8 would wait for the first call of each. */
export function storeBytecode(path: string): void {
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--no-lazy');
  const script = compile(path);
  // Bytecode is refused under other flags than it was stored with.
  setFlagsFromString('--lazy');
  writeFileSync(bytecodePath(path), script.createCachedData());
}

export function start(name: 'cli' | 'analyze'): void {
  load(join(import.meta.dirname, 'compiled', `${name}.cjs`));
}

if (!isMainThread) start('analyze');
