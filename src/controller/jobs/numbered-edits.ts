/** `add`, `delete` and `set` on the rules that have an ID: groups and meters. */
import { JobError, someOf } from '../../config/errors.ts';
import { rulesPath } from '../../config/path.ts';
import type { Edit } from '../../config/request.ts';
import { METER } from '../../openflow/model.ts';
import { idOfKey, listOfKey, PARSE_RULE, referencesOf } from '../../openflow/rule.ts';
import type { Plan } from '../plan/plan.ts';
import type { Switch } from '../switches/switch.ts';
import { editBuckets } from './bucket-edits.ts';
import type { RuleEditor } from './rule-editor.ts';
import { BadLine } from './rule-lines.ts';

const BARE_ID = { groups: /^\s*(group_id)=(all|0x[\da-f]+|\d+)\s*$/i, meters: /^\s*(meter)=(all|0x[\da-f]+|\d+)\s*$/i };

export async function editNumbered(editor: RuleEditor, edit: Edit): Promise<void> {
  const { plan, target, lines } = editor;
  await target.readGroupsAndMeters();
  if (edit.method !== 'set' && edit.params.position !== undefined) {
    await editBuckets(editor, edit.method, edit.params.position);
  } else if (edit.method === 'delete') {
    await remove(editor, edit.params.select !== undefined, edit.params.force === true);
  } else if (edit.method === 'set' && (edit.params.select ?? 'all') === 'all') {
    await editor.replace(edit.params.select === 'all');
  } else {
    await lines.each(await editor.wholeRules(), (line) => {
      const rule = line.value;
      if (edit.method === 'add' && plan.configured(target, rule.key) === undefined && editor.adopts(rule)) {
        plan.put(target, rule, true);
        return;
      }
      const exists = plan.rule(target, rule.key) !== undefined;
      if (edit.method === 'add' && exists) throw new BadLine(line, `${rule.key} already exists`, 'exists');
      if (edit.method === 'set' && !exists) throw new BadLine(line, `there is no ${rule.key}`, 'missing');
      if (exists) plan.modify(target, rule);
      else plan.put(target, rule);
    });
  }
}

async function remove(editor: RuleEditor, mayBeMissing: boolean, withFlows: boolean): Promise<void> {
  const { plan, target, lines, list } = editor;
  const named = await lines.read((text, names) => {
    const [, word, id] = BARE_ID[list === 'groups' ? list : 'meters'].exec(text.toLowerCase()) ?? [];
    if (id === 'all') return { keys: Array.from(editor.editable(), ({ key }) => key) };
    if (id) return { keys: [`${word}=${Number(id)}`] };
    const rule = PARSE_RULE[list](text, names);
    return { keys: [rule.key], rule };
  });
  await lines.each(named, (line) => {
    const { keys, rule } = line.value;
    for (const key of keys) {
      if (!mayBeMissing || plan.rule(target, key)) editor.removeOne(line, key, rule && (() => rule));
    }
  });
  if (!withFlows) return;
  const gone = new Set(named.flatMap(({ value }) => value.keys));
  await target.readAllFlows();
  for (const flow of [...plan.rules(target, 'flows')]) {
    if (referencesOf(flow).some((key) => gone.has(key))) plan.remove(target, flow.key);
  }
}

/** A switch deletes the flows that use a deleted group or meter, and says nothing. A job must name them. */
export async function refuseOrphans(plan: Plan, target: Switch): Promise<void> {
  const users = new Map<string, string[]>();
  for (const { key, rule } of plan.on(target).writes.values())
    if (!rule && listOfKey(key) !== 'flows') users.set(key, []);
  if (users.size === 0) return;
  await target.readAllFlows();
  for (const list of ['flows', 'groups'] as const) {
    for (const rule of plan.rules(target, list)) for (const key of referencesOf(rule)) users.get(key)?.push(rule.key);
  }
  for (const [key, names] of users) {
    if (names.length > 0)
      throw new JobError(rulesPath(target.dpid, listOfKey(key)), `${key} is still used by ${someOf(names, '; ')}`);
  }
}

/** The groups and meters that a job's rules use, and that the switch will not have. */
async function missingOn(plan: Plan, target: Switch): Promise<Map<string, string>> {
  const missing = (): [key: string, place: string][] =>
    [...plan.on(target).needs]
      .filter(([key, { by }]) => idOfKey(key) <= METER.MAX && !plan.rule(target, key) && plan.rule(target, by))
      .map(([key, { place }]) => [key, place]);
  if (missing().length > 0) await target.readGroupsAndMeters();
  return new Map(missing());
}

/** Notes the lines that use what is missing, and gives all that is missing with a place that uses it. */
export async function noteMissing(plan: Plan, target: Switch): Promise<Map<string, string>> {
  const missing = await missingOn(plan, target);
  if (missing.size === 0) return missing;
  for (const [user, origin] of plan.lines.originsOn(target.dpid)) {
    const rule = plan.held(target, user);
    const key = rule && referencesOf(rule).find((used) => missing.has(used));
    if (key) plan.lines.faults.push({ origin, reason: `the switch has no ${key}`, failure: 'refused' });
  }
  return missing;
}

/** The switch would refuse these too, but a preview does not ask it. A rule that comes back from history has no line. */
export async function refuseMissing(plan: Plan, target: Switch): Promise<void> {
  const before = plan.lines.faults.length;
  const [first] = await noteMissing(plan, target);
  plan.lines.refuse(before);
  if (first) throw new JobError(first[1], `the switch has no ${first[0]}`, 'refused');
}
