/** The actions that have one argument or none. Requests are read, and dumps written, from this one table. */
import { FIELDS, type Field } from '../../fields.ts';
import type { Action, RewriteType } from '../../model.ts';
import type { Constants } from './input.ts';
import { GROUPS, METERS, QUEUES, TABLES } from './names.ts';

/** `key` is its name in this API. It is a field's value, or a number that the model keeps as `member`. */
export type Argument = Readonly<
  { key: string; field: Field } | { key: string; member: string; bits: number; constants?: Constants }
>;

export interface SimpleAction {
  readonly name: string;
  readonly type: Action['type'];
  readonly argument?: Argument;
}

const ETHERTYPE: Argument = { key: 'ethertype', member: 'ethertype', bits: 16 };

function plain(name: string, type: Action['type'], argument?: Argument): SimpleAction {
  return { name, type, argument };
}

function rewrite(key: string, type: RewriteType, field: Field): SimpleAction {
  return { name: `SET_${key.toUpperCase()}`, type, argument: { key, field } };
}

/** Of two rows with one name a request means the first; of two with one type a dump shows the first. */
export const SIMPLE_ACTIONS: readonly SimpleAction[] = [
  plain('COPY_TTL_OUT', 'copy_ttl_out'),
  plain('COPY_TTL_IN', 'copy_ttl_in'),
  plain('DEC_MPLS_TTL', 'dec_mpls_ttl'),
  plain('DEC_NW_TTL', 'dec_ttl'),
  plain('PUSH_VLAN', 'push_vlan', ETHERTYPE),
  plain('POP_VLAN', 'pop_vlan'),
  plain('STRIP_VLAN', 'pop_vlan'),
  plain('PUSH_MPLS', 'push_mpls', ETHERTYPE),
  plain('POP_MPLS', 'pop_mpls', ETHERTYPE),
  plain('PUSH_PBB', 'push_pbb', ETHERTYPE),
  plain('POP_PBB', 'pop_pbb'),
  plain('SET_QUEUE', 'set_queue', { key: 'queue_id', member: 'queue', bits: 32, constants: QUEUES }),
  plain('GROUP', 'group', { key: 'group_id', member: 'group', bits: 32, constants: GROUPS }),
  plain('METER', 'meter', { key: 'meter_id', member: 'meter', bits: 32, constants: METERS }),
  plain('GOTO_TABLE', 'goto_table', { key: 'table_id', member: 'table', bits: 8, constants: TABLES }),
  plain('CLEAR_ACTIONS', 'clear_actions'),
  rewrite('mpls_ttl', 'set_mpls_ttl', FIELDS.mpls_ttl),
  rewrite('mpls_label', 'set_mpls_label', FIELDS.mpls_label),
  rewrite('mpls_tc', 'set_mpls_tc', FIELDS.mpls_tc),
  rewrite('nw_ttl', 'mod_nw_ttl', FIELDS.nw_ttl),
  rewrite('vlan_vid', 'mod_vlan_vid', FIELDS.dl_vlan),
  rewrite('vlan_vid', 'set_vlan_vid', FIELDS.dl_vlan),
  rewrite('vlan_pcp', 'mod_vlan_pcp', FIELDS.vlan_pcp),
  rewrite('vlan_pcp', 'set_vlan_pcp', FIELDS.vlan_pcp),
  rewrite('dl_src', 'mod_dl_src', FIELDS.eth_src),
  rewrite('dl_dst', 'mod_dl_dst', FIELDS.eth_dst),
  rewrite('nw_src', 'mod_nw_src', FIELDS.ip_src),
  rewrite('nw_dst', 'mod_nw_dst', FIELDS.ip_dst),
  rewrite('nw_tos', 'mod_nw_tos', FIELDS.nw_tos),
  rewrite('nw_ecn', 'mod_nw_ecn', FIELDS.nw_ecn),
  rewrite('tp_src', 'mod_tp_src', FIELDS.tcp_src),
  rewrite('tp_dst', 'mod_tp_dst', FIELDS.tcp_dst),
];
