/** Ports whose load or errors stay above their threshold. */
import { type Endpoint, endpointKey, type Memory } from '../../fabric/network.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Fault } from '../network/fault.ts';
import { thresholdAt } from '../network/thresholds.ts';
import type { Statistics } from '../observe/statistics.ts';
import type { Switch } from '../switches/switch.ts';
import { faultAt, type Surroundings } from './port-faults.ts';

/** A reading must stay across the line for this long; and to end an alarm, the line is this share of the threshold. */
const HYSTERESIS = { holdMs: 10_000, endsBelow: 0.8 } as const;
const FACT = 'port over threshold';

const MEASURES = {
  load: { setting: 'load_threshold', words: (limit: number) => `is loaded to more than ${limit}% of its speed` },
  errors: { setting: 'error_threshold', words: (limit: number) => `has errors, more than ${limit} a second` },
} as const;

type Measure = keyof typeof MEASURES;

interface Excess {
  readonly end: Endpoint;
  readonly measure: Measure;
  raised: boolean;
  /** The threshold that its alarm names: the lowest since it was raised, which it is known to be above. */
  limit?: number;
  /** Since when the readings have said the opposite of `raised`. */
  crossedAt?: number;
}

interface ThresholdParts extends Surroundings {
  readonly statistics: Statistics;
  readonly facts: Memory;
  readonly clock: Clock;
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    [FACT]: Excess;
  }
}

export class Thresholds {
  private readonly excesses: Map<string, Excess>;
  /** The IDs of faults that went because their threshold did. */
  private readonly outgrown = new Set<string>();

  constructor(private readonly parts: ThresholdParts) {
    this.excesses = parts.facts.recall(FACT);
  }

  /** Takes the readings of a switch that has just been polled. */
  read(one: Switch): void {
    for (const [port, traffic] of one.portTraffic) {
      const end = { dpid: one.dpid, port };
      const speed = (one.ports.get(port)?.speedKbps ?? 0) * 1000;
      this.judge(end, 'load', speed && (100 * Math.max(traffic.received.bitRate, traffic.sent.bitRate)) / speed);
      this.judge(end, 'errors', this.parts.statistics.errorRate(traffic));
    }
  }

  *faults(): Iterable<Fault> {
    const { network } = this.parts;
    for (const [key, excess] of this.excesses) {
      const { end, measure, raised } = excess;
      const limit = this.limitAt(end, measure);
      const one = network.switches.get(end.dpid);
      if (limit === 0 || !network.portAt(end) || !(one?.connected || one?.awaited)) this.forget(key, limit === 0);
      else if (raised) yield this.faultOf(excess);
    }
  }

  whyClosed(id: string): string | undefined {
    return this.outgrown.delete(id) ? 'its threshold was changed' : undefined;
  }

  private faultOf({ end, measure, limit = this.limitAt(end, measure) }: Excess): Fault {
    return faultAt(this.parts, end, measure, MEASURES[measure].words(limit));
  }

  private judge(end: Endpoint, measure: Measure, value: number): void {
    if (value === 0 && this.excesses.size === 0) return;
    const key = `${endpointKey(end)} ${measure}`;
    const excess = this.excesses.get(key) ?? { end, measure, raised: false };
    const limit = this.limitAt(end, measure);
    const named = excess.raised ? Math.min(excess.limit ?? limit, limit) : limit;
    const stillHigh = value > named * HYSTERESIS.endsBelow;
    // A threshold that was raised has not been crossed yet, so there is no band below it.
    const above = limit > 0 && (excess.raised && named === limit ? stillHigh : value > limit);
    const now = this.parts.clock.now();
    excess.crossedAt = above === excess.raised ? undefined : (excess.crossedAt ?? now);
    const held = now - (excess.crossedAt ?? now) >= HYSTERESIS.holdMs;
    if (!above && (held || !excess.raised)) {
      this.forget(key, stillHigh);
    } else if (held || (excess.raised && limit > 0 && named !== excess.limit)) {
      const raised = { end, measure, raised: true, limit: named };
      this.outgrown.delete(this.faultOf(raised).id);
      this.excesses.set(key, raised);
      this.parts.facts.remember(FACT, key, raised);
    } else {
      this.excesses.set(key, excess);
    }
  }

  private forget(key: string, isOutgrown: boolean): void {
    const excess = this.excesses.get(key);
    this.excesses.delete(key);
    if (!excess?.raised) return;
    this.parts.facts.remember(FACT, key, undefined);
    if (isOutgrown) this.outgrown.add(this.faultOf(excess).id);
  }

  private limitAt(end: Endpoint, measure: Measure): number {
    return thresholdAt(this.parts.config, this.parts.network, end, MEASURES[measure].setting);
  }
}
