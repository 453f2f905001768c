/** Lint of what a switch holds, or would hold after some edits. */

import type { z } from 'zod';
import { RULE_LISTS } from '../../../config/schema.ts';
import { listObjects } from '../../../config/tree.ts';
import { namesOn } from '../../../controller/network/names.ts';
import type { Switch } from '../../../controller/switches/switch.ts';
import { isGenerated } from '../../../fabric/layout.ts';
import { flowKey, formatFlow, type Names, type RuleEntry, readRulesInSteps } from '../../../openflow/text/index.ts';
import { sameFlow } from '../../../openflow/wire/index.ts';
import { carryOut } from '../../../pipeline/lint/file.ts';
import type { Findings, LintFlow, LintRule } from '../../../pipeline/lint/findings.ts';
import { lint } from '../../../pipeline/lint/lint.ts';
import { reportOf } from '../../../pipeline/lint/report.ts';
import { paced } from '../../../runtime/steps.ts';
import { forEachInTurns, pacer } from '../../../runtime/turns.ts';
import type { State } from '../../state.ts';
import type { Lint, lintRequestSchema } from '../contract/lint.ts';
import { refuse } from '../router.ts';

type Asked = z.output<typeof lintRequestSchema>;

/** A copy, since the switch's own list changes while lint lets other work in. */
async function heldRules({ clock }: State, target: Switch, maxAge: number): Promise<Map<string, LintRule>> {
  const { holdings } = target;
  await target.readGroupsAndMeters();
  if (clock.now() - holdings.readAt >= maxAge) await target.readAllFlows();
  const rules = new Map<string, LintRule>([...holdings.groups, ...holdings.meters]);
  await forEachInTurns(clock, [...holdings.flows.values()], ({ list, key, flow }) =>
    rules.set(key, { list, key, flow }),
  );
  return rules;
}

async function entriesOf({ clock }: State, asked: Asked, names: Names): Promise<RuleEntry[]> {
  const reading = readRulesInSteps(asked.rules ?? '', names, { switch: asked.switch });
  const {
    entries,
    errors: [error],
  } = await paced(pacer(clock), reading);
  if (error) refuse(400, `rules, line ${error.line}, column ${error.column}: ${error.reason}`);
  return entries;
}

/** Each with the line that takes its place. A file that deletes or modifies flows first knows what it does. */
async function overwrittenBy(
  { clock }: State,
  { live }: Switch,
  entries: readonly RuleEntry[],
  rules: ReadonlyMap<string, LintRule>,
): Promise<LintFlow[]> {
  const found: LintFlow[] = [];
  const firstCommand = entries.findIndex(({ kind, command }) => kind === 'flow' && command !== 'add');
  await forEachInTurns(clock, firstCommand < 0 ? entries : entries.slice(0, firstCommand), (entry) => {
    if (entry.kind !== 'flow' || entry.command !== 'add') return;
    const other = rules.get(flowKey(entry.rule));
    if (other?.list === 'flows' && !sameFlow(live.dialect, entry.rule, other.flow))
      found.push({ ...other, line: entry.line });
  });
  return found;
}

export async function lintView(controller: State, target: Switch, asked: Asked, signal: AbortSignal): Promise<Lint> {
  const { config, jobs, clock } = controller;
  const names = namesOn(config, target);
  const entries = await entriesOf(controller, asked, names);
  const rules = await heldRules(controller, target, asked.maxAge);
  const staged =
    asked.staged.length > 0 ? await jobs.preview({ method: 'multi_job', params: { jobs: asked.staged } }) : undefined;
  const writes = staged?.plan?.switches.get(target)?.writes;
  for (const { key, rule } of writes?.values() ?? []) {
    if (rule) rules.set(key, rule);
    else rules.delete(key);
  }
  const emptied = RULE_LISTS.filter((list) => asked.replace && entries.some(({ kind }) => `${kind}s` === list));
  for (const rule of rules.values()) if (emptied.includes(rule.list) && !isGenerated(rule)) rules.delete(rule.key);
  const overwritten = await overwrittenBy(controller, target, entries, rules);
  const replaced = {
    total: overwritten.length,
    flows: overwritten
      .slice(0, asked.limit)
      .map(({ key, flow, line }) => ({ key, text: formatFlow(flow, names), line, staged: writes?.has(key) ?? false })),
  };
  const tables = [...listObjects(config, `switch:${target.dpid}`, 'table')];
  const continuing = tables.filter(([, { miss }]) => miss === 'continue').map(([table]) => Number(table));
  const isSubject = (rule: LintRule): boolean =>
    (asked.rules === undefined || rule.line !== undefined) && !isGenerated(rule);
  function* findings(): Findings {
    yield* carryOut(entries, rules);
    yield* lint(rules, { isSubject, names, continuing });
  }
  const pace = pacer(clock);
  const breathe = async (): Promise<void> => {
    await pace();
    if (signal.aborted) refuse(408, 'The client has stopped waiting');
  };
  const report = await reportOf(findings(), { limit: asked.limit, mute: asked.mute, names, breathe });
  return { ...report, replaced, stagedError: staged?.error };
}
