/** Flows, groups and meters as one thing: a rule with a key that is its identity on a switch. */
import type { Action, Flow, Group, Meter } from './model.ts';
import {
  flowKey,
  formatGroup,
  formatKeyedFlow,
  formatMeter,
  type Names,
  parseFlow,
  parseGroup,
  parseHeldFlow,
  parseHeldGroup,
  parseHeldMeter,
  parseMeter,
} from './text/index.ts';

export type Rule = Readonly<
  | { list: 'flows'; key: string; flow: Flow }
  | { list: 'groups'; key: string; group: Group }
  | { list: 'meters'; key: string; meter: Meter }
>;

export type RuleOf<L extends Rule['list']> = Extract<Rule, { list: L }>;

export const groupKey = (id: number): string => `group_id=${id}`;
export const meterKey = (id: number): string => `meter=${id}`;

export const flowRule = (flow: Flow): RuleOf<'flows'> => ({ list: 'flows', key: flowKey(flow), flow });
export const groupRule = (group: Group): RuleOf<'groups'> => ({ list: 'groups', key: groupKey(group.id), group });
export const meterRule = (meter: Meter): RuleOf<'meters'> => ({ list: 'meters', key: meterKey(meter.id), meter });

export const PARSE_RULE: Record<Rule['list'], (text: string, names: Names) => Rule> = {
  flows: (text, names) => flowRule(parseFlow(text, names)),
  groups: (text, names) => groupRule(parseGroup(text, names)),
  meters: (text) => meterRule(parseMeter(text)),
};

export function listOfKey(key: string): Rule['list'] {
  if (key.startsWith('table=')) return 'flows';
  return key.startsWith('group_id=') ? 'groups' : 'meters';
}

/** The ID in a group's or a meter's key. */
export function idOfKey(key: string): number {
  return Number(key.slice(key.indexOf('=') + 1));
}

/** The table, priority and match in a flow's key. */
export function flowOfKey(key: string): Flow {
  return parseHeldFlow(`${key} actions=drop`);
}

export function formatRule(rule: Rule): string {
  if (rule.list === 'flows') return formatKeyedFlow(rule.key, rule.flow);
  return rule.list === 'groups' ? formatGroup(rule.group) : formatMeter(rule.meter);
}

/** Open vSwitch reports a burst size of its own choosing for a meter that was given none. */
export function withoutIdleBursts(meter: Meter): Meter {
  return meter.burst ? meter : { ...meter, bands: meter.bands.map((band) => ({ ...band, burst: 0 })) };
}

/** Reads back what `formatRule` wrote. */
export function storedRule(key: string, text: string): Rule {
  const list = listOfKey(key);
  if (list === 'flows') return { list, key, flow: parseHeldFlow(text) };
  return list === 'groups' ? { list, key, group: parseHeldGroup(text) } : { list, key, meter: parseHeldMeter(text) };
}

/** Of a group, those of all its buckets. */
export function actionsOf(rule: Rule): readonly Action[] {
  if (rule.list === 'meters') return [];
  return rule.list === 'flows' ? rule.flow.actions : rule.group.buckets.flatMap(({ actions }) => actions);
}

/** The keys of the groups and meters that a rule needs. */
export function referencesOf(rule: Rule): string[] {
  const keys: string[] = [];
  if (rule.list === 'flows') addReferences(keys, rule.flow.actions);
  else if (rule.list === 'groups') for (const { actions } of rule.group.buckets) addReferences(keys, actions);
  return keys;
}

function addReferences(keys: string[], actions: readonly Action[]): void {
  for (const action of actions) {
    if (action.type === 'group') keys.push(groupKey(action.group));
    else if (action.type === 'meter') keys.push(meterKey(action.meter));
    else if ('actions' in action) addReferences(keys, action.actions);
  }
}
