import { parseDpid } from '../openflow/addresses.ts';
import type { Channel } from '../openflow/channel.ts';
import { type Dpid, PORT } from '../openflow/model.ts';
import type { Cancel, Clock } from '../runtime/clock.ts';
import { type Burst, Cabling, type Socket } from './cabling.ts';
import {
  type End,
  type Layout,
  type LinkPlan,
  linkAt,
  type NetworkPlan,
  portName,
  type StationPlan,
  type StreamPlan,
  type SwitchPlan,
} from './plan.ts';
import { type Random, seededRandom } from './random.ts';
import { Scheduler } from './scheduler.ts';
import { ipv4Of, SimulatedStation } from './station.ts';
import { Stream } from './stream.ts';
import { SimulatedSwitch } from './switch/switch.ts';
import { runTraffic } from './traffic.ts';

/** Switches, cables and stations. Nothing happens in it until `connect`, `startTraffic` or a station is called. */
export class SimulatedNetwork {
  private readonly switches = new Map<Dpid, SimulatedSwitch>();
  protected readonly stations = new Map<string, SimulatedStation>();
  protected readonly cabling = new Cabling();
  protected readonly scheduler: Scheduler;
  protected readonly random: Random;
  /** With more stations than this, few of them broadcast. */
  protected readonly crowd?: number;
  private readonly streams: Stream[] = [];
  private readonly moved = new Map<string, End>();
  private cancelTraffic: Cancel | undefined;

  /** Throws if the plan does not hold together. */
  constructor(
    private readonly plan: NetworkPlan,
    protected readonly clock: Clock,
  ) {
    this.scheduler = new Scheduler(clock);
    this.random = seededRandom(plan.seed ?? 1);
    for (const switchPlan of plan.switches) this.addSwitch(switchPlan);
    for (const link of plan.links) this.addLink(link);
    for (const station of plan.stations) this.cabling.plug(this.addStation(station), this.socket(station));
    for (const stream of plan.streams ?? []) this.addStream(stream);
  }

  /** How many times a packet was caught going round in circles. */
  get loops(): number {
    return this.cabling.loops;
  }

  /** The plan's switches and links, and its stations where they are now. */
  layout(): Layout {
    const { switches, links, stations } = this.plan;
    return { switches, links, stations: stations.map((one) => ({ ...one, ...this.moved.get(one.name) })) };
  }

  portName({ port }: End): string {
    return portName(port);
  }

  /** Why the station cannot move to that port, if so. */
  obstacleAt(end: End, _station: string): string | undefined {
    return linkAt(this.plan.links, end) && 'leads to a switch';
  }

  /** Every switch dials now, and again whenever its connection closes. */
  connect(accept: (channel: Channel) => void): void {
    for (const each of this.switches.values()) each.connect(accept);
  }

  /** The switches go on forwarding by the rules that they hold. */
  disconnect(): void {
    for (const each of this.switches.values()) each.disconnect();
  }

  /** Takes a datapath ID in any spelling. */
  switch(dpid: Dpid | number): SimulatedSwitch {
    const found = this.switches.get(parseDpid(String(dpid)) ?? '');
    if (!found) throw new Error(`the simulated network has no switch ${dpid}`);
    return found;
  }

  station(name: string): SimulatedStation {
    const found = this.stations.get(name);
    if (!found) throw new Error(`the simulated network has no host '${name}'`);
    return found;
  }

  /** Breaks the cable at this port. Both of its ends go down. */
  cut(end: End): void {
    this.cabling.setCut(this.socket(end), true);
  }

  restore(end: End): void {
    this.cabling.setCut(this.socket(end), false);
  }

  isCut(end: End): boolean {
    return this.cabling.isCut(this.socket(end));
  }

  setRunning(dpid: Dpid, running: boolean): void {
    this.switch(dpid)[running ? 'start' : 'stop']();
  }

  /** Restores the plan's links, starts its switches and brings its stations home. */
  mend(): void {
    const { switches, links, stations } = this.plan;
    for (const { a } of links) if (this.isCut(a)) this.restore(a);
    for (const { dpid } of switches) this.setRunning(dpid, true);
    for (const { name, dpid, port } of stations) if (this.moved.has(name)) this.moveStation(name, dpid, port);
    this.moved.clear();
  }

  /** A switch gains any port that it lacks. */
  addLink({ a, b }: LinkPlan): void {
    this.cabling.link(this.socket(a), this.socket(b));
  }

  /** The station announces itself at its new place. */
  moveStation(name: string, dpid: Dpid, port: number): void {
    const station = this.station(name);
    this.cabling.plug(station, this.socket({ dpid, port }));
    this.moved.set(name, { dpid, port });
    station.announce();
  }

  /** Starts the plan's streams. Stations announce themselves now, and then from time to time. */
  startTraffic(): void {
    const { stations, streams, random, crowd, clock, scheduler } = this;
    this.cancelTraffic ??= runTraffic({ stations: [...stations.values()], streams, random, crowd }, clock, scheduler);
  }

  stopTraffic(): void {
    this.cancelTraffic?.();
    this.cancelTraffic = undefined;
  }

  /** Switches everything off, and leaves no timer behind. */
  stop(): void {
    this.stopTraffic();
    this.disconnect();
    for (const each of [...this.switches.values(), ...this.stations.values()]) each.stop();
  }

  private addSwitch(plan: SwitchPlan): void {
    const dpid = parseDpid(plan.dpid);
    if (!dpid) throw new Error(`switch ${plan.name}: '${plan.dpid}' is not a datapath ID`);
    if (this.switches.has(dpid)) throw new Error(`switch ${plan.name}: the plan has datapath ID ${dpid} twice`);
    const added: SimulatedSwitch = new SimulatedSwitch(
      { ...plan, dpid },
      {
        clock: this.clock,
        scheduler: this.scheduler,
        transmit: (bursts: readonly Burst[]) => this.cabling.fromSwitch(added, bursts),
        portChanged: (port) => this.cabling.refresh({ switch: added, port }),
      },
    );
    this.switches.set(dpid, added);
  }

  protected addStation(plan: StationPlan): SimulatedStation {
    if (this.stations.has(plan.name)) throw new Error(`the plan has two hosts named '${plan.name}'`);
    const station: SimulatedStation = new SimulatedStation(plan, this.clock, (bytes, count) =>
      this.scheduler.soon(() => this.cabling.fromStation(station, bytes, count)),
    );
    this.stations.set(plan.name, station);
    return station;
  }

  protected addStream(plan: StreamPlan): void {
    const destination = this.stations.get(plan.to)?.address ?? ipv4Of(plan.to, `the stream from ${plan.from}`);
    this.streams.push(new Stream(plan, this.station(plan.from), destination, this.random));
  }

  protected socket({ dpid, port }: End): Socket {
    if (!Number.isInteger(port) || port < 1 || port > PORT.MAX) throw new Error(`${port} is not a port number`);
    return { switch: this.switch(dpid), port };
  }
}
