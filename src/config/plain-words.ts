/** Importing this makes every schema object in an operator's words. A message that a schema gives itself comes first. */
import { z } from 'zod';

const THINGS: Readonly<Record<string, string>> = {
  int: 'a whole number',
  number: 'a number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'named values',
  record: 'named values',
};

const counted = (count: number | bigint, thing: string): string => `${count} ${thing}${count === 1 ? '' : 's'}`;

function tooSmall({ origin, minimum, inclusive }: z.core.$ZodRawIssue<z.core.$ZodIssueTooSmall>): string {
  if (origin === 'string') return minimum === 1 ? 'cannot be empty' : `needs at least ${minimum} characters`;
  if (origin === 'array') return `needs at least ${counted(minimum, 'value')}`;
  return `Too small: ${inclusive === false ? 'more than' : 'at least'} ${minimum}`;
}

function tooBig({ origin, maximum, inclusive }: z.core.$ZodRawIssue<z.core.$ZodIssueTooBig>): string {
  if (origin === 'string') return `can have at most ${counted(maximum, 'character')}`;
  if (origin === 'array') return `can have at most ${counted(maximum, 'value')}`;
  return `Too big: ${inclusive === false ? 'less than' : 'at most'} ${maximum}`;
}

/** Clients of the Netspoc API know the words for a missing value, and zod's own for an unknown key. */
function inPlainWords(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      if (issue.input === undefined) return `expected ${issue.expected}, but it is missing`;
      return `must be ${THINGS[issue.expected] ?? 'another kind of value'}`;
    case 'too_small':
      return tooSmall(issue);
    case 'too_big':
      return tooBig(issue);
    case 'invalid_value':
      return `must be ${issue.values.length > 1 ? 'one of ' : ''}${issue.values.join(', ')}`;
    case 'not_multiple_of':
      return `must be a multiple of ${issue.divisor}`;
    case 'unrecognized_keys':
      return undefined;
    default:
      return issue.input === undefined ? 'is needed' : 'is not a value that can stand here';
  }
}

z.config({ customError: inPlainWords });
