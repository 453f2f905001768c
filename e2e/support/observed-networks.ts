/** Two networks that Weft does not control, each on two hypervisors: one run by OVN, and one that forwards by `NORMAL`. */
import { Daemon } from '../../src/server/lab/daemon.ts';
import { QUIET } from '../../src/server/lab/lab.ts';
import { eventually } from './eventually.ts';
import { type Hypervisor, Underlay, type Vm } from './hypervisors.ts';

export interface PlacedVm extends Vm {
  host: string;
  /** Its logical switch. */
  network?: string;
}

export const addressOf = ({ address }: Vm): string => address.replace(/\/.*/, '');

abstract class ObservedNetwork {
  constructor(
    readonly underlay: Underlay,
    readonly vms: readonly PlacedVm[],
  ) {}

  vm(name: string): PlacedVm {
    const vm = this.vms.find((one) => one.name === name);
    if (!vm) throw new Error(`There is no VM ${name}`);
    return vm;
  }

  onVm(name: string, ...command: string[]): Promise<string> {
    return this.underlay.host(this.vm(name).host).lab.onStation(name, ...command);
  }

  /** Whether a ping is answered within the time. */
  pings(from: string, to: string, seconds = 2): Promise<boolean> {
    const options = ['-c', '1', '-i', '0.2', '-w', String(seconds)];
    return this.onVm(from, 'ping', ...options, addressOf(this.vm(to))).then(
      () => true,
      () => false,
    );
  }

  /** The flags of `weft serve` that look at it by its sockets. */
  get flags(): string[] {
    return this.underlay.hosts.flatMap(({ name, socket }) => ['--ovs', `${name}=${socket}`]);
  }

  /** Opens each host's database and its `br-int` to the underlay, and gives the flags that look at it from there. */
  async flagsFromAfar(): Promise<string[]> {
    const { hosts } = this.underlay;
    const targets = await Promise.all(hosts.map((host) => host.openDatabase()));
    for (const host of hosts) await host.listenOn('br-int');
    return hosts.reduce(
      (flags, { socket }, index) => flags.map((flag) => flag.replace(socket, targets[index] ?? '')),
      this.flags,
    );
  }

  stop(): Promise<void> {
    return this.underlay.stop();
  }

  protected abstract build(): Promise<void>;

  protected async built(): Promise<this> {
    await this.build().catch(async (error) => {
      await this.stop();
      throw error;
    });
    return this;
  }
}

const SUBNETS = { web: 1, db: 2 };

const OVN_VMS = Object.entries(SUBNETS).flatMap(([network, subnet]) =>
  [1, 2].map((number) => ({
    name: `${network}${number}`,
    host: `hv${number}`,
    network,
    mac: `02:00:00:00:0${subnet}:1${number}`,
    address: `10.0.${subnet}.1${number}/24`,
    gateway: `10.0.${subnet}.1`,
  })),
);

/**
 * The switches `web` (10.0.1.0/24) and `db` (10.0.2.0/24) behind the router `r1`. `web1` and `db1` are on `hv1`, and
 * `web2` and `db2` on `hv2`. The ACL `no-ssh` of `db` drops TCP to port 22; `allow-ip` there tracks connections.
 */
export class OvnNetwork extends ObservedNetwork {
  private readonly daemons: Daemon[] = [];
  readonly northbound = `unix:${this.underlay.folder.file('nb.sock')}`;
  readonly southbound = `unix:${this.underlay.folder.file('sb.sock')}`;

  static async start(): Promise<OvnNetwork> {
    return new OvnNetwork(await Underlay.start(2), OVN_VMS).built();
  }

  override get flags(): string[] {
    return [...super.flags, '--ovn-nb', this.northbound, '--ovn-sb', this.southbound];
  }

  nbctl = (...args: string[]) => this.underlay.folder.run('ovn-nbctl', [`--db=${this.northbound}`, ...args]);
  sbctl = (...args: string[]) => this.underlay.folder.run('ovn-sbctl', [`--db=${this.southbound}`, ...args]);
  trace = (...args: string[]) => this.underlay.folder.run('ovn-trace', [`--db=${this.southbound}`, ...args]);

  /** Resolves once each chassis holds the flows for all that the northbound database says. */
  async settle(): Promise<void> {
    await this.nbctl('--timeout=60', '--wait=hv', 'sync');
  }

  /** The commands of `ovn-nbctl` for a switch with a port of `r1`. */
  switchBehindRouter(name: string, mac: string, gateway: string): string[][] {
    return [
      `ls-add ${name}`,
      `lrp-add r1 r1-${name} ${mac} ${gateway}`,
      `lsp-add ${name} ${name}-r1`,
      `lsp-set-type ${name}-r1 router`,
      `lsp-set-addresses ${name}-r1 router`,
      `lsp-set-options ${name}-r1 router-port=r1-${name}`,
    ].map((command) => command.split(' '));
  }

  acls(name: string): string[][] {
    return [
      ['--name=no-ssh', 'acl-add', name, 'to-lport', '1001', 'tcp.dst == 22', 'drop'],
      ['--name=allow-ip', 'acl-add', name, 'to-lport', '1000', 'ip', 'allow-related'],
    ];
  }

  override async stop(): Promise<void> {
    await Promise.all(this.daemons.map((daemon) => daemon.stop()));
    await super.stop();
  }

  protected async build(): Promise<void> {
    const { folder, hosts } = this.underlay;
    for (const name of ['nb', 'sb']) {
      const file = folder.file(`${name}.db`);
      await folder.run('ovsdb-tool', ['create', file, `/usr/share/ovn/ovn-${name}.ovsschema`]);
      await this.launch(name, folder, 'ovsdb-server', file, `--remote=punix:${folder.file(`${name}.sock`)}`);
    }
    await eventually(() =>
      this.nbctl('init')
        .then(() => this.sbctl('init'))
        .then(
          () => true,
          () => false,
        ),
    );
    await this.launch('northd', folder, 'ovn-northd', `--ovnnb-db=${this.northbound}`, `--ovnsb-db=${this.southbound}`);
    await this.nbctl(...this.logicalNetwork().flatMap((command) => ['--', ...command]));
    await Promise.all(hosts.map((host) => this.addChassis(host)));
    for (const { name } of this.vms)
      await this.nbctl('--timeout=60', 'wait-until', 'logical_switch_port', name, 'up=true');
    await this.settle();
    await eventually(() => this.pings('web1', 'db2', 1));
  }

  private logicalNetwork(): string[][] {
    return [
      ['lr-add', 'r1'],
      ...Object.entries(SUBNETS).flatMap(([name, subnet]) =>
        this.switchBehindRouter(name, `02:00:00:00:0${subnet}:01`, `10.0.${subnet}.1/24`),
      ),
      ...this.vms.flatMap((vm) => [
        ['lsp-add', vm.network ?? '', vm.name],
        ['lsp-set-addresses', vm.name, `${vm.mac} ${addressOf(vm)}`],
      ]),
      ...this.acls('db'),
    ];
  }

  private async addChassis(host: Hypervisor): Promise<void> {
    const { name, address, lab, socket } = host;
    const settings = {
      'system-id': name,
      hostname: name,
      'ovn-remote': this.southbound,
      'ovn-encap-type': 'geneve',
      'ovn-encap-ip': address,
      'ovn-bridge-datapath-type': 'netdev',
    };
    const pairs = Object.entries(settings).map(([key, value]) => `external_ids:${key}="${value}"`);
    await lab.vsctl('set', 'open', '.', ...pairs);
    await this.launch('ovn-controller', lab.ovs.folder, 'ovn-controller', socket);
    await lab.vsctl('wait-until', 'bridge', 'br-int', 'datapath_id!=[]');
    for (const vm of this.vms.filter((one) => one.host === name)) await host.addVm(vm);
  }

  private async launch(name: string, folder: Underlay['folder'], ...command: string[]): Promise<void> {
    const daemon = new Daemon(name, folder, true);
    this.daemons.push(daemon);
    const place = ['env', `OVN_RUNDIR=${folder.path}`, `OVN_SYSCONFDIR=${folder.path}`];
    await daemon.start([...place, ...command, ...QUIET], `${name}.pid`);
  }
}

const VLANS = { red: 10, blue: 20 };

const PLAIN_VMS = Object.entries(VLANS).flatMap(([colour, tag], index) =>
  [1, 2].map((number) => ({
    name: `${colour}${number}`,
    host: `hv${number}`,
    mac: `02:00:00:00:${tag}:0${number}`,
    address: `10.1.0.${2 * index + number}/24`,
    tag,
  })),
);

/**
 * Each host has `br-int`, with a VM on VLAN 10 (`red1`, `red2`) and one on VLAN 20 (`blue1`, `blue2`), all in one subnet.
 * A patch leads to `br-tun`, and a VXLAN tunnel from there to the other host.
 */
export class PlainNetwork extends ObservedNetwork {
  static async start(): Promise<PlainNetwork> {
    return new PlainNetwork(await Underlay.start(2), PLAIN_VMS).built();
  }

  protected async build(): Promise<void> {
    const { hosts } = this.underlay;
    for (const [index, host] of hosts.entries()) {
      const ports = [
        ['br-int', 'patch-tun', 'type=patch', 'options:peer=patch-int'],
        ['br-tun', 'patch-int', 'type=patch', 'options:peer=patch-tun'],
        ['br-tun', 'vx0', 'type=vxlan', 'options:key=7', `options:remote_ip=${hosts[1 - index]?.address}`],
      ];
      for (const bridge of ['br-int', 'br-tun']) await host.addBridge(bridge);
      await host.lab.vsctl(
        ...ports.flatMap(([bridge = '', port = '', ...settings]) => [
          ...['--', 'add-port', bridge, port],
          ...['--', 'set', 'interface', port, ...settings],
        ]),
      );
      for (const vm of this.vms.filter((one) => one.host === host.name)) await host.addVm(vm);
    }
    await eventually(() => this.pings('red1', 'red2', 1));
  }
}
