/** The frames of one capture, within its bounds. */
import { bytesToHex } from '@noble/hashes/utils';
import type { RecordedFrame } from '../../packet/pcap.ts';
import type { Direction, Outlet } from './rows.ts';

/** How long a frame waits for news that it is a stray. The three that one flood makes are sent together. */
export const HOLD_MS = 100;
/** In place of that time, when frames come fast. */
const MOST_HELD = 2000;
/** A filter is applied by Weft, so the host sends the frames that do not pass it too. */
const MOST_COPIES = 1_000_000;

export interface Bounds {
  readonly seconds: number;
  readonly packets: number;
  readonly bytes: number;
  readonly snapLength: number;
}

export interface CapturedFrame extends RecordedFrame {
  readonly direction: Direction;
}

interface Held {
  readonly at: number;
  readonly outlet: Outlet;
  readonly bytes: Uint8Array;
}

export class Recording {
  readonly frames: CapturedFrame[] = [];
  /** Of the frames, as they are kept. */
  bytes = 0;
  /** The copies that have come, before the filter. */
  seen = 0;
  /** The bound that it has reached, as a sentence. */
  full?: string;
  private readonly held: Held[] = [];
  /** By direction and frame: how many more of those are strays, and when the last one was seen. */
  private readonly strays = new Map<string, { count: number; at: number }>();

  constructor(
    private readonly bounds: Bounds,
    private readonly keeps: (direction: Direction, frame: Uint8Array) => boolean,
  ) {}

  take(outlet: Outlet, frame: Uint8Array, at: number): void {
    if (this.full) return;
    // A view would keep the whole buffer of the socket alive.
    this.held.push({ at, outlet, bytes: new Uint8Array(frame) });
    if (outlet === 'stray') {
      const hex = bytesToHex(frame);
      for (const key of [`in ${hex}`, `out ${hex}`])
        this.strays.set(key, { count: (this.strays.get(key)?.count ?? 0) + 1, at });
    }
    if (this.held.length >= MOST_HELD) this.release(MOST_HELD / 2);
  }

  /** Judges the frames that came before that time. */
  settle(before = Number.POSITIVE_INFINITY): void {
    const young = this.held.findIndex(({ at }) => at >= before);
    this.release(young < 0 ? this.held.length : young);
  }

  private release(count: number): void {
    const due = this.held.splice(0, count);
    for (const { at, outlet, bytes } of due)
      if (outlet !== 'stray' && !this.full && !this.isStray(outlet, bytes, at)) this.judge(outlet, bytes, at);
    const expiry = (due.at(-1)?.at ?? 0) - HOLD_MS;
    for (const [key, { at }] of this.strays)
      if (at < expiry || this.strays.size > 2 * MOST_HELD) this.strays.delete(key);
  }

  private isStray(direction: Direction, bytes: Uint8Array, at: number): boolean {
    const stray = this.strays.size > 0 ? this.strays.get(`${direction} ${bytesToHex(bytes)}`) : undefined;
    if (!stray?.count || stray.at < at - HOLD_MS) return false;
    stray.count--;
    return true;
  }

  private judge(direction: Direction, frame: Uint8Array, at: number): void {
    const { packets, bytes: mostBytes, snapLength } = this.bounds;
    const reach = (most: number, what: string): void => {
      this.full ??= `It reached its limit of ${most.toLocaleString('en')} ${what}.`;
    };
    if (++this.seen >= MOST_COPIES) reach(MOST_COPIES, 'frames before the filter');
    if (!this.keeps(direction, frame)) return;
    const bytes = frame.length > snapLength ? frame.slice(0, snapLength) : frame;
    if (this.bytes + bytes.length > mostBytes) {
      reach(mostBytes, 'bytes');
      return;
    }
    this.bytes += bytes.length;
    if (this.frames.push({ at, direction, length: frame.length, bytes }) >= packets) reach(packets, 'packets');
  }
}
