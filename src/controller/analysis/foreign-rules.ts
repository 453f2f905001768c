/** What a switch's rules that are not Weft's can do to packets. Weft's own make no loop, and keep tenants apart. */
import { isGeneratedCookie, isGeneratedId } from '../../fabric/layout.ts';
import { ENTRY_TABLE, FIRST_TABLE } from '../../fabric/tables.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { type Action, PORT } from '../../openflow/model.ts';
import type { Rule } from '../../openflow/rule.ts';
import type { Holdings } from '../switches/holdings.ts';

interface ForeignRules {
  /** Some packet can come to one that does more than drop it or hand it to the controller. */
  readonly diverts: boolean;
  readonly rewritesAddresses: boolean;
}

const surveys = new WeakMap<Holdings, ForeignRules & { readonly at: string }>();

export function foreignRulesOf(holdings: Holdings): ForeignRules {
  const at = `${holdings.changes} ${holdings.readAt}`;
  const known = surveys.get(holdings);
  if (known?.at === at) return known;
  const others: Rule[] = [...holdings.groups.values()].filter(({ key }) => !isGeneratedId(key));
  for (const held of holdings.flows.values()) if (!isGeneratedCookie(held.flow.cookie)) others.push(held);
  const survey = { at, diverts: others.some(diverts), rewritesAddresses: others.some(rewritesAddress) };
  surveys.set(holdings, survey);
  return survey;
}

/** Other tables are reached only with the help of such a rule. */
export function diverts(rule: Rule): boolean {
  if (rule.list !== 'flows') return false;
  const { table, actions } = rule.flow;
  return (table === ENTRY_TABLE || table >= FIRST_TABLE) && !actions.every(isReport);
}

export function isReport(action: Action): boolean {
  return action.type === 'controller' || (action.type === 'output' && action.port === PORT.CONTROLLER);
}

export function rewritesAddress(rule: Rule): boolean {
  if (rule.list === 'meters') return false;
  return writesAddress(
    rule.list === 'flows' ? rule.flow.actions : rule.group.buckets.flatMap(({ actions }) => actions),
  );
}

function writesAddress(actions: readonly Action[]): boolean {
  return actions.some((action) => {
    if ('actions' in action) return writesAddress(action.actions);
    const written = 'field' in action ? action.field : 'to' in action ? action.to?.field : undefined;
    return written === FIELDS.ip_src || written === FIELDS.ip_dst || /^(mod_nw_(src|dst)|pop|nat)$/.test(action.type);
  });
}
