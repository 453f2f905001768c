/** Short words for writing generated rules. */
import { FIELDS, type FieldName } from '../../openflow/fields.ts';
import { matchOf } from '../../openflow/match.ts';
import { type Action, type Dpid, PORT } from '../../openflow/model.ts';
import { BROADCAST_MAC } from '../../packet/index.ts';
import { cookieFor, type Metadata, metadata } from '../layout.ts';
import type { Annotations, GeneratedRule, Placement } from '../rulebook.ts';
import { firstUsed, type Stage, tableOf, WATCH_TABLE } from '../tables.ts';
import type { Tenant } from '../tenant/model.ts';
import { sharedFlow, sharedNames, sharing } from './sharing.ts';

export type Fields = Parameters<typeof matchOf>[0];

/** `station` goes into the cookie: the flow counts for it. */
export type RuleMaker = (
  table: number,
  priority: number,
  fields: Fields,
  actions: readonly Action[],
  more?: Annotations & { readonly station?: number },
) => GeneratedRule;

export function rulesFor(purpose: string, tenant?: Tenant): RuleMaker {
  const common = cookieFor(tenant?.number);
  return (table, priority, fields, actions, { station, ...annotations } = {}) => {
    const cookie = station === undefined ? common : cookieFor(tenant?.number, station);
    const { key, flow } = sharedFlow({ table, priority, cookie, match: matchOf(fields), actions });
    if (annotations.counts) annotations.counts = sharedNames(annotations.counts);
    // Spread into one literal, each rule would get a hidden class of its own, which is larger than the rule.
    return Object.assign({ list: 'flows', key, flow, purpose } as const, annotations);
  };
}

export function placedOn(dpids: readonly Dpid[], rules: readonly GeneratedRule[]): Placement[] {
  return dpids.flatMap((dpid) => rules.map((rule) => ({ dpid, rule })));
}

/** Low, so that nearly any rule of the operator's in table 0 comes before tenant forwarding. */
export const ENTRY_PRIORITY = { probe: 65000, admit: 5, close: 4 } as const;

export const GROUP_BIT = 0x0100_0000_0000n;

/** The kinds of destination that are counted apart, each with what it adds to a priority. */
export const CASTS: readonly (readonly [cast: 'unicast' | 'multicast' | 'broadcast', rank: number, fields: Fields])[] =
  [
    ['unicast', 0, {}],
    ['multicast', 1, { eth_dst: [GROUP_BIT, GROUP_BIT] }],
    ['broadcast', 2, { eth_dst: BROADCAST_MAC }],
  ];

const PRESENT = 0x1000;

export function tagged({ value, mask }: { value: number; mask: number }): Fields {
  return { vlan_tci: [PRESENT | value, PRESENT | mask] };
}

export const ANY_TAG = tagged({ value: 0, mask: 0 });

/** VLAN 0 means no tag. */
export function onVlan(vlan: number): Fields {
  return { vlan_tci: [vlan && PRESENT | vlan, 0x1fff] };
}

export const noted = (parts: Partial<Metadata>): Fields => ({ metadata: metadata(parts) });

/** What both match. They may each have some bits of the metadata. */
export function joined(one: Fields, other: Fields): Fields {
  const [a, b] = [one.metadata, other.metadata];
  if (typeof a !== 'object' || typeof b !== 'object') return { ...one, ...other };
  return { ...one, ...other, metadata: [BigInt(a[0]) | BigInt(b[0]), BigInt(a[1]) | BigInt(b[1])] };
}

export const DROP: readonly Action[] = [];
export const POP_VLAN: Action = { type: 'pop_vlan' };
export const TO_CONTROLLER: Action = { type: 'output', port: PORT.CONTROLLER };

const sharedAction = sharing<string, Action>();

export const goTo = (table: number): Action => sharedAction(`goto ${table}`, () => ({ type: 'goto_table', table }));
export const output = (port: number): Action => sharedAction(`output ${port}`, () => ({ type: 'output', port }));
export const setField = (name: FieldName, value: bigint | number): Action =>
  sharedAction(`set ${name} ${value}`, () => ({ type: 'set_field', field: FIELDS[name], value: BigInt(value) }));
export const setVlan = (vlan: number): Action => setField('vlan_vid', PRESENT | vlan);

/** The last step of every packet: it has left, and may be counted or reported. */
export const WATCH = goTo(WATCH_TABLE);

/** Goes to this stage or, if the tenant has nothing there, to the next where it has. */
export function onTo({ stages }: Tenant, stage: Stage, hop = 0): Action {
  return goTo(firstUsed(stages, tableOf(stage, hop)));
}

/** Gives a frame the tag that it has on a port, where 0 is none. */
export function dress(vlan: number): Action {
  return vlan ? setVlan(vlan) : POP_VLAN;
}

export function note(parts: Partial<Metadata>): Action {
  const [value, mask] = metadata(parts);
  return sharedAction(`note ${value} ${mask}`, () =>
    mask === FIELDS.metadata.fullMask ? { type: 'write_metadata', value } : { type: 'write_metadata', value, mask },
  );
}
