/** What a change does to the traffic between two stations: the same packets, walked before it and after. */
import type { Witness } from '../../config/job.ts';
import { parseProtocol } from '../../config/services/protocols.ts';
import type { Dpid } from '../../openflow/model.ts';
import {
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
import type { Leg, Party, Walker } from './leg.ts';
import type { Reroute } from './loads.ts';
import { behind } from './next-hops.ts';
import { blameIn, type Subject, type Talk, talksOf } from './talk.ts';
import { guisesOf, talkerName, versionsOf } from './traffic.ts';
import { familySet, pingMatch, requestSet, usualSet } from './traffic-sets.ts';
import { ingressesOf, type World } from './world.ts';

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
  readonly subjects: readonly Subject[];
}

/** Of each kind: how many pairs get their reason, and how many a packet. */
const MOST = { reasons: 1000, witnesses: 50 } as const;

type Found = Map<PairEffect['kind'], PairEffect>;

export class PairEffects {
  /** By the IDs of sender and receiver. */
  private readonly found = new Map<string, Found>();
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

  constructor(
    present: World,
    private readonly future: Future,
    private readonly space: Space,
    isUndiverted: boolean,
  ) {
    this.before = { world: present, space, isUndiverted };
    this.after = { world: future.world, space, isUndiverted };
  }

  get pairs(): PairEffect[] {
    return [...this.found.values()].flatMap((effects) => [...effects.values()]);
  }

  /** Both ways, since each is the other's reply. */
  *try({ a, b, subjects }: Concern): Steps {
    const { space, future, before, after } = this;
    const keys = [`${a.id} ${b.id}`, `${b.id} ${a.id}`] as const;
    const found = keys.map((key) => this.found.get(key) ?? new Map()) as [Found, Found];
    const reroutes = new Map<Dataflow, Reroute>();
    const doubts: [string?, string?] = [];
    const isFloodOnly = subjects.every((subject) => subject === 'arp' || subject === 'nd');
    for (const subject of subjects) {
      // With all their IP traffic gone, the rest is not worth a mention.
      if (typeof subject === 'string' && found.every((effects) => effects.get('cut')?.all)) continue;
      const [topic, others] = [{ subject, isFloodOnly }, this.guisesOf(b, subject)];
      for (const ends of this.guisesOf(a, subject).flatMap((one) => others.map((other) => [one, other] as const))) {
        const olds = yield* talksOf(before, topic, ...ends);
        const news = yield* talksOf(after, topic, future.placeOf(ends[0]), future.placeOf(ends[1]), olds);
        for (const way of [0, 1] as const) {
          const [from, to, guises] = way === 0 ? [a, b, ends] : [b, a, [ends[1], ends[0]] as const];
          const [old, now] = [olds[way], news[way]];
          if (!old || !now) continue;
          const running = ends.some(({ range }) => range) ? undefined : runningSample(space, from, to, subject);
          this.compare(found[way], { from, to, guises, subject, old, now, running });
          for (const { dpid } of now.there.walked.arrivals) if (after.world.isAway(dpid)) this.away.add(dpid);
          if (running && !reroutes.has(running.dataflow))
            reroutes.set(running.dataflow, this.reroute(running, old, now));
          const open = space.without(now.possible, now.sure);
          if (open !== NONE) doubts[way] ??= this.unjudged.reason || (blameIn(now, open, this.blames).reason ?? '');
        }
      }
    }
    for (const way of [0, 1] as const) if (found[way].size > 0) this.found.set(keys[way], found[way]);
    this.reroutes.push(...reroutes.values());
    this.unjudged.count += doubts.filter((reason) => reason !== undefined).length;
    this.unjudged.reason ||= doubts.find(Boolean) ?? '';
  }

  /** A station with each of its addresses, at each member of its trunk, and for the addresses behind it. */
  private guisesOf(station: Station, subject: Subject): Party[] {
    const [{ world }, version] = [this.before, subject === 6 || subject === 'nd' ? 6 : 4] as const;
    const own = subject === 'ethernet' ? [station] : guisesOf(station, version);
    const far = subject === 4 ? behind(this.space, [world, this.after.world], station) : [];
    return [...own, ...far].flatMap((one) => ingressesOf(world, one));
  }

  private compare(found: Found, trial: Trial): void {
    const { space } = this;
    const { from, to, guises, subject, old, now, running } = trial;
    // To ask a neighbour and to ask a gateway are not the same traffic.
    if (old.names[0] !== now.names[0] && now.possible !== NONE) return;
    const [cut, opened] = [space.without(old.sure, now.possible), space.without(now.sure, old.possible)];
    const differing = (set: 'sure' | 'possible'): PacketSet => space.choose(old[set], space.not(now[set]), now[set]);
    const doubtful = space.without(space.or(differing('sure'), differing('possible')), space.or(cut, opened));
    const moved = space.allOf(old.sure, now.sure, this.rerouted(old.there, now.there));
    for (const [kind, set] of Object.entries({ cut, opened, moved, doubtful }) as [PairEffect['kind'], PacketSet][]) {
      if (set === NONE) continue;
      const effect = found.get(kind) ?? this.effectOn(trial, kind, set);
      effect.traffic.push(...wordsFor(space, subject, set).filter((one) => !effect.traffic.includes(one)));
      effect.all ||=
        subject === versionsOf(from, to)[0] && set === old.there.asked && !guises.some(({ range }) => range);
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
    const blame = failing && count <= MOST.reasons ? blameIn(failing, set, this.blames) : {};
    const [sender, receiver] = guises;
    const name = (guise: Party, station: Station): string =>
      guise.range ? `addresses behind ${talkerName(station)}` : talkerName(guise);
    const isAlias = sender.addresses !== from.addresses || receiver.addresses !== to.addresses;
    const alias = isAlias && `from ${name(sender, from)} to ${name(receiver, to)}`;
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

  private reroute({ dataflow, sample }: Running, old: Talk, now: Talk): Reroute {
    const linksOf = ({ there, possible }: Talk): Reroute['before'] =>
      this.space.has(possible, sample)
        ? there.wayOf(sample).flatMap(({ from }) => (from ? { dpid: from.dpid, port: from.port } : []))
        : [];
    return { dataflow, before: linksOf(old), after: linksOf(now) };
  }
}

function wordsFor(space: Space, subject: Subject, set: PacketSet): string[] {
  if (typeof subject === 'number') return describeSet(space, set, usualSet(space, subject).set, subject);
  if (subject !== 'multicast') return [subject === 'nd' ? 'neighbour discovery' : subject];
  const [some, all] = [set, usualSet(space, 4).set].map((one) => describeSet(space, one, usualSet(space, 4).set, 4));
  return some?.join() === all?.join()
    ? ['multicast or broadcast']
    : (some ?? []).map((part) => `${part} by multicast or broadcast`);
}

interface Running {
  readonly dataflow: Dataflow;
  readonly sample: Sample;
}

interface Trial {
  readonly from: Station;
  readonly to: Station;
  readonly guises: readonly [Party, Party];
  readonly subject: Subject;
  readonly old: Talk;
  readonly now: Talk;
  readonly running?: Running;
}

export function dataflowBetween(from: Station, to: Station): Dataflow | undefined {
  for (const dataflow of from.talksTo.values()) if (dataflow.to === to) return dataflow;
  return undefined;
}

/** A dataflow is known by its first packet. One that began with ARP or the like is taken for a ping. */
function runningSample(space: Space, from: Station, to: Station, subject: Subject): Running | undefined {
  const [dataflow, family] = [dataflowBetween(from, to), versionsOf(from, to)[0] ?? 'ethernet'] as const;
  if (!dataflow || subject !== family) return undefined;
  const { firstPacket } = dataflow;
  const sample = space.once(`running ${family} ${firstPacket}`, () => {
    if (family === 'ethernet') return sampleOf(space, familySet(space, family).set);
    const isNamed = /^((tcp|udp) [1-9]\d*|protocol [1-9]\d*)$/.test(firstPacket);
    const match = isNamed ? parseProtocol(firstPacket.replace('protocol', 'proto')) : pingMatch(family);
    return sampleOf(space, requestSet(space, family, match).set);
  });
  return { dataflow, sample };
}
