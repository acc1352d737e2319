// How `plan` searches for its pads.
import { PAD_METHODS, type PadMethodName } from '../../src/pads/method.ts';
import type { OptionGroup } from './declare.ts';
import { demand, isCount, isPositive, type Parser } from './values.ts';

const only = <Value = number>(holds: (value: Value) => boolean, wanted: string): NoInfer<Parser<Value, Value>> =>
  demand(holds, 751, 'cannot be #', `Give ${wanted}`);

export const SEARCH_OPTIONS = {
  method: {
    type: 'string',
    choices: PAD_METHODS,
    describe: 'How to choose the pads; exchange by default',
    default: 'exchange',
    parse: only<PadMethodName>((name) => PAD_METHODS.includes(name), `one of ${PAD_METHODS.join(', ')}`),
  },
  seed: {
    type: 'integer',
    describe: 'Seed of the search; 1 by default',
    default: 1,
    parse: only<number>(Number.isSafeInteger, 'a whole number'),
  },
  seeds: {
    type: 'integer',
    describe:
      'Plan with this many seeds from --seed on, each in a process or Slurm task, and keep the best; 1 by default',
    default: 1,
    parse: only<number>((count) => isCount(count) && count <= 1000, 'a whole number from 1 to 1000'),
  },
  effort: {
    type: 'number',
    describe: 'Scales the work of the search; 1 by default',
    parse: only(isPositive, 'a number above 0'),
  },
  timeLimit: {
    type: 'number',
    describe: 'Seconds after which the best plan so far is taken',
    parse: only(isPositive, 'a number of seconds above 0'),
  },
  prove: { type: 'boolean', describe: 'Search on until the lower bound meets the plan' },
  regionOverlap: {
    type: 'number',
    describe: 'For regions: how far the effective regions overlap, from 0 to 1',
    parse: only((overlap) => overlap >= 0 && overlap <= 1, 'a number from 0 to 1'),
  },
  partitionCandidates: {
    type: 'integer',
    describe: 'For milp: the most candidates in a partition',
    parse: only(isCount, 'a whole number above 0'),
  },
} as const satisfies OptionGroup;
