/** A job's edits of flows, groups and meters. */
import { rulesPath } from '../../config/path.ts';
import type { Edit } from '../../config/request.ts';
import type { RuleList } from '../../config/schema.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Plan } from '../plan/plan.ts';
import type { Switch } from '../switches/switch.ts';
import { editFlows } from './flow-edits.ts';
import { editNumbered, noteMissing } from './numbered-edits.ts';
import { RuleEditor } from './rule-editor.ts';
import { RuleLines } from './rule-lines.ts';

export async function editRuleList(
  { book, clock }: { readonly book: RuleBook; readonly clock: Clock },
  plan: Plan,
  target: Switch,
  list: RuleList,
  edit: Edit,
): Promise<void> {
  const path = rulesPath(target.dpid, list);
  const emptied = edit.method === 'delete' && (edit.params.value === undefined || edit.params.select === 'all');
  const whole: Edit = emptied ? { method: 'set', params: { path, value: [], select: edit.params.select } } : edit;
  const lines = new RuleLines(path, whole.params, target, plan, clock);
  const editor = new RuleEditor(plan, target, list, lines, book, clock);
  await (list === 'flows' ? editFlows(editor, whole) : editNumbered(editor, whole));
  lines.conclude();
}

/** Ends a job whose steps had bad lines. */
export async function refuseBadLines(plan: Plan): Promise<void> {
  if (!plan.lines.hasFailed) return;
  for (const target of plan.switches.keys()) await noteMissing(plan, target);
  plan.lines.refuse();
}
