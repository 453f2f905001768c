/**
 * Respells actions for a version, as ovs-ofctl does, so that each has a wire form there. What has none is left for the
 * writer to refuse.
 */
import { isRewrite, REWRITTEN_FIELDS } from '../check-arguments.ts';
import { FIELDS, type Field, ones } from '../fields.ts';
import { maskOf, termOf, VLAN_PRESENT } from '../match.ts';
import type { Action, Match, RewriteType, Subfield } from '../model.ts';
import { InexpressibleError, refuse } from './faults.ts';
import { hasShortHeader } from './oxm.ts';
import type { Dialect } from './writer.ts';

/** What is known of a packet at one point of an action list. */
export class KnownPacket {
  constructor(
    /** A bucket or a packet-out has none. */
    readonly match: Match | undefined,
    /** The VLAN tags that it surely has. */
    public tags = match && (termOf(match, FIELDS.vlan_tci)?.value ?? 0n) & VLAN_PRESENT ? 1 : 0,
  ) {}

  /** For a nested list, which works on a copy of the packet. */
  copy(): KnownPacket {
    return new KnownPacket(this.match, this.tags);
  }

  follow(action: Action): void {
    if (action.type === 'push_vlan') this.tags++;
    else if (action.type === 'pop_vlan') this.tags = Math.max(0, this.tags - 1);
    else if (action.type === 'mod_vlan_vid' || action.type === 'mod_vlan_pcp') this.tags ||= 1;
    else if (action.type === 'load' && action.to.field === FIELDS.vlan_tci) this.follow(asSetField(action));
    else if (action.type === 'set_field' && action.field === FIELDS.vlan_tci && maskOf(action) & VLAN_PRESENT) {
      this.tags = action.value & VLAN_PRESENT ? this.tags || 1 : 0;
    }
  }

  /** The field that `mod_tp_src` or `mod_tp_dst` writes, if the match settles it. */
  transportField(type: 'mod_tp_src' | 'mod_tp_dst'): Field | undefined {
    const protocol = TRANSPORTS[Number(this.match && termOf(this.match, FIELDS.nw_proto)?.value)];
    return protocol && FIELDS[`${protocol}_${type === 'mod_tp_src' ? 'src' : 'dst'}`];
  }
}

const TRANSPORTS: Record<number, 'tcp' | 'udp' | 'sctp'> = { 6: 'tcp', 17: 'udp', 132: 'sctp' };

export type SetField = Action & { type: 'set_field' };
type Rewrite = Action & { type: RewriteType };

export const PUSH_VLAN: Action = { type: 'push_vlan', ethertype: 0x8100 };

/** `set_field` writes the DSCP alone. */
const REWRITTEN: Record<RewriteType, Field> = { ...REWRITTEN_FIELDS, mod_nw_tos: FIELDS.ip_dscp };

/** The OpenFlow 1.0 and 1.1 action that writes a whole field. */
const REWRITES = new Map<Field, RewriteType>([
  [FIELDS.vlan_vid, 'set_vlan_vid'],
  [FIELDS.vlan_pcp, 'set_vlan_pcp'],
  [FIELDS.eth_src, 'mod_dl_src'],
  [FIELDS.eth_dst, 'mod_dl_dst'],
  [FIELDS.ip_src, 'mod_nw_src'],
  [FIELDS.ip_dst, 'mod_nw_dst'],
  [FIELDS.nw_tos, 'mod_nw_tos'],
  [FIELDS.ip_dscp, 'mod_nw_tos'],
  [FIELDS.nw_ecn, 'mod_nw_ecn'],
  [FIELDS.tcp_src, 'mod_tp_src'],
  [FIELDS.udp_src, 'mod_tp_src'],
  [FIELDS.tcp_dst, 'mod_tp_dst'],
  [FIELDS.udp_dst, 'mod_tp_dst'],
]);

/** A rewrite as `set_field`, unless it depends on a transport that is not known. */
export function rewriteAsSetField({ type, value }: Rewrite, packet: KnownPacket): SetField | undefined {
  const field = type === 'mod_tp_src' || type === 'mod_tp_dst' ? packet.transportField(type) : REWRITTEN[type];
  if (field === FIELDS.vlan_vid) return { type: 'set_field', field, value: value | VLAN_PRESENT };
  return field && { type: 'set_field', field, value: field === FIELDS.ip_dscp ? value >> 2n : value };
}

export function asSetField({ value, to }: { value: bigint; to: Subfield }): SetField {
  const { field, offset, bits } = to;
  if (value >> BigInt(bits) || offset + bits > field.bits) {
    throw new InexpressibleError(`${value} does not fit bits ${offset} to ${offset + bits - 1} of ${field.name}`);
  }
  // `set_field` must say that the tag stays; `load` cannot reach that bit.
  const present = field === FIELDS.vlan_vid ? VLAN_PRESENT : 0n;
  if (bits === field.bits) return { type: 'set_field', field, value: value | present };
  const shift = BigInt(offset);
  return { type: 'set_field', field, value: (value << shift) | present, mask: (ones(bits) << shift) | present };
}

/** One `load` for each run of mask bits, and for each 64 bits of a longer run. */
export function asLoads(action: SetField): Action[] {
  const { field, value } = action;
  const loads: Action[] = [];
  const mask = (maskOf(action) & ones(field.bits)).toString(2);
  for (let offset = 0, bits = 0; offset < mask.length; offset += bits || 1) {
    for (bits = 0; bits < 64 && mask[mask.length - 1 - offset - bits] === '1'; ) bits++;
    if (bits) loads.push({ type: 'load', value: (value >> BigInt(offset)) & ones(bits), to: { field, offset, bits } });
  }
  return loads;
}

/** Whether Nicira's first `load` can name the field. */
function isLoadable(field: Field): boolean {
  return !field.variable && hasShortHeader(field);
}

function niciraSetField(action: SetField): Action[] {
  const loads = isLoadable(action.field) && !action.field.opaque ? asLoads(action) : [];
  return loads.length > 0 ? loads : [action];
}

function translateRewrite(dialect: Dialect, action: Rewrite, packet: KnownPacket): readonly Action[] {
  const { type, value } = action;
  const { version } = dialect;
  const set = rewriteAsSetField(action, packet);
  if (!set) {
    if (version > 2 && packet.match) refuse(dialect, `needs a match on TCP, UDP or SCTP for ${type}`);
    return [action];
  }
  if (set.field.prerequisite === 'vlan' || set.field === FIELDS.vlan_vid) {
    const part = set.field === FIELDS.vlan_vid ? 'vid' : 'pcp';
    if (version === 1) return [{ type: `mod_vlan_${part}`, value }];
    const write: Action = version === 2 ? { type: `set_vlan_${part}`, value } : set;
    return type.startsWith('mod') && packet.tags === 0 ? [PUSH_VLAN, write] : [write];
  }
  if (version === 1 && (type === 'mod_nw_ecn' || type === 'mod_nw_ttl')) return asLoads(set);
  if (version > 2 && type !== 'mod_nw_ttl' && type !== 'set_mpls_ttl') return [set];
  return [type === 'set_tunnel' && value >> 32n ? { type: 'set_tunnel64', value } : action];
}

/** A write to the whole VLAN tag, in the actions of OpenFlow 1.0. */
export function tagRewrites(tag: bigint): Action[] {
  if (!(tag & VLAN_PRESENT)) return [{ type: 'pop_vlan' }];
  return [
    { type: 'mod_vlan_vid', value: tag & 0xfffn },
    { type: 'mod_vlan_pcp', value: tag >> 13n },
  ];
}

function translateSetField(dialect: Dialect, action: SetField, packet: KnownPacket): readonly Action[] {
  const { field, value } = action;
  if (value > field.fullMask && !field.opaque) throw new InexpressibleError(`${value} does not fit ${field.name}`);
  if (field === FIELDS.dl_vlan)
    return translateSetField(
      dialect,
      { type: 'set_field', field: FIELDS.vlan_vid, value: value | VLAN_PRESENT },
      packet,
    );
  if (field === FIELDS.dl_vlan_pcp) return translateSetField(dialect, { ...action, field: FIELDS.vlan_pcp }, packet);
  if (maskOf(action) !== field.fullMask) return dialect.version >= 6 ? [action] : niciraSetField(action);
  if (dialect.version > 2) return [action.mask === undefined ? action : { type: 'set_field', field, value }];
  if (field === FIELDS.vlan_tci && dialect.version === 1) return tagRewrites(value);
  const type = REWRITES.get(field);
  if (!type) return niciraSetField(action);
  const plain = field === FIELDS.vlan_vid ? value & 0xfffn : field === FIELDS.ip_dscp ? value << 2n : value;
  return translateRewrite(dialect, { type, value: plain }, packet);
}

/** OpenFlow 1.0 pushes a tag only by writing to an untagged frame. */
function isImpliedPush(action: Action & { ethertype: number }, next: Action | undefined, packet: KnownPacket): boolean {
  const whole = next?.type === 'set_field' && next.mask === undefined;
  const writesTag = whole ? /^(dl_vlan|vlan_vid|vlan_pcp)/.test(next.field.name) : /_vlan_/.test(next?.type ?? '');
  return action.ethertype === 0x8100 && packet.tags === 0 && writesTag;
}

/** The actions that say `action` in this dialect, or `undefined` if it stands as it is. `next` follows it. */
export function translate(
  dialect: Dialect,
  action: Action,
  next: Action | undefined,
  packet: KnownPacket,
): readonly Action[] | undefined {
  const { version } = dialect;
  switch (action.type) {
    case 'output':
      return undefined;
    case 'set_field':
      return translateSetField(dialect, action, packet);
    case 'load': {
      const plain = version < 6 && action.to.bits <= 64 && isLoadable(action.to.field);
      if (plain && BigInt.asUintN(action.to.bits, action.value) === action.value) return undefined;
      return version >= 6 ? [asSetField(action)] : niciraSetField(asSetField(action));
    }
    case 'enqueue':
      if (version === 1) return undefined;
      return [{ type: 'set_queue', queue: action.queue }, { type: 'output', port: action.port }, { type: 'pop_queue' }];
    case 'push_vlan':
      if (version > 1) return undefined;
      return isImpliedPush(action, next, packet)
        ? []
        : refuse(dialect, 'can push a VLAN tag only by setting the ID or priority of an untagged frame');
    case 'goto_table':
      return dialect.nicira ? [{ type: 'resubmit', table: action.table }] : undefined;
    default:
      return isRewrite(action) ? translateRewrite(dialect, action, packet) : undefined;
  }
}
