/** Actions that do nothing but change the packet. */
import { FIELDS, type Field, type FieldName } from '../openflow/fields.ts';
import { VLAN_PRESENT } from '../openflow/match.ts';
import type { Action, RewriteType } from '../openflow/model.ts';
import { pack, readNumber } from '../packet/bytes.ts';
import { FIRST_TAG } from '../packet/layout.ts';
import { isMpls, spliced, tagBytes } from './headers.ts';
import type { Packet } from './packet.ts';

export interface Rewritten {
  readonly packet: Packet;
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
const BOTTOM_OF_STACK = 0x100;

export function isPlainRewrite(action: Action): action is Action & { type: RewriteType; value: bigint } {
  return PLAIN.has(action.type);
}

/** Nothing, if the action is not a rewrite. */
export function rewrite(packet: Packet, action: Action): Rewritten | undefined {
  if (isPlainRewrite(action)) {
    if (action.type === 'set_vlan_vid' && packet.layout.tags === 0) return { packet, fields: [] };
    const fields = TARGETS[action.type].map((name) => FIELDS[name]);
    return { packet: fields.reduce((next, field) => next.with(field, action.value), packet), fields };
  }
  switch (action.type) {
    case 'set_field':
      return { packet: packet.with(action.field, action.value, action.mask), fields: [action.field] };
    case 'load':
      return { packet: packet.withBits(action.to, action.value), fields: [action.to.field] };
    case 'move':
      return { packet: packet.withBits(action.to, packet.readBits(action.from)), fields: [action.to.field] };
    case 'write_metadata':
      return { packet: packet.with(FIELDS.metadata, action.value, action.mask), fields: [FIELDS.metadata] };
    case 'delete_field':
      return { packet: packet.with(action.field, 0n), fields: [action.field] };
    case 'pop_vlan':
      return { packet: packet.with(FIELDS.vlan_tci, 0n, VLAN_PRESENT), fields: TAG };
    case 'push_vlan':
      return { packet: splice(packet, FIRST_TAG, 0, tagBytes(action.ethertype, 0)), fields: TAG };
    case 'push_mpls':
      return { packet: pushLabel(packet, action.ethertype), fields: LABEL };
    case 'pop_mpls':
      return { packet: isMpls(packet.layout) ? retype(packet, 4, pack([action.ethertype, 2])) : packet, fields: LABEL };
    default:
      return undefined;
  }
}

function splice(packet: Packet, start: number, removed: number, added: ArrayLike<number>): Packet {
  return packet.withBytes(spliced(packet.bytes, start, removed, added));
}

/** Replaces the ethertype, and `removed` bytes after it. */
function retype(packet: Packet, removed: number, added: Uint8Array): Packet {
  return splice(packet, packet.layout.network - 2, 2 + removed, added);
}

/** A first label is the explicit null of its IP version, and inherits the packet's class and TTL. */
function pushLabel(packet: Packet, ethertype: number): Packet {
  const { layout, bytes } = packet;
  const label = layout.ip?.version === 6 ? 2 : 0;
  const trafficClass = Number(packet.read(FIELDS.ip_dscp)) & 7;
  const first = (label << 12) | (trafficClass << 9) | BOTTOM_OF_STACK | (Number(packet.read(FIELDS.nw_ttl)) || 64);
  const entry = isMpls(layout) ? (readNumber(bytes, layout.network, 4) & ~BOTTOM_OF_STACK) >>> 0 : first;
  return retype(packet, 0, pack([ethertype, 2], [entry, 4]));
}
