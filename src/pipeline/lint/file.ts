/** Lint of a rule file: its lines are carried out in order, and what they leave is judged. */
import { formatRule } from '../../openflow/rule.ts';
import { carryOut as carryOutLines } from '../../openflow/rule-file.ts';
import type { Names, RuleEntry } from '../../openflow/text/index.ts';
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
    const message = formatRule(earlier) === formatRule(rule) ? `repeats line ${earlier.line}` : replaces;
    yield { kind: 'duplicate', rule, others: [earlier], message };
  }
}

interface FileOptions {
  isSubject(rule: LintRule): boolean;
  /** The file is all that its switch holds: no groups in it means that there are none. */
  readonly complete?: boolean;
}

export function* lintFile(
  { entries, names }: { readonly entries: readonly RuleEntry[]; readonly names: Names },
  { isSubject, complete = false }: FileOptions,
): Findings {
  const rules: Rules = new Map();
  yield* carryOut(entries, rules);
  const absent = (['group', 'meter'] as const).filter((kind) => !entries.some((entry) => entry.kind === kind));
  const unlisted = complete ? [] : absent.map((kind) => `${kind}s` as const);
  yield* lint(rules, { isSubject, names, unlisted, partial: !complete });
}
