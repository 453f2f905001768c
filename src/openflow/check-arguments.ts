/** What is wrong with one action's arguments, wherever it stands. */
import { FIELDS, type Field } from './fields.ts';
import { type Action, ALL_TABLES, type LearnSpec, METER, PORT, type RewriteType, type Subfield } from './model.ts';
import { ETHERTYPE, isMpls } from './prerequisites.ts';

type Fault = string | undefined;
type Of<Type extends Action['type']> = Extract<Action, { type: Type }>;

/** The field that each of the old rewrite actions writes; the TCP field stands for any transport. */
export const REWRITTEN_FIELDS: Readonly<Record<RewriteType, Field>> = {
  mod_vlan_vid: FIELDS.vlan_vid,
  mod_vlan_pcp: FIELDS.vlan_pcp,
  set_vlan_vid: FIELDS.vlan_vid,
  set_vlan_pcp: FIELDS.vlan_pcp,
  mod_dl_src: FIELDS.eth_src,
  mod_dl_dst: FIELDS.eth_dst,
  mod_nw_src: FIELDS.ip_src,
  mod_nw_dst: FIELDS.ip_dst,
  mod_nw_tos: FIELDS.nw_tos,
  mod_nw_ecn: FIELDS.nw_ecn,
  mod_nw_ttl: FIELDS.nw_ttl,
  mod_tp_src: FIELDS.tcp_src,
  mod_tp_dst: FIELDS.tcp_dst,
  set_mpls_label: FIELDS.mpls_label,
  set_mpls_tc: FIELDS.mpls_tc,
  set_mpls_ttl: FIELDS.mpls_ttl,
  set_tunnel: FIELDS.tun_id,
  set_tunnel64: FIELDS.tun_id,
};

export function isRewrite(action: Action): action is Extract<Action, { type: RewriteType }> {
  return Object.hasOwn(REWRITTEN_FIELDS, action.type);
}

const ETHERNET_HEADER_BYTES = 14;
const MOST_CLAUSES = 64;
const MOST_MEMBERS = 2048;
const MOST_TLV_BYTES = 124;
const LAST_BUNDLE_ALGORITHM = 1;

function unless(sound: boolean, fault: string): Fault {
  return sound ? undefined : fault;
}

function source({ field, offset, bits }: Subfield): Fault {
  if (field.codes.length === 0) return `an action cannot name ${field.name}, which has no number in OpenFlow`;
  if (bits < 1) return 'a range of bits cannot be empty';
  return offset + bits > field.bits ? `${field.name} has only bits 0 to ${field.bits - 1}` : undefined;
}

function destination(subfield: Subfield): Fault {
  return subfield.field.writable ? source(subfield) : `${subfield.field.name} is read-only`;
}

function fits(value: bigint, bits: number): Fault {
  return value >> BigInt(bits) ? `${value} does not fit ${bits} bits` : undefined;
}

function sameWidth(from: Subfield, to: Subfield): Fault {
  return from.bits === to.bits ? undefined : `the source has ${from.bits} bits but the destination ${to.bits}`;
}

function outputPort(port: number): Fault {
  return unless(port < PORT.MAX || (port >= PORT.IN_PORT && port !== PORT.ANY), 'a packet cannot be sent to this port');
}

function realPort(port: number, type: string): Fault {
  const real = port < PORT.MAX || port === PORT.IN_PORT || port === PORT.LOCAL;
  return real ? undefined : `${type} needs an ordinary port, IN_PORT or LOCAL`;
}

function tableFault(table: number | undefined): Fault {
  return unless(table !== ALL_TABLES, 'a table number goes up to 254');
}

function valueFault(field: Field, value: bigint, most: bigint): Fault {
  if (value > most) return `${value} is too large for ${field.name}, which goes up to ${most}`;
  return unless(field !== FIELDS.nw_tos || (value & 3n) === 0n, 'nw_tos is a multiple of 4; its low bits are nw_ecn');
}

function setFieldFault({ field, value, mask }: Of<'set_field'>): Fault {
  if (!field.writable) return `${field.name} is read-only`;
  if (mask !== undefined && value & ~mask) return 'the value has bits outside its mask';
  return valueFault(field, value, field.fullMask);
}

function specFault(spec: LearnSpec): Fault {
  if (spec.kind === 'output') return source(spec.from);
  const { from, to } = spec;
  const fault = spec.kind === 'load' ? destination(to) : source(to);
  return fault ?? (typeof from === 'bigint' ? fits(from, to.bits) : (source(from) ?? sameWidth(from, to)));
}

function oneBit(subfield: Subfield | undefined, what: string): Fault {
  return subfield && (destination(subfield) ?? unless(subfield.bits === 1, `${what} must be a single bit`));
}

function conntrackFault({ commit, force, zone, table, actions }: Of<'ct'>): Fault {
  if (!commit && force) return 'force needs commit';
  if (!commit && actions.some((action) => action.type !== 'nat' || action.direction)) {
    return 'ct needs commit for exec, and for nat with arguments';
  }
  if (typeof zone === 'number') return tableFault(table);
  return tableFault(table) ?? source(zone) ?? unless(zone.bits === 16, 'a zone is 16 bits of a field');
}

function natFault({ direction, range, persistent, ports }: Of<'nat'>): Fault {
  if (!direction && (range || persistent || ports)) return 'nat needs src or dst for these arguments';
  if (range && (range.addressMin === undefined || (range.portMax !== undefined && range.portMin === undefined))) {
    return 'write a nat range as ADDRESS[-ADDRESS][:PORT[-PORT]]';
  }
  const { addressMin = 0n, addressMax = addressMin, portMin = 0, portMax = portMin } = range ?? {};
  return unless(addressMin <= addressMax && portMin <= portMax, 'a nat range runs from low to high');
}

function multipathFault({ links, to }: Of<'multipath'>): Fault {
  if (links < 1 || links > 65536) return 'multipath takes 1 to 65536 links';
  return destination(to) ?? unless(2 ** to.bits >= links, `${to.bits} bits cannot number ${links} links`);
}

function bundleFault({ members, algorithm, to }: Of<'bundle'>): Fault {
  if (members.length > MOST_MEMBERS) return `a bundle has at most ${MOST_MEMBERS} members`;
  if (algorithm > LAST_BUNDLE_ALGORITHM) return 'the algorithm of a bundle is active_backup or hrw';
  if (members.includes(PORT.CONTROLLER)) return 'the controller cannot be a member of a bundle';
  return to && (destination(to) ?? unless(to.bits >= 16, 'bundle_load needs at least 16 bits for a port number'));
}

function conjunctionFault({ clause, clauses }: Of<'conjunction'>): Fault {
  if (clauses < 2 || clauses > MOST_CLAUSES) return `a conjunction has 2 to ${MOST_CLAUSES} clauses`;
  return clause >= 1 && clause <= clauses ? undefined : `the clause must be from 1 to ${clauses}`;
}

function encapFault({ packetType, mdType, tlvs = [] }: Of<'encap'>): Fault {
  if (mdType === undefined && tlvs.length === 0) return undefined;
  if ((packetType & 0xffff) !== ETHERTYPE.nsh) return 'only nsh takes md_type and tlv';
  if (mdType !== undefined && mdType !== 1 && mdType !== 2) return 'md_type is 1 or 2';
  return unless(
    tlvs.every(({ value }) => value.length <= MOST_TLV_BYTES),
    `a tlv holds at most ${MOST_TLV_BYTES} bytes`,
  );
}

/** The observation IDs that come from fields. */
export function sampledFields({ observationDomain, observationPoint }: Of<'sample'>): Subfield[] {
  return [observationDomain, observationPoint].filter((id) => typeof id !== 'number');
}

function sampleFault(action: Of<'sample'>): Fault {
  if (action.probability < 1) return 'sample needs a probability from 1 to 65535';
  return sampledFields(action)
    .map((id) => source(id) ?? unless(id.bits <= 32, `an observation ID is at most 32 bits of a field, not ${id.bits}`))
    .find(Boolean);
}

function rawFault(bytes: Uint8Array): Fault {
  const [, , high = 0, low = 0] = bytes;
  return unless(
    bytes.length >= 4 && high * 256 + low === bytes.length,
    'the bytes disagree with the length in their header',
  );
}

export function argumentFault(action: Action): Fault {
  switch (action.type) {
    case 'output':
      return outputPort(action.port);
    case 'enqueue':
      return realPort(action.port, 'enqueue');
    case 'output_truncated':
      if (action.maxLength < ETHERNET_HEADER_BYTES) return `max_len is at least ${ETHERNET_HEADER_BYTES}`;
      return realPort(action.port, 'output with max_len');
    case 'output_field':
      return source(action.from) ?? unless(action.from.bits <= 64, 'a port number is at most 64 bits of a field');
    case 'resubmit':
      return unless(action.port !== undefined || action.table !== undefined, 'resubmit needs a port or a table');
    case 'goto_table':
      return tableFault(action.table);
    case 'set_field':
      return setFieldFault(action);
    case 'load':
      return destination(action.to) ?? fits(action.value, action.to.bits);
    case 'move':
      return source(action.from) ?? destination(action.to) ?? sameWidth(action.from, action.to);
    case 'push':
      return source(action.subfield);
    case 'pop':
      return destination(action.subfield);
    case 'delete_field':
      return unless(action.field.variable, 'delete_field takes only a tun_metadata field');
    case 'push_vlan':
      return unless(
        action.ethertype === ETHERTYPE.vlan || action.ethertype === ETHERTYPE.serviceVlan,
        'push_vlan takes 0x8100 or 0x88a8',
      );
    case 'push_mpls':
      return unless(isMpls(action.ethertype), 'push_mpls takes 0x8847 or 0x8848');
    case 'dec_ttl':
      return unless(action.controllers?.length !== 0, 'dec_ttl(…) needs a controller ID');
    case 'ct':
      return conntrackFault(action);
    case 'nat':
      return natFault(action);
    case 'learn':
      return (
        tableFault(action.table) ?? oneBit(action.result, 'result_dst') ?? action.specs.map(specFault).find(Boolean)
      );
    case 'check_pkt_larger':
      return oneBit(action.to, 'the destination');
    case 'multipath':
      return multipathFault(action);
    case 'bundle':
      return bundleFault(action);
    case 'conjunction':
      return conjunctionFault(action);
    case 'encap':
      return encapFault(action);
    case 'sample':
      return sampleFault(action);
    case 'meter':
      return unless(action.meter > 0 && action.meter <= METER.MAX, `a meter ID is from 1 to ${METER.MAX}`);
    case 'unknown_action':
    case 'unknown_instruction':
      return rawFault(action.bytes);
  }
  if (!isRewrite(action)) return undefined;
  const field = REWRITTEN_FIELDS[action.type];
  return valueFault(field, action.value, field === FIELDS.vlan_vid ? 0xfffn : field.fullMask);
}
