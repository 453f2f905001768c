/** What one switch can take of what the editor could offer. The codec that would send it is asked. */
import type { Support } from '../../../api/v1/contract/rules.ts';
import { fieldNamed } from '../../../openflow/fields.ts';
import type { Message } from '../../../openflow/messages.ts';
import { type Flow, flow } from '../../../openflow/model.ts';
import { flowRule, type Rule } from '../../../openflow/rule.ts';
import { parseActions, parseFlow } from '../../../openflow/text/index.ts';
import { encode, InexpressibleError } from '../../../openflow/wire/index.ts';

/** The codec sends these to any switch, as an experimenter's. */
const EXTENSIONS = /^(?:resubmit|load|move|ct)\b/;

function messageOf(rule: Rule): Message {
  if (rule.list === 'flows') return { type: 'flow_mod', command: 'add', flow: rule.flow };
  return rule.list === 'groups'
    ? { type: 'group_mod', command: 'add', group: rule.group }
    : { type: 'meter_mod', command: 'add', meter: rule.meter };
}

/** Why the switch's version of OpenFlow cannot carry the rule. */
export function obstacleTo(rule: Rule, { version, nicira }: Support): string | undefined {
  try {
    encode({ version, nicira }, 0, messageOf(rule));
    return undefined;
  } catch (error) {
    if (error instanceof InexpressibleError) return error.message;
    throw error;
  }
}

/** What the rule asks for that the switch does not list among its features. */
export function unreportedIn(rule: Rule, { groupTypes, meterBands, meterFlags }: Support): string[] {
  const lacking = (what: string, asked: readonly string[], reported: readonly string[]): string[] =>
    [...new Set(asked)].flatMap((name) => (reported.includes(name) ? [] : `This switch reports no ${what} ${name}.`));
  if (rule.list === 'flows') return [];
  if (rule.list === 'groups') return lacking('group type', [rule.group.type], groupTypes);
  const { unit, burst, stats, bands } = rule.meter;
  const [flags, types] = [
    [unit, ...(burst ? ['burst'] : []), ...(stats ? ['stats'] : [])],
    bands.map(({ type }) => type),
  ];
  return [...lacking('meter flag', flags, meterFlags), ...lacking('band type', types, meterBands)];
}

/** A sample that makes no flow is one that the switch cannot take. */
function takes(sample: () => Flow, support: Support): boolean {
  try {
    return obstacleTo(flowRule(sample()), support) === undefined;
  } catch {
    return false;
  }
}

/** `name` is a field, a protocol or an option of a flow. */
export function takesMatch(name: string, support: Support): boolean {
  const field = fieldNamed(name);
  if (!field) return takes(() => parseFlow(`${name === 'importance' ? `${name}=1` : name} actions=drop`), support);
  return support.nicira || (field.since ?? Infinity) <= support.version;
}

export function takesAction(sample: string, support: Support): boolean {
  if (EXTENSIONS.test(sample) && !support.nicira) return false;
  if (sample.startsWith('group:') && support.groupTypes.length === 0) return false;
  if (sample.startsWith('meter:') && support.meterBands.length === 0) return false;
  return takes(() => flow({ match: parseFlow('ip actions=drop').match, actions: parseActions(sample) }), support);
}
