/** The `ct` action, given the connection's state. See ovs-actions(7). */
import { FIELDS, type Field } from '../openflow/fields.ts';
import type { Action, Term } from '../openflow/model.ts';
import { IP_PROTOCOL } from '../packet/numbers.ts';
import { CT, type CtState, type CtTurns } from './ct-state.ts';
import { canJudge } from './judge.ts';
import {
  addressField,
  dependsOn,
  exampleAfter,
  hasTarget,
  type NatAction,
  portField,
  type Range,
  TRANSLATED,
  type Translation,
  translationOf,
} from './nat.ts';
import type { Packet } from './packet.ts';
import { rewrite } from './rewrite.ts';
import { type State, untracked } from './state.ts';
import { changesOf, type Rule, type Step, type Unjudged } from './trace.ts';

export type CtAction = Extract<Action, { type: 'ct' }>;

export interface Tracked<P = Packet> {
  readonly step: Omit<Extract<Step, { type: 'ct' }>, 'steps'>;
  /** The copy that comes back, if the action names a table. */
  readonly fork?: { readonly table: number; readonly state: State<P> } | Unjudged;
  /** What changes for the packet that goes on to the next action. */
  readonly rest: Pick<State<P>, 'packet' | 'nat'>;
}

const MARKS = [FIELDS.ct_mark, FIELDS.ct_label];
/** By protocol and type of an echo reply: the type of its request. */
const ECHO_REQUESTS = new Map([
  ['1 0', 8n],
  ['58 129', 128n],
]);

const marksOf = (packet: Packet): Term[] => MARKS.map((field) => ({ field, value: packet.read(field) }));

const natOf = ({ actions }: CtAction): NatAction | undefined => actions.find((inner) => inner.type === 'nat');

/** One packet's connections on one switch. */
export class Tracker {
  /** What earlier `ct` actions found or stored, by zone. */
  private readonly zones = new Map<number, { marks: readonly Term[]; isPlain: boolean }>();
  /** Each `nat` so far that leaves the switch a choice. */
  private readonly choices: { ranges: readonly Range[]; unjudged: Unjudged }[] = [];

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
    const nat = natOf(action);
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
    const isKnown = action.actions.every((inner) => inner.type === 'nat' || canJudge(inner));
    // The tracker holds fragments back until it has them all.
    if (!isKnown || packet.layout.ip?.fragment) return { step, rest, fork: { type: 'unjudged', action } };
    if (!given) return { step, rest, fork: { type: 'unjudged', action, needs: 'state' } };

    const earlier = state.nat?.type === 'ct' && given.translated.length === 0 ? state.nat : undefined;
    const translation: Translation = earlier
      ? { example: exampleAfter(packet, natOf(earlier), given) }
      : translationOf(packet, nat, given);
    const { terms, ranges = [], doubts, example } = translation;
    const unjudged = { type: 'unjudged', action: earlier ?? action, needs: 'translation', example } as const;
    if (!terms) return { step: { ...step, example }, rest, fork: unjudged };
    if (ranges.length > 0) this.choices.push({ ranges, unjudged });
    const back = comingBack(marked.with(FIELDS.ct_zone, BigInt(zone)), given, translation);
    const changes = changesOf([...MARKS, ...tupleFields(packet)], packet, back);
    const fork = { table, state: { ...state, packet: back, nat: undefined } };
    return { step: { ...step, changes, doubts, example }, rest, fork };
  }

  /** The `ct` whose choice of an address or port decides what these rules do, if there is one. */
  undecided(packet: Packet, rules: Iterable<Rule>, matched?: Rule): Unjudged | undefined {
    return this.choices.find(({ ranges }) => dependsOn(ranges, packet, rules, matched))?.unjudged;
  }
}

function comingBack(packet: Packet, given: CtState, { terms = [], flags = 0n }: Translation): Packet {
  const after = packet.withAll(terms);
  const first = given.flags & (CT.inv | CT.rel) ? [] : firstTuple(given.flags & CT.rpl ? after : packet, given.flags);
  const told = given.fields.filter(({ field }) => !MARKS.includes(field));
  return after.withAll([...first, ...told]).with(FIELDS.ct_state, given.flags | flags);
}

/** Source and destination address, then source and destination port. */
function tupleFields(packet: Packet): [Field, Field, Field, Field] {
  return [addressField(packet, 'src'), addressField(packet, 'dst'), portField(packet, 'src'), portField(packet, 'dst')];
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
