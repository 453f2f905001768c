import type { Age, Counters } from '../../openflow/messages.ts';

/** Packets and bytes, counted since a moment. */
export class Tally implements Counters {
  packets = 0n;
  bytes = 0n;

  constructor(readonly since: number) {}

  add(count: number, length: number): void {
    this.packets += BigInt(count);
    this.bytes += BigInt(count * length);
  }

  get counters(): Counters {
    return { packets: this.packets, bytes: this.bytes };
  }

  age(now: number): Age {
    const milliseconds = Math.max(0, Math.floor(now - this.since));
    return { seconds: Math.floor(milliseconds / 1000), nanoseconds: (milliseconds % 1000) * 1_000_000 };
  }

  report(now: number): Age & Counters {
    const { seconds, nanoseconds } = this.age(now);
    return { seconds, nanoseconds, packets: this.packets, bytes: this.bytes };
  }
}
