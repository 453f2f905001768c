import { expect, test } from 'vitest';
import { z } from 'zod';
import { type Schema, typeOf } from './document.ts';

test.each([
  [z.array(z.enum(['a', 'b'])), '("a" | "b")[]'],
  [z.tuple([z.string(), z.int()]), '[string, integer]'],
  [z.array(z.object({ id: z.string() })), '{\n  id: string\n}[]'],
  [z.array(z.union([z.object({ a: z.null() }), z.object({ b: z.null() })])), '({\n  a: null\n} | {\n  b: null\n})[]'],
  [z.record(z.string(), z.unknown()), '{\n  [name]: unknown\n}'],
  [z.object({ n: z.number().default(3).describe('How many') }), '{\n  n?: number  // How many. By default 3\n}'],
])('schema %# reads as %j', (schema, text) => {
  expect(typeOf(z.toJSONSchema(schema, { io: 'input' }) as Schema)).toBe(text);
});
