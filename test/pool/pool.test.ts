import { describe, expect, it } from 'vitest';
import { sharedFloat64 } from '../../src/model/arrays.ts';
import { inputError, PdnError } from '../../src/model/errors.ts';
import { Pool } from '../../src/pool/pool.ts';
import { defineTask } from '../../src/pool/task.ts';
import { factorize } from '../../src/solve/direct.ts';
import impedanceTask from '../../src/solve/impedance.task.ts';
import helperTask from '../../src/solve/multigrid/solve-helper.task.ts';
import { createMemory } from '../../src/solve/wasm.ts';
import { network } from '../solve/networks.ts';

describe('the pool', () => {
  it('works inline with one thread, in order', async () => {
    const seen: number[] = [];
    const task = defineTask('has-no-file', (value: number) => seen.push(value));
    expect(await new Pool(1).map(task, [7, 8, 9])).toEqual([1, 2, 3]);
    expect(seen).toEqual([7, 8, 9]);
  });

  it('shares arrays with its workers, and starts again after closing', async () => {
    const factor = factorize(network([2, 0], [[0, 1, 4]])).shared;
    const into = sharedFloat64(4);
    const rows = Int32Array.of(0, 1);
    const pool = new Pool(2);
    for (const column of [0, 1]) {
      await pool.map(impedanceTask, [
        { factor, rows, columns: Int32Array.of(column), into: into.subarray(2 * column) },
      ]);
      await pool.close();
    }
    expect([...into]).toEqual([0.5, 0.5, 0.5, 0.75]);
  });

  it('carries a message across as plain data', async () => {
    const task = defineTask('fails', () => {
      throw inputError(701, 'It failed', 'Mend it');
    });
    const detail = { code: 701, text: 'It failed', mend: 'Mend it' };
    expect(structuredClone(await task({ input: undefined }))).toEqual({ detail, exitStatus: 2 });
  });

  it('reports a worker that is lost, and one that cannot load its task', async () => {
    const pool = new Pool(2);
    await expect(
      pool.run(
        defineTask('has-no-file', () => 0),
        0,
      ),
    ).rejects.toThrow('PDN-0700');
    // A helper that nobody dismisses waits for ever.
    const lost = pool.run(helperTask, { memory: createMemory(2 ** 16), rank: 1 }).catch((error) => error);
    await pool.start();
    await pool.close();
    expect(await lost).toBeInstanceOf(PdnError);
  });

  it('loads no task with require, in the midst of which a worker cannot be ended', async () => {
    const pool = new Pool(2);
    const isRequired = await pool.run(
      defineTask('../../test/pool/how-loaded', () => true),
      undefined,
    );
    await pool.close();
    expect(isRequired).toBe(false);
  });

  it('stops a running task when its signal is aborted', async () => {
    const controller = new AbortController();
    const pool = new Pool(2, controller.signal);
    const running = pool.run(helperTask, { memory: createMemory(2 ** 16), rank: 1 });
    setTimeout(() => controller.abort(new Error('stop')), 300);
    await expect(running).rejects.toThrow('stop');
    await expect(pool.run(impedanceTask, undefined)).rejects.toThrow('stop');
  });
});
