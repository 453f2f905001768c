import type { z } from 'zod';
import type { Fields } from './edits.ts';

/** `name` is such as `redirect.node`. */
export function valueAt(fields: Fields | undefined, name: string): unknown {
  return name.split('.').reduce<unknown>((value, step) => (value as Fields | undefined)?.[step], fields);
}

function inWords(issue: z.core.$ZodIssue): string {
  if (issue.code === 'too_big' && issue.origin === 'number') return `At most ${issue.maximum}`;
  if (issue.code === 'too_small' && issue.origin === 'number') return `At least ${issue.minimum}`;
  if (issue.code === 'invalid_type' && ['number', 'int'].includes(issue.expected)) return 'Give a whole number';
  return issue.message;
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
