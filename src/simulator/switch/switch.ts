import type { Channel } from '../../openflow/channel.ts';
import { type FlowStats, type Message, PORT_CONFIG, PORT_STATE, type PortStats } from '../../openflow/messages.ts';
import type { Dpid, Flow, Group, Meter } from '../../openflow/model.ts';
import { ETHERNET_HEADER } from '../../packet/layout.ts';
import { Packet } from '../../pipeline/index.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import type { Burst } from '../cabling.ts';
import { MemoryChannel } from '../memory-channel.ts';
import type { SwitchPlan } from '../plan.ts';
import type { Scheduler } from '../scheduler.ts';
import { applyChange } from './changes.ts';
import { Dataplane } from './dataplane.ts';
import { Port, type PortSpeed } from './port.ts';
import { type Election, Session } from './session.ts';
import { Transaction } from './transaction.ts';

const REDIAL_DELAY = 500;
const DEFAULT_TABLE_LIMIT = 1_000_000;

export interface Surroundings {
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  /** Carries away what a packet-out sent. */
  transmit(bursts: readonly Burst[]): void;
  /** The port may have started or stopped driving its cable. */
  portChanged(port: number): void;
}

/** An OpenFlow 1.3 switch. It is fail-secure: without a controller it forwards by the rules that it has. */
export class SimulatedSwitch {
  readonly dpid: Dpid;
  readonly name: string;
  private dataplane: Dataplane;
  private election: Election = {};
  private readonly limits = new Map<number, number>();
  private powered = true;
  private stalled = false;
  private accept: ((channel: Channel) => void) | undefined;
  private session: Session | undefined;
  private cancelRedial: Cancel | undefined;

  constructor(
    private readonly plan: SwitchPlan,
    private readonly surroundings: Surroundings,
  ) {
    this.dpid = plan.dpid;
    this.name = plan.name;
    this.dataplane = this.emptyDataplane(Array.from({ length: plan.ports ?? 0 }, (_, index) => index + 1));
  }

  get connected(): boolean {
    return this.session !== undefined;
  }

  flows(): Flow[] {
    return this.dataplane.flows.all().map((entry) => entry.flow);
  }

  flowStats(): FlowStats[] {
    return this.dataplane.flows.all().map((entry) => this.dataplane.flows.stats(entry));
  }

  groups(): Group[] {
    return [...this.dataplane.groups.values()].map((entry) => entry.group).sort((a, b) => a.id - b.id);
  }

  meters(): Meter[] {
    return [...this.dataplane.meters.values()].map((entry) => entry.meter).sort((a, b) => a.id - b.id);
  }

  portStats(port: number): PortStats | undefined {
    return this.dataplane.ports.get(port)?.stats(this.surroundings.clock.now());
  }

  /** Flows beyond a new limit stay. Without `limit`, the plan's applies again. */
  setTableLimit(table: number, limit?: number): void {
    if (limit === undefined) this.limits.delete(table);
    else this.limits.set(table, limit);
  }

  /** Applies a flow-, group-, meter- or port-mod behind the controller's back. Throws if the switch refuses it. */
  tamper(message: Message): void {
    Transaction.run((transaction) => applyChange(this.dataplane, message, transaction));
  }

  /** Cuts the power: the connection closes, the links go down and every rule is lost. */
  stop(): void {
    this.powered = false;
    this.stalled = false;
    this.hangUp();
    this.dataplane.flows.clear();
    this.dataplane = this.emptyDataplane([...this.dataplane.ports.keys()]);
    this.election = {};
    this.refreshPorts();
  }

  start(): void {
    if (this.powered) return;
    this.powered = true;
    this.refreshPorts();
    this.dial();
  }

  /** The control connection stays open, but the switch neither reads nor writes it. Forwarding goes on. */
  stall(): void {
    this.stalled = true;
    this.session?.stall(true);
  }

  resume(): void {
    this.stalled = false;
    this.session?.stall(false);
    if (!this.session) this.dial();
  }

  /** Closes the control connection. The switch keeps its rules, and soon dials again. */
  dropConnection(): void {
    this.hangUp();
    if (this.accept && this.powered) this.cancelRedial = this.surroundings.clock.after(REDIAL_DELAY, () => this.dial());
  }

  connect(accept: (channel: Channel) => void): void {
    this.accept = accept;
    this.dial();
  }

  disconnect(): void {
    this.accept = undefined;
    this.hangUp();
  }

  /** Whether the port gives its cable a signal. */
  drives(port: number): boolean {
    return this.powered && !((this.dataplane.ports.get(port)?.config ?? 0) & PORT_CONFIG.down);
  }

  setCarrier(number: number, carrier: boolean, speed: PortSpeed): void {
    const known = this.dataplane.ports.get(number);
    const port = known ?? new Port(this.dpid, number, this.surroundings.clock.now());
    const state = port.state;
    this.dataplane.ports.set(number, Object.assign(port, { carrier, speed }));
    if (!known || state !== port.state) this.reportPort(known ? 'modify' : 'add', port);
  }

  /** With another address it is another port. */
  renamePort(number: number, name: string, mac?: string): void {
    const port = this.dataplane.ports.get(number);
    if (port) this.reportPort('modify', Object.assign(port, { name, mac: mac ?? port.mac }));
  }

  /** Takes frames from a cable, and returns those that leave. */
  receive({ port: number, bytes, count }: Burst): Burst[] {
    const port = this.dataplane.ports.get(number);
    if (port?.state !== PORT_STATE.live) return [];
    port.received.add(count, bytes.length);
    if (bytes.length >= ETHERNET_HEADER) return this.dataplane.forward(Packet.arriving(bytes, number, count));
    this.discard({ port: number, bytes, count });
    return [];
  }

  /** Counts frames as dropped on arrival. */
  discard({ port: number, count }: Burst): void {
    const port = this.dataplane.ports.get(number);
    if (port) port.dropped.received += BigInt(count);
  }

  private emptyDataplane(ports: readonly number[]): Dataplane {
    const { clock } = this.surroundings;
    const dataplane = new Dataplane({
      clock,
      tableLimit: (table) => this.limits.get(table) ?? this.plan.tableLimit ?? DEFAULT_TABLE_LIMIT,
      notify: (message) => this.session?.notify(message),
      configured: (port) => {
        this.reportPort('modify', port);
        this.surroundings.portChanged(port.number);
      },
    });
    for (const number of ports) dataplane.ports.set(number, new Port(this.dpid, number, clock.now()));
    return dataplane;
  }

  private reportPort(reason: 'add' | 'modify', port: Port): void {
    this.session?.notify({ type: 'port_status', reason, port: port.describe() });
  }

  private refreshPorts(): void {
    for (const number of this.dataplane.ports.keys()) this.surroundings.portChanged(number);
  }

  private dial(): void {
    this.hangUp();
    if (!this.accept || !this.powered || this.stalled) return;
    const [near, far] = MemoryChannel.pair(`simulator:${this.name}`, this.surroundings.scheduler);
    const session: Session = new Session(far, {
      plan: this.plan,
      dataplane: this.dataplane,
      election: this.election,
      transmit: (bursts) => this.surroundings.transmit(bursts),
      closed: () => this.session === session && this.dropConnection(),
    });
    this.session = session;
    this.accept(near);
  }

  private hangUp(): void {
    this.cancelRedial?.();
    this.session?.close();
    this.session = undefined;
  }
}
