import { formatMac } from '../../openflow/addresses.ts';
import { PORT_CONFIG, PORT_STATE, type PortDescription, type PortStats } from '../../openflow/messages.ts';
import type { Dpid } from '../../openflow/model.ts';
import { portName } from '../plan.ts';
import { Tally } from './tally.ts';

const FEATURE = { gigabit: 1 << 5, tenGigabit: 1 << 6, copper: 1 << 11, fibre: 1 << 12 } as const;
const SPEED_KBPS = { gigabit: 1_000_000, tenGigabit: 10_000_000 } as const;

export type PortSpeed = keyof typeof SPEED_KBPS;

export class Port {
  mac: string;
  name: string;
  config = 0;
  carrier = false;
  /** BFD takes its far end for dead. */
  unanswered = false;
  speed: PortSpeed = 'gigabit';
  readonly received: Tally;
  readonly sent: Tally;
  readonly dropped = { received: 0n, sent: 0n };

  constructor(
    dpid: Dpid,
    readonly number: number,
    now: number,
  ) {
    this.mac = formatMac((0x0en << 40n) | (BigInt(`0x${dpid.slice(-6)}`) << 16n) | BigInt(number & 0xffff));
    this.name = portName(number);
    this.received = new Tally(now);
    this.sent = new Tally(now);
  }

  get state(): number {
    if (!this.carrier || this.config & PORT_CONFIG.down) return PORT_STATE.link_down;
    return this.unanswered ? 0 : PORT_STATE.live;
  }

  describe(): PortDescription {
    const { number, name, mac, config, state, speed } = this;
    const current = FEATURE[speed] | (speed === 'gigabit' ? FEATURE.copper : FEATURE.fibre);
    const features = { current, advertised: current, supported: current, peer: 0 };
    const speeds = { speedKbps: SPEED_KBPS[speed], maxSpeedKbps: SPEED_KBPS[speed] };
    return { number, name, mac, config, state, ...features, ...speeds };
  }

  stats(now: number): PortStats {
    return {
      port: this.number,
      ...this.received.age(now),
      rxPackets: this.received.packets,
      rxBytes: this.received.bytes,
      rxDropped: this.dropped.received,
      txPackets: this.sent.packets,
      txBytes: this.sent.bytes,
      txDropped: this.dropped.sent,
      rxErrors: 0n,
      txErrors: 0n,
      rxFrameErrors: 0n,
      rxOverruns: 0n,
      rxCrcErrors: 0n,
      collisions: 0n,
    };
  }
}
