/** Which of the packets that one party sends to another arrive there. */
import type { Witness } from '../../config/job.ts';
import { formatAddress } from '../../config/prefix.ts';
import { GROUP_BIT } from '../../fabric/rules/vocabulary.ts';
import { FIELDS, type FieldName } from '../../openflow/fields.ts';
import { matchOf } from '../../openflow/match.ts';
import type { Dpid } from '../../openflow/model.ts';
import { IP_PROTOCOL } from '../../packet/index.ts';
import type { Packet } from '../../pipeline/index.ts';
import {
  ALL,
  type Arrival,
  arrivalsTo,
  type Leaving,
  NONE,
  type PacketSet,
  Packets,
  packetOf,
  type Sample,
  type Space,
  type Spread,
  type SpreadOptions,
  sampleOf,
  spread,
  whereEqual,
} from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import { type Blame, blameForDoubt, blameForLoss, hopLines, wayOf, witnessOf } from './blame.ts';
import type { HeldFlow } from './datapaths.ts';
import { type Delivery, deliveryOf, isBehind, journeyFrom } from './delivery.ts';
import { addressOf, describeTraffic, ECHO, gatewayFor, type Talker, trafficOfPacket } from './traffic.ts';
import { asIfWhole, type Family, type Fields, type TrafficSet, withUsualTtl } from './traffic-sets.ts';
import { isLive, type World } from './world.ts';

/** A station; or, with `range`, a host that may have any of those addresses, as values of the destination field. */
export interface Party extends Talker {
  readonly range?: PacketSet;
  /** It is only supposed, and so are its rules. */
  readonly isStandIn?: boolean;
}

export interface Walker {
  readonly world: World;
  readonly space: Space;
  readonly options?: SpreadOptions<HeldFlow>;
  /** Only Weft's own rules send packets on, so a flood keeps to the tree. */
  readonly isUndiverted?: boolean;
}

/** One packet, and what becomes of it. */
export interface Account extends Partial<Blame> {
  readonly witness: Witness;
  readonly traffic: string;
  /** A line for each hop, and one for its end. */
  readonly trace: string[];
  readonly switches: Dpid[];
}

/** The receiver's port, or the controller that answers for it. */
type Goal = 'port' | 'controller';

export const ADDRESS_FIELDS = { 4: ['ip_src', 'ip_dst'], 6: ['ipv6_src', 'ipv6_dst'] } as const;
/** With one of these rewritten, another service gets the packet, or its reply goes to someone else. */
const KEPT_BY_REQUESTS: readonly FieldName[] = ['ip_src', 'ipv6_src', 'tcp_src', 'tcp_dst'];
const KEPT_BY_ALL: readonly FieldName[] = ['udp_dst', 'sctp_dst'];

export class Leg {
  /** The packets that arrive whatever the switches choose, and those that may. */
  readonly sure: PacketSet;
  readonly possible: PacketSet;
  /** As `sure`, but with fragments as they really fare. */
  readonly strictlySure: PacketSet;
  readonly arrivals: readonly Leaving[];
  private readonly arrived: PacketSet;
  /** They arrive with another value of a field that they must keep. */
  private readonly rewritten = new Map<FieldName, PacketSet>();

  private constructor(
    private readonly walker: Walker,
    readonly from: Party,
    readonly to: Party,
    readonly start: Arrival,
    readonly walked: Spread<HeldFlow>,
    goal: Goal,
  ) {
    const { space, world } = walker;
    const exits = walked.exits.filter((exit) => isBehind(world, to, exit));
    this.arrivals = exits.map((exit) => ({ ...exit, set: this.takenOf(exit) }));
    this.arrived = goal === 'controller' ? walked.reported : space.anyOf(this.arrivals.map(({ set }) => set));
    const maybe = space.anyOf([this.arrived, ...this.rewritten.values(), ...walked.doubts.map(({ set }) => set)]);
    this.strictlySure = space.surely(withUsualTtl(space, this.arrived, walked.expired));
    this.sure = space.surely(this.usual(this.arrived));
    this.possible = space.possibly(this.usual(maybe));
  }

  /** As `from` would address them: to a neighbour's MAC address, or else to its gateway's. */
  static of(walker: Walker, from: Party, to: Party, family: Family, traffic: TrafficSet): Steps<Leg> {
    const gateway = family === 4 ? gatewayFor(walker.world, from, to) : undefined;
    const fields = { eth_dst: gateway?.mac ?? to.mac, skb_priority: to.isStandIn ? to.id : undefined };
    const names = typeof family === 'number' ? ADDRESS_FIELDS[family] : [];
    const addressed = withAddresses(walker.space, traffic, family === 6 ? 6 : 4, [from, to], names);
    return Leg.along(walker, from, to, { ...addressed, fields: { ...addressed.fields, ...fields } });
  }

  /** A flood visits every switch. If it arrives along the tree, the other branches have no say. */
  static *flooding(walker: Walker, from: Party, to: Party, traffic: TrafficSet, goal: Goal = 'port'): Steps<Leg> {
    const way = walker.world.fabric.topology.treeWay(from.dpid, to.dpid);
    const options = { ...walker.options, goesTo: (dpid: Dpid) => way.has(dpid) };
    const near = yield* Leg.along({ ...walker, options }, from, to, traffic, goal);
    const isDone = walker.isUndiverted || walker.space.without(traffic.set, near.sure) === NONE;
    return isDone ? near : yield* Leg.along(walker, from, to, traffic, goal);
  }

  /** The traffic has its own addresses. */
  static *along(walker: Walker, from: Party, to: Party, { set, fields }: TrafficSet, goal: Goal = 'port'): Steps<Leg> {
    const { world, space, options } = walker;
    const { dpid, port, mac, vlan } = from;
    const match = matchOf({ ...fields, eth_src: mac, ...(vlan ? { dl_vlan: vlan } : { vlan_tci: 0 }) });
    const start = { dpid, port, set, packets: Packets.arriving(space, port, match, 1) };
    options?.grounds?.cameTo(dpid);
    const walked = yield* spread(world, isLive(world, from) ? start : { ...start, set: NONE }, options);
    return new Leg(walker, from, to, start, walked, goal);
  }

  get asked(): PacketSet {
    return this.start.set;
  }

  /** The set, with packets that fare otherwise only for a low TTL or for their hidden ports counted like the rest. */
  usual(set: PacketSet): PacketSet {
    const [{ space }, { expired, toldApart }] = [this.walker, this.walked];
    return asIfWhole(space, withUsualTtl(space, set, expired), toldApart);
  }

  /** The switches that one packet comes to, up to its arrival or its end. */
  wayOf(sample: Sample): Arrival[] {
    const { space } = this.walker;
    const has = ({ set }: { set: PacketSet }): boolean => space.has(set, sample);
    const last = this.arrivals.find(has)?.arrival ?? this.walked.arrivals.findLast(has);
    return last ? arrivalsTo(last) : [];
  }

  /** Walks one packet of the set on its own. It has a reason unless it surely arrives. */
  account(set: PacketSet): Account {
    const { world } = this.walker;
    const { packet, delivery, blame } = this.sendOne(set);
    const way = wayOf(delivery);
    return {
      ...blame,
      witness: witnessOf(this.from.dpid, packet),
      traffic: describeTraffic(trafficOfPacket(packet)),
      trace: [...hopLines(world, way, delivery.arrival?.port), blame ? `It ends: ${blame.reason}` : 'It arrives'],
      switches: way.map(({ dpid }) => dpid),
    };
  }

  /** Only the reason of `account`. */
  blame(set: PacketSet): Partial<Blame> {
    return this.sendOne(set).blame ?? {};
  }

  private sendOne(set: PacketSet): { packet: Packet; delivery: Delivery; blame?: Blame } {
    const { world, space } = this.walker;
    const sample = sampleOf(space, set);
    const packet = packetOf(this.start.packets, sample);
    const [from, to] = [speaking(this.from, packet, 0), speaking(this.to, packet, 1)];
    const delivery = deliveryOf(world, from, to, journeyFrom(world, from, packet));
    if (space.has(this.strictlySure, sample)) return { packet, delivery };
    return {
      packet,
      delivery,
      blame: this.doubtAbout(sample) ?? (delivery.arrival ? DAMAGED : blameForLoss(world, delivery)),
    };
  }

  private doubtAbout(sample: Sample): Blame | undefined {
    const { world, space } = this.walker;
    const may = (set: PacketSet): boolean => space.has(space.possibly(set), sample);
    const [field] = [...this.rewritten].find(([, set]) => may(set)) ?? [];
    if (field) return { reason: `it arrives with another ${field} than it was sent with` };
    const luck = may(this.arrived) ? space.luckIn(this.arrived) : undefined;
    if (luck) return blameForDoubt(world, { dpid: luck.dpid, set: ALL, why: `it arrives ${luck.by}` });
    const doubt = this.walked.doubts.find(({ set }) => may(set));
    return doubt && blameForDoubt(world, doubt);
  }

  /** Those that the receiver takes for its own, and that are still what was sent. */
  private takenOf({ packets, set }: Leaving): PacketSet {
    const { space } = this.walker;
    const { to, start } = this;
    const sent = start.packets;
    const kept = (name: FieldName): PacketSet => {
      const field = FIELDS[name];
      const same = whereEqual(space, packets.word(field), sent.word(field), field.bits);
      return same === ALL ? ALL : space.or(same, space.not(sent.carrying(field.prerequisite)));
    };
    const own = space.allOf(packets.where(FIELDS.eth_dst, to.mac), kept('ip_dst'), kept('ipv6_dst'));
    let taken = space.allOf(
      packets.frame.isTruncated ? NONE : set,
      packets.onVlan(to.vlan),
      space.or(own, packets.where(FIELDS.eth_dst, GROUP_BIT, GROUP_BIT)),
      packets.frame.tags.length > 1 ? NONE : kept('eth_type'),
    );
    for (const name of [...KEPT_BY_REQUESTS, ...KEPT_BY_ALL]) {
      const changed = space.without(taken, kept(name));
      const spoilt = changed === NONE || KEPT_BY_ALL.includes(name) ? changed : space.and(changed, requests(sent));
      if (spoilt !== NONE) this.rewritten.set(name, space.or(this.rewritten.get(name) ?? NONE, spoilt));
      taken = space.without(taken, spoilt);
    }
    return taken;
  }
}

const DAMAGED: Blame = { reason: 'it arrives truncated, or with a second tag' };

/** The packets that have a reply, or are one. */
function requests(sent: Packets): PacketSet {
  const protocols = [IP_PROTOCOL.tcp, ECHO[4].protocol, ECHO[6].protocol];
  return sent.space.anyOf(protocols.map((protocol) => sent.where(FIELDS.nw_proto, protocol)));
}

export function withAddresses(
  space: Space,
  traffic: TrafficSet,
  version: 4 | 6,
  parties: readonly [Party, Party],
  names: readonly FieldName[],
): TrafficSet {
  let { set } = traffic;
  const fields: Fields = { ...traffic.fields };
  for (const [index, name] of names.entries()) {
    const party = parties[index] as Party;
    if (party.range === undefined) fields[name] = addressOf(party, version) ?? 0n;
    else set = space.and(set, rangeIn(space, party.range, version, name));
  }
  return { set, fields };
}

/** The packets that have one of a range's addresses in this field. */
export function rangeIn(space: Space, range: PacketSet, version: 4 | 6, name: FieldName): PacketSet {
  const [, own] = ADDRESS_FIELDS[version];
  return space.once(`range ${range} ${name}`, () => space.supposing(range, { [own]: space.sent(FIELDS[name]) }));
}

/** A party with the address that it has in this packet. */
function speaking(party: Party, packet: Packet, side: 0 | 1): Talker {
  const version = packet.layout.ip?.version;
  if (party.range === undefined || !version) return party;
  const address = packet.read(FIELDS[ADDRESS_FIELDS[version][side]]);
  return { ...party, addresses: [formatAddress(version, address)] };
}
