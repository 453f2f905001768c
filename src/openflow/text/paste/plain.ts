import { changesRules } from './comments.ts';
import { headingOf } from './headings.ts';
import { startsLikeRule } from './shapes.ts';

/** A rule, though perhaps a bad one, or nothing at all. Lines that are all plain can be read one by one. */
export function isPlainLine(text: string): boolean {
  const line = text.trim();
  if (line[0] !== '#') return line === '' || startsLikeRule(line);
  return !changesRules(line) && !line.includes('dump-') && !headingOf(line);
}
