/** Simulated switches on the real controller, and what has been done to them. */
import { multiJob } from '../../config/request.ts';
import type { Controller } from '../../controller/controller.ts';
import { parseDpid, parseIpv4 } from '../../openflow/addresses.ts';
import { type Demo, type End, type LinkPlan, SimulatedNetwork, type StationPlan } from '../../simulator/index.ts';
import type { DemoState } from '../v1/contract/demo.ts';
import { refuse } from '../v1/router.ts';

/** How long to wait for one more. */
const PATIENCE_MS = { switch: 60_000, link: 15_000 } as const;
const POLL_MS = 20;

const isAt = (a: End, b: End): boolean => a.dpid === b.dpid && a.port === b.port;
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
  private readonly network: SimulatedNetwork;
  private readonly cut = new Set<LinkPlan>();
  private readonly stopped = new Set<string>();
  private readonly moved = new Map<StationPlan, End>();
  private traffic = false;
  private ended = false;

  constructor(
    private readonly demo: Demo,
    private readonly controller: Controller,
  ) {
    this.network = new SimulatedNetwork(demo.plan, controller.clock);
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
    const { switches, links, stations } = this.demo.plan;
    return {
      traffic: this.traffic,
      switches: switches.map(({ dpid, name }) => ({ dpid, name, running: !this.stopped.has(dpid) })),
      links: links.map((link) => ({ ...link, cut: this.cut.has(link) })),
      hosts: stations.map((station) => ({
        name: station.name,
        address: addressOf(station),
        ...this.placeOf(station),
      })),
      notes: [...(this.demo.notes ?? [])],
    };
  }

  /** Either end names a link. */
  setCut(given: End, cut: boolean): void {
    const end = { ...given, dpid: this.dpidOf(given.dpid) };
    const link = this.linkAt(end) ?? refuse(404, `Port ${end.port} of switch ${end.dpid} has no link`);
    this.network[cut ? 'cut' : 'restore'](end);
    this.cut[cut ? 'add' : 'delete'](link);
  }

  setRunning(given: string, running: boolean): void {
    const dpid = this.dpidOf(given);
    this.network.switch(dpid)[running ? 'start' : 'stop']();
    this.stopped[running ? 'delete' : 'add'](dpid);
  }

  setTraffic(running: boolean): void {
    this.traffic = running && !this.ended;
    this.network[this.traffic ? 'startTraffic' : 'stopTraffic']();
  }

  /** Without a port, to the switch's lowest free one. Stations may share a port. */
  moveStation(name: string, givenDpid: string, givenPort?: number): void {
    const [station, dpid] = [this.stationNamed(name), this.dpidOf(givenDpid)];
    const port = givenPort ?? this.freePort(dpid, station);
    if (this.linkAt({ dpid, port })) refuse(409, `Port ${port} of switch ${dpid} leads to a switch`);
    this.network.moveStation(name, dpid, port);
    this.moved.set(station, { dpid, port });
  }

  /** `to` is a station's name or an IPv4 address. */
  ping(from: string, to: string): Promise<boolean> {
    const address = parseIpv4(to) === undefined ? addressOf(this.stationNamed(to)) : to;
    return this.network.station(this.stationNamed(from).name).ping(address);
  }

  /** Mends the network, and then makes config what it was at first. That is a job, so history keeps what it replaced. */
  async reset(user: string): Promise<void> {
    for (const { a } of this.cut) this.setCut(a, false);
    for (const dpid of this.stopped) this.setRunning(dpid, true);
    for (const { name, dpid, port } of this.moved.keys()) this.network.moveStation(name, dpid, port);
    this.moved.clear();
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
    const found = this.demo.plan.switches.find(({ dpid }) => dpid === wanted);
    return found?.dpid ?? refuse(404, `The simulated network has no switch '${given}'`);
  }

  private stationNamed(name: string): StationPlan {
    const found = this.demo.plan.stations.find((station) => station.name === name);
    return found ?? refuse(404, `The simulated network has no host '${name}'`);
  }

  private linkAt(end: End): LinkPlan | undefined {
    return this.demo.plan.links.find(({ a, b }) => isAt(a, end) || isAt(b, end));
  }

  private placeOf(station: StationPlan): End {
    return this.moved.get(station) ?? { dpid: station.dpid, port: station.port };
  }

  /** A station that comes back to its first switch gets its first port, which is the one that config maps. */
  private freePort(dpid: string, mover: StationPlan): number {
    if (mover.dpid === dpid) return mover.port;
    const { links, stations } = this.demo.plan;
    const others = stations.flatMap((station) => (station === mover ? [] : [station, this.placeOf(station)]));
    const ends = [...links.flatMap(({ a, b }) => [a, b]), ...others];
    const taken = new Set(ends.flatMap((end) => (end.dpid === dpid ? end.port : [])));
    let port = 1;
    while (taken.has(port)) port++;
    return port;
  }

  private async switchesConnected(): Promise<void> {
    const { switches } = this.controller.network;
    const expected = this.demo.plan.switches.filter(({ dpid }) => !this.stopped.has(dpid));
    const away = await this.dwindle(
      PATIENCE_MS.switch,
      () => expected.filter(({ dpid }) => !switches.get(dpid)?.connected).length,
    );
    if (away > 0) throw new Error(`${away} of the demo's switches did not connect`);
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
      await new Promise<void>((resolve) => clock.after(POLL_MS, resolve));
    }
    return 0;
  }

  /** Jobs that are queued in one go land together, so a crash leaves no half-made demo. */
  private async configure(): Promise<void> {
    await this.linksFound();
    const jobs = this.demo.jobs.map(({ description, edits }) =>
      this.controller.jobs.run({ request: multiJob(edits), user: 'weft', source: 'weft', crq: description }),
    );
    const failed = (await Promise.all(jobs)).find(({ status }) => status === 'ERROR');
    if (failed) throw new Error(`The demo's job '${failed.crq}' failed: ${failed.message}`);
  }
}
