import type { RuleList } from '../../../config/schema.ts';
import { PARSE_RULE } from '../../../openflow/rule.ts';
import { formatEntry, type Names, type Note, readRules, TextError } from '../../../openflow/text/index.ts';
import { plural } from '../../ui/format.ts';
import { attempt } from './attempt.ts';

export interface PastedRule {
  /** The rule alone. */
  readonly text: string;
  readonly notes: readonly Note[];
  /** Its column counts from the start of all that was typed. */
  readonly error?: TextError;
}

function inOneLine(typed: string, { reason, line = 1, column, length }: TextError): TextError {
  const before = typed.split('\n', line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  return new TextError(reason, before + column, length);
}

/** The rule within a command, a log's line or a piece of a dump. Any other text is left as it is. */
export function pastedRule(list: RuleList, typed: string, names: Names): PastedRule {
  const asTyped = { text: typed, notes: [] };
  const { error: bare } = attempt(() => PARSE_RULE[list](typed, names));
  if (!bare) return asTyped;
  const refused = (reason: string): PastedRule => ({ ...asTyped, error: new TextError(reason, 1, typed.length) });
  const { entries, errors, notes, switches } = readRules(typed, names);
  const [[entry], [first]] = [entries, errors];
  if (switches.length > 1 || entries.length > 1) {
    const many = switches.length > 1 ? `the rules of ${switches.length} switches` : plural(entries.length, 'rule');
    return refused(`this text holds ${many}; give one here, or use Import`);
  }
  if (first) {
    // The reading that came further has understood more, and so has one that found the name of a switch.
    const error = inOneLine(typed, first);
    return error.column > bare.column || switches.length > 0 ? { ...asTyped, error } : asTyped;
  }
  if (!entry) return asTyped;
  if (entry.command !== 'add') return refused('this command adds no rule; Import carries it out');
  if (`${entry.kind}s` !== list) return refused(`this is a ${entry.kind}, which has no place among ${list}`);
  return { text: formatEntry({ ...entry, bundled: false }, names), notes };
}
