/** Simulated switches on the real controller, and what has been done to them. */
import { multiJob } from '../../config/request.ts';
import type { Controller } from '../../controller/controller.ts';
import { parseDpid, parseIpv4 } from '../../openflow/addresses.ts';
import { sleep } from '../../runtime/clock.ts';
import {
  type Demo,
  type End,
  linkAt,
  type SimulatedNetwork,
  type Simulation,
  type StationPlan,
} from '../../simulator/index.ts';
import type { DemoState } from '../v1/contract/demo.ts';
import { refuse } from '../v1/router.ts';

/** How long to wait for one more. */
const PATIENCE_MS = { switch: 60_000, bridge: 5000, link: 15_000 } as const;
const POLL_MS = 20;
/** How far to look for a free port. */
const MOST_PORTS = 4096;

const addressOf = ({ address }: StationPlan): string => address.replace(/\/.*/, '');

type Tree = Record<string, unknown>;

/** What a demo's jobs add, as one tree. */
function configOf({ jobs }: Demo): Tree {
  const root: Tree = {};
  for (const { params } of jobs.flatMap(({ edits }) => edits)) {
    const steps = params.path.split(',');
    const last = steps.pop() ?? '';
    let parent = root;
    for (const step of steps) {
      parent[step] ??= {};
      parent = parent[step] as Tree;
    }
    parent[last] = structuredClone(params.value);
  }
  return root;
}

export class RunningDemo {
  private readonly demo: Demo;
  private readonly network: SimulatedNetwork;
  private traffic = false;
  private ended = false;

  constructor(
    { demo, network, weftTarget }: Simulation,
    private readonly controller: Controller,
  ) {
    [this.demo, this.network] = [demo, network];
    controller.hosts.openflowTarget ??= weftTarget;
  }

  async start(): Promise<void> {
    this.network.connect((channel) => this.controller.accept(channel));
    await this.switchesConnected();
    if (this.controller.config.revision === 0 && !this.controller.readOnly) await this.configure();
    this.setTraffic(true);
  }

  stop(): void {
    this.ended = true;
    this.network.stop();
  }

  state(): DemoState {
    const { network } = this;
    const { switches, links, stations } = network.layout();
    return {
      traffic: this.traffic,
      switches: switches.map(({ dpid, name }) => ({ dpid, name, running: network.switch(dpid).running })),
      links: links.map(({ a, b }) => ({
        a,
        b,
        portNames: [network.portName(a), network.portName(b)],
        cut: network.isCut(a),
      })),
      hosts: stations.map((station) => {
        const { name, dpid, port } = station;
        return { name, address: addressOf(station), dpid, port, portName: network.portName(station) };
      }),
      notes: [...(this.demo.notes ?? [])],
    };
  }

  /** Either end names a link. */
  setCut(given: End, cut: boolean): void {
    const end = { ...given, dpid: this.dpidOf(given.dpid) };
    if (!linkAt(this.network.layout().links, end)) refuse(404, `Port ${end.port} of switch ${end.dpid} has no link`);
    this.network[cut ? 'cut' : 'restore'](end);
  }

  setRunning(given: string, running: boolean): void {
    this.network.setRunning(this.dpidOf(given), running);
  }

  setTraffic(running: boolean): void {
    this.traffic = running && !this.ended;
    this.network[this.traffic ? 'startTraffic' : 'stopTraffic']();
  }

  /** Without a port, to the switch's lowest free one. Stations may share a port, but VMs may not. */
  moveStation(name: string, givenDpid: string, givenPort?: number): void {
    const [station, dpid] = [this.stationNamed(name), this.dpidOf(givenDpid)];
    const port = givenPort ?? this.freePort(dpid, station);
    const obstacle = this.network.obstacleAt({ dpid, port }, name);
    if (obstacle) refuse(409, `Port ${port} of switch ${dpid} ${obstacle}`);
    this.network.moveStation(name, dpid, port);
  }

  /** `to` is a station's name or an IPv4 address. */
  ping(from: string, to: string): Promise<boolean> {
    const address = parseIpv4(to) === undefined ? addressOf(this.stationNamed(to)) : to;
    return this.network.station(this.stationNamed(from).name).ping(address);
  }

  /** Mends the network, and then makes config what it was at first. That is a job, so history keeps what it replaced. */
  async reset(user: string): Promise<void> {
    this.network.mend();
    await this.switchesConnected();
    const { status, message } = await this.controller.jobs.run({
      request: { method: 'import', params: { value: configOf(this.demo) } },
      user,
      source: 'v1',
      crq: 'Reset the demo',
      admin: true,
      override: 'A reset replaces the guards too',
    });
    // Starting anew makes every station announce itself.
    this.setTraffic(false);
    this.setTraffic(true);
    if (status === 'ERROR') refuse(409, `The network is mended, but its config could not be reset: ${message}`);
  }

  private dpidOf(given: string): string {
    const wanted = parseDpid(given);
    const found = this.network.layout().switches.find(({ dpid }) => dpid === wanted);
    return found?.dpid ?? refuse(404, `The simulated network has no switch '${given}'`);
  }

  private stationNamed(name: string): StationPlan {
    const found = this.demo.plan.stations.find((station) => station.name === name);
    return found ?? refuse(404, `The simulated network has no host '${name}'`);
  }

  /** A station that comes back to its first switch gets its first port, which is the one that config maps. */
  private freePort(dpid: string, mover: StationPlan): number {
    const isFree = (port: number): boolean => !this.network.obstacleAt({ dpid, port }, mover.name);
    if (mover.dpid === dpid && isFree(mover.port)) return mover.port;
    const others = [...this.demo.plan.stations, ...this.network.layout().stations].filter(
      ({ name }) => name !== mover.name,
    );
    const taken = new Set(others.flatMap((end) => (end.dpid === dpid ? end.port : [])));
    for (let port = 1; port <= MOST_PORTS; port++) if (!taken.has(port) && isFree(port)) return port;
    return 1;
  }

  /** Weft dials hosts' bridges, and stored config may tell it not to. */
  private async switchesConnected(): Promise<void> {
    const { network, config } = this.controller;
    const mayStayAway = this.demo.hosts !== undefined && config.revision > 0;
    const away = await this.dwindle(
      PATIENCE_MS[mayStayAway ? 'bridge' : 'switch'],
      () => this.demo.plan.switches.filter(({ dpid }) => !network.switches.get(dpid)?.connected).length,
    );
    if (away > 0 && !mayStayAway) throw new Error(`${away} of the demo's switches did not connect`);
  }

  /** Once there are tenants, each link that is found has their routes compiled again. */
  private async linksFound(): Promise<void> {
    const { network, observer } = this.controller;
    if (observer.discovery)
      await this.dwindle(PATIENCE_MS.link, () => this.demo.plan.links.length - network.links.size);
  }

  /** Waits for as long as fewer and fewer are missing, and gives how many still are. */
  private async dwindle(patienceMs: number, countMissing: () => number): Promise<number> {
    const { clock } = this.controller;
    let [fewest, deadline] = [Number.POSITIVE_INFINITY, 0];
    while (!this.ended) {
      const missing = countMissing();
      if (missing < fewest) [fewest, deadline] = [missing, clock.now() + patienceMs];
      if (missing <= 0 || clock.now() > deadline) return missing;
      await sleep(clock, POLL_MS);
    }
    return 0;
  }

  /** Jobs that are queued in one go land together, so a crash leaves no half-made demo. */
  private async configure(): Promise<void> {
    await this.linksFound();
    const jobs = this.demo.jobs.map(({ description, edits }) =>
      this.controller.jobs.run({
        request: multiJob(edits),
        user: 'weft',
        source: 'weft',
        crq: description,
        admin: true,
      }),
    );
    const failed = (await Promise.all(jobs)).find(({ status }) => status === 'ERROR');
    if (failed) throw new Error(`The demo's job '${failed.crq}' failed: ${failed.message}`);
  }
}
