/** Groups and meters that rules use and that are not there. */
import { someAction } from '../../openflow/action-lists.ts';
import { GROUP, METER } from '../../openflow/model.ts';
import { groupKey, idOfKey, listOfKey, meterKey, referencesOf } from '../../openflow/rule.ts';
import { type Findings, type LintOptions, type LintRule, someOf } from './findings.ts';

const RULES_PER_TURN = 5000;

/** Also those that it only watches, or that limit what it sends to the controller. */
function neededBy(rule: LintRule): Set<string> {
  const keys = referencesOf(rule);
  if (rule.list === 'groups') {
    for (const { watchGroup = GROUP.ANY } of rule.group.buckets)
      if (watchGroup <= GROUP.MAX) keys.push(groupKey(watchGroup));
  } else if (rule.list === 'flows') {
    someAction(rule.flow.actions, (action) => {
      if (action.type === 'controller' && action.meter) keys.push(meterKey(action.meter));
      return false;
    });
  }
  return new Set(keys.filter((key) => listOfKey(key) === 'groups' || idOfKey(key) <= METER.MAX));
}

const spoken = (key: string): string => `${listOfKey(key).slice(0, -1)} ${idOfKey(key)}`;

export function* missingReferences(
  rules: ReadonlyMap<string, LintRule>,
  { isSubject, unlisted = [] }: LintOptions,
): Findings {
  const unknown = new Map<string, { rule: LintRule; keys: Set<string> }>();
  let count = 0;
  for (const rule of rules.values()) {
    if (++count % RULES_PER_TURN === 0) yield;
    for (const key of isSubject(rule) ? neededBy(rule) : []) {
      const list = listOfKey(key);
      if (rules.has(key)) continue;
      if (!unlisted.includes(list)) yield { kind: 'missing', rule, message: `${spoken(key)} is missing` };
      else if (!unknown.get(list)?.keys.add(key)) unknown.set(list, { rule, keys: new Set([key]) });
    }
  }
  for (const [list, { rule, keys }] of unknown) {
    const message = `not checked for ${someOf([...keys].map(spoken))}: no ${list} are listed here`;
    yield { kind: 'unchecked', rule, message };
  }
}
