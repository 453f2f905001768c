/** Short words for writing generated rules. */
import { FIELDS } from '../../openflow/fields.ts';
import { matchOf } from '../../openflow/match.ts';
import { type Action, type Dpid, flow, PORT } from '../../openflow/model.ts';
import { flowRule } from '../../openflow/rule.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import { cookieFor, type Metadata, metadata } from '../layout.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';

export type Fields = Parameters<typeof matchOf>[0];

export type RuleMaker = (
  table: number,
  priority: number,
  fields: Fields,
  actions: readonly Action[],
  cookie?: bigint,
) => GeneratedRule;

export function rulesFor(purpose: string): RuleMaker {
  return (table, priority, fields, actions, cookie = cookieFor()) => ({
    ...flowRule(flow({ table, priority, cookie, match: matchOf(fields), actions })),
    purpose,
  });
}

export function placedOn(dpid: Dpid, rules: readonly GeneratedRule[]): Placement[] {
  return rules.map((rule) => ({ dpid, rule }));
}

/** Low, so that nearly any rule of the operator's in table 0 comes before tenant forwarding. */
export const ENTRY_PRIORITY = { probe: 65000, admit: 5, close: 4 } as const;

const PRESENT = 0x1000;
export const ANY_TAG: Fields = { vlan_tci: [PRESENT, PRESENT] };

/** VLAN 0 means no tag. */
export function onVlan(vlan: number): Fields {
  return { vlan_tci: [vlan && PRESENT | vlan, 0x1fff] };
}

export const DROP: readonly Action[] = [];
export const POP_VLAN: Action = { type: 'pop_vlan' };
export const TO_CONTROLLER: Action = { type: 'output', port: PORT.CONTROLLER, maxLength: 0xffff };

export const goTo = (table: number): Action => ({ type: 'goto_table', table });
export const output = (port: number): Action => ({ type: 'output', port });
export const setDestination = (value: bigint): Action => ({ type: 'set_field', field: FIELDS.eth_dst, value });

/** The actions that take a frame from one tag to another, where 0 is none. */
export function retag(from: number, to: number): Action[] {
  if (from === to) return [];
  if (to === 0) return [POP_VLAN];
  const setVlan: Action = { type: 'set_field', field: FIELDS.vlan_vid, value: BigInt(PRESENT | to) };
  return from === 0 ? [{ type: 'push_vlan', ethertype: ETHERTYPE.vlan }, setVlan] : [setVlan];
}

export function note(parts: Partial<Metadata>): Action {
  const [value, mask] = metadata(parts);
  return { type: 'write_metadata', value, mask };
}
