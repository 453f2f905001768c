/** All checks on one switch's rules. See docs/reference/lint.md. */
import { warningsOfFlow, warningsOfGroup } from '../../openflow/warnings.ts';
import { Arrivals } from './arrivals/arrivals.ts';
import type { Findings, LintFlow, LintOptions, LintRule } from './findings.ts';
import { Reach } from './reach.ts';
import { missingReferences } from './references.ts';
import { TableLint } from './table.ts';

const RULES_PER_TURN = 2000;

/** `rules` are by key. */
export function* lint(rules: ReadonlyMap<string, LintRule>, options: LintOptions): Findings {
  const tables = new Map<number, LintFlow[]>();
  const reach = new Reach(tables, options);
  const arrivals = new Arrivals(rules, options);
  for (const rule of rules.values()) {
    if (rule.list !== 'flows') reach.add(rule);
    else if (!tables.get(rule.flow.table)?.push(rule)) tables.set(rule.flow.table, [rule]);
  }
  for (const flows of tables.values()) {
    const table = new TableLint(flows, options, arrivals);
    if (flows.some(options.isSubject)) yield* table.findings();
    for (const [index, rule] of flows.entries()) {
      if (index % RULES_PER_TURN === 0) yield;
      if (!table.hidden.has(rule)) reach.add(rule);
    }
  }
  yield* arrivals.findings();
  yield* reach.findings();
  yield* missingReferences(rules, options);
  let count = 0;
  for (const rule of rules.values()) {
    if (++count % RULES_PER_TURN === 0) yield;
    if (rule.list === 'meters' || !options.isSubject(rule)) continue;
    const warnings =
      rule.list === 'flows'
        ? warningsOfFlow(rule.flow, reach.sentLater(rule.flow.table), options.names)
        : warningsOfGroup(rule.group);
    for (const warning of warnings) yield { ...warning, rule };
  }
}
