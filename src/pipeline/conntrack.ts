/** The `ct` action, given the connection's state. See ovs-actions(7). */
import { FIELDS, type Field, type FieldName } from '../openflow/fields.ts';
import type { Action, Term } from '../openflow/model.ts';
import { IP_PROTOCOL } from '../packet/numbers.ts';
import { CT, type CtState, type CtTurns } from './ct-state.ts';
import { canJudge } from './judge.ts';
import type { Packet } from './packet.ts';
import { rewrite } from './rewrite.ts';
import { type State, untracked } from './state.ts';
import { changesOf, type Step, type Unjudged } from './trace.ts';

export type CtAction = Extract<Action, { type: 'ct' }>;
type NatAction = Extract<Action, { type: 'nat' }>;

export interface Tracked<P = Packet> {
  readonly step: Omit<Extract<Step, { type: 'ct' }>, 'steps'>;
  /** The copy that comes back, if the action names a table. */
  readonly fork?: { readonly table: number; readonly state: State<P> } | Unjudged;
  /** What changes for the packet that goes on to the next action. */
  readonly rest: Pick<State<P>, 'packet' | 'nat'>;
}

const MARKS = [FIELDS.ct_mark, FIELDS.ct_label];
const TRANSLATED = CT.snat | CT.dnat;
const SIDES = { src: CT.snat, dst: CT.dnat } as const;
const PORTS_OF: Readonly<Record<number, readonly [FieldName, FieldName]>> = {
  [IP_PROTOCOL.tcp]: ['tcp_src', 'tcp_dst'],
  [IP_PROTOCOL.udp]: ['udp_src', 'udp_dst'],
  [IP_PROTOCOL.sctp]: ['sctp_src', 'sctp_dst'],
};
/** By protocol and type of an echo reply: the type of its request. */
const ECHO_REQUESTS = new Map([
  ['1 0', 8n],
  ['58 129', 128n],
]);

const marksOf = (packet: Packet): Term[] => MARKS.map((field) => ({ field, value: packet.read(field) }));

/** One packet's connections on one switch. */
export class Tracker {
  /** What earlier `ct` actions found or stored, by zone. */
  private readonly zones = new Map<number, { marks: readonly Term[]; isPlain: boolean }>();

  /** A mark or label that the packet arrives with is taken as its connection's, as in `ofproto/trace`. */
  constructor(
    private readonly arriving: Packet,
    private readonly turns: CtTurns,
  ) {}

  track(state: State, action: CtAction): Tracked {
    const { packet } = state;
    const { table } = action;
    const zone = typeof action.zone === 'number' ? action.zone : Number(packet.readBits(action.zone));
    const { turn, state: given } = table === undefined ? { turn: undefined, state: undefined } : this.turns.next();
    const nat = action.actions.find((inner) => inner.type === 'nat');
    const known = this.zones.get(zone);
    const marked = action.actions.reduce(
      (next, inner) => rewrite(next, inner)?.packet ?? next,
      untracked(packet).withAll([...(known?.marks ?? marksOf(this.arriving)), ...(given?.fields ?? [])]),
    );
    const isPlain = !(nat && hasTarget(nat)) && (given ? !(given.flags & TRANSLATED) : (known?.isPlain ?? false));
    this.zones.set(zone, { marks: marksOf(marked), isPlain });

    const rest = { packet: untracked(packet), nat: nat && !isPlain ? action : state.nat };
    const step = { type: 'ct', action, zone, turn, state: given, changes: changesOf(MARKS, packet, marked) } as const;
    if (table === undefined) return { step, rest };
    const back = comingBack(marked.with(FIELDS.ct_zone, BigInt(zone)), action, given, state.nat);
    if ('type' in back) return { step, rest, fork: back };
    const changes = changesOf([...MARKS, ...tupleFields(packet)], packet, back);
    return { step: { ...step, changes }, rest, fork: { table, state: { ...state, packet: back, nat: undefined } } };
  }
}

/** `earlierNat` is a `ct` before this one that may have translated the frame. */
function comingBack(packet: Packet, action: CtAction, given?: CtState, earlierNat?: Action): Packet | Unjudged {
  const isKnown = action.actions.every((inner) => inner.type === 'nat' || canJudge(inner));
  // The tracker holds fragments back until it has them all.
  if (!isKnown || packet.layout.ip?.fragment) return { type: 'unjudged', action };
  if (!given) return { type: 'unjudged', action, needs: 'state' };
  const isGiven = given.translated.length > 0;
  if (earlierNat && !isGiven) return { type: 'unjudged', action: earlierNat, needs: 'translation' };
  const nat = action.actions.find((inner) => inner.type === 'nat');
  const translated = isGiven ? given.translated : translationOf(packet, nat, given.flags);
  if (!translated) return { type: 'unjudged', action, needs: 'translation' };
  const after = translated.reduce((next, { field, value }) => next.with(onTransport(next, field), value), packet);
  const side = nat?.direction && translated.length > 0 && !(given.flags & CT.rpl) ? SIDES[nat.direction] : 0n;
  const first = given.flags & (CT.inv | CT.rel) ? [] : firstTuple(given.flags & CT.rpl ? after : packet, given.flags);
  const told = given.fields.filter(({ field }) => !MARKS.includes(field));
  return after.withAll([...first, ...told]).with(FIELDS.ct_state, given.flags | side);
}

/** A source of all zeros asks only for a new port after a collision. */
function hasTarget({ range }: NatAction): boolean {
  return Boolean(range?.addressMin || range?.portMin);
}

/** What `nat` writes; nothing if that depends on the switch's choice, or on how the connection began. */
function translationOf(packet: Packet, nat: NatAction | undefined, flags: bigint): Term[] | undefined {
  if (!nat || flags & CT.inv) return [];
  if (!hasTarget(nat)) return flags & TRANSLATED ? undefined : [];
  const { addressMin, addressMax = addressMin, portMin, portMax = portMin } = nat.range ?? {};
  const isSure = flags & CT.new && addressMin === addressMax && portMin === portMax;
  if (!isSure || !nat.direction || nat.range?.family !== packet.layout.ip?.version) return undefined;
  const address = FIELDS[`${nat.range?.family === 6 ? 'ipv6' : 'ip'}_${nat.direction}`];
  const port = portMin ? [{ field: FIELDS[`tcp_${nat.direction}`], value: BigInt(portMin) }] : [];
  return addressMin ? [{ field: address, value: addressMin }, ...port] : port;
}

function onTransport(packet: Packet, field: Field): Field {
  const name = PORTS_OF[packet.layout.ip?.protocol ?? 0]?.[[FIELDS.tcp_src, FIELDS.tcp_dst].indexOf(field)];
  return name ? FIELDS[name] : field;
}

/** Source and destination address, then source and destination port. */
function tupleFields(packet: Packet): [Field, Field, Field, Field] {
  const family = packet.layout.ip?.version === 6 ? 'ipv6' : 'ip';
  const [from, to] = [onTransport(packet, FIELDS.tcp_src), onTransport(packet, FIELDS.tcp_dst)];
  return [FIELDS[`${family}_src`], FIELDS[`${family}_dst`], from, to];
}

/** The addresses and ports of the packet that opened the connection. ICMP has its type and code for ports. */
function firstTuple(packet: Packet, flags: bigint): Term[] {
  const [source, destination, from, to] = tupleFields(packet);
  const isReply = (flags & CT.rpl) !== 0n;
  const values = (isReply ? [destination, source, to, from] : [source, destination, from, to]).map((field) =>
    packet.read(field),
  );
  const protocol = packet.read(FIELDS.nw_proto);
  const [family, icmp] = source === FIELDS.ipv6_src ? (['ipv6', 'icmpv6'] as const) : (['nw', 'icmp'] as const);
  if (Number(protocol) === IP_PROTOCOL[icmp]) {
    const type = packet.read(FIELDS[`${icmp}_type`]);
    values.splice(
      2,
      2,
      (isReply && ECHO_REQUESTS.get(`${protocol} ${type}`)) || type,
      packet.read(FIELDS[`${icmp}_code`]),
    );
  }
  const names = [`ct_${family}_src`, `ct_${family}_dst`, 'ct_tp_src', 'ct_tp_dst', 'ct_nw_proto'] as const;
  return names.map((name, index) => ({ field: FIELDS[name], value: values[index] ?? protocol }));
}
