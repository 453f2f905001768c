/** Hypervisors in namespaces, each with an Open vSwitch of its own, on an underlay that this process can reach too. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { applied, DATABASE } from '../../src/server/lab/database.ts';
import { LabFolder } from '../../src/server/lab/folder.ts';
import { QUIET } from '../../src/server/lab/lab.ts';
import { Namespaces } from '../../src/server/lab/namespaces.ts';
import { Lab } from './lab.ts';

/** The /24s of 198.18.0.0/16, which RFC 2544 sets aside for tests. */
const SUBNETS = 256;

export interface Vm {
  name: string;
  mac: string;
  /** With its prefix length. */
  address: string;
  gateway?: string;
  /** Makes its port an access port. */
  tag?: number;
}

export class Hypervisor {
  private vms = 0;

  constructor(
    readonly name: string,
    /** On the underlay. */
    readonly address: string,
    readonly lab: Lab,
  ) {}

  /** Its database, as from its own machine. */
  get socket(): string {
    return `unix:${this.lab.folder}/db.sock`;
  }

  /** Starts its database anew in its namespace, open to the underlay, and gives that target. */
  async openDatabase(): Promise<string> {
    const { database, folder, namespaces } = this.lab.ovs;
    const remotes = [`--remote=p${this.socket}`, `--remote=ptcp:6640:${this.address}`];
    const server = ['ovsdb-server', folder.file(DATABASE), ...remotes, ...QUIET];
    await database.stop();
    await database.start(namespaces.inside(namespaces.switches, server), 'db.sock');
    await applied(folder);
    return `tcp:${this.address}:6640`;
  }

  /** Lets a bridge be dialled over the underlay. */
  async listenOn(bridge: string, port = 6653): Promise<void> {
    await this.lab.vsctl('set-controller', bridge, `ptcp:${port}:${this.address}`);
  }

  /** A bridge that forwards by `NORMAL`. */
  async addBridge(name: string): Promise<void> {
    const settings = ['datapath_type=netdev', 'other_config:disable-in-band=true'];
    await this.lab.vsctl('add-br', name, '--', 'set', 'bridge', name, ...settings);
  }

  /** Its port is `<bridge>p<number>`, from 101 on, with the VM's name as its `iface-id`. Gives the port's name. */
  async addVm(vm: Vm, bridge = 'br-int'): Promise<string> {
    const port = 101 + this.vms++;
    const device = `${bridge}p${port}`;
    const adding = await this.lab.ovs.wiring('netdev').station({ bridge, port }, vm);
    const identity = [`external_ids:iface-id=${vm.name}`, `external_ids:attached-mac="${vm.mac}"`];
    await this.lab.vsctl(...adding, ...identity, ...(vm.tag ? ['--', 'set', 'port', device, `tag=${vm.tag}`] : []));
    return device;
  }

  /** Runs a command where its devices are. */
  run(...command: string[]): Promise<string> {
    const { namespaces } = this.lab.ovs;
    return namespaces.run(namespaces.switches, ...command);
  }
}

export class Underlay {
  readonly hosts: Hypervisor[] = [];
  readonly folder = new LabFolder(mkdtempSync(join(tmpdir(), 'weft-underlay-')));
  private readonly namespaces = new Namespaces(this.folder);
  private subnet = '';

  /** With the hosts `hv1`, `hv2` and so on. */
  static async start(hosts: number): Promise<Underlay> {
    const underlay = new Underlay();
    try {
      await underlay.build();
      for (let count = 0; count < hosts; count++) await underlay.addHost();
    } catch (error) {
      await underlay.stop();
      throw error;
    }
    return underlay;
  }

  /** Where the hosts reach this process, as for `--sflow`. */
  get ownAddress(): string {
    return `${this.subnet}.254`;
  }

  host(name: string): Hypervisor {
    const host = this.hosts.find((one) => one.name === name);
    if (!host) throw new Error(`There is no host ${name}`);
    return host;
  }

  /** Pulls a host's cable, or plugs it in again. Its own end keeps its carrier. */
  async setCable(name: string, works: boolean): Promise<void> {
    await this.configure(`link set dev ${name} ${works ? 'master underlay' : 'nomaster'}`);
  }

  async stop(): Promise<void> {
    await Promise.all(this.hosts.map(({ lab }) => lab.stop()));
    await this.namespaces.remove(this.namespaces.switches);
    rmSync(this.folder.path, { recursive: true, force: true });
  }

  private configure(...commands: string[]): Promise<void> {
    return this.namespaces.configure(this.namespaces.switches, commands);
  }

  private async build(): Promise<void> {
    const { folder, namespaces } = this;
    await namespaces.add(namespaces.switches);
    const device = await this.claimSubnet();
    await this.configure('link add name underlay up type bridge', 'link set dev outside master underlay up');
    await folder.run('sysctl', ['-qew', `net.ipv6.conf.${device}.disable_ipv6=1`]);
    await folder.run('ethtool', ['-K', device, 'tx', 'off']);
    await folder.run('ip', ['link', 'set', 'dev', device, 'up']);
    // Routes stand in for an address, since a new address makes every Chromium on the machine abort its requests.
    await folder.run('ip', ['route', 'add', 'local', this.ownAddress, 'dev', device]);
    await folder.run('ip', ['route', 'add', `${this.subnet}.0/24`, 'dev', device, 'src', this.ownAddress]);
  }

  /** A device's name can be taken only once, so tests that run side by side get different subnets. */
  private async claimSubnet(): Promise<string> {
    const peer = ['type', 'veth', 'peer', 'name', 'outside', 'netns', this.namespaces.switches];
    for (let number = 0; ; number++) {
      const device = `weft-under${number}`;
      try {
        await this.folder.run('ip', ['link', 'add', 'name', device, ...peer]);
        this.subnet = `198.18.${number}`;
        return device;
      } catch (error) {
        if (number === SUBNETS - 1 || !/File exists/.test(String(error))) throw error;
      }
    }
  }

  /** `eth0` is a port of `br-phy`, which has the address: so the userspace datapath can send through tunnels. */
  private async addHost(): Promise<void> {
    const number = this.hosts.length + 1;
    const host = new Hypervisor(`hv${number}`, `${this.subnet}.${number}`, await Lab.start('netdev'));
    this.hosts.push(host);
    const { lab, name, address } = host;
    await this.configure(
      `link add name ${name} type veth peer name eth0 netns ${lab.ovs.namespaces.switches}`,
      `link set dev ${name} master underlay up`,
    );
    await host.run('sysctl', '-qw', 'net.ipv4.conf.eth0.arp_ignore=8', 'net.ipv4.conf.eth0.rp_filter=1');
    await host.run('ethtool', '-K', 'eth0', 'tx', 'off');
    await lab.ip('link', 'set', 'dev', 'eth0', 'up');
    await host.addBridge('br-phy');
    await lab.vsctl('add-port', 'br-phy', 'eth0');
    await lab.ip('address', 'add', `${address}/24`, 'dev', 'br-phy');
    await lab.ip('link', 'set', 'dev', 'br-phy', 'up');
  }
}
