import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, it } from 'vitest';
import { analyze } from '../../flows/analyze.ts';
import { plan } from '../../flows/plan.ts';
import { regress } from '../../flows/regress/index.ts';
import type { Message } from '../../src/model/errors.ts';
import type { JobEnd } from '../../src/pool/jobs.ts';
import { runOnSlurm } from '../../src/pool/slurm/index.ts';
import { chipFiles, gatedChip, SWITCHES } from '../supplies/rails.ts';
import { launcher, scratch } from '../support/cli.ts';
import { describeWith } from '../support/needs.ts';
import { slurm, startCluster, until } from './cluster.ts';
import { baselineOf, netlist, suiteOf } from './suites.ts';

const running = () => slurm('squeue', '--noheader', '--states=RUNNING', '--format=%i');

/** Runs shell scripts as tasks, all in one new folder. */
async function runScripts(scripts: string[], resources = {}) {
  const folder = scratch();
  const jobs = scripts.map((script, i) => ({
    name: `job ${i}`,
    argv: ['sh', '-c', script],
    cwd: folder,
    folder: join(folder, `${i}`),
  }));
  const ends: JobEnd[] = [];
  const warnings: string[] = [];
  await runOnSlurm(jobs, { cpus: 1, ...resources }, folder, {
    ended: (index, end) => {
      ends[index] = end;
    },
    warn: ({ text }: Message) => warnings.push(text),
  });
  return { folder, ends, warnings };
}

describeWith(['slurmctld', 'slurmd', 'sbatch'], 'a real Slurm', () => {
  beforeAll(startCluster);

  it('gives what a local run gives, in arrays no larger than it allows, with the resources asked for', async () => {
    const odd = `it's $(touch x) "b".sp`;
    const files = { 'a.sp': netlist(1), [odd]: netlist(2), 'nightly.baseline.json': baselineOf({ a: 0.01, b: 0.03 }) };
    const { folder, options } = suiteOf({ a: 'a.sp', b: odd, c: 'missing.sp' }, files);
    const local = await regress({ ...options, out: join(folder, 'local') });
    const farm = await regress({
      ...options,
      executor: 'slurm',
      slurmPartition: 'short',
      slurmMemory: '500M',
      slurmTime: '7',
    });

    const timeless = ({ cases }: typeof local) => cases.map((one) => ({ ...one, seconds: 0 }));
    expect(farm.cases.map(({ status }) => status)).toEqual(['same', 'regressed', 'error']);
    expect(timeless(farm)).toEqual(timeless(local));
    const [here, there] = ['local', 'out'].map((out) => readFileSync(join(folder, out, 'cases/b/report.html'), 'utf8'));
    expect(there).toBe(here);
    expect(readdirSync(options.out).sort()).toEqual(['cases', 'junit.xml', 'summary.json']);
    const tasks = slurm('squeue', '--noheader', '--array', '--states=all', '--format=%K %P %m %l').split('\n');
    expect(tasks.sort()).toEqual(['0 short 500M 7:00', '0 short 500M 7:00', '1 short 500M 7:00']);
  });

  it('gives the curve that a local sweep gives, over scenarios', async () => {
    const design = 'fixtures/wirebond';
    const options = {
      lef: [`${design}/tech.lef`],
      def: `${design}/chip.def`,
      candidates: [`${design}/candidates.csv`],
      nets: [{ name: 'VDD', voltage: 1 }],
      scenarios: [
        { name: 'cells', power: `${design}/power.csv` },
        { name: 'map', powerMap: `${design}/power-map.csv`, totalPower: 0.15 },
      ],
      sweep: true,
      sweepCount: [2, 5],
      threads: 1,
    };
    const [here, there] = [scratch(), scratch()];
    const local = await plan({ ...options, out: here });
    const farm = await plan({ ...options, out: there, executor: 'slurm' });
    expect(farm.nets.VDD.sweep?.map(({ count }) => count)).toEqual([2, 5]);
    expect(farm.nets).toEqual(local.nets);
    expect(readdirSync(there)).toEqual(readdirSync(here));
  });

  it('gives the verdict and the reports of a local analysis, from a task for each scenario and domain', async () => {
    const { options: files, path } = chipFiles(gatedChip(6));
    const scenarios = [
      { name: 'asleep', switchOff: ['HEADER'] },
      { name: 'low', voltage: 'VIO=1.2', maxDrop: '1mV' },
    ];
    const options = { ...files, ...SWITCHES, voltage: ['VDD=0.9', 'VIO=3.3'], maxDrop: '50%', scenarios };
    const [here, there] = [scratch(), scratch()];
    const local = await analyze({ ...options, out: here });
    const farm = await analyze({ ...options, out: there, executor: 'slurm', writeInputs: true });

    for (const key of ['passed', 'nets', 'power', 'warnings', 'assumptions']) expect(farm[key]).toEqual(local[key]);
    for (const key of ['domains', 'switches']) expect(new Set(farm[key])).toEqual(new Set(local[key]));
    expect(farm.failures).toHaveLength(local.failures.length);
    for (const failure of farm.failures) expect(failure).toMatch(/over the limit .* \(scenario low\)$/);
    const read = (out: string, name: string) => readFileSync(join(out, name), 'utf8');
    const ofNets = local.files.filter((name) => /^V/.test(name) && !name.endsWith('.png'));
    for (const name of ofNets) expect(read(there, name), name).toBe(read(here, name));
    expect(JSON.parse(read(there, 'metrics.json'))).toEqual(JSON.parse(read(here, 'metrics.json')));
    expect(farm.files).toEqual(expect.arrayContaining(local.files));
    expect(farm.files.filter((name) => name.endsWith('report.html'))).toHaveLength(4);
    expect(read(there, 'report.html')).toContain('>FAIL<');
    expect(read(there, 'asleep.VIO.report.html')).toContain('>PASS<');
    expect(read(there, 'inputs.txt').trim().split('\n').sort()).toEqual(
      ['pads.csv', 'power.csv', 't.def', 't.lef'].map(path),
    );
    expect(readdirSync(there).sort()).toEqual([...farm.files, 'summary.json'].sort());
  });

  it('plans with a task for each seed', async () => {
    const options = { spice: join(scratch({ 'a.sp': netlist(1) }), 'a.sp'), seeds: 2, maxDrop: '50%' };
    const candidates = join(scratch({ 'sites.csv': 'name,node\np,a\n' }), 'sites.csv');
    const { seeds, nets } = await plan({ ...options, candidates, out: scratch(), executor: 'slurm' });
    expect(seeds?.map(({ seed, pads }) => [seed, pads])).toEqual([
      [1, 1],
      [2, 1],
    ]);
    expect(Object.values(nets)[0].pads.map(({ name }) => name)).toEqual(['p']);
  });

  it('retries a killed task once, and a program that ends by itself never', async () => {
    const { folder, ends, warnings } = await runScripts([
      'test -e tried || { touch tried; kill -KILL $$; }',
      'echo >>killed; kill -KILL $$',
      'echo >>ended; exit 2',
    ]);
    expect(ends).toEqual([
      { status: 0 },
      { fault: expect.stringMatching(/was killed.* on its second try/) },
      { status: 2 },
    ]);
    expect(warnings).toHaveLength(2);
    expect(['killed', 'ended'].map((name) => readFileSync(join(folder, name), 'utf8').length)).toEqual([2, 1]);
  });

  it('reports a task that runs out of time, and retries it', async () => {
    // A limit is in whole minutes, so the task brings its own end forward.
    const script = 'test -e tried || { touch tried; scontrol update JobId=$SLURM_JOB_ID EndTime=now+2; sleep 200; }';
    const { ends, warnings } = await runScripts([script], { time: '5' });
    expect(warnings).toEqual([expect.stringMatching(/^job 0: Slurm task \d+_0 ran past its time limit/)]);
    expect(ends).toEqual([{ status: 0 }]);
  });

  it('says why when it refuses the jobs, or would never start them', async () => {
    await expect(runScripts(['true'], { partition: 'none' })).rejects.toThrow(/sbatch failed: .*invalid partition/i);
    await expect(runScripts(['true'], { partition: 'short', time: '60' })).rejects.toThrow(/never start.*Partition/);
    await until(() => slurm('squeue', '--noheader') === '');
  });

  it('cancels the jobs on Ctrl-C', async () => {
    const { folder } = suiteOf({ a: 'pipe' });
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    const child = spawn(process.execPath, [launcher, 'regress', 'nightly.json', '--executor', 'slurm'], {
      cwd: folder,
    });
    const [stderr, exit] = [text(child.stderr), once(child, 'exit')];
    const task = await until(running);
    child.kill('SIGINT');
    expect(await exit).toEqual([null, 'SIGINT']);
    expect(await stderr).toMatch(/^error: PDN-0106 stopped by SIGINT[^\n]*\n$/);
    await until(() => slurm('squeue', '--noheader', '--states=all', `--jobs=${task}`, '--format=%T') === 'CANCELLED');
  });
});
