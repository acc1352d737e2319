import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { readDesign } from '../../flows/design/index.ts';
import { type GenerateOptions, generate } from '../../flows/generate.ts';
import { ANALYZE, type AnalyzeOptions } from '../../flows/options/analyze.ts';
import { runFlow } from '../../flows/run.ts';
import { supplyAsGiven } from '../../src/design/solve.ts';
import { grounded } from '../../src/solve/system.ts';
import { reference, workFolder } from '../harness.ts';
import { mesh } from './mesh.ts';
import { type LoadedSystem, writeSystem } from './system-file.ts';

export const CASES: Record<string, () => LoadedSystem | Promise<LoadedSystem>> = {
  ibmpg1: () => extracted({ spice: reference('ibm/ibmpg1.spice.gz') }),
  ibmpg2: () => extracted({ spice: reference('ibm/ibmpg2.spice.gz') }),
  'mesh-1m': () => mesh(1000, 1000),
  'mesh-4m': () => mesh(2000, 2000),
  'mesh-16m': () => mesh(4000, 4000),
  'harsh-1m': () => mesh(1000, 1000, { decades: 9, padPitch: 1000 }),
  'chip-1m': () => generated({ cells: 900_000 }),
  'grid-1m': () => generated({ cells: 0, gridNodes: 680_000 }),
  'grid-4m': () => generated({ cells: 0, gridNodes: 2_620_000 }),
};

export async function casePath(name: string): Promise<string> {
  if (!(name in CASES)) throw new Error(`There is no case "${name}". There are: ${Object.keys(CASES).join(', ')}`);
  const path = join(workFolder('solver'), `${name}.system`);
  if (!existsSync(path)) {
    writeSystem(`${path}.partial`, await CASES[name]());
    renameSync(`${path}.partial`, path);
  }
  return path;
}

/** The VDD net, as `analyze` would solve it. */
async function extracted(options: AnalyzeOptions): Promise<LoadedSystem> {
  const found: LoadedSystem[] = [];
  await runFlow(ANALYZE, { ...options, net: 'VDD' }, undefined, async (run, settings) => {
    const { design, pads } = await readDesign(run, settings);
    const [[{ net, sources }]] = await supplyAsGiven(run, design, pads, settings);
    found.push({ system: grounded(net.network, sources), amps: net.loadAmps });
    return { failures: [] };
  });
  return found[0];
}

async function generated(options: GenerateOptions): Promise<LoadedSystem> {
  const out = workFolder('solver/design');
  const { design } = await generate({ kind: 'flipchip', ...options, out });
  const loads = options.cells ? { power: join(out, 'power.csv') } : { powerMap: join(out, 'power-map.csv') };
  const files = { lef: join(out, 'tech.lef'), def: join(out, 'chip.def'), pads: join(out, 'candidates.csv') };
  return extracted({ ...files, ...loads, voltage: design.voltage });
}
