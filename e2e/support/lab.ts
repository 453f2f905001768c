/** A private Open vSwitch in a folder of its own, for tests and benchmarks. */
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eventually } from './eventually.ts';

export interface BridgeOptions {
  dpid: number | bigint;
  /** Such as `OpenFlow13`. By default, every version. */
  protocols?: string;
  /** Dummy ports `<bridge>p1`, `<bridge>p2` and so on, numbered from 1. */
  ports?: number;
}

export class Lab {
  readonly folder = mkdtempSync(join(tmpdir(), 'weft-lab-'));
  private readonly id = `weft${randomBytes(3).toString('hex')}`;
  private readonly env = {
    ...process.env,
    PATH: `${process.env.PATH}:/usr/sbin:/sbin`,
    OVS_RUNDIR: this.folder,
    OVS_DBDIR: this.folder,
    OVS_LOGDIR: this.folder,
    OVS_SYSCONFDIR: this.folder,
  };
  private readonly namespaces: string[] = [];
  private readonly programs: ChildProcess[] = [];
  private database?: ChildProcess;
  private daemon?: ChildProcess;

  private constructor(private readonly datapath: 'dummy' | 'netdev') {}

  /**
   * `dummy` needs no devices and no root. `netdev` carries real packets between hosts in namespaces; its switches
   * live in a namespace too, so they reach a controller by `unix:` sockets only.
   */
  static async start(datapath: 'dummy' | 'netdev' = 'dummy'): Promise<Lab> {
    const lab = new Lab(datapath);
    try {
      if (datapath === 'netdev') await lab.addNamespace(lab.id);
      await lab.run('ovsdb-tool', ['create']);
      await lab.startDatabase();
      await lab.vsctl('--no-wait', 'init');
      await lab.startDaemon();
    } catch (error) {
      await lab.stop();
      throw error;
    }
    return lab;
  }

  /** Runs a command against this lab. It rejects, with the command's own words, unless the exit code is 0. */
  run(command: string, args: string[], input?: string): Promise<string> {
    return new Promise((resolve, reject) => {
      const child = execFile(command, args, { env: this.env, maxBuffer: 1 << 28, timeout: 120_000 }, (error, out) =>
        error ? reject(Object.assign(error, { stdout: out })) : resolve(out),
      );
      child.stdin?.on('error', () => {}).end(input);
    });
  }

  vsctl = (...args: string[]) => this.run('ovs-vsctl', ['--timeout=30', ...args]);
  ofctl = (...args: string[]) => this.run('ovs-ofctl', args);
  appctl = (...args: string[]) => this.run('ovs-appctl', args);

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
    const settings = [
      `datapath_type=${this.datapath}`,
      'fail_mode=secure',
      'other-config:disable-in-band=true',
      `other-config:datapath-id=${dpid.toString(16).padStart(16, '0')}`,
      ...(protocols ? [`protocols=${protocols}`] : []),
    ];
    const dummies = Array.from({ length: ports }, (_, index) =>
      portCommand(name, `${name}p${index + 1}`, index + 1, 'type=dummy'),
    );
    await this.vsctl('add-br', name, '--', 'set', 'bridge', name, ...settings, ...dummies.flat());
  }

  /** A cable between two bridges. Each end is named `<bridge>p<number>`. */
  async addLink(bridgeA: string, portA: number, bridgeB: string, portB: number): Promise<void> {
    const [a, b] = [`${bridgeA}p${portA}`, `${bridgeB}p${portB}`];
    if (this.datapath === 'dummy') {
      const socket = join(this.folder, `${a}.cable`);
      await this.vsctl(...portCommand(bridgeA, a, portA, 'type=dummy', `options:pstream=punix:${socket}`));
      await this.vsctl(...portCommand(bridgeB, b, portB, 'type=dummy', `options:stream=unix:${socket}`));
      return;
    }
    await this.ip('link', 'add', a, 'type', 'veth', 'peer', 'name', b);
    await this.ip('link', 'set', a, 'up');
    await this.ip('link', 'set', b, 'up');
    await this.vsctl(...portCommand(bridgeA, a, portA), ...portCommand(bridgeB, b, portB));
  }

  /** A host in a namespace, with its `eth0` on the port `<bridge>p<number>`. Needs a `netdev` lab. */
  async addHost(name: string, bridge: string, port: number, address: string, mac?: string): Promise<void> {
    const device = `${bridge}p${port}`;
    const namespace = await this.addNamespace(`${this.id}-${name}`);
    await this.ip('link', 'add', device, 'type', 'veth', 'peer', 'name', 'eth0', 'netns', namespace);
    await this.ip('link', 'set', device, 'up');
    if (mac) await this.onHost(name, 'ip', 'link', 'set', 'eth0', 'address', mac);
    await this.onHost(name, 'ip', 'address', 'add', address, 'dev', 'eth0');
    await this.onHost(name, 'ethtool', '-K', 'eth0', 'tx', 'off');
    await this.onHost(name, 'ip', 'link', 'set', 'eth0', 'up');
    await this.vsctl(...portCommand(bridge, device, port));
  }

  onHost(name: string, ...command: string[]): Promise<string> {
    return this.run('ip', ['netns', 'exec', `${this.id}-${name}`, ...command]);
  }

  /** A program that runs until the lab stops. */
  startOnHost(name: string, ...command: string[]): ChildProcess {
    const child = spawn('ip', ['netns', 'exec', `${this.id}-${name}`, ...command], {
      env: this.env,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    this.programs.push(child);
    return child;
  }

  /** Runs `ip` where the switches' devices are. */
  ip(...args: string[]): Promise<string> {
    return this.run('ip', ['-n', this.id, ...args]);
  }

  /** Restarts `ovs-vswitchd`, so that every bridge comes back with empty tables. */
  async restartSwitches(): Promise<void> {
    await end(this.daemon);
    await this.startDaemon();
  }

  /** Kills `ovsdb-server`, runs `meanwhile`, and starts it again on the same file. */
  async restartDatabase(meanwhile?: () => Promise<unknown>): Promise<void> {
    await end(this.database);
    await meanwhile?.();
    await this.startDatabase();
  }

  async stop(): Promise<void> {
    for (const child of [...this.programs, this.daemon, this.database]) await end(child);
    for (const namespace of this.namespaces.splice(0)) await this.run('ip', ['netns', 'delete', namespace]);
    rmSync(this.folder, { recursive: true, force: true });
  }

  private async startDatabase(): Promise<void> {
    const socket = join(this.folder, 'db.sock');
    rmSync(socket, { force: true });
    this.database = this.spawn(['ovsdb-server', `--remote=punix:${socket}`, '--pidfile']);
    await eventually(() => existsSync(socket));
  }

  private async startDaemon(): Promise<void> {
    const inside = this.datapath === 'netdev' ? ['ip', 'netns', 'exec', this.id] : [];
    this.daemon = this.spawn([...inside, 'ovs-vswitchd', '--enable-dummy', '--disable-system', '--pidfile']);
    await eventually(() => this.appctl('version'));
  }

  private spawn([command = '', ...args]: string[]): ChildProcess {
    return spawn(command, [...args, '--log-file', '--no-chdir'], { env: this.env, stdio: 'ignore' });
  }

  /** With IPv6 off, devices send nothing that a test did not ask for. */
  private async addNamespace(name: string): Promise<string> {
    await this.run('ip', ['netns', 'add', name]);
    this.namespaces.push(name);
    await this.run('ip', ['netns', 'exec', name, 'sysctl', '-qew', 'net.ipv6.conf.default.disable_ipv6=1']);
    await this.run('ip', ['-n', name, 'link', 'set', 'lo', 'up']);
    return name;
  }
}

/** Bridges `s1` to `sN`; port 2 of each leads to port 3 of the next. */
export async function addRing(lab: Lab, size: number): Promise<string[]> {
  const names = Array.from({ length: size }, (_, index) => `s${index + 1}`);
  for (const [index, name] of names.entries()) await lab.addBridge(name, { dpid: index + 1 });
  for (const [index, name] of names.entries()) await lab.addLink(name, 2, names[(index + 1) % size] ?? name, 3);
  return names;
}

function portCommand(bridge: string, name: string, number: number, ...settings: string[]): string[] {
  return ['--', 'add-port', bridge, name, '--', 'set', 'interface', name, `ofport_request=${number}`, ...settings];
}

/** Kills a process that a test started, and waits until it is gone. */
export async function end(child: ChildProcess | undefined, signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
  if (!child?.pid || child.exitCode !== null || child.signalCode !== null) return;
  child.kill(signal);
  await once(child, 'exit');
}
