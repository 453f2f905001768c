import { RuleError } from '../check.ts';
import { fail, type Span } from './error.ts';
import type { Scope } from './names.ts';
import { trimmed } from './tokens.ts';

/**
 * Reads a rule and checks it. Positions cost time and a sound rule needs none, so a rule that fails its check is read
 * a second time, to learn the column of the part at fault.
 */
export function readChecked<Rule>(
  span: Span,
  scope: Scope,
  read: (span: Span, scope: Scope) => Rule,
  check: (rule: Rule, scope: Scope) => void,
): Rule {
  const rule = read(span, scope);
  if (scope.held) return rule;
  try {
    check(rule, scope);
    return rule;
  } catch (error) {
    if (!(error instanceof RuleError)) throw error;
    if (!scope.places) return readChecked(span, { ...scope, places: new Map() }, read, check);
    return fail((error.culprit && scope.places.get(error.culprit)) ?? trimmed(span), error.message);
  }
}
