/** The `ct` action, given the connection's state. See ovs-actions(7). */
import { FIELDS } from '../openflow/fields.ts';
import type { Action, Term } from '../openflow/model.ts';
import { IP_PROTOCOL } from '../packet/numbers.ts';
import {
  asFirstSent,
  type Connections,
  type Found,
  stateOf,
  strayState,
  translationIn,
  tupleFields,
} from './connections.ts';
import { CT, type CtState, type CtTurns } from './ct-state.ts';
import { canJudge } from './judge.ts';
import {
  dependsOn,
  exampleAfter,
  hasTarget,
  type NatAction,
  type Range,
  TRANSLATED,
  type Translation,
  translationOf,
} from './nat.ts';
import type { Packet } from './packet.ts';
import { rewrite } from './rewrite.ts';
import { asWritten, type State, untracked } from './state.ts';
import { changesOf, type Rule, type Step, type Unjudged } from './trace.ts';

export type CtAction = Extract<Action, { type: 'ct' }>;

export interface Tracked<P = Packet> {
  readonly step: Omit<Extract<Step, { type: 'ct' }>, 'steps'>;
  /** The copy that comes back, if the action names a table. */
  readonly fork?: { readonly table: number; readonly state: State<P> } | Unjudged;
  /** What changes for the packet that goes on to the next action. */
  readonly rest: Pick<State<P>, 'packet' | 'nat'> & Partial<Pick<State<P>, 'written'>>;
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

  /** The connection of the last `ct`, if the host's are followed. */
  private last: Found | undefined;

  /** A mark or label that the packet arrives with is taken as its connection's, as in `ofproto/trace`. */
  constructor(
    private readonly arriving: Packet,
    private readonly turns: CtTurns,
    private readonly connections?: Connections,
  ) {}

  track(state: State, action: CtAction): Tracked {
    const packet = asWritten(state.packet, state.written);
    const { table } = action;
    const zone = typeof action.zone === 'number' ? action.zone : Number(packet.readBits(action.zone));
    const { turn, state: given } = table === undefined ? { turn: undefined, state: undefined } : this.turns.next();
    const found = this.find(zone, packet, action, given);
    const assumed = given || !this.connections ? undefined : this.assume(packet, found);
    const taken = given ?? assumed;
    const nat = natOf(action);
    const known = this.zones.get(zone);
    const stored = found?.connection.marks ?? (this.connections ? undefined : known?.marks) ?? marksOf(this.arriving);
    const marked = action.actions.reduce(
      (next, inner) => rewrite(next, inner)?.packet ?? next,
      untracked(packet).withAll([...stored, ...(given?.fields ?? [])]),
    );
    const isPlain = !(nat && hasTarget(nat)) && (given ? !(given.flags & TRANSLATED) : (known?.isPlain ?? false));
    this.zones.set(zone, { marks: marksOf(marked), isPlain });

    const translation = taken ? translationFor(packet, nat, taken, found, state.nat) : {};
    const { terms, ranges = [], doubts, example } = translation;
    if (taken && terms) this.remember(zone, action, marked, terms, taken.flags, found);
    const isWritten = this.connections && terms && ranges.length === 0;
    const rest = {
      packet: untracked(state.packet),
      nat: nat && !isPlain && !isWritten ? action : state.nat,
      written: isWritten ? [...state.written, ...terms] : state.written,
    };
    const step = { type: 'ct', action, zone, turn, changes: changesOf(MARKS, packet, marked) } as const;
    if (table === undefined) return { step, rest };
    const told = { ...step, state: taken, isAssumed: assumed && true };
    const isKnown = action.actions.every((inner) => inner.type === 'nat' || canJudge(inner));
    // The tracker holds fragments back until it has them all.
    if (!isKnown || packet.layout.ip?.fragment) return { step: told, rest, fork: { type: 'unjudged', action } };
    if (!taken) return { step, rest, fork: { type: 'unjudged', action, needs: 'state' } };

    const cause = untoldNat(state.nat, taken) ?? action;
    const unjudged = { type: 'unjudged', action: cause, needs: 'translation', example } as const;
    if (!terms) return { step: { ...told, example }, rest, fork: unjudged };
    if (ranges.length > 0) this.choices.push({ ranges, unjudged });
    const back = comingBack(marked.with(FIELDS.ct_zone, BigInt(zone)), taken, translation, found);
    const changes = changesOf([...MARKS, ...tupleFields(packet)], packet, back);
    const fork = { table, state: { ...state, packet: back, nat: undefined, written: [] } };
    return { step: { ...told, changes, doubts, example }, rest, fork };
  }

  /** Not one that the given state contradicts, nor one that `force` replaces. */
  private find(zone: number, packet: Packet, { force }: CtAction, given?: CtState): Found | undefined {
    const found = this.connections?.find(zone, packet, this.last);
    if (!found || (force && found.isReply)) return undefined;
    const fits = !given || (!(given.flags & CT.inv) && Boolean(given.flags & CT.rpl) === found.isReply);
    return fits ? found : undefined;
  }

  private assume(packet: Packet, found: Found | undefined): CtState {
    const flags = found ? stateOf(found) : (this.turns.standing ?? strayState(packet));
    return { flags: flags | CT.trk, fields: [], translated: [] };
  }

  /** A connection that is said to be established has been committed before. */
  private remember(
    zone: number,
    { commit }: CtAction,
    marked: Packet,
    terms: readonly Term[],
    flags: bigint,
    found?: Found,
  ): void {
    const isKept = flags & CT.est || (commit && flags & CT.new);
    this.last = found ?? (isKept ? this.connections?.add(zone, marked, marked.withAll(terms), flags) : undefined);
    if (!this.last) return;
    this.last.connection.marks = marksOf(marked);
    this.last.connection.isAnswered ||= (flags & CT.est) !== 0n;
  }

  /** The `ct` whose choice of an address or port decides what these rules do, if there is one. */
  undecided(packet: Packet, rules: Iterable<Rule>, matched?: Rule): Unjudged | undefined {
    return this.choices.find(({ ranges }) => dependsOn(ranges, packet, rules, matched))?.unjudged;
  }
}

/** An earlier `ct` without a table, if the state does not tell what its `nat` has written. */
function untoldNat(earlier: Action | undefined, state: CtState): CtAction | undefined {
  return earlier?.type === 'ct' && state.translated.length === 0 ? earlier : undefined;
}

function translationFor(
  packet: Packet,
  nat: NatAction | undefined,
  state: CtState,
  found: Found | undefined,
  earlier: Action | undefined,
): Translation {
  const untold = untoldNat(earlier, state);
  if (untold) return { example: exampleAfter(packet, natOf(untold), state) };
  return nat && found && state.translated.length === 0
    ? translationIn(found, packet)
    : translationOf(packet, nat, state);
}

function comingBack(packet: Packet, given: CtState, { terms = [], flags = 0n }: Translation, found?: Found): Packet {
  const after = packet.withAll(terms);
  const first = found
    ? firstTuple(asFirstSent(found.connection, packet), given.flags, false)
    : firstTuple(given.flags & CT.rpl ? after : packet, given.flags);
  const told = given.fields.filter(({ field }) => !MARKS.includes(field));
  const tuple = given.flags & (CT.inv | CT.rel) ? [] : first;
  return after.withAll([...tuple, ...told]).with(FIELDS.ct_state, given.flags | flags);
}

/** The addresses and ports of the packet that opened the connection. ICMP has its type and code for ports. */
function firstTuple(packet: Packet, flags: bigint, isTurned = (flags & CT.rpl) !== 0n): Term[] {
  const [source, destination, from, to] = tupleFields(packet);
  const isReply = (flags & CT.rpl) !== 0n;
  const values = (isTurned ? [destination, source, to, from] : [source, destination, from, to]).map((field) =>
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
