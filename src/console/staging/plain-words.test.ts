import { expect, test } from 'vitest';
import { z } from 'zod';
import { JobError, parseAt } from '../../config/errors.ts';
import { ATTRIBUTES, KINDS, type Kind } from '../../config/schema.ts';
import { plainRefusal } from '../ui/plainRefusal.ts';
import { schemaErrors } from './schemaErrors.ts';

const SCHEMA_TALK =
  /invalid (input|option|string|number|value)|received|too (big|small)|unrecognized|expected (a )?(string|number|int|array|object|boolean)|\bNaN\b(?!:)|[<>]=|\|/i;
const PLAIN = [undefined, null, '', ' ', 'x', 'x'.repeat(3000), -1, 0, 1.5, 2 ** 60, Number.NaN, Infinity, true];
const WRONG = [...PLAIN, [], {}, { unknown: 1 }, ...PLAIN.map((value) => [value])];

/** Wrong values for a schema, and for each value inside it. */
function wrongFor(schema: z.core.$ZodType): unknown[] {
  if (schema instanceof z.ZodOptional) return wrongFor(schema.unwrap());
  if (schema instanceof z.ZodPipe) return wrongFor(schema.out);
  if (schema instanceof z.ZodArray) return [...WRONG, ...wrongFor(schema.element).map((value) => [value])];
  if (!(schema instanceof z.ZodObject)) return WRONG;
  const inside = Object.entries(schema.shape).flatMap(([name, field]) =>
    wrongFor(field).map((value) => ({ [name]: value })),
  );
  return [...WRONG, ...inside];
}

function refusalsOf(schema: z.ZodType, value: unknown): string[] {
  const all = schema.safeParse(value).error?.issues.map(({ message }) => plainRefusal(message)) ?? [];
  try {
    parseAt('place', schema, value);
    return all;
  } catch (error) {
    if (error instanceof JobError) return [...all, plainRefusal(error.message)];
    throw error;
  }
}

test.for(Object.keys(ATTRIBUTES) as Kind[])('no form or refusal speaks of the schema of a %s', (kind) => {
  const schema = ATTRIBUTES[kind];
  const messages = [
    ...wrongFor(schema).flatMap((value) => [
      ...refusalsOf(schema, value),
      ...Object.values(schemaErrors(schema, value as never)),
    ]),
    ...WRONG.flatMap((name) => refusalsOf(KINDS[kind].name, name)),
  ];
  expect(messages.length).toBeGreaterThan(20);
  expect([...new Set(messages)].filter((message) => SCHEMA_TALK.test(message))).toEqual([]);
});

test('a field is told what it takes', () => {
  expect(schemaErrors(ATTRIBUTES.route, { via: 5, metric: 70_000, monitor: 'a' })).toEqual({
    destination: 'This is needed',
    via: 'Must be text',
    metric: 'At most 65535',
  });
  expect(schemaErrors(ATTRIBUTES.rate, { cir: 'fast', cbs: 0, unit: 'mph' })).toEqual({
    cir: 'Give a whole number',
    cbs: 'At least 1',
    unit: 'Must be one of kbps, pps',
  });
});
