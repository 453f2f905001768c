/** What a switch's rules that are not Weft's can do to packets. Weft's own make no loop, and keep tenants apart. */
import { isGenerated } from '../../fabric/layout.ts';
import { ENTRY_TABLE, FIRST_TABLE } from '../../fabric/tables.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { termOf } from '../../openflow/match.ts';
import { type Action, PORT } from '../../openflow/model.ts';
import { actionsOf, type Rule } from '../../openflow/rule.ts';
import type { Holdings } from '../switches/holdings.ts';

export interface ForeignRules {
  /** By the port that a packet must come in by, or `any`: some rule does more than drop it or hand it to the controller. */
  readonly diverting: ReadonlySet<number | 'any'>;
  readonly rewritesAddresses: boolean;
  /** Some rule may change what tells whose a frame on a link is: its tag and its destination. */
  readonly relabels: boolean;
}

/** Each job would pay for looking through more, so they are taken to do anything. */
const MOST_SURVEYED = 1000;
const ANYTHING: ForeignRules = { diverting: new Set(['any']), rewritesAddresses: true, relabels: true };

const surveys = new WeakMap<Holdings, ForeignRules & { readonly version: number }>();

export function foreignRulesOf(holdings: Holdings): ForeignRules {
  const { keys, version } = holdings.foreign;
  const known = surveys.get(holdings);
  if (known?.version === version) return known;
  if (keys.size > MOST_SURVEYED) return ANYTHING;
  const survey = { version, ...surveyOf([...keys].flatMap((key) => holdings.get(key) ?? [])) };
  surveys.set(holdings, survey);
  return survey;
}

export function surveyOf(rules: Iterable<Rule>): ForeignRules {
  const survey = { diverting: new Set<number | 'any'>(), rewritesAddresses: false, relabels: false };
  for (const rule of rules) {
    if (isGenerated(rule)) continue;
    const actions = actionsOf(rule);
    survey.rewritesAddresses ||= writesAddress(actions);
    survey.relabels ||= !actions.every(({ type }) => SENDING.has(type));
    // Other tables are reached only with the help of such a rule.
    const isReached = rule.list === 'flows' && (rule.flow.table === ENTRY_TABLE || rule.flow.table >= FIRST_TABLE);
    if (!isReached || actions.every(isReport)) continue;
    const port = termOf(rule.flow.match, 'in_port')?.value;
    survey.diverting.add(port === undefined ? 'any' : Number(port));
  }
  return survey;
}

const SENDING: ReadonlySet<Action['type']> = new Set([
  'output',
  'enqueue',
  'set_queue',
  'controller',
  'group',
  'meter',
  'note',
]);

export function isReport(action: Action): boolean {
  return action.type === 'controller' || (action.type === 'output' && action.port === PORT.CONTROLLER);
}

function writesAddress(actions: readonly Action[]): boolean {
  return actions.some((action) => {
    if ('actions' in action) return writesAddress(action.actions);
    const written = 'field' in action ? action.field : 'to' in action ? action.to?.field : undefined;
    return written === FIELDS.ip_src || written === FIELDS.ip_dst || /^(mod_nw_(src|dst)|pop|nat)$/.test(action.type);
  });
}
