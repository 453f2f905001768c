import type { z } from 'zod';
import { capitalized } from '../ui/format.ts';
import { plainRefusal } from '../ui/plainRefusal.ts';
import type { Fields } from './edits.ts';

/** `name` is such as `redirect.node`. */
export function valueAt(fields: Fields | undefined, name: string): unknown {
  return name.split('.').reduce<unknown>((value, step) => (value as Fields | undefined)?.[step], fields);
}

function inWords(issue: z.core.$ZodIssue): string {
  if (issue.code === 'invalid_type' && ['number', 'int'].includes(issue.expected)) return 'Give a whole number';
  const words = plainRefusal(issue.message);
  // A schema's own words may start with what was typed.
  return issue.code === 'custom' || issue.code === 'invalid_format' ? words : capitalized(words);
}

/** The schema's objections, by the name of the field. */
export function schemaErrors(schema: z.ZodType, fields: Fields): Record<string, string> {
  const issues = schema.safeParse(fields).error?.issues ?? [];
  return Object.fromEntries(
    issues.map((issue) => {
      const name = issue.path.filter((step) => typeof step === 'string').join('.');
      return [name, valueAt(fields, name) === undefined ? 'This is needed' : inWords(issue)];
    }),
  );
}
