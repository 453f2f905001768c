/**
 * One dataflow's counts. Each place that samples it makes an estimate of its own, and the dataflow has the greatest.
 * So a packet counts once, however many switches sample it and in whatever order their datagrams come.
 */
import { type Course, type Estimate, noTraffic, type ObservedDataflow } from '../network/observed/dataflows.ts';
import { type End, endText, spotOf } from './ends.ts';
import type { Passage } from './passage.ts';
import { isReply, type Service, serviceWords } from './service.ts';
import { isSame, type Spot } from './wiring.ts';

export const VISIT_MS = 2000;
/** Rates are means over this long, and a dataflow without a sample in it is idle. */
export const WINDOW_MS = 10_000;
/** Open vSwitch holds a sample back for up to this long. */
const BATCH_MS = 1000;
const MAX_SIGHTINGS = 12;
/** A place no longer sees the dataflow once it has missed this many samples; at the rate 1, once it has missed any. */
const MISSED_SAMPLES = 10;

interface Count {
  packets: number;
  bytes: number;
}

export interface Sighting extends Count {
  /** The latest. */
  passage: Passage;
  /** The dataflow's packets at that time. */
  mark: number;
}

const NO_COURSE: Course = { path: [], sampledAt: [], sampling: 0 };

export class Flow implements ObservedDataflow {
  readonly traffic = noTraffic();
  readonly sightings: Sighting[] = [];
  /** What its ends' counters hold of it. */
  readonly sent = noTraffic();
  readonly received = noTraffic();
  /** Where its stations were at its last sample. One that has moved since does not take the old path along. */
  start?: Spot = undefined;
  end?: Spot = undefined;
  course = NO_COURSE;
  /** Its course has to be worked out anew. */
  diverted = true;
  active = true;
  lastSeen: number;
  /** When it last had a packet that answers one of the opposite dataflow. */
  answeredAt = 0;
  /** What its ends and its course were last worked out from. */
  partiesVersion = -1;
  grounds = '';
  /** What was sent while it was dropped. */
  private lost: Count = { packets: 0, bytes: 0 };
  /** Its counts at the latest visits, the newest last. */
  private readonly marks: (Count & { readonly at: number })[];

  constructor(
    readonly id: string,
    readonly number: number,
    public source: End,
    public destination: End,
    readonly kind: Service,
    public since: number,
  ) {
    this.lastSeen = since;
    this.marks = [{ at: since - BATCH_MS, packets: 0, bytes: 0 }];
  }

  get from(): string {
    return endText(this.source);
  }

  get to(): string {
    return endText(this.destination);
  }

  get service(): string {
    return serviceWords(this.kind);
  }

  get reply(): boolean {
    return isReply(this.kind);
  }

  /** The sample stands for `weight` packets. */
  add(passage: Passage, weight: number, now: number): void {
    this.lastSeen = now;
    this.start = spotOf(this.source);
    this.end = spotOf(this.destination);
    const sighting = this.sightingAt(passage);
    if (!sighting) return;
    const { enter, leave, discarded, rate } = sighting.passage;
    if (!isSame(enter, passage.enter) || !isSame(leave, passage.leave)) this.diverted = true;
    if (discarded !== passage.discarded || rate !== passage.rate) this.diverted = true;
    sighting.passage = passage;
    // One that takes over from another, as after a migration, goes on from what that has counted.
    if (!this.isSeenBy(sighting)) raise(sighting, this.settled);
    sighting.packets += weight;
    sighting.bytes += weight * passage.header.length;
    raise(this.traffic, sighting);
    sighting.mark = this.traffic.packets;
  }

  isSeenBy({ mark, passage }: Sighting): boolean {
    return this.settled.packets - mark <= MISSED_SAMPLES * (passage.rate - 1);
  }

  /** Whether every other place last saw it before. */
  isLatest(sighting: Sighting): boolean {
    return this.sightings.every((one) => one === sighting || one.mark < sighting.mark);
  }

  /** Takes the samples of one that has turned out to have the same ends. */
  absorb(other: Flow): void {
    for (const { passage, packets, bytes } of other.sightings) {
      const sighting = this.sightingAt(passage);
      if (!sighting) continue;
      sighting.packets += packets;
      sighting.bytes += bytes;
      const before = { ...this.traffic };
      raise(this.traffic, sighting);
      // What is old is no part of the present rate.
      for (const mark of this.marks) {
        mark.packets += this.traffic.packets - before.packets;
        mark.bytes += this.traffic.bytes - before.bytes;
      }
    }
    for (const sighting of this.sightings) sighting.mark = this.traffic.packets;
    this.diverted = true;
    this.since = Math.min(this.since, other.since);
    this.lastSeen = Math.max(this.lastSeen, other.lastSeen);
    this.answeredAt = Math.max(this.answeredAt, other.answeredAt);
  }

  /** Works its rates out anew. */
  measure(now: number): void {
    const { marks, traffic } = this;
    const { packets, bytes } = traffic;
    while (marks.length > 1 && now - (marks[0]?.at ?? 0) > WINDOW_MS + BATCH_MS) marks.shift();
    const [first = { at: 0, packets, bytes }] = marks;
    const seconds = Math.max(BATCH_MS, now - first.at) / 1000;
    traffic.packetRate = (packets - first.packets) / seconds;
    traffic.bitRate = (8 * (bytes - first.bytes)) / seconds;
    this.active = now - this.lastSeen < WINDOW_MS || traffic.packetRate > 0;
    if (now - (marks.at(-1)?.at ?? 0) > VISIT_MS - BATCH_MS / 2) marks.push({ at: now, packets, bytes });
  }

  /** What its receiver is taken to have got. What is unanswered counts once an answer comes, which may be later. */
  arrived(): Estimate {
    const { traffic, received, course } = this;
    const less = ({ packets, bytes }: Count): Count => ({
      packets: traffic.packets - packets,
      bytes: traffic.bytes - bytes,
    });
    if (course.delivery === 'dropped') this.lost = less(received);
    return course.discardedAt ? { ...received, packetRate: 0, bitRate: 0 } : { ...traffic, ...less(this.lost) };
  }

  /** Its counts of so long ago that every switch has reported those packets. */
  private get settled(): Count {
    return this.marks[Math.max(0, this.marks.length - 2)] ?? this.traffic;
  }

  private sightingAt(passage: Passage): Sighting | undefined {
    const { sightings } = this;
    for (const one of sightings) if (one.passage.spot.vantage === passage.spot.vantage) return one;
    const place =
      sightings.length < MAX_SIGHTINGS ? sightings.length : sightings.findIndex((one) => !this.isSeenBy(one));
    if (place < 0) return undefined;
    this.diverted = true;
    sightings[place] = { passage, packets: 0, bytes: 0, mark: 0 };
    return sightings[place];
  }
}

function raise(count: Count, least: Count): void {
  count.packets = Math.max(count.packets, least.packets);
  count.bytes = Math.max(count.bytes, least.bytes);
}
