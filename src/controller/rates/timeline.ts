/** Which switches and links there were, and in what state: the present, and the changes that lead back from it. */
import type { ConfigReader } from '../../config/tree.ts';
import type { Endpoint, Memory } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import { switchName } from '../network/names.ts';
import type { Network } from '../network/network.ts';
import { RETENTION_MS } from './series.ts';

const MOST_CHANGES = 20_000;
const MOST_RUNS = 100;
const HEARTBEAT_MS = 60_000;
const FACTS = { changes: 'timeline changes', switch: 'timeline switch', extent: 'timeline extent' } as const;

export type Presence = { readonly up: boolean; readonly since: number } & (
  | { readonly dpid: Dpid; readonly name: string }
  | { readonly a: Endpoint; readonly b: Endpoint; readonly observed?: boolean }
);

interface Change {
  readonly at: number;
  /** A datapath ID, or a link's ID. */
  readonly id: string;
  /** None if it is new. */
  readonly before?: Presence;
}

/** The changes of one look, which are stored as one fact. */
interface Batch {
  readonly number: number;
  readonly at: number;
  readonly changes: readonly Change[];
}

/** A time in which Weft ran. */
interface Run {
  readonly from: number;
  to: number;
}

interface TimelineParts {
  readonly config: ConfigReader;
  readonly network: Network;
  readonly facts: Memory;
  readonly clock: Clock;
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    [FACTS.changes]: Batch;
    [FACTS.switch]: Presence;
    [FACTS.extent]: Run[];
  }
}

/** The network stores the links that probes have found. */
const isKeptHere = (one: Presence | undefined): boolean => one !== undefined && ('dpid' in one || !!one.observed);

export class Timeline {
  /** Oldest first, and cut to the time of which all changes are kept. */
  runs: Run[];
  private readonly present: Map<string, Presence>;
  private readonly batches: Batch[];
  private readonly run: Run;
  private kept: number;
  private savedAt = 0;

  constructor(private readonly parts: TimelineParts) {
    const { facts, network, clock } = parts;
    this.run = { from: clock.now(), to: clock.now() };
    this.runs = [...(facts.recall(FACTS.extent).get('runs') ?? []), this.run].slice(-MOST_RUNS);
    this.batches = [...facts.recall(FACTS.changes).values()].sort((a, b) => a.number - b.number);
    this.kept = this.batches.reduce((sum, { changes }) => sum + changes.length, 0);
    this.present = facts.recall(FACTS.switch);
    for (const { id, ...link } of network.links.values()) this.present.set(id, link);
  }

  /** Notes what has changed since the last look. */
  look(): void {
    const { facts, clock } = this.parts;
    const now = clock.now();
    const changes = [...this.differences()].map(([id, after]): Change => {
      const before = this.present.get(id);
      if (after) this.present.set(id, after);
      else this.present.delete(id);
      if (isKeptHere(after) || isKeptHere(before))
        facts.remember(FACTS.switch, id, isKeptHere(after) ? after : undefined);
      return { id, before, at: Math.max(this.run.to, after?.since ?? now) };
    });
    this.run.to = Math.max(this.run.to, now);
    if (changes.length > 0) {
      const batch = { number: (this.batches.at(-1)?.number ?? 0) + 1, at: now, changes };
      this.batches.push(batch);
      this.kept += changes.length;
      facts.remember(FACTS.changes, String(batch.number), batch);
    }
    if (changes.length > 0 || now - this.savedAt >= HEARTBEAT_MS) this.save();
  }

  /** Drops what is too old or too much, and stores how far Weft has run. */
  save(): void {
    const { facts, clock } = this.parts;
    this.savedAt = clock.now();
    let start = this.savedAt - RETENTION_MS;
    for (let [old] = this.batches; old && (old.at < start || this.kept > MOST_CHANGES); [old] = this.batches) {
      this.batches.shift();
      this.kept -= old.changes.length;
      start = Math.max(start, old.at);
      facts.remember(FACTS.changes, String(old.number), undefined);
    }
    this.runs = this.runs.filter((run) => run === this.run || run.to > start);
    for (const run of this.runs) Object.assign(run, { from: Math.max(run.from, start) });
    facts.remember(FACTS.extent, 'runs', structuredClone(this.runs));
  }

  at(time: number): Map<string, Presence> {
    const found = new Map(this.present);
    for (const batch of this.batches.toReversed()) {
      if (batch.at <= time) break;
      for (const { at, id, before } of batch.changes) {
        if (at <= time) continue;
        if (before) found.set(id, before);
        else found.delete(id);
      }
    }
    return found;
  }

  /** A switch that is awaited after a start counts as what it was. */
  private *differences(): Iterable<[id: string, after: Presence | undefined]> {
    const { config, network } = this.parts;
    for (const { dpid, connected: up, awaited, since } of network.switches.values()) {
      const old = this.present.get(dpid);
      if (!old || (old.up !== up && !awaited))
        yield [dpid, { dpid, name: switchName(config, network, dpid), up, since }];
    }
    for (const { id, a, b, up, since } of network.links.values())
      if (this.present.get(id)?.up !== up || isKeptHere(this.present.get(id))) yield [id, { a, b, up, since }];
    const { links: observed } = network.observed;
    for (const { id, a, b, up, since } of observed.values())
      if (!network.links.has(id) && this.present.get(id)?.up !== up) yield [id, { a, b, up, since, observed: true }];
    for (const id of this.present.keys())
      if (!network.switches.has(id) && !network.links.has(id) && !observed.has(id)) yield [id, undefined];
  }
}
