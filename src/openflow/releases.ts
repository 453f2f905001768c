/** What only a later Open vSwitch than 3.1 has. */
import { sampledFields } from './check-arguments.ts';
import type { Field } from './fields.ts';
import type { Action, Match } from './model.ts';
import { actionsOf, type Rule } from './rule.ts';

/** The fields that the action itself names, without those of the actions inside it. */
export function fieldsIn(action: Action): Field[] {
  const parts: unknown[] = Object.values(action);
  if (action.type === 'learn') parts.push(...action.specs.flatMap(Object.values));
  return [action, ...parts].flatMap((part) => (part as { field?: Field } | undefined)?.field ?? []);
}

/** A field, or a form of an action. */
type Part = Pick<Field, 'name' | 'release'>;

const SAMPLE4: Part = { name: 'sample with a field as obs_domain_id or obs_point_id', release: '3.4' };

function partsOf(action: Action): Part[] {
  const isSample4 = action.type === 'sample' && sampledFields(action).length > 0;
  const inside = 'actions' in action ? action.actions.flatMap(partsOf) : [];
  return [...(isSample4 ? [SAMPLE4] : []), ...fieldsIn(action), ...inside];
}

/** One sentence for each release. */
function releasesNeeded(rule: Rule): string[] {
  const terms = rule.list === 'flows' ? rule.flow.match : rule.list === 'groups' && rule.group.selection?.fields;
  const parts = new Set([...(terms || []).map(({ field }) => field), ...actionsOf(rule).flatMap(partsOf)]);
  const byRelease = new Map<string, string[]>();
  for (const { name, release } of parts) if (release) byRelease.set(release, [...(byRelease.get(release) ?? []), name]);
  return Array.from(
    byRelease,
    ([release, names]) => `${names.join(', ')} ${names.length > 1 ? 'need' : 'needs'} Open vSwitch ${release} or later`,
  );
}

/** How a switch refuses a field or an action that it does not know. */
const NOT_KNOWN = /\((OFPBMC_BAD_FIELD|OFPBAC_BAD_(VENDOR|VENDOR_TYPE|SET_TYPE|SET_LEN))\)/;

/** A switch's reason for refusing a rule, and the releases that the rule needs if they may be the cause. */
export function withReleases(reason: string, rule: Rule): string {
  return NOT_KNOWN.test(reason) ? [reason, ...releasesNeeded(rule)].join('; ') : reason;
}

/** Whether a switch has refused to look for a match because it lacks a newer field. It then holds no such flow. */
export function lacksFieldOf(match: Match, reason: string): boolean {
  return NOT_KNOWN.test(reason) && match.some(({ field }) => field.release);
}
