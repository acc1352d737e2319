// The two files of a regression suite: its cases, and their baselines.

import { renameSync, rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { readJson } from '../../parsers/json.ts';
import type { Metrics } from '../../src/compare/baseline.ts';
import type { Case } from '../../src/compare/suite.ts';
import { inputError, type Origin } from '../../src/model/errors.ts';
import { parseQuantity } from '../../src/model/units.ts';
import { withFile } from '../../src/pool/system-errors.ts';
import { writeFile } from '../io/output.ts';
import type { Run } from '../run.ts';
import { checked, fields, namedList, schemaVersion, text } from '../schema.ts';

const PAGE = 'docs/regress.md';
const COMMANDS = ['analyze', 'plan', 'check', 'grid', 'transient'] as const;
/** Flags that the runner sets, or that would stop the command from running. */
const RESERVED = ['out', 'threads', 'help', 'version', 'h'];

function tolerance(unit: string, examples: string, describe: string): z.ZodOptional<z.ZodType<string | number>> {
  const isValid = (value: string | number): boolean => parseQuantity(String(value).replace(/%$/, ''), unit) >= 0;
  const expected = `a tolerance such as ${examples}`;
  return z.union([z.number(), z.string()], expected).refine(isValid, expected).describe(describe).optional();
}

const tolerances = fields({
  pads: tolerance('pads', '1 or "2%"', 'On the number of pads; 0 by default'),
  drop: tolerance('V', '"1%" or "0.5mV"', 'On the worst drop; 1% by default'),
  metal: tolerance('µm²', '"1%", or 500 for µm²', 'On the wire area of a grid; 1% by default'),
});

const flagValue = z.union([z.string(), z.number(), z.boolean()]);

export const SUITE_SCHEMA = fields({
  $schema: text.optional(),
  schemaVersion,
  directory: text.describe("What the cases' paths are relative to; this file's folder by default").optional(),
  tolerances: tolerances.optional(),
  cases: namedList(
    fields({
      name: text,
      command: z.enum(COMMANDS, `one of ${COMMANDS.join(', ')}`),
      flags: z
        .record(z.string(), z.union([flagValue, z.array(flagValue)], 'a value or a list of values'), 'an object')
        .describe('As on the command line, without the dashes; a list repeats its flag'),
      tolerances: tolerances.optional(),
      timeout: z
        .number('seconds')
        .positive('seconds')
        .max(2e6, 'fewer seconds')
        .describe('Seconds, for the local executor')
        .optional(),
    }),
  ),
});

const figure = z.number('a number').optional();

export const BASELINE_SCHEMA = fields({
  $schema: text.optional(),
  schemaVersion,
  pdnplan: text.describe('The version that wrote this file').optional(),
  cases: z.record(
    z.string(),
    fields({
      passed: z.boolean('true or false'),
      nets: z.record(
        z.string(),
        fields({ pads: figure, worstDrop: figure, wireArea: figure, disconnected: figure }),
        'an object',
      ),
    }),
    'an object',
  ),
});

export function readSuite(run: Run, path: string): Case[] {
  const document = readJson(run.open(path));
  const suite = checked(document, SUITE_SCHEMA, PAGE);
  const directory = resolve(dirname(path), expanded(suite.directory ?? '.', document.originOf(['directory'])));
  return suite.cases.map(({ name, command, flags, tolerances, timeout }, index): Case => {
    const entries = Object.entries(flags).map(([key, values]) => {
      const origin = document.originOf(['cases', index, 'flags', key]);
      if (RESERVED.includes(key))
        throw inputError(960, `a case cannot set ${key}`, 'Give it to regress itself', origin);
      if (!/^[a-z][\w-]*$/i.test(key))
        throw inputError(960, `${key} is no flag's name`, 'Leave out the dashes', origin);
      return [key, [values].flat().map((value) => (typeof value === 'string' ? expanded(value, origin) : value))];
    });
    const own = { ...suite.tolerances, ...tolerances };
    return { name, command, flags: Object.fromEntries(entries), directory, tolerances: own, timeoutSeconds: timeout };
  });
}

/** Environment variables let a suite name designs that are kept elsewhere. */
function expanded(value: string, origin: Origin): string {
  return value.replace(/\$\{(\w+)\}/g, (_, name: string) => {
    const found = process.env[name];
    if (!found) throw inputError(961, `the environment variable ${name} is not set`, 'Set it', origin);
    return found;
  });
}

export function readBaselines(run: Run, path: string): Map<string, Metrics> {
  return new Map(Object.entries(checked(readJson(run.open(path)), BASELINE_SCHEMA, PAGE).cases));
}

export function writeBaselines(path: string, version: string, baselines: Map<string, Metrics>): void {
  const file = { schemaVersion: 1, pdnplan: version, cases: Object.fromEntries(baselines) };
  const aside = `${path}.${process.pid}.part`;
  try {
    withFile('write', path, () => {
      writeFile(aside, (sink) => sink(`${JSON.stringify(file, null, 2)}\n`));
      renameSync(aside, path);
    });
  } finally {
    rmSync(aside, { force: true });
  }
}
