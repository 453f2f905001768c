/** Lint of a rule file: its lines are carried out in order, and what they leave is judged. */
import { formatRule } from '../../openflow/rule.ts';
import { carryOut as carryOutLines } from '../../openflow/rule-file.ts';
import type { Names, RuleEntry, TextError } from '../../openflow/text/index.ts';
import type { Findings, LintRule } from './findings.ts';
import { lint } from './lint.ts';

type Rules = Map<string, LintRule>;

export function* carryOut(entries: readonly RuleEntry[], rules: Rules): Findings {
  for (const clash of carryOutLines(entries, rules)) {
    if (!clash) {
      yield;
      continue;
    }
    const { rule, earlier } = clash;
    const replaces =
      rule.list === 'flows'
        ? `replaces line ${earlier.line}, which has the same table, priority and match`
        : `has the ID of line ${earlier.line}; a switch refuses the second`;
    const isRepeated = formatRule(earlier) === formatRule(rule);
    yield {
      kind: 'duplicate',
      rule,
      others: [earlier],
      message: isRepeated ? `repeats line ${earlier.line}` : replaces,
      cause: isRepeated ? 'a rule is written twice' : `two different ${rule.list} take the same place`,
    };
  }
}

interface File {
  readonly entries: readonly RuleEntry[];
  readonly errors: readonly TextError[];
  readonly names: Names;
  readonly firstTables?: readonly string[];
}

interface FileOptions {
  isSubject(rule: LintRule): boolean;
  /** The file is all that its switch holds: no groups in it means that there are none. */
  readonly complete?: boolean;
}

export function* lintFile(
  { entries, errors, names, firstTables }: File,
  { isSubject, complete = false }: FileOptions,
): Findings {
  const rules: Rules = new Map();
  yield* carryOut(entries, rules);
  const absent = (['group', 'meter'] as const).filter((kind) => !entries.some((entry) => entry.kind === kind));
  const unlisted = complete ? [] : absent.map((kind) => `${kind}s` as const);
  const read = new Set(errors.length > 0 ? entries.map(({ line }) => line) : []);
  const hasUnread = errors.some(({ line = 0 }) => !read.has(line));
  yield* lint(rules, { isSubject, names, unlisted, firstTables, hasUnread, partial: !complete });
}
