import type { Channel } from '../../openflow/channel.ts';
import { type FlowStats, type Message, PORT_CONFIG, PORT_STATE, type PortStats } from '../../openflow/messages.ts';
import { type Dpid, type Flow, type Group, type Meter, PORT } from '../../openflow/model.ts';
import { ETHERNET_HEADER } from '../../packet/layout.ts';
import { Packet } from '../../pipeline/index.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import type { Burst } from '../cabling.ts';
import { MemoryChannel } from '../memory-channel.ts';
import type { SwitchPlan } from '../plan.ts';
import type { Scheduler } from '../scheduler.ts';
import { applyChange } from './changes.ts';
import { type BridgeSettings, Dataplane } from './dataplane.ts';
import { Port, type PortSpeed } from './port.ts';
import { type Election, Session, type SessionOwner } from './session.ts';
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
  /** A port's state or settings have changed. */
  portReported?(): void;
  readonly settings?: BridgeSettings;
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
  /** Connections that others have opened to it. */
  private readonly visitors = new Set<Session>();
  private readonly fitted = new Map<number, Pick<Port, 'name' | 'mac'>>();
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

  get running(): boolean {
    return this.powered;
  }

  port(number: number): Readonly<Port> | undefined {
    return this.dataplane.ports.get(number);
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
    this.dismissVisitors();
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

  /** Takes a connection beside that to its controller, as a bridge's management socket does. */
  serve(channel: MemoryChannel, closed?: () => void): void {
    const session: Session = this.sessionOn(channel, () => {
      this.visitors.delete(session);
      closed?.();
    });
    this.visitors.add(session);
  }

  dismissVisitors(): void {
    for (const session of this.visitors) session.close();
  }

  /** Adds the port, or renames it. It keeps this name and address through a power cut. */
  fitPort(number: number, name: string, mac: string): void {
    this.fitted.set(number, { name, mac });
    const known = this.dataplane.ports.get(number);
    if (!known) this.setCarrier(number, false, 'gigabit');
    else if (known.name !== name || known.mac !== mac) this.renamePort(number, name, mac);
  }

  removePort(number: number): void {
    const port = this.dataplane.ports.get(number);
    this.fitted.delete(number);
    if (port && this.dataplane.ports.delete(number)) this.reportPort('delete', port);
  }

  setUnanswered(number: number, unanswered: boolean): void {
    const port = this.dataplane.ports.get(number);
    if (port && port.unanswered !== unanswered) this.reportPort('modify', Object.assign(port, { unanswered }));
  }

  /** Sends a frame of the switch's own. */
  emit(port: number, bytes: Uint8Array): void {
    const bursts = this.dataplane.forward(Packet.arriving(bytes, PORT.ANY), [{ type: 'output', port }]);
    this.surroundings.transmit(bursts);
  }

  /** Whether the port gives its cable a signal. */
  drives(port: number): boolean {
    return this.powered && !((this.dataplane.ports.get(port)?.config ?? 0) & PORT_CONFIG.down);
  }

  setCarrier(number: number, carrier: boolean, speed: PortSpeed): void {
    const known = this.dataplane.ports.get(number);
    const port = known ?? this.newPort(number);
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
  receive({ port: number, bytes, count, context }: Burst): Burst[] {
    const port = this.dataplane.ports.get(number);
    if (!port || port.state & PORT_STATE.link_down) return [];
    port.received.add(count, bytes.length);
    const fields = Array.from(context ?? [], ([field, value]) => ({ field, value }));
    if (bytes.length >= ETHERNET_HEADER) return this.dataplane.forward(Packet.arriving(bytes, number, count, fields));
    this.discard({ port: number, bytes, count });
    return [];
  }

  /** Counts frames as dropped on arrival. */
  discard({ port: number, count }: Burst): void {
    const port = this.dataplane.ports.get(number);
    if (port) port.dropped.received += BigInt(count);
  }

  private emptyDataplane(ports: readonly number[]): Dataplane {
    const { clock, settings } = this.surroundings;
    const dataplane = new Dataplane({
      clock,
      settings,
      tableLimit: (table) => this.limits.get(table) ?? this.plan.tableLimit ?? DEFAULT_TABLE_LIMIT,
      notify: (message) => this.notify(message),
      configured: (port) => {
        this.reportPort('modify', port);
        this.surroundings.portChanged(port.number);
      },
    });
    for (const number of ports) dataplane.ports.set(number, this.newPort(number));
    return dataplane;
  }

  private newPort(number: number): Port {
    return Object.assign(new Port(this.dpid, number, this.surroundings.clock.now()), this.fitted.get(number));
  }

  private notify(message: Message): void {
    this.session?.notify(message);
    for (const session of this.visitors) session.notify(message);
  }

  private reportPort(reason: 'add' | 'modify' | 'delete', port: Port): void {
    this.notify({ type: 'port_status', reason, port: port.describe() });
    this.surroundings.portReported?.();
  }

  private refreshPorts(): void {
    for (const number of this.dataplane.ports.keys()) this.surroundings.portChanged(number);
  }

  private dial(): void {
    this.hangUp();
    if (!this.accept || !this.powered || this.stalled) return;
    const [near, far] = MemoryChannel.pair(`simulator:${this.name}`, this.surroundings.scheduler);
    const session: Session = this.sessionOn(far, () => this.session === session && this.dropConnection());
    this.session = session;
    this.accept(near);
  }

  private sessionOn(channel: MemoryChannel, closed: SessionOwner['closed']): Session {
    const { plan, dataplane, election, surroundings } = this;
    return new Session(channel, { plan, dataplane, election, transmit: surroundings.transmit, closed });
  }

  private hangUp(): void {
    this.cancelRedial?.();
    this.session?.close();
    this.session = undefined;
  }
}
