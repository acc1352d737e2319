import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.ts';

const NETLIST = 'a divider\nV1 top 0 1\nR1 top middle 2\nR2 middle end 3\nI1 end 0 0.01\n.end\n';

it.each([
  ['missing', (path: string) => rmSync(path)],
  ['not what V8 expects', (path: string) => writeFileSync(path, 'x'.repeat(4096))],
])('analyzes when the stored bytecode is %s', (_, spoil) => {
  const root = scratch({ 'grid.sp': NETLIST });
  for (const path of ['package.json', 'bin/pdnplan.js', 'dist/start.cjs', 'dist/compiled'])
    cpSync(path, join(root, path), { recursive: true });
  symlinkSync(resolve('node_modules'), join(root, 'node_modules'));
  const stored = readdirSync(join(root, 'dist/compiled')).filter((name) => !name.endsWith('.cjs'));
  expect(stored).toContain(`analyze.cjs.${process.version}-${process.platform}-${process.arch}`);
  for (const name of stored) spoil(join(root, 'dist/compiled', name));

  const args = ['bin/pdnplan.js', 'analyze', '--spice', 'grid.sp', '--json', '--quiet'];
  const summary = JSON.parse(execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' }));
  expect(summary.nets.VDD.worstDrop).toBeCloseTo(0.05, 12);
});
