/** Traffic that is known from samples. */
import type { Dpid } from '../../../openflow/model.ts';

export interface Estimate {
  packets: number;
  bytes: number;
  packetRate: number;
  bitRate: number;
}

export function noTraffic(): Estimate {
  return { packets: 0, bytes: 0, packetRate: 0, bitRate: 0 };
}

/** A port is 0 where nothing tells it, or the packets do not leave. */
export interface ObservedHop {
  readonly dpid: Dpid;
  readonly inPort: number;
  readonly outPort: number;
  readonly link?: string;
}

/** Where a dataflow's packets go, and what becomes of them. */
export interface Course {
  readonly path: readonly ObservedHop[];
  /**
   * `delivered`: a sample shows them leave by the receiver's port. `answered`: the receiver's answers were sampled.
   * `unanswered`: a switch reports a discard, which it also does for a packet that goes on through its connection
   * tracker, and no answer was sampled.
   */
  readonly delivery?: 'delivered' | 'answered' | 'dropped' | 'unanswered';
  /** The switch that reports the discard. */
  readonly discardedAt?: Dpid;
  /** The switches that sample it, in the order of its path. */
  readonly sampledAt: readonly Dpid[];
  /** The least sampling rate among them. */
  readonly sampling: number;
}

export interface ObservedDataflow {
  /** Never digits alone, as those of Weft's own dataflows are. */
  readonly id: string;
  readonly number: number;
  /** A station's ID; or else an IP address, or a MAC address. */
  readonly from: string;
  readonly to: string;
  /** Such as `tcp 443`. */
  readonly service: string;
  /** It comes from that port, and does not go to it. */
  readonly reply: boolean;
  readonly since: number;
  readonly active: boolean;
  readonly traffic: Readonly<Estimate>;
  readonly course: Course;
}
