import { counted, NOT_COUNTED } from '../../openflow/counters.ts';
import type { Counters } from '../../openflow/messages.ts';

/** Open vSwitch updates counters about twice a second, so a shorter span would give a rate of noise. */
const MIN_SPAN_MS = 1500;

/** A counter that is not available adds nothing. */
export function addCounters(a: Counters, b?: Counters): Counters {
  return { packets: counted(a.packets) + counted(b?.packets ?? 0n), bytes: counted(a.bytes) + counted(b?.bytes ?? 0n) };
}

function startsAnew(before: bigint, now: bigint): boolean {
  return now < before || (now === NOT_COUNTED && before !== NOT_COUNTED);
}

/** A pair of counters and how fast they rise. One that is not available stays all ones, and has no rate. */
export class Traffic {
  packets = 0n;
  bytes = 0n;
  packetRate = 0;
  bitRate = 0;
  private basePackets = 0n;
  private baseBytes = 0n;
  private baseAt = 0;

  /** Takes a new reading, and says whether any packet passed since the last. */
  read({ packets, bytes }: Counters, now: number): boolean {
    const moved = counted(packets) !== counted(this.packets) || counted(bytes) !== counted(this.bytes);
    const restarted = this.baseAt === 0 || startsAnew(this.packets, packets) || startsAnew(this.bytes, bytes);
    this.packets = packets;
    this.bytes = bytes;
    if (!restarted && now - this.baseAt < MIN_SPAN_MS) return moved;
    const perSecond = restarted ? 0 : 1000 / (now - this.baseAt);
    this.packetRate = packets === this.basePackets ? 0 : Math.abs(Number(packets - this.basePackets)) * perSecond;
    this.bitRate = bytes === this.baseBytes ? 0 : Math.abs(Number(bytes - this.baseBytes)) * 8 * perSecond;
    this.basePackets = packets;
    this.baseBytes = bytes;
    this.baseAt = now;
    return moved;
  }

  /** No readings come for now, so there is no rate. */
  pause(): void {
    this.packetRate = 0;
    this.bitRate = 0;
    this.baseAt = 0;
  }
}
