import { METER, type Meter } from '../../openflow/model.ts';
import { TICK } from '../stream.ts';
import { Refusal } from './refusal.ts';
import { Tally } from './tally.ts';

export const MOST_BANDS = 8;

interface TokenBucket {
  /** Bits or packets, a millisecond and at most. */
  readonly rate: number;
  readonly capacity: number;
  readonly dropped: Tally;
  tokens: number;
}

/** A meter with a token bucket for each drop band. */
export class MeterEntry {
  readonly tally: Tally;
  readonly bands: readonly TokenBucket[];
  private filledAt: number;

  constructor(
    readonly meter: Meter,
    since: number,
  ) {
    const { id, bands, unit } = meter;
    if (id === 0 || id > METER.MAX || bands.length === 0) throw new Refusal('OFPMMFC_INVALID_METER');
    if (bands.length > MOST_BANDS) throw new Refusal('OFPMMFC_OUT_OF_BANDS');
    if (bands.some((band) => band.rate === 0)) throw new Refusal('OFPMMFC_BAD_RATE');
    if (bands.some((band) => band.type !== 'drop')) throw new Refusal('OFPMMFC_BAD_BAND');
    const scale = unit === 'kbps' ? 1000 : 1;
    this.tally = new Tally(since);
    this.filledAt = since;
    this.bands = bands.map((band) => {
      const rate = (band.rate * scale) / 1000;
      // A stream's burst stands for packets spread over a tick, so a bucket has to hold a tick's worth.
      const capacity = meter.burst && band.burst > 0 ? Math.max(band.burst * scale, rate * TICK) : rate * 1000;
      return { rate, capacity, tokens: capacity, dropped: new Tally(since) };
    });
  }

  /** How many of `count` packets pass. */
  police(count: number, length: number, now: number): number {
    const cost = this.meter.unit === 'kbps' ? length * 8 : 1;
    const elapsed = Math.max(0, now - this.filledAt);
    this.filledAt = now;
    this.tally.add(count, length);
    let passed = count;
    // The fastest band that a packet exceeds is the one that drops it (OpenFlow 1.3.5, section 5.7.1).
    for (const band of this.bands.toSorted((a, b) => b.rate - a.rate)) {
      band.tokens = Math.min(band.capacity, band.tokens + elapsed * band.rate);
      const within = Math.min(count, Math.floor(band.tokens / cost));
      band.tokens -= within * cost;
      band.dropped.add(Math.max(0, passed - within), length);
      passed = Math.min(passed, within);
    }
    return passed;
  }
}
