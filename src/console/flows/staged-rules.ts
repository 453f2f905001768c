/** What the tray makes of a switch's rules, one rule at a time. The server has the last word; this is what to show. */
import type { Owner } from '../../api/v1/contract/rules.ts';
import type { Edit } from '../../config/request.ts';
import type { RuleList } from '../../config/schema.ts';
import { type BucketPosition, editedBuckets, GROUP_AND_BUCKETS } from '../../openflow/buckets.ts';
import { selects } from '../../openflow/match.ts';
import { ALL_TABLES, flow } from '../../openflow/model.ts';
import { flowRule, formatRule, groupKey, groupRule, PARSE_RULE, type Rule, storedRule } from '../../openflow/rule.ts';
import { parseSelector } from '../../openflow/selector.ts';
import { flowKey, type Names, parseBuckets, parseFlowFilter } from '../../openflow/text/index.ts';
import type { TrayItem } from '../tray/useTray.ts';
import { linesOf, rulePlaceOf, saysSomething } from './edit-lines.ts';
import { attempt } from './editor/attempt.ts';

export interface HeldRule {
  readonly key: string;
  readonly text: string;
  readonly owner: Owner;
}

export interface StagedRule {
  /** None if it is deleted. */
  readonly text: string | undefined;
  /** The last that changes it. */
  readonly item: TrayItem;
}

export type StagedRules = (held: HeldRule) => StagedRule | undefined;

/** What an edit leaves under a key: the very same rule if it does not touch it. */
type Effect = (rule: Rule | undefined, held: HeldRule) => Rule | undefined;

/** A line that cannot be read changes nothing. */
function read<Value>(edit: Edit, parse: (text: string) => Value): Value[] {
  return linesOf(edit).flatMap((line) => (saysSomething(line) && attempt(() => parse(line.text)).value) || []);
}

function writing(edit: Edit, list: RuleList, names: Names): Effect {
  const rules = new Map(read(edit, (text) => PARSE_RULE[list](text, names)).map((rule) => [rule.key, rule]));
  const select = 'select' in edit.params ? edit.params.select : undefined;
  const wholeList = edit.method !== 'add' && select !== 'strict' && select !== 'loose';
  return (rule, { key, owner }) =>
    rules.get(key) ?? (wholeList && (select === 'all' || owner === 'operator') ? undefined : rule);
}

function deleting(edit: Edit, list: RuleList, names: Names): Effect {
  const keyOf = (text: string): string => {
    if (list === 'flows') return flowKey(flow(parseFlowFilter(text, names)));
    const [, word, id] = /\b(group_id|meter)=(\w+)/.exec(text) ?? [];
    return id === 'all' ? id : `${word}=${Number(id)}`;
  };
  const keys = new Set(read(edit, keyOf));
  return (rule, { key }) => (keys.has(key) || keys.has('all') ? undefined : rule);
}

function selecting(edit: Edit, strict: boolean, names: Names): Effect {
  const selectors = read(edit, (text) => parseSelector(text, names, edit.method === 'set'));
  const isExact = strict && selectors.every(({ table }) => table !== ALL_TABLES);
  const byKey = isExact ? new Map(selectors.map((selector) => [flowKey(flow(selector)), selector])) : undefined;
  return (rule, { key }) => {
    if (rule?.list !== 'flows') return rule;
    const found = (byKey ? [byKey.get(key)] : selectors).findLast((one) => one && selects(one, rule.flow, strict));
    if (!found) return rule;
    return edit.method === 'set' ? flowRule({ ...rule.flow, actions: found.actions ?? rule.flow.actions }) : undefined;
  };
}

function movingBuckets(edit: Edit, position: BucketPosition, names: Names): Effect {
  const changes = read(edit, (text) => {
    const [, id, buckets] = GROUP_AND_BUCKETS.exec(text) ?? [];
    return { key: groupKey(Number(id)), buckets };
  });
  return (first, { key }) =>
    changes.reduce((rule, change) => {
      if (rule?.list !== 'groups' || change.key !== key) return rule;
      const { group } = rule;
      const added = attempt(() => (change.buckets ? parseBuckets(change.buckets, names, group.type) : undefined));
      const withIds = group.buckets.some(({ id }) => id !== undefined);
      const buckets = added.error ? undefined : editedBuckets(group, position, added.value, withIds);
      return buckets ? groupRule({ ...group, buckets }) : rule;
    }, first);
}

function effectOf(edit: Edit, list: RuleList, names: Names): Effect {
  if (edit.method !== 'set' && edit.params.position !== undefined)
    return movingBuckets(edit, edit.params.position, names);
  const select = edit.method === 'add' ? undefined : edit.params.select;
  if (list === 'flows' && (select === 'strict' || select === 'loose'))
    return selecting(edit, select === 'strict', names);
  const namesSome = edit.method === 'delete' && edit.params.value !== undefined;
  return namesSome ? deleting(edit, list, names) : writing(edit, list, names);
}

/** An import may have 100,000 lines, so each edit is read once. */
const effects = new WeakMap<Edit, Effect>();

export function stagedRulesOf(
  items: readonly TrayItem[],
  device: { dpid: string; name: string },
  list: RuleList,
  names: Names,
): StagedRules {
  const steps = items.flatMap((item) =>
    item.edits.flatMap((edit) => {
      const place = rulePlaceOf(edit.params.path);
      if (place?.list !== list || (place.device !== device.dpid && place.device !== device.name)) return [];
      const effect = effects.get(edit) ?? effectOf(edit, list, names);
      effects.set(edit, effect);
      return { item, effect };
    }),
  );
  return (held) => {
    if (steps.length === 0 || held.owner === 'weft') return undefined;
    let rule: Rule | undefined = storedRule(held.key, held.text);
    let last: TrayItem | undefined;
    for (const { item, effect } of steps) {
      const after = effect(rule, held);
      if (after !== rule) last = item;
      rule = after;
    }
    const text = rule && formatRule(rule);
    return last && text !== held.text ? { text, item: last } : undefined;
  };
}
