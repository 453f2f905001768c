/** Hosts with their VMs, on an underlay of one learning switch. */
import { formatMac, parseDpid } from '../../openflow/addresses.ts';
import type { Channel } from '../../openflow/channel.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import { SimulatedNetwork } from '../network.ts';
import { dpidOf, type End, type Layout, type LinkPlan, linkAt, type StreamPlan } from '../plan.ts';
import type { SimulatedSwitch } from '../switch/switch.ts';
import { type Bridge, DEFAULT_FLOW } from './bridge.ts';
import { SimulatedHost } from './host.ts';
import type { Interface } from './interface.ts';
import type { Site } from './machine.ts';
import { Management } from './management.ts';
import { type HostPlan, OPENFLOW_PORT, tapOf, UPLINK, type VmPlan, WEFT_CONTROLLER } from './plan.ts';
import { RowEdit } from './rows.ts';

const UNDERLAY = { dpid: dpidOf(0xffff_0000), name: 'underlay' } as const;
/** Each host has these cards too, with no cable. */
const SPARE_DEVICES = ['eth1', 'eth2', 'eth3'];
const LAST_PORT_NUMBER = 0xfeff;

export interface ClusterPlan {
  readonly hosts: readonly HostPlan[];
  /** Each is on a bridge of one of the hosts. */
  readonly stations: readonly VmPlan[];
  readonly streams?: readonly StreamPlan[];
}

interface Vm {
  readonly plan: VmPlan;
  host: SimulatedHost;
  /** Where it was last put. */
  place: End;
}

const keyOf = ({ dpid, port }: End): string => `${dpid}/${port}`;
const endOf = ({ socket }: Interface): End => ({ dpid: socket.switch.dpid, port: socket.port });

export class SimulatedCluster extends SimulatedNetwork {
  readonly management: Management;
  /** A broadcast crosses four switches for each host that it reaches. */
  protected override readonly crowd = 50;
  private readonly hosts = new Map<string, SimulatedHost>();
  private readonly byUnderlayAddress = new Map<string, SimulatedHost>();
  private readonly vms = new Map<string, Vm>();
  /** Both ends of each tunnel or uplink that is cut. */
  private readonly cuts = new Map<string, End>();
  private readonly site: Site;
  private accept: ((channel: Channel) => void) | undefined;

  constructor({ hosts, stations, streams = [] }: ClusterPlan, clock: Clock) {
    super({ switches: [UNDERLAY], links: [], stations: [] }, clock);
    const { scheduler, cabling, random } = this;
    this.management = new Management(this.hosts, scheduler);
    this.site = {
      clock,
      scheduler,
      cabling,
      random,
      sendDatagram: (from, to, bytes) => this.management.send(from, to, bytes),
      controllerAt: (target) =>
        [target, `${target}:${OPENFLOW_PORT}`].includes(WEFT_CONTROLLER) ? this.accept : undefined,
      neighbourAt: (address) => this.byUnderlayAddress.get(address)?.stack.door?.mac,
      isCut: ({ switch: { dpid }, port }) => this.cuts.has(keyOf({ dpid, port })),
    };
    this.setRunning(UNDERLAY.dpid, true);
    for (const host of hosts) this.addHost(host);
    for (const station of stations) this.addVm(station);
    for (const stream of streams) this.addStream(stream);
    for (const host of this.hosts.values()) host.remember();
  }

  host(name: string): SimulatedHost {
    const found = this.hosts.get(name);
    if (!found) throw new Error(`the simulated cluster has no host '${name}'`);
    return found;
  }

  addHost(plan: HostPlan): SimulatedHost {
    if ([...this.hosts.values()].some((other) => other.name === plan.name || other.plan.number === plan.number))
      throw new Error(`host ${plan.name}: another host has its name or its number`);
    const host = new SimulatedHost(plan, this.site);
    const far = { dpid: UNDERLAY.dpid, port: plan.number };
    host.devices.set(UPLINK.device, {
      driver: 'ixgbe',
      plug: (socket) => {
        this.cabling.link(socket, this.socket(far));
        this.cabling.setCut(socket, this.cuts.has(keyOf(far)));
      },
    });
    for (const name of SPARE_DEVICES) host.devices.set(name, { driver: 'ixgbe' });
    this.hosts.set(plan.name, host);
    this.byUnderlayAddress.set(host.stack.address, host);
    host.configure();
    host.remember();
    return host;
  }

  /** With its VMs. */
  removeHost(name: string): void {
    const host = this.host(name);
    for (const [vm, { host: on }] of this.vms) if (on === host) this.removeVm(vm);
    this.hosts.delete(name);
    this.byUnderlayAddress.delete(host.stack.address);
    this.management.hangUp(host);
    host.stop();
  }

  addVm(plan: VmPlan): void {
    const [host] = this.bridgeAt(plan.dpid);
    this.addStation(plan);
    const vm = { plan, host, place: plan };
    this.vms.set(plan.name, vm);
    this.plugIn(vm);
  }

  removeVm(name: string): void {
    this.station(name).stop();
    const vm = this.vms.get(name);
    if (vm) this.unplug(vm);
    this.vms.delete(name);
    this.stations.delete(name);
  }

  /** A migration: its tap and its port go from one host's database, and come to another's. */
  override moveStation(name: string, dpid: Dpid, port: number): void {
    const [station, vm, [host]] = [this.station(name), this.vms.get(name), this.bridgeAt(dpid)];
    if (!vm) return;
    this.unplug(vm);
    this.plugIn(Object.assign(vm, { host, place: { dpid, port } }));
    station.announce();
  }

  /** Also makes each host's database what it was at first. */
  override mend(): void {
    for (const end of this.cuts.values()) this.restore(end);
    this.cuts.clear();
    for (const vm of this.vms.values()) {
      const home = [...this.hosts.values()].find(({ plan }) => plan.bridges.some(({ dpid }) => dpid === vm.plan.dpid));
      if (home && home !== vm.host) {
        vm.host.devices.delete(tapOf(vm.plan.name));
        vm.host.configure();
        this.addTap(Object.assign(vm, { host: home }));
      }
      vm.place = vm.plan;
    }
    for (const host of this.hosts.values()) host.restore();
    for (const { dpid } of this.layout().switches) this.setRunning(dpid, true);
  }

  override layout(): Layout {
    const hosts = [...this.hosts.values()];
    const bridges = hosts.flatMap((host) =>
      Array.from(host.bridges, ([name, { identity }]) => ({ dpid: identity.dpid, name: `${host.name}/${name}` })).sort(
        (a, b) => a.name.localeCompare(b.name),
      ),
    );
    const stations = Array.from(this.vms.values(), ({ plan, host, place }) => {
      const tap = host.interfaceNamed(tapOf(plan.name));
      const { dpid, port } = tap ? endOf(tap) : place;
      return { ...plan, dpid, port };
    });
    return { switches: [...bridges, UNDERLAY], links: hosts.flatMap((host) => this.linksOf(host)), stations };
  }

  override portName(end: End): string {
    return this.findBridge(end.dpid)?.[1].interfaces.get(end.port)?.name ?? super.portName(end);
  }

  override obstacleAt({ dpid, port }: End, station: string): string | undefined {
    const [, bridge] = this.findBridge(dpid) ?? [];
    if (!bridge) return 'is on no host';
    if (port > LAST_PORT_NUMBER) return `is beyond ${LAST_PORT_NUMBER}, the last that Open vSwitch gives`;
    const holder = bridge.interfaces.get(port)?.name;
    return holder === undefined || holder === tapOf(station) ? undefined : `is ${holder}`;
  }

  /** Weft dials the bridges. Only one that is given Weft as its controller calls by itself. */
  override connect(accept: (channel: Channel) => void): void {
    this.setAccept(accept);
  }

  override disconnect(): void {
    this.setAccept(undefined);
  }

  override switch(dpid: Dpid | number): SimulatedSwitch {
    return this.findBridge(parseDpid(String(dpid)) ?? '')?.[1].switch ?? super.switch(dpid);
  }

  override setRunning(dpid: Dpid, running: boolean): void {
    const [, bridge] = this.findBridge(dpid) ?? [];
    if (bridge) bridge[running ? 'start' : 'stop']();
    else super.setRunning(dpid, running);
    if (running && !bridge) this.switch(dpid).tamper({ type: 'flow_mod', command: 'add', flow: DEFAULT_FLOW });
  }

  /** An uplink loses its carrier. A tunnel only stops carrying frames, which BFD notices. */
  override cut(end: End): void {
    this.setCut(end, true);
  }

  override restore(end: End): void {
    this.setCut(end, false);
  }

  override isCut(end: End): boolean {
    return this.cuts.has(keyOf(end));
  }

  override stop(): void {
    super.stop();
    for (const host of this.hosts.values()) {
      this.management.hangUp(host);
      host.stop();
    }
  }

  private setAccept(accept: SimulatedCluster['accept']): void {
    this.accept = accept;
    for (const { bridges } of this.hosts.values()) for (const bridge of bridges.values()) bridge.dial();
  }

  private setCut(end: End, cut: boolean): void {
    const link = linkAt(this.layout().links, end);
    for (const each of link ? [link.a, link.b] : []) {
      if (cut) this.cuts.set(keyOf(each), each);
      else this.cuts.delete(keyOf(each));
    }
    if (link?.b.dpid === UNDERLAY.dpid) this.cabling.setCut(this.socket(link.b), cut);
  }

  /** Its uplink, and its tunnels to the hosts that come after it. */
  private linksOf(host: SimulatedHost): LinkPlan[] {
    const uplink = host.interfaceNamed(UPLINK.device);
    const tunnels = [...host.bridges.values()].flatMap(({ interfaces }) =>
      [...interfaces.values()].flatMap((one) => {
        const far = this.byUnderlayAddress.get(one.tunnel?.remote ?? '');
        const other = one.tunnel && far?.stack.tunnelFor(one.tunnel, host.stack.address);
        return other && far && far.plan.number > host.plan.number ? { a: endOf(one), b: endOf(other) } : [];
      }),
    );
    tunnels.sort((one, other) => keyOf(one.a).localeCompare(keyOf(other.a)));
    const cable = uplink?.device && { a: endOf(uplink), b: { dpid: UNDERLAY.dpid, port: host.plan.number } };
    return cable ? [cable, ...tunnels] : tunnels;
  }

  private findBridge(dpid: Dpid): readonly [SimulatedHost, Bridge] | undefined {
    for (const host of this.hosts.values())
      for (const bridge of host.bridges.values()) if (bridge.identity.dpid === dpid) return [host, bridge];
    return undefined;
  }

  private bridgeAt(dpid: Dpid): readonly [SimulatedHost, Bridge] {
    const found = this.findBridge(dpid);
    if (!found) throw new Error(`no simulated host has a bridge with the datapath ID ${dpid}`);
    return found;
  }

  /** As libvirt does, it gives the tap the VM's address with another first byte. */
  private addTap({ plan, host }: Vm): void {
    const station = this.station(plan.name);
    const mac = formatMac(station.mac | (0xfen << 40n));
    host.devices.set(tapOf(plan.name), { driver: 'tun', mac, plug: (socket) => this.cabling.plug(station, socket) });
  }

  private plugIn(vm: Vm): void {
    const { plan, host, place } = vm;
    const [name, [, bridge]] = [tapOf(plan.name), this.bridgeAt(place.dpid)];
    const external_ids = {
      'attached-mac': plan.mac,
      'iface-id': plan.name,
      'iface-status': 'active',
      ip_address: plan.address.replace(/\/.*/, ''),
    };
    this.addTap(vm);
    const port = { name, port: { tag: plan.tag }, interface: { ofport_request: place.port, external_ids } };
    new RowEdit(host.database).removePort(name).addPort(bridge.identity.name, port).commit();
    host.configure();
  }

  private unplug({ plan, host }: Vm): void {
    host.devices.delete(tapOf(plan.name));
    new RowEdit(host.database).removePort(tapOf(plan.name)).commit();
    host.configure();
  }
}
