/** Whether a switch holds what was asked of it, looking past the ways in which it respells a rule. */
import { isRewrite } from '../check-arguments.ts';
import { FIELDS, type Field } from '../fields.ts';
import { maskOf, sameMatch, widenPort } from '../match.ts';
import {
  type Action,
  type Band,
  type Bucket,
  FLOW_FLAG,
  type Flow,
  GROUP,
  type Group,
  type Match,
  type Meter,
  type NatRange,
  PORT,
} from '../model.ts';
import { defaultMaxLength } from './action-forms.ts';
import { InexpressibleError } from './faults.ts';
import { withShortHeaders } from './short-headers.ts';
import {
  asLoads,
  asSetField,
  KnownPacket,
  PUSH_VLAN,
  rewriteAsSetField,
  type SetField,
  tagRewrites,
} from './translate.ts';
import type { Dialect } from './writer.ts';

/** Deep equality, where a member that is `undefined` or `false` equals one that is missing. Fields are interned. */
function equal(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object') return (a ?? false) === (b ?? false);
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  if ('fullMask' in left || left.length !== right.length) return false;
  for (const key in left) if (!equal(left[key], right[key])) return false;
  for (const key in right) if (!(key in left) && !equal(undefined, right[key])) return false;
  return true;
}

/** Fields that are written as another field, with the value there. */
const ALIASES = new Map<Field, (value: bigint) => readonly [Field, bigint]>([
  [FIELDS.dl_vlan, (value) => [FIELDS.vlan_vid, value]],
  [FIELDS.dl_vlan_pcp, (value) => [FIELDS.vlan_pcp, value]],
  [FIELDS.nw_tos, (value) => [FIELDS.ip_dscp, value >> 2n]],
  [FIELDS.in_port_nxm, (value) => [FIELDS.in_port, BigInt(widenPort(Number(value)))]],
]);

/** A switch drops a mask that covers a whole tunnel option, whose length is some multiple of 4 bytes. */
function fillsOption(mask: bigint | undefined): boolean {
  return mask !== undefined && /^(f{8})+$/.test(mask.toString(16));
}

/** Every write to a field becomes loads, the one spelling that each of the others can be put in. */
function plainWrite(action: SetField, packet: KnownPacket, dialect: Dialect): Action[] {
  const whole = maskOf(action) === action.field.fullMask;
  if (whole && action.field === FIELDS.vlan_tci && dialect.version < 3) {
    return plainActions(tagRewrites(action.value), packet.copy(), dialect);
  }
  if (action.field.variable) return [fillsOption(action.mask) ? { ...action, mask: undefined } : action];
  const alias = whole ? ALIASES.get(action.field)?.(action.value) : undefined;
  return asLoads(alias ? { type: 'set_field', field: alias[0], value: alias[1] } : action);
}

function plainRange({ family, addressMin, addressMax, portMin, portMax }: NatRange): NatRange | undefined {
  if (addressMin === undefined && !portMin) return undefined;
  return {
    family,
    addressMin,
    addressMax: addressMax === addressMin ? undefined : addressMax,
    portMin: portMin || undefined,
    portMax: portMax === portMin ? undefined : portMax || undefined,
  };
}

function plainOutput(port: number, maxLength = defaultMaxLength(port)): Action {
  return { type: 'output', port, maxLength: port === PORT.CONTROLLER ? maxLength : 0 };
}

function plainAction(action: Action, packet: KnownPacket, dialect: Dialect): Action | Action[] {
  if (isRewrite(action)) {
    const set = rewriteAsSetField(action, packet);
    const pushes = action.type.startsWith(dialect.version === 1 ? '' : 'mod_') && action.type.includes('_vlan_');
    return set ? [...(pushes && packet.tags === 0 ? [PUSH_VLAN] : []), ...asLoads(set)] : action;
  }
  switch (action.type) {
    case 'set_field':
      return plainWrite(action, packet, dialect);
    case 'load':
      return plainWrite(asSetField(action), packet, dialect);
    case 'output':
      return plainOutput(action.port, action.maxLength);
    case 'controller': {
      const plain = action.reason === 1 && !action.id && !action.userdata?.length && !action.pause && !action.meter;
      if (plain) return plainOutput(PORT.CONTROLLER, action.maxLength);
      return {
        ...action,
        userdata: action.userdata?.length ? action.userdata : undefined,
        meter: action.meter || undefined,
      };
    }
    case 'enqueue':
      return [{ type: 'set_queue', queue: action.queue }, plainOutput(action.port), { type: 'pop_queue' }];
    case 'dec_ttl':
      return { type: 'dec_ttl', controllers: action.controllers?.length ? action.controllers : [0] };
    case 'note':
      return { type: 'note', bytes: action.bytes.subarray(0, action.bytes.findLastIndex(Boolean) + 1) };
    case 'resubmit':
      return { ...action, port: action.port ?? PORT.IN_PORT, table: action.table ?? 0xff };
    case 'goto_table':
      return dialect.version === 1 ? { type: 'resubmit', port: PORT.IN_PORT, table: action.table } : action;
    case 'write_metadata': {
      const mask = action.mask ?? FIELDS.metadata.fullMask;
      return { type: 'write_metadata', value: action.value & mask, mask };
    }
    case 'nat':
      return { ...action, range: action.range && plainRange(action.range) };
    case 'sample':
      return { ...action, samplingPort: action.samplingPort ?? PORT.ANY };
    case 'encap':
      return { ...action, tlvs: action.tlvs ?? [] };
    case 'decap':
      return { ...action, packetType: action.packetType ?? 0xfffe };
    case 'ct':
      return { ...action, table: action.table ?? 0xff, actions: plainActions(action.actions, packet.copy(), dialect) };
    case 'clone':
    case 'write_actions':
      if (action.type === 'write_actions' && action.actions.length === 0) return [];
      return { ...action, actions: plainActions(action.actions, packet.copy(), dialect) };
    default:
      return action;
  }
}

function plainActions(actions: readonly Action[], packet: KnownPacket, dialect: Dialect): Action[] {
  return actions.flatMap((action) => {
    const plain = plainAction(withShortHeaders(action), packet, dialect);
    packet.follow(action);
    return plain;
  });
}

/** The quick answer for nearly every flow: nothing was respelled, except that OpenFlow 1.5 has no `load`. */
function alike(wanted: readonly Action[], held: readonly Action[]): boolean {
  return (
    wanted.length === held.length &&
    wanted.every((action, index) => {
      const other = held[index];
      return equal(action.type === 'load' && other?.type === 'set_field' ? asSetField(action) : action, other);
    })
  );
}

function sameActions(dialect: Dialect, wanted: readonly Action[], held: readonly Action[], match?: Match): boolean {
  const plain = (actions: readonly Action[]): Action[] => plainActions(actions, new KnownPacket(match), dialect);
  try {
    return alike(wanted, held) || equal(plain(wanted), plain(held));
  } catch (error) {
    if (error instanceof InexpressibleError) return false;
    throw error;
  }
}

/** The flags that stay with a flow. The others only steer the flow-mod. */
const LASTING_FLAGS = FLOW_FLAG.send_flow_rem | FLOW_FLAG.no_packet_counts | FLOW_FLAG.no_byte_counts;

/** Whether `held`, from a dump, is what installing `wanted` leaves. Dumps show flags from 1.3 and importance from 1.4. */
export function sameFlow(dialect: Dialect, wanted: Flow, held: Flow): boolean {
  return (
    wanted.table === held.table &&
    wanted.priority === held.priority &&
    wanted.cookie === held.cookie &&
    wanted.idleTimeout === held.idleTimeout &&
    wanted.hardTimeout === held.hardTimeout &&
    (dialect.version < 5 || wanted.importance === held.importance) &&
    (dialect.version < 4 || ((wanted.flags ^ held.flags) & LASTING_FLAGS) === 0) &&
    sameMatch(wanted.match, held.match) &&
    sameActions(dialect, wanted.actions, held.actions, wanted.match)
  );
}

/** Spelled alike too, so that either can stand for the other. */
export function identical<T extends Flow | Group | Meter>(a: T, b: T): boolean {
  return equal(a, b);
}

function sameBucket(dialect: Dialect, type: Group['type'], wanted: Bucket, held: Bucket | undefined): boolean {
  return (
    held !== undefined &&
    (wanted.id === undefined || held.id === undefined || wanted.id === held.id) &&
    (type !== 'select' || wanted.weight === held.weight) &&
    (wanted.watchPort ?? PORT.ANY) === (held.watchPort ?? PORT.ANY) &&
    (wanted.watchGroup ?? GROUP.ANY) === (held.watchGroup ?? GROUP.ANY) &&
    sameActions(dialect, wanted.actions, held.actions)
  );
}

function plainSelection({ selection }: Group): unknown {
  if (!selection?.method) return undefined;
  const fields = selection.fields.map(({ field, value }) => ({ field, value: value & field.fullMask }));
  return { ...selection, fields: fields.sort((a, b) => a.field.order - b.field.order) };
}

/** As `sameFlow`, for a group. A bucket that was given no ID may have any. */
export function sameGroup(dialect: Dialect, wanted: Group, held: Group): boolean {
  return (
    wanted.id === held.id &&
    wanted.type === held.type &&
    wanted.buckets.length === held.buckets.length &&
    wanted.buckets.every((bucket, index) => sameBucket(dialect, wanted.type, bucket, held.buckets[index])) &&
    (dialect.version < 6 || equal(plainSelection(wanted), plainSelection(held)))
  );
}

/** As `sameFlow`, for a meter. A burst size counts only if the meter uses it and it was not left to the switch. */
export function sameMeter(wanted: Meter, held: Meter): boolean {
  const plain = ({ bands, ...meter }: Meter): unknown => ({
    ...meter,
    bands: bands.map(
      (band, index): Band => (wanted.burst && wanted.bands[index]?.burst ? band : { ...band, burst: 0 }),
    ),
  });
  return equal(plain(wanted), plain(held));
}
