/** What a change does to the traffic between two stations: the same packets, walked before it and after. */
import type { Witness } from '../../config/job.ts';
import { parseProtocol } from '../../config/services/protocols.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import type { Dpid } from '../../openflow/model.ts';
import {
  ALL,
  arrivalsTo,
  describeSet,
  type Leaving,
  NONE,
  type PacketSet,
  packetOf,
  type Sample,
  type Space,
  sampleOf,
} from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { Dataflow, Station } from '../network/station-table.ts';
import { type Blame, witnessOf } from './blame.ts';
import type { Future } from './future.ts';
import { Leg, type Walker } from './leg.ts';
import type { Reroute } from './loads.ts';
import { gatewayFor, guisesOf, type Talker, talkerName, versionsOf } from './traffic.ts';
import { answeredBy, type Family, familySet, pingMatch, repliesLike, requestSet } from './traffic-sets.ts';
import { once, type World } from './world.ts';

export interface PairEffect extends Partial<Blame> {
  /** `doubtful`: Weft can judge it before the change or after it, but not both. */
  readonly kind: 'cut' | 'opened' | 'moved' | 'doubtful';
  readonly from: Station;
  readonly to: Station;
  readonly traffic: string[];
  /** It is all their IP traffic. */
  all: boolean;
  /** A running dataflow of that traffic. */
  dataflow?: Dataflow;
  readonly witness?: Witness;
  /** The switches on the way, as far as it gets. */
  readonly before: Dpid[];
  readonly after: Dpid[];
}

/** Two stations, and which of their traffic can meet the change. */
export interface Concern {
  readonly a: Station;
  readonly b: Station;
  readonly families: readonly Family[];
}

/** Of each kind: how many pairs get their reason, and how many a packet. */
const MOST = { reasons: 1000, witnesses: 50 } as const;

/** The packets one way, and what must come back for them to be of use. */
interface Talk {
  readonly there: Leg;
  readonly back?: Leg;
  readonly sure: PacketSet;
  readonly possible: PacketSet;
  /** What the two are, unless they are the traffic itself. */
  readonly names: readonly [there: string, back: string];
}

type Found = Map<PairEffect['kind'], PairEffect>;

export class PairEffects {
  readonly pairs: PairEffect[] = [];
  readonly reroutes: Reroute[] = [];
  /** The switches on their ways whose rules are as they were last read. */
  readonly away = new Set<Dpid>();
  /** The pairs that come to something that Weft cannot judge, and why the first does. */
  readonly unjudged = { count: 0, reason: '' };
  private readonly counts = { cut: 0, opened: 0, moved: 0, doubtful: 0 };
  private readonly before: Walker;
  private readonly after: Walker;
  /** A rule that drops is blamed in the same words for every pair. */
  private readonly blames = new Map<string, Partial<Blame>>();
  private readonly trafficOf = once((family: Family) =>
    typeof family === 'number' ? requestSet(this.space, family, {}) : familySet(this.space, family),
  );

  constructor(
    present: World,
    private readonly future: Future,
    private readonly space: Space,
    isUndiverted: boolean,
  ) {
    this.before = { world: present, space, isUndiverted };
    this.after = { world: future.world, space, isUndiverted };
  }

  /** Both ways, since each is the other's reply. If it throws, nothing of the pair is kept. */
  *try({ a, b, families }: Concern): Steps {
    const found: [Found, Found] = [new Map(), new Map()];
    const reroutes: Reroute[] = [];
    const doubts: [string?, string?] = [];
    // If only their floods meet the change, a reply fares as it did.
    const isFloodOnly = families.every((family) => family === 'arp');
    for (const family of families) {
      // With all their IP traffic gone, the rest is not worth a mention.
      if (typeof family === 'string' && found.every((effects) => effects.get('cut')?.all)) continue;
      const guises = (one: Station): Station[] => (family === 'ethernet' ? [one] : guisesOf(one, family === 6 ? 6 : 4));
      for (const ends of guises(a).flatMap((one) => guises(b).map((other) => [one, other] as const))) {
        const olds = yield* this.talks(this.before, { family, isFloodOnly }, ...ends);
        const news = yield* this.talks(
          this.after,
          { family, isFloodOnly },
          this.future.placeOf(ends[0]),
          this.future.placeOf(ends[1]),
          olds,
        );
        for (const way of [0, 1] as const) {
          const [from, to] = way === 0 ? [a, b] : [b, a];
          const [old, now] = [olds[way], news[way]];
          const running = runningSample(this.space, from, to, family);
          this.compare(found[way], {
            from,
            to,
            guises: way === 0 ? ends : [ends[1], ends[0]],
            family,
            old,
            now,
            running,
          });
          if (running && !reroutes.some(({ dataflow }) => dataflow === running.dataflow))
            reroutes.push({
              dataflow: running.dataflow,
              before: this.linksOf(old, running.sample),
              after: this.linksOf(now, running.sample),
            });
          const open = this.space.without(now.possible, now.sure);
          if (open !== NONE) doubts[way] ??= this.unjudged.reason || (this.blame(now, open).reason ?? '');
        }
      }
    }
    for (const effects of found) this.pairs.push(...effects.values());
    this.reroutes.push(...reroutes);
    this.unjudged.count += doubts.filter((reason) => reason !== undefined).length;
    this.unjudged.reason ||= doubts.find(Boolean) ?? '';
  }

  private *talks(
    walker: Walker,
    { family, isFloodOnly }: { family: Family; isFloodOnly: boolean },
    a: Talker,
    b: Talker,
    olds?: readonly [Talk, Talk],
  ): Steps<[Talk, Talk]> {
    if (family === 'arp')
      return [
        yield* this.resolving(walker, a, b, isFloodOnly, olds?.[0]),
        yield* this.resolving(walker, b, a, isFloodOnly, olds?.[1]),
      ];
    const { space } = this;
    const traffic = this.trafficOf(family);
    const one = yield* Leg.of(like(walker, olds?.[0].there), a, b, family, traffic);
    const other = yield* Leg.of(like(walker, olds?.[1].there), b, a, family, traffic);
    const talk = (there: Leg, back: Leg): Talk => {
      const works = (set: 'sure' | 'possible'): PacketSet =>
        space.allOf(traffic.set, there[set], family === 'ethernet' ? ALL : answeredBy(space, family, back[set]));
      for (const { dpid } of there.walked.arrivals) if (walker.world.isAway(dpid)) this.away.add(dpid);
      return { there, back, sure: works('sure'), possible: works('possible'), names: ['', 'the reply'] };
    };
    return [talk(one, other), talk(other, one)];
  }

  /** A neighbour is asked for its MAC address; for any other station, the gateway is, and the switch answers. */
  private *resolving(walker: Walker, from: Talker, to: Talker, isFloodOnly: boolean, old?: Talk): Steps<Talk> {
    const [home, other] = [from, to].map((end) => walker.world.attachmentAt(end, end.vlan));
    const gateway = other?.bridge && other.vtn === home?.vtn ? gatewayFor(walker.world, from, to) : undefined;
    if (gateway) {
      const asked = { ...from, addresses: [formatIpv4(gateway.prefix.address)] };
      const there = yield* Leg.ofArp(like(walker, old?.there), 'request', from, asked, from);
      return { there, sure: there.sure, possible: there.possible, names: ['its ARP request for the gateway', ''] };
    }
    const there = yield* Leg.ofArp(like(walker, old?.there), 'request', from, to);
    const back = isFloodOnly ? undefined : yield* Leg.ofArp(like(walker, old?.back), 'reply', to, from);
    const works = (set: 'sure' | 'possible'): PacketSet => this.space.and(there[set], back?.[set] ?? ALL);
    return {
      there,
      back,
      sure: works('sure'),
      possible: works('possible'),
      names: ['its ARP request', 'the ARP reply'],
    };
  }

  private compare(found: Found, trial: Trial): void {
    const { space } = this;
    const { from, to, family, old, now, running } = trial;
    // To ask a neighbour and to ask a gateway are not the same traffic.
    if (old.names[0] !== now.names[0] && now.possible !== NONE) return;
    const [cut, opened] = [space.without(old.sure, now.possible), space.without(now.sure, old.possible)];
    const differing = (set: 'sure' | 'possible'): PacketSet => space.choose(old[set], space.not(now[set]), now[set]);
    const doubtful = space.without(space.or(differing('sure'), differing('possible')), space.or(cut, opened));
    const moved = space.allOf(old.sure, now.sure, this.rerouted(old.there, now.there));
    for (const [kind, set] of Object.entries({ cut, opened, moved, doubtful }) as [PairEffect['kind'], PacketSet][]) {
      if (set === NONE) continue;
      const effect = found.get(kind) ?? this.effectOn(trial, kind, set);
      const within = this.trafficOf(family).set;
      const words = typeof family === 'number' ? describeSet(space, set, within, family) : [family];
      effect.traffic.push(...words.filter((one) => !effect.traffic.includes(one)));
      effect.all ||= family === versionsOf(from, to)[0] && set === within;
      if (running && space.has(set, running.sample)) effect.dataflow = running.dataflow;
      found.set(kind, effect);
    }
  }

  /** The packets that arrive by other ports than before. */
  private rerouted(old: Leg, now: Leg): PacketSet {
    const { space } = this;
    const isSame = (one: Leaving, other: Leaving): boolean => {
      const [mine, theirs] = [arrivalsTo(one.arrival), arrivalsTo(other.arrival)];
      return (
        mine.length === theirs.length &&
        mine.every(({ dpid, port }, at) => dpid === theirs[at]?.dpid && port === theirs[at]?.port)
      );
    };
    const kept = old.arrivals.flatMap((one) =>
      now.arrivals.flatMap((other) => (isSame(one, other) ? space.and(one.set, other.set) : [])),
    );
    const [was, is] = [old, now].map(({ arrivals }) => space.anyOf(arrivals.map(({ set }) => set))) as [
      PacketSet,
      PacketSet,
    ];
    const moved = space.possibly(space.without(space.and(was, is), space.anyOf(kept)));
    return now.usual(moved);
  }

  private effectOn({ from, to, guises, old, now }: Trial, kind: PairEffect['kind'], set: PacketSet): PairEffect {
    const { space } = this;
    const sample = sampleOf(space, set);
    const count = ++this.counts[kind];
    const failing =
      kind === 'doubtful' && space.has(now.sure, sample)
        ? old
        : kind === 'cut' || kind === 'doubtful'
          ? now
          : undefined;
    const blame = failing && count <= MOST.reasons ? this.blame(failing, set) : {};
    const [sender, receiver] = guises;
    const alias = (sender !== from || receiver !== to) && `from ${talkerName(sender)} to ${talkerName(receiver)}`;
    const switchesOn = ({ there }: Talk): Dpid[] => there.wayOf(sample).map(({ dpid }) => dpid);
    return {
      kind,
      from,
      to,
      traffic: [],
      all: false,
      witness:
        count <= MOST.witnesses
          ? witnessOf(now.there.start.dpid, packetOf(now.there.start.packets, sample))
          : undefined,
      reason: [alias, blame.reason].filter(Boolean).join(', ') || undefined,
      culprit: blame.culprit,
      before: switchesOn(old),
      after: switchesOn(now),
    };
  }

  /** Why the set's sample does not surely work. */
  private blame({ there, back, names }: Talk, set: PacketSet): Partial<Blame> {
    const { space } = this;
    const isOfReply = back && space.has(there.sure, sampleOf(space, set));
    const [leg, name] = isOfReply ? [back, names[1]] : [there, names[0]];
    const lost = isOfReply ? this.repliesTo(back, set) : set;
    const sample = sampleOf(space, lost);
    const { drops, exits, arrivals, doubts } = leg.walked;
    const has = (one: { set: PacketSet }): boolean => space.has(one.set, sample);
    const isSingle =
      leg.wayOf(sample).length === arrivals.filter(has).length && !exits.some(has) && doubts.length === 0;
    const drop = isSingle ? drops.find(has) : undefined;
    const key = drop && `${drop.dpid} ${drop.rule.key}`;
    const { reason, culprit } = this.blames.get(key ?? '') ?? leg.blame(lost);
    if (key && culprit?.flow) this.blames.set(key, { reason, culprit });
    return { reason: name ? `${name} is lost: ${reason}` : reason, culprit };
  }

  /** Those that do not surely arrive; if it can tell, of the replies to the set's sample. */
  private repliesTo(back: Leg, requests: PacketSet): PacketSet {
    const { space } = this;
    const lost = space.without(back.asked, back.sure);
    const own = space.and(lost, repliesLike(space, sampleOf(space, requests)));
    return own === NONE ? lost : own;
  }

  /** The ports that a dataflow's packets leave switches by, if they arrive. */
  private linksOf({ there, possible }: Talk, sample: Sample): Reroute['before'] {
    return this.space.has(possible, sample)
      ? there.wayOf(sample).flatMap(({ from }) => (from ? { dpid: from.dpid, port: from.port } : []))
      : [];
  }
}

interface Trial {
  readonly from: Station;
  readonly to: Station;
  /** The two, each with one of its addresses. */
  readonly guises: readonly [Station, Station];
  readonly family: Family;
  readonly old: Talk;
  readonly now: Talk;
  readonly running?: { readonly dataflow: Dataflow; readonly sample: Sample };
}

function like(walker: Walker, old: Leg | undefined): Walker {
  return old ? { ...walker, options: { like: old.walked } } : walker;
}

export function dataflowBetween(from: Station, to: Station): Dataflow | undefined {
  for (const dataflow of from.talksTo.values()) if (dataflow.to === to) return dataflow;
  return undefined;
}

/** A dataflow is known by its first packet. One that began with ARP or the like is taken for a ping. */
function runningSample(space: Space, from: Station, to: Station, family: Family): Trial['running'] {
  const dataflow = dataflowBetween(from, to);
  if (!dataflow || family !== (versionsOf(from, to)[0] ?? 'ethernet')) return undefined;
  const { firstPacket } = dataflow;
  const sample = space.once(`running ${family} ${firstPacket}`, () => {
    if (family === 'ethernet') return sampleOf(space, familySet(space, family).set);
    const isNamed = /^((tcp|udp) [1-9]\d*|protocol [1-9]\d*)$/.test(firstPacket);
    const match = isNamed ? parseProtocol(firstPacket.replace('protocol', 'proto')) : pingMatch(family);
    return sampleOf(space, requestSet(space, family, match).set);
  });
  return { dataflow, sample };
}
