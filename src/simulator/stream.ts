import { buildTcp, buildUdp, TCP_FLAG } from '../packet/index.ts';
import type { StreamPlan } from './plan.ts';
import type { Random } from './random.ts';
import type { Headers, SimulatedStation } from './station.ts';

/** How often streams send, in milliseconds. Each burst stands for the packets of that long. */
export const TICK = 250;

const ARP_RETRY = 2000;
const FIRST_EPHEMERAL_PORT = 49_152;
const PAYLOAD = { tcp: new Uint8Array(1460), udp: new Uint8Array(1172) } as const;

/** Traffic from one station to an address. Its rate is a slow wave around the plan's, with noise on top. */
export class Stream {
  private readonly sourcePort: number;
  private readonly period: number;
  private phase: number;
  private noise = 0;
  /** The fraction of a packet that the last burst left over. */
  private owed = 0;
  private frame: { readonly nextHop: bigint; readonly bytes: Uint8Array } | undefined;

  constructor(
    private readonly plan: StreamPlan,
    private readonly station: SimulatedStation,
    private readonly destination: bigint,
    private readonly random: Random,
  ) {
    if (!(plan.megabits > 0 && Number.isFinite(plan.megabits)) || (plan.port & 0xffff) !== plan.port) {
      throw new Error(`the stream from ${plan.from} to ${plan.to} needs a rate above 0 and a port up to 65535`);
    }
    this.sourcePort = FIRST_EPHEMERAL_PORT + Math.floor(random() * 0x4000);
    this.period = 40_000 + random() * 140_000;
    this.phase = random();
  }

  send(milliseconds: number): void {
    this.phase += milliseconds / this.period;
    this.noise = 0.9 * this.noise + 0.12 * (this.random() - 0.5);
    const headers = this.station.headersTo(this.destination, ARP_RETRY);
    if (!headers) return;
    const nextHop = headers.ethernet.destination;
    if (this.frame?.nextHop !== nextHop) this.frame = { nextHop, bytes: this.build(headers) };
    const megabits = this.plan.megabits * (1 + 0.35 * Math.sin(2 * Math.PI * this.phase) + this.noise);
    this.owed += (megabits * 1000 * milliseconds) / (8 * this.frame.bytes.length);
    const count = Math.floor(this.owed);
    this.owed -= count;
    if (count > 0) this.station.send(this.frame.bytes, count);
  }

  private build({ ethernet, ip }: Headers): Uint8Array {
    const { protocol, port } = this.plan;
    const transport = { sourcePort: this.sourcePort, destinationPort: port, flags: TCP_FLAG.ack | TCP_FLAG.psh };
    return (protocol === 'tcp' ? buildTcp : buildUdp)(ethernet, ip, transport, PAYLOAD[protocol]);
  }
}
