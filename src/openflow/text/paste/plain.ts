import { startsLikeRule } from './shapes.ts';

/** A comment that says nothing to the reader of pastes. */
const NOTHING = /^\s*(?:$|#(?! switch: |.*\bovs-ofctl ))/;

/** A rule, though perhaps a bad one, or nothing at all. Lines that are all plain can be read one by one. */
export function isPlainLine(text: string): boolean {
  const line = text.trimStart();
  return NOTHING.test(line) || startsLikeRule(line);
}
