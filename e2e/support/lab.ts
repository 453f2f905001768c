/** The lab of `weft lab`, in a temporary folder, for tests and benchmarks. Its daemons die with the test. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PrivateOvs } from '../../src/server/lab/lab.ts';
import type { Datapath, Wiring } from '../../src/server/lab/wiring.ts';
import { eventually } from './eventually.ts';

export interface BridgeOptions {
  dpid: number | bigint;
  /** Such as `OpenFlow13`. By default, every version. */
  protocols?: string;
  /** Dummy ports `<bridge>p1`, `<bridge>p2` and so on, numbered from 1. */
  ports?: number;
}

export class Lab {
  readonly ovs = new PrivateOvs(mkdtempSync(join(tmpdir(), 'weft-lab-')), { tied: true });
  readonly folder = this.ovs.folder.path;
  private readonly wiring: Wiring;

  private constructor(private readonly datapath: Datapath) {
    this.wiring = this.ovs.wiring(datapath);
  }

  /**
   * `dummy` needs no devices and no root. `netdev` carries real packets between hosts in namespaces; its switches
   * live in a namespace too, so they reach a controller by `unix:` sockets only.
   */
  static async start(datapath: Datapath = 'dummy'): Promise<Lab> {
    const lab = new Lab(datapath);
    try {
      await lab.ovs.start({ datapath });
    } catch (error) {
      await lab.stop();
      throw error;
    }
    return lab;
  }

  /** Runs a command against this lab. It rejects, with the command's own words, unless the exit code is 0. */
  run(command: string, args: string[], input?: string): Promise<string> {
    return this.ovs.folder.run(command, args, input);
  }

  vsctl = (...args: string[]) => this.ovs.folder.vsctl(...args);
  ofctl = (...args: string[]) => this.run('ovs-ofctl', args);
  appctl = (...args: string[]) => this.run('ovs-appctl', args);
  /** For a moment after a change of rules, the datapath forwards by the old ones. */
  dropCachedFlows = () => this.appctl('revalidator/purge');

  /** What `--connect` takes to dial a bridge. */
  target(bridge: string): string {
    return `unix:${join(this.folder, `${bridge}.mgmt`)}`;
  }

  /** A bridge's flows without counters, sorted. */
  async flows(bridge: string, protocol = 'OpenFlow13'): Promise<string[]> {
    const dump = await this.ofctl('-O', protocol, '--no-stats', '--no-names', 'dump-flows', bridge);
    return dump
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean)
      .sort();
  }

  async addBridge(name: string, { dpid, protocols, ports = 0 }: BridgeOptions): Promise<void> {
    const settings = protocols ? [`protocols=${protocols}`] : [];
    const bridge = this.wiring.bridge(name, dpid.toString(16).padStart(16, '0'), ...settings);
    const dummies = Array.from({ length: ports }, (_, index) =>
      this.wiring.dummyPort({ bridge: name, port: index + 1 }),
    );
    await this.vsctl(...bridge, ...dummies.flat());
  }

  /** A cable between two bridges. Each end is named `<bridge>p<number>`. */
  async addLink(bridgeA: string, portA: number, bridgeB: string, portB: number): Promise<void> {
    const ends = await this.wiring.cable({ bridge: bridgeA, port: portA }, { bridge: bridgeB, port: portB });
    for (const commands of this.datapath === 'dummy' ? ends : [ends.flat()]) await this.vsctl(...commands);
  }

  /** A host in a namespace, with its `eth0` on the port `<bridge>p<number>`. Needs a `netdev` lab. */
  async addStation(name: string, bridge: string, port: number, address: string, mac?: string): Promise<void> {
    await this.vsctl(...(await this.wiring.station({ bridge, port }, { name, address, mac })));
  }

  onStation(name: string, ...command: string[]): Promise<string> {
    const { namespaces } = this.ovs;
    return namespaces.run(namespaces.ofStation(name), ...command);
  }

  /** A program that runs until the lab stops. */
  startOnStation(name: string, ...command: string[]): ChildProcess {
    const { namespaces, folder } = this.ovs;
    const inside = namespaces.inside(namespaces.ofStation(name), command);
    return spawn('setpriv', ['--pdeathsig=KILL', ...inside], { env: folder.env, stdio: ['ignore', 'pipe', 'ignore'] });
  }

  /** Runs `ip` where the switches' devices are. */
  ip(...args: string[]): Promise<string> {
    return this.run('ip', ['-n', this.ovs.namespaces.switches, ...args]);
  }

  /** A cable to another `netdev` lab. It is a device of this name in each, and on no bridge yet. */
  async addCableTo(other: Lab, device: string): Promise<void> {
    const far = other.ovs.namespaces.switches;
    await this.ip('link', 'add', 'name', device, 'type', 'veth', 'peer', 'name', device, 'netns', far);
    for (const lab of [this, other]) await lab.ip('link', 'set', 'dev', device, 'up');
  }

  /** Restarts `ovs-vswitchd`, so that every bridge comes back with empty tables. */
  async restartSwitches(): Promise<void> {
    await this.ovs.switches.stop();
    await this.ovs.startSwitches();
  }

  /** Kills `ovsdb-server`, runs `meanwhile`, and starts it again on the same file. */
  async restartDatabase(meanwhile?: () => Promise<unknown>): Promise<void> {
    await this.ovs.database.stop();
    await meanwhile?.();
    await this.ovs.startDatabase();
  }

  async stop(): Promise<void> {
    await this.ovs.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** Bridges `s1` to `sN`; port 2 of each leads to port 3 of the next. */
export async function addRing(lab: Lab, size: number): Promise<string[]> {
  const names = Array.from({ length: size }, (_, index) => `s${index + 1}`);
  for (const [index, name] of names.entries()) await lab.addBridge(name, { dpid: index + 1 });
  for (const [index, name] of names.entries()) await lab.addLink(name, 2, names[(index + 1) % size] ?? name, 3);
  return names;
}

/** Kills a process that a test started, and waits until it is gone. */
export async function end(child: ChildProcess | undefined, signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
  if (!child?.pid || child.exitCode !== null || child.signalCode !== null) return;
  child.kill(signal);
  await once(child, 'exit');
}

/** Opens a lab's database on a free port of loopback, and gives the target that dials it. */
export async function openDatabase(lab: Lab, kind: 'tcp' | 'ssl' = 'tcp'): Promise<string> {
  await lab.vsctl('set-manager', `p${kind}:0:127.0.0.1`);
  const port = await eventually(async () => /bound_port=(\d+)/.exec(await lab.vsctl('--bare', 'list', 'manager'))?.[1]);
  return `${kind}:127.0.0.1:${port}`;
}

/** A loopback address of this process alone, for a listener that cannot tell which free port it got. */
export const OWN_LOOPBACK = `127.${1 + (process.pid >> 16)}.${(process.pid >> 8) & 255}.${process.pid & 255}`;
