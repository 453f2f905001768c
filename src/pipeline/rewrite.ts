/** Actions that do nothing but change the packet. */
import { FIELDS, type Field, type FieldName } from '../openflow/fields.ts';
import { VLAN_PRESENT } from '../openflow/match.ts';
import type { Action, RewriteType } from '../openflow/model.ts';
import type { Subject } from './subject.ts';

export interface Rewritten<P> {
  /** Nothing if Weft cannot tell what becomes of it. */
  readonly packet: P | undefined;
  /** The fields that it may have changed. */
  readonly fields: readonly Field[];
}

/** Where several fields are listed, a packet has one of them at most. */
const TARGETS: Readonly<Record<RewriteType, readonly FieldName[]>> = {
  mod_vlan_vid: ['dl_vlan'],
  mod_vlan_pcp: ['dl_vlan_pcp'],
  set_vlan_vid: ['dl_vlan'],
  set_vlan_pcp: ['vlan_pcp'],
  mod_dl_src: ['eth_src'],
  mod_dl_dst: ['eth_dst'],
  mod_nw_src: ['ip_src'],
  mod_nw_dst: ['ip_dst'],
  mod_nw_tos: ['nw_tos'],
  mod_nw_ecn: ['nw_ecn'],
  mod_nw_ttl: ['nw_ttl'],
  mod_tp_src: ['tcp_src', 'udp_src', 'sctp_src'],
  mod_tp_dst: ['tcp_dst', 'udp_dst', 'sctp_dst'],
  set_mpls_label: ['mpls_label'],
  set_mpls_tc: ['mpls_tc'],
  set_mpls_ttl: ['mpls_ttl'],
  set_tunnel: ['tun_id'],
  set_tunnel64: ['tun_id'],
};

const PLAIN: ReadonlySet<string> = new Set(Object.keys(TARGETS));
const TAG = [FIELDS.vlan_tci];
const LABEL = [FIELDS.eth_type, FIELDS.mpls_label];

export function isPlainRewrite(action: Action): action is Action & { type: RewriteType; value: bigint } {
  return PLAIN.has(action.type);
}

/** Nothing, if the action is not a rewrite. */
export function rewrite<P extends Subject<P>>(packet: P, action: Action): Rewritten<P> | undefined {
  if (isPlainRewrite(action)) {
    if (action.type === 'set_vlan_vid' && !packet.has('tag')) return { packet, fields: [] };
    const fields = TARGETS[action.type].map((name) => FIELDS[name]);
    return { packet: fields.reduce((next, field) => next.with(field, action.value), packet), fields };
  }
  switch (action.type) {
    case 'set_field':
      return { packet: packet.with(action.field, action.value, action.mask), fields: [action.field] };
    case 'load':
      return { packet: packet.withBits(action.to, action.value), fields: [action.to.field] };
    case 'move':
      return { packet: packet.withBits(action.to, packet.take(action.from)), fields: [action.to.field] };
    case 'write_metadata':
      return { packet: packet.with(FIELDS.metadata, action.value, action.mask), fields: [FIELDS.metadata] };
    case 'delete_field':
      return { packet: packet.with(action.field, 0n), fields: [action.field] };
    case 'pop_vlan':
      return { packet: packet.with(FIELDS.vlan_tci, 0n, VLAN_PRESENT), fields: TAG };
    case 'push_vlan':
      return { packet: packet.withTag(action.ethertype), fields: TAG };
    case 'push_mpls':
      return { packet: packet.withLabel(action.ethertype), fields: LABEL };
    case 'pop_mpls':
      return { packet: packet.has('mpls') ? packet.withoutLabel(action.ethertype) : packet, fields: LABEL };
    default:
      return undefined;
  }
}
