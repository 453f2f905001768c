/** What a change does to traffic: the same packets, walked through the network as it is and as it would be. */
import { parseProtocol } from '../../config/services/protocols.ts';
import type { Dpid } from '../../openflow/model.ts';
import { travelInSteps } from '../../pipeline/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { inTurns, type Steps } from '../../runtime/steps.ts';
import { forEachInTurns, pacer } from '../../runtime/turns.ts';
import type { Dataflow, Station } from '../network/station-table.ts';
import { type Delivery, wayOf } from './delivery.ts';
import type { Future } from './future.ts';
import { Hazards, type Leak, type Loop, packetOf, type Specimen, specimensFor } from './hazards.ts';
import { type Conversation, Prober, plainTraffic, trafficKey } from './prober.ts';
import { Scope } from './scope.ts';
import { aliasesOf, describeTraffic, type Talker, type Traffic, talkerName, trafficOf, versionsOf } from './traffic.ts';
import { Variants } from './variants.ts';
import type { World, WorldParts } from './world.ts';

export interface PairEffect {
  /** `doubtful`: Weft can judge it before the change or after it, but not both. */
  readonly kind: 'cut' | 'opened' | 'moved' | 'doubtful';
  readonly from: Station;
  readonly to: Station;
  readonly traffic: string[];
  /** A running dataflow of that traffic. */
  dataflow?: Dataflow;
  readonly reason?: string;
  /** The switches on the way, as far as it gets. */
  readonly before: Dpid[];
  readonly after: Dpid[];
}

export interface Tally {
  /** Those that the change can concern. */
  concerned: number;
  checked: number;
}

export interface Effects {
  readonly pairs: PairEffect[];
  readonly loops: Loop[];
  readonly leaks: Leak[];
  readonly tallies: Readonly<Record<'dataflows' | 'pairs' | 'specimens', Tally>>;
  /** Pairs that were not even looked at, as there are too many. */
  readonly unseen: number;
  /** Pairs with more kinds of traffic than were tried. */
  readonly crowded: number;
  /** Pairs that come to something that Weft cannot judge, before and after. */
  readonly unjudged: number;
  /** The switches on their ways whose rules are as they were last read. */
  readonly away: Dpid[];
}

/** In hops. Running dataflows come first, and other pairs get what is left. */
export const EFFORT = { quick: 18_000, thorough: 1_800_000 } as const;

/** Goes to loops and leaks first, which would else get nothing where pairs are many. */
const SPECIMENS_SHARE = 1 / 8;
const EFFORT_REMEMBERED = 1500;
const PAIRS_PER_EFFORT = 16;
const KINDS_PER_PAIR = 48;
const MOST_ALIASES = 16;

type Ends = readonly [from: Talker, to: Talker];

/** What is known so far of one pair. */
interface Trial {
  readonly from: Station;
  readonly to: Station;
  readonly found: Map<PairEffect['kind'], PairEffect>;
  isCrowded: boolean;
  isUnjudged: boolean;
}

export class EffectSurvey {
  private readonly before: Prober;
  private readonly after: Prober;
  private readonly scope: Scope;
  private readonly hazards: Hazards;
  private readonly pairs: PairEffect[] = [];
  private readonly away = new Set<Dpid>();
  private readonly counts = { unseen: 0, crowded: 0, unjudged: 0 };
  private otherEffort = 0;
  private forgotAt = 0;

  constructor(
    private readonly parts: WorldParts & { readonly clock: Clock },
    present: World,
    private readonly future: Future,
    private readonly allowance: number,
  ) {
    this.before = new Prober(present);
    this.after = new Prober(future.world);
    this.scope = new Scope(parts);
    this.hazards = new Hazards(present, future.world);
  }

  async run(): Promise<Effects> {
    const { clock } = this.parts;
    await inTurns(clock, this.scope.take(this.future));
    const concerned = this.scope.isEmpty ? [] : await inTurns(clock, this.concernedPairs());
    const running = concerned.filter(([from, to]) => dataflowBetween(from, to));
    const others = concerned.filter(([from, to]) => !dataflowBetween(from, to));
    const specimens: Specimen[] = [];
    await forEachInTurns(clock, specimensFor(this.parts, this.future, this.scope), (one) => specimens.push(one));
    const early = await this.upTo(this.allowance * SPECIMENS_SHARE, specimens, (one) => this.trySpecimen(one));
    const dataflows = await this.upTo(this.allowance, running, ([from, to]) => this.tryPair(from, to));
    const pairs = await this.upTo(this.allowance, others, ([from, to]) => this.tryPair(from, to));
    const late = await this.upTo(this.allowance, specimens.slice(early.checked), (one) => this.trySpecimen(one));
    const tallies = { dataflows, pairs, specimens: { ...early, checked: early.checked + late.checked } };
    const { loops, leaks } = this.hazards;
    return {
      pairs: this.pairs,
      loops: [...loops.values()],
      leaks: [...leaks.values()],
      tallies,
      ...this.counts,
      away: [...this.away],
    };
  }

  private get effort(): number {
    return this.before.effort + this.after.effort + this.otherEffort;
  }

  /** Checks items until the whole survey's effort reaches the limit. */
  private async upTo<T>(limit: number, items: readonly T[], check: (item: T) => unknown): Promise<Tally> {
    const pause = pacer(this.parts.clock, 0);
    let checked = 0;
    for (const item of items) {
      if (this.effort >= limit) break;
      await check(item);
      checked++;
      await pause();
      if (this.effort - this.forgotAt < EFFORT_REMEMBERED) continue;
      this.forgotAt = this.effort;
      this.before.forget();
      this.after.forget();
    }
    return { concerned: items.length, checked };
  }

  /** Both ways, next to each other, since each is the other's reply. A pair is of one tenant, before or after. */
  private *concernedPairs(): Steps<(readonly [Station, Station])[]> {
    const tenants = new Map<string, Set<Station>>();
    for (const station of this.parts.network.stations.byId.values()) {
      for (const { world } of [this.before, this.after]) {
        const vtn = world.attachmentAt(station, station.vlan)?.vtn;
        if (vtn) tenants.set(vtn, (tenants.get(vtn) ?? new Set<Station>()).add(station));
      }
    }
    const pairs: (readonly [Station, Station])[] = [];
    const seen = new Set<string>();
    const consider = (vtn: string, a: Station, b: Station): void => {
      if (!this.scope.concerns(vtn, a, b) && !this.scope.concerns(vtn, b, a)) return;
      const key = `${Math.min(a.id, b.id)} ${Math.max(a.id, b.id)}`;
      if (!seen.has(key)) pairs.push([a, b], [b, a]);
      seen.add(key);
    };
    let left = this.allowance * PAIRS_PER_EFFORT;
    for (const [vtn, members] of tenants) {
      const stations = [...members];
      for (const [index, one] of stations.entries()) {
        left -= index;
        if (left >= 0) for (const other of stations.slice(0, index)) consider(vtn, other, one);
        else this.counts.unseen += 2 * index;
        if (left < 0) for (const { to } of one.talksTo.values()) consider(vtn, one, to);
        yield;
      }
    }
    return pairs;
  }

  private async trySpecimen(specimen: Specimen): Promise<void> {
    const packet = packetOf(specimen);
    if (!packet) return;
    const { clock } = this.parts;
    const before = await inTurns(clock, travelInSteps(this.before.world, specimen.dpid, packet));
    const after = await inTurns(clock, travelInSteps(this.after.world, specimen.dpid, packet));
    this.otherEffort += before.hops.length + after.hops.length;
    this.hazards.compare(before, after, specimen.match);
  }

  private tryPair(from: Station, to: Station): void {
    const versions = versionsOf(from, to).filter(
      (version, index) => index === 0 || (version === 6 && this.scope.concernsIpv6),
    );
    const dataflow = dataflowBetween(from, to);
    const running = dataflow && trafficOfDataflow(dataflow, versions[0]);
    const triesArp = this.scope.concernsArp && versions.includes(4);
    const kinds: Traffic[] = [
      ...(versions.length > 0 ? versions.flatMap(plainTraffic) : (['ethernet'] as const)),
      ...(running ? [running] : []),
      ...(triesArp ? (['arp'] as const) : []),
    ];
    const aliases = versions.flatMap((version) => aliasesOf(from, to, version).map((ends) => ({ ends, version })));
    const trial: Trial = { from, to, found: new Map(), isCrowded: aliases.length > MOST_ALIASES, isUnjudged: false };
    this.tryTraffic(trial, [from, to], kinds);
    for (const { ends, version } of aliases.slice(0, MOST_ALIASES)) this.tryTraffic(trial, ends, plainTraffic(version));
    for (const effect of trial.found.values()) {
      if (running && effect.traffic.includes(describeTraffic(running))) effect.dataflow = dataflow;
      this.pairs.push(effect);
    }
    this.counts.crowded += Number(trial.isCrowded);
    this.counts.unjudged += Number(trial.isUnjudged);
  }

  /** Tries these kinds of traffic, and those that the rules on their ways tell from them. */
  private tryTraffic(trial: Trial, [from, to]: Ends, first: readonly Traffic[]): void {
    const [sender, receiver] = [this.future.placeOf(from), this.future.placeOf(to)];
    const kinds = new Map(first.map((traffic) => [trafficKey(traffic), traffic]));
    const variants = [new Variants(this.after, [sender, receiver]), new Variants(this.before, [from, to])];
    let tried = 0;
    for (const traffic of kinds.values()) {
      if (tried++ === KINDS_PER_PAIR) break;
      const [before, after] = [this.before.converse(from, to, traffic), this.after.converse(sender, receiver, traffic)];
      this.hazards.compare(before.request.journey, after.request.journey);
      for (const { dpid } of after.request.journey.hops) if (this.after.world.isAway(dpid)) this.away.add(dpid);
      trial.isUnjudged ||= before.outcome === 'unknown' && after.outcome === 'unknown';
      if (typeof traffic !== 'string')
        for (const variant of variants.flatMap((side) => [...side.of(traffic)]))
          kinds.set(trafficKey(variant), variant);
      const kind = kindOf(before, after);
      if (!kind) continue;
      const effect = trial.found.get(kind) ?? this.effectOn(trial, kind, before, after);
      trial.found.set(kind, effect);
      const words = describeTraffic(traffic);
      if (!effect.traffic.includes(words)) effect.traffic.push(words);
    }
    trial.isCrowded ||= kinds.size > KINDS_PER_PAIR;
  }

  private effectOn(
    { from, to }: Trial,
    kind: PairEffect['kind'],
    before: Conversation,
    after: Conversation,
  ): PairEffect {
    const switchesOn = ({ request }: Conversation): Dpid[] => wayOf(request).map(({ dpid }) => dpid);
    const inDoubt = kind === 'doubtful' && before.outcome === 'unknown';
    const why = inDoubt
      ? this.before.explain(before)
      : after.outcome === 'arrives'
        ? undefined
        : this.after.explain(after);
    const { from: sender, to: receiver = to } = before.request;
    const alias = sender !== from && `from ${talkerName(sender)} to ${talkerName(receiver)}`;
    const reason = [alias, why].filter(Boolean).join(', ') || undefined;
    return { kind, from, to, traffic: [], reason, before: switchesOn(before), after: switchesOn(after) };
  }
}

function kindOf(before: Conversation, after: Conversation): PairEffect['kind'] | undefined {
  if (before.outcome === after.outcome)
    return after.outcome === 'arrives' && portsOn(before.request) !== portsOn(after.request) ? 'moved' : undefined;
  if (before.outcome === 'unknown' || after.outcome === 'unknown') return 'doubtful';
  return after.outcome === 'lost' ? 'cut' : 'opened';
}

function portsOn(delivery: Delivery): string {
  return wayOf(delivery).reduce((text, { dpid, port }) => `${text} ${dpid}:${port}`, '');
}

function dataflowBetween(from: Station, to: Station): Dataflow | undefined {
  for (const dataflow of from.talksTo.values()) if (dataflow.to === to) return dataflow;
  return undefined;
}

/** A dataflow is known by its first packet. */
function trafficOfDataflow({ firstPacket }: Dataflow, version: 4 | 6 | undefined): Traffic {
  if (!version) return 'ethernet';
  if (firstPacket.startsWith('icmp')) return trafficOf({}, version);
  const isIp = /^((tcp|udp) [1-9]\d*|protocol [1-9]\d*)$/.test(firstPacket);
  return isIp ? trafficOf(parseProtocol(firstPacket.replace('protocol', 'proto')), version) : 'ethernet';
}
