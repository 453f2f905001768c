/** Lint of a rule file: its lines are carried out in order, and what they leave is judged. */
import { FlowIndex } from '../../openflow/flow-index.ts';
import { selects } from '../../openflow/match.ts';
import { ALL_TABLES, DEFAULT_PRIORITY, flow, GROUP } from '../../openflow/model.ts';
import { flowRule, formatRule, groupKey, groupRule, meterRule, type Rule } from '../../openflow/rule.ts';
import { flowKey, type Names, type RuleEntry } from '../../openflow/text/index.ts';
import type { Findings, LintRule } from './findings.ts';
import { lint } from './lint.ts';

type Rules = Map<string, LintRule>;

const LINES_PER_TURN = 2000;
/** More fit no OpenFlow message, so a switch could never report them. */
const MOST_BUCKETS = 4096;

export function* carryOut(entries: readonly RuleEntry[], rules: Rules): Findings {
  const index = entries.some((entry) => 'filter' in entry) ? new FlowIndex() : undefined;
  for (const rule of index ? rules.values() : []) if (rule.list === 'flows') index?.put(rule.key, rule.flow);
  for (const [at, entry] of entries.entries()) {
    if (at % LINES_PER_TURN === 0) yield;
    if ('rule' in entry) yield* put(entry, rules, index);
    else if (entry.kind === 'flow') yield* editFlows(entry, rules, index);
    else if (entry.kind === 'group') yield editGroup(entry, rules);
  }
}

function* put(entry: Extract<RuleEntry, { rule: unknown }>, rules: Rules, index?: FlowIndex): Findings {
  const rule = { ...ruleOf(entry), line: entry.line };
  const earlier = rules.get(rule.key);
  rules.set(rule.key, rule);
  if (rule.list === 'flows') index?.put(rule.key, rule.flow);
  if (earlier?.line === undefined || entry.command !== 'add') return;
  const clash =
    rule.list === 'flows'
      ? `replaces line ${earlier.line}, which has the same table, priority and match`
      : `has the ID of line ${earlier.line}; a switch refuses the second`;
  const message = formatRule(earlier) === formatRule(rule) ? `repeats line ${earlier.line}` : clash;
  yield { kind: 'duplicate', rule, others: [earlier], message };
}

function ruleOf(entry: Extract<RuleEntry, { rule: unknown }>): Rule {
  if (entry.kind === 'flow') return flowRule(entry.rule);
  return entry.kind === 'group' ? groupRule(entry.rule) : meterRule(entry.rule);
}

function* editFlows(
  { command, filter, line }: Extract<RuleEntry, { filter: unknown }>,
  rules: Rules,
  index?: FlowIndex,
): Findings {
  const [strict, deletes] = [command.endsWith('_strict'), command.startsWith('delete')];
  const selector = {
    ...filter,
    table: filter.table ?? (deletes ? ALL_TABLES : 0),
    priority: filter.priority ?? DEFAULT_PRIORITY,
  };
  const byKey = strict && selector.table !== ALL_TABLES;
  for (const key of byKey ? [flowKey(flow(selector))] : (index?.keysOf(selector, strict) ?? [])) {
    const rule = rules.get(key);
    if (rule?.list !== 'flows' || !selects(selector, rule.flow, strict)) continue;
    const changed = deletes ? undefined : { ...rule.flow, actions: filter.actions ?? [] };
    index?.put(key, changed);
    if (changed) rules.set(key, { list: 'flows', key, flow: changed, line });
    else rules.delete(key);
  }
  if (!byKey) yield;
}

/** A removed bucket is left in: it can only make a table seem reachable. */
function editGroup(entry: Extract<RuleEntry, { kind: 'group'; id: number }>, rules: Rules): undefined {
  const named = entry.id === GROUP.ALL ? [...rules.values()] : [rules.get(groupKey(entry.id))];
  for (const rule of named) {
    if (rule?.list !== 'groups') continue;
    if (entry.command === 'delete') rules.delete(rule.key);
    else if (rule.group.buckets.length < MOST_BUCKETS)
      rules.set(rule.key, { ...rule, group: { ...rule.group, buckets: rule.group.buckets.concat(entry.buckets) } });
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
