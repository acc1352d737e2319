import { describe, expect, it } from 'vitest';
import { mesh } from '../../bench/solver/mesh.ts';
import { seededRandom } from '../../src/model/random.ts';
import { Pool } from '../../src/pool/pool.ts';
import { factorize } from '../../src/solve/direct.ts';
import { IterativeSolver, solveOnce } from '../../src/solve/iterative.ts';
import { Multigrid, teamFor } from '../../src/solve/multigrid/solver.ts';
import { Team } from '../../src/solve/multigrid/team.ts';
import { withStars } from '../../src/solve/multigrid/triangles.ts';
import { solveStatic } from '../../src/solve/static.ts';
import type { GroundedNetwork } from '../../src/solve/system.ts';
import { denseSolve, forRandomNetworks, network, relativeError } from './networks.ts';

/** The same network with its nodes numbered at random. */
function shuffled({ system, amps }: ReturnType<typeof mesh>) {
  const random = seededRandom(2);
  const keys = amps.map(random);
  const old = Int32Array.from(amps.keys()).sort((a, b) => keys[a] - keys[b]);
  const place = new Int32Array(old.length);
  for (const [k, node] of old.entries()) place[node] = k;
  const moved = (values: Float64Array) => Float64Array.from(old, (node) => values[node]);
  const [from, to] = [system.from, system.to].map((ends) => ends.map((node) => place[node]));
  return { system: { ...system, from, to, groundSiemens: moved(system.groundSiemens) }, amps: moved(amps) };
}

function changed(loaded: ReturnType<typeof mesh>, change: (system: GroundedNetwork) => Partial<GroundedNetwork>) {
  return { ...loaded, system: { ...loaded.system, ...change(loaded.system) } };
}

const singlePad = { padPitch: 1e6 };
const grids = {
  'a plain mesh': () => mesh(220, 200),
  'nine decades and a single pad': () => mesh(220, 200, { ...singlePad, decades: 9 }),
  'nine decades in a random order': () => shuffled(mesh(200, 200, { decades: 9 })),
  'a long thin ladder fed once': () => mesh(3, 12_000, { ...singlePad, decades: 4 }),
  'rails a million times stronger than their straps': () =>
    changed(mesh(200, 200, singlePad), ({ siemens, from, to }) => ({
      siemens: siemens.map((value, branch) => (to[branch] === from[branch] + 1 ? 1e6 * value : value)),
    })),
  'near shorts among ordinary branches': () =>
    changed(mesh(200, 200, singlePad), ({ siemens }) => ({
      siemens: siemens.map((value) => (Math.floor(1e6 * value) % 3 === 0 ? 1e9 * value : value)),
    })),
  'a pad of a megohm': () =>
    changed(mesh(200, 200, singlePad), ({ groundSiemens }) => ({ groundSiemens: groundSiemens.map((g) => 1e-7 * g) })),
  'a capacitor at every node': () =>
    changed(mesh(200, 200), ({ groundSiemens }) => ({
      groundSiemens: groundSiemens.map((_, k) => 10 ** ((k % 7) - 5)),
    })),
  'a package node under thousands of bumps': () =>
    changed(mesh(200, 200), ({ to }) => ({ to: to.map((node, branch) => (branch % 13 === 0 ? 777 : node)) })),
};

describe('multigrid', () => {
  it.each(Object.entries(grids))('meets its tolerance in few iterations on %s', (_, make) => {
    const { system, amps } = make();
    const multigrid = new Multigrid(system);
    expect(relativeError(multigrid.solve(amps, 1e-8), factorize(system).solve(amps))).toBeLessThan(1e-8);
    expect(multigrid.iterations).toBeLessThan(20);
  });

  it('matches dense elimination on any network over nine decades', () =>
    forRandomNetworks(9, ({ system, amps }) => {
      expect(relativeError(new Multigrid(system).solve(amps, 1e-10), denseSolve(system, amps))).toBeLessThan(1e-9);
    }));

  it('has nothing left to do from the answer', () => {
    const { system, amps } = mesh(60, 60);
    const multigrid = new Multigrid(system);
    const volts = multigrid.solve(amps, 1e-10).slice();
    expect(relativeError(multigrid.solve(amps, 1e-8, volts), volts)).toBeLessThan(1e-10);
    expect(multigrid.iterations).toBe(0);
  });

  it('fails when it cannot reach the tolerance', () => {
    const { system, amps } = mesh(20, 20);
    expect(() => new Multigrid(system).solve(amps, 1e-30)).toThrow('PDN-0705 The solver did not converge');
  });

  it('gives the same bits on any number of threads', async () => {
    const { system, amps } = shuffled(mesh(280, 280, { decades: 3 }));
    const alone = new Multigrid(system).solve(amps, 1e-8);
    for (const threads of [2, 3]) {
      const pool = new Pool(threads);
      const team = teamFor(system);
      await team.recruit(pool);
      await expect.poll(() => team.helpersPresent(), { timeout: 60_000 }).toBe(threads - 1);
      expect(relativeError(new Multigrid(system, team).solve(amps, 1e-8), alone)).toBe(0);
      team.dismiss();
      await pool.close();
    }
  });

  it('gives the same bits where it must be sparing with addresses', () => {
    const { system, amps } = mesh(400, 400, { decades: 2 });
    const sparing = new Team(2 ** 31, 2 ** 28);
    expect(sparing.isShortOfAddresses).toBe(true);
    const usual = new Multigrid(system).solve(amps, 1e-8);
    expect(relativeError(new Multigrid(system, sparing).solve(amps, 1e-8), usual)).toBe(0);
  });

  it('gives the same bits in the memory that another solve has left', async () => {
    const [first, second] = [mesh(150, 150, { decades: 2 }), shuffled(mesh(140, 150, { decades: 3 }))];
    const fresh = new Multigrid(second.system).solve(second.amps, 1e-8).slice();
    const team = teamFor(first.system);
    const { buffer } = new Multigrid(first.system, team).solve(first.amps, 1e-8);
    team.dismiss();
    new Uint8Array(buffer).fill(0x55);
    await Promise.resolve().then().then();
    const again = new Multigrid(second.system).solve(second.amps, 1e-8);
    expect(again.buffer).toBe(buffer);
    expect(relativeError(again, fresh)).toBe(0);
  });
});

describe('triangles', () => {
  /** Rails under straps, where each via meets its rail at two places. Some places are pads, and all have loads. */
  function forkedGrid(seed: number, side: number) {
    const random = seededRandom(seed);
    const value = () => 10 ** (3 * random());
    const [rail, strap] = [(row, at) => 3 * side * row + at, (column, row) => 3 * side * side + side * column + row];
    const branches = [];
    for (let row = 0; row < side; row++)
      for (let at = 1; at < 3 * side; at++) branches.push([rail(row, at - 1), rail(row, at), value()]);
    for (let column = 0; column < side; column++)
      for (let row = 1; row < side; row++) branches.push([strap(column, row - 1), strap(column, row), value()]);
    for (let via = 0; via < side * side; via++) {
      const [row, column, isUp] = [Math.floor(via / side), via % side, random() < 0.5];
      for (const place of [rail(row, 3 * column + 1), rail(row, 3 * column + 2)])
        branches.push(isUp ? [place, strap(column, row), value()] : [strap(column, row), place, value()]);
    }
    const ground = Array.from({ length: 4 * side * side }, () =>
      random() < 0.01 ? (random() < 0.5 ? Infinity : 5) : 0,
    );
    return { system: network(ground, branches), amps: Float64Array.from(ground, random) };
  }

  it.each([1, 2])('become stars and leave the drops of the direct solver, seed %i', (seed) => {
    const { system, amps } = forkedGrid(seed, 40);
    expect(withStars(system).beside.length).toBeGreaterThan(1500);
    const exact = factorize(system).solve(amps);
    const multigrid = new Multigrid(system);
    expect(relativeError(multigrid.solve(amps, 1e-12), exact)).toBeLessThan(1e-10);
    expect(relativeError(multigrid.solve(amps, 1e-12, exact), exact)).toBeLessThan(1e-10);
  });

  it('share no branch, in a strip that is all triangles', () => {
    const branches = Array.from({ length: 6000 }, (_, node) => [node, node + 1, 1 + (node % 3)]);
    for (let node = 0; node < 5997; node += 4) branches.push([node, node + 2, 2], [node + 1, node + 2, 3]);
    for (let node = 1; node < 5996; node += 4) branches.push([node, node + 2, 2], [node, node + 3, 3]);
    const system = network(
      Array.from({ length: 6001 }, (_, node) => Number(node % 50 === 0)),
      branches,
    );
    const amps = new Float64Array(6001).fill(1);
    expect(relativeError(new Multigrid(system).solve(amps, 1e-12), factorize(system).solve(amps))).toBeLessThan(1e-10);
  });
});

describe('chains', () => {
  it('are eliminated exactly, stubs and rings too', () =>
    forRandomNetworks(9, ({ system: base }) => {
      // Each branch becomes a wire of up to six.
      const ground = [...base.groundSiemens];
      const branches = [...base.from].flatMap((start, branch) => {
        const inner = Array.from({ length: branch % 6 }, () => ground.push(0) - 1);
        const nodes = [start, ...inner, base.to[branch]];
        return nodes.slice(1).map((end, k) => [nodes[k], end, base.siemens[(branch + k) % base.from.length]]);
      });
      const system = network(ground, branches);
      const amps = Float64Array.from(ground, (_, node) => node % 3);
      expect(relativeError(new Multigrid(system).solve(amps, 1e-11), factorize(system).solve(amps))).toBeLessThan(
        1e-10,
      );
    }));

  it('give the parabola of a rail of a million nodes', async () => {
    const { system } = mesh(1e6, 1, { decades: 0 });
    const { dropVolts, sourceAmps } = await solveStatic(system, new Float64Array(1e6).fill(1e-9), [
      { node: 0, ohms: 0 },
    ]);
    expect(
      relativeError(
        dropVolts,
        dropVolts.map((_, k) => 1e-10 * k * (1e6 - (k + 1) / 2)),
      ),
    ).toBeLessThan(1e-9);
    expect(sourceAmps[0]).toBeCloseTo(1e-3, 12);
  });
});

describe('the iterative solver', () => {
  it('holds over twenty-four decades, by a direct factor where it must', () =>
    forRandomNetworks(24, ({ system, amps }) => {
      expect(relativeError(new IterativeSolver(system).solve(amps), denseSolve(system, amps))).toBeLessThan(1e-7);
    }));

  it('gives no drop for no load, whatever the guess', () => {
    const { system, amps } = mesh(30, 30);
    const volts = new IterativeSolver(system).solve(new Float64Array(900), { guess: amps });
    expect(volts.every((drop) => drop === 0)).toBe(true);
  });

  it('takes a network of no nodes, and one of no branches', () => {
    expect(new IterativeSolver(network([], [])).solve(new Float64Array())).toHaveLength(0);
    expect([...new IterativeSolver(network([2, Infinity], [])).solve(Float64Array.of(1, 1))]).toEqual([0.5, 0]);
  });

  it('counts the nodes that have no path to a pad', async () => {
    const { system, amps } = mesh(50, 50);
    await expect(solveOnce({ ...system, groundSiemens: new Float64Array(2500) }, amps)).rejects.toThrow('2500 of 2500');
    expect(() => new IterativeSolver(network([1, 0, 0], [[1, 2, 3]]))).toThrow('2 of 3 nodes have no path');
  });

  it('refuses values that are not numbers', () => {
    const { system, amps } = mesh(9, 9);
    expect(() => new IterativeSolver(system).solve(amps.with(3, Number.NaN))).toThrow('PDN-0706');
    for (const bad of [-1, Number.NaN]) {
      expect(() => new IterativeSolver({ ...system, siemens: system.siemens.with(3, bad) })).toThrow('PDN-0702');
      expect(() => new IterativeSolver(network([1, bad], [[0, 1, 1]]))).toThrow('PDN-0702');
    }
  });

  it('shares the load among ideal and resistive sources', async () => {
    const wire = network([0, 0], [[0, 1, 1]]);
    const sources = [0, 0, 5].map((ohms) => ({ node: 0, ohms })).concat({ node: 1, ohms: 3 });
    const { dropVolts, sourceAmps } = await solveStatic(wire, Float64Array.of(1, 4), sources);
    expect([...dropVolts, ...sourceAmps]).toEqual([0, 3, 2, 2, 0, 1].map((value) => expect.closeTo(value, 12)));
  });
});
