/** A machine with Open vSwitch: its database, and an ovs-vswitchd that makes the rows true. */
import { interfacesOf } from '../../controller/hosts/bridges.ts';
import { BY_FLOW } from '../../controller/network/observed/tunnel-end.ts';
import { formatMac, parseIpv4, parseMac } from '../../openflow/addresses.ts';
import type { Entry } from '../../ovsdb/graph.ts';
import type { Row } from '../../ovsdb/schema.ts';
import type { Cancel } from '../../runtime/clock.ts';
import type { Outlet } from '../cabling.ts';
import { type Columns, Database, overlaid } from '../ovsdb/database.ts';
import { SCHEMA } from '../ovsdb/vswitch-schema.ts';
import { seededRandom } from '../random.ts';
import { BFD_INTERVAL } from './bfd.ts';
import { Bridge, type BridgeIdentity } from './bridge.ts';
import { INTERFACE_TYPES, type Interface, tunnelOf, typeOf } from './interface.ts';
import type { Device, Machine, Site } from './machine.ts';
import { type HostPlan, MANAGEMENT_NET, UNDERLAY_NET, UPLINK } from './plan.ts';
import { RowEdit, textsOf } from './rows.ts';
import { Stack } from './stack.ts';

const DATAPATH_TYPES = ['netdev', 'system'];
/** Statistics are written every 5 s, as by default. */
const TICKS_BETWEEN_STATISTICS = 5;

/** Of an interface that is not open. */
const NO_STATUS: Columns = {
  ...Object.fromEntries(
    Object.entries(SCHEMA.tables.Interface?.columns ?? {}).flatMap(([name, { status }]) => (status ? [[name]] : [])),
  ),
  ofport: -1,
};

export class SimulatedHost implements Machine {
  readonly name: string;
  readonly address: string;
  readonly database: Database;
  readonly stack: Stack;
  readonly devices = new Map<string, Device>();
  readonly bridges = new Map<string, Bridge>();
  private interfaces = new Map<string, Interface>();
  /** Why interfaces could not be opened, by UUID. */
  private errors = new Map<string, string>();
  private readonly ifindexes = new Map<string, number>();
  private readonly cancelTicks: Cancel;
  private readonly due = new Set<'configure' | 'report'>();
  private firstRows: ReadonlyMap<string, Entry> = new Map();
  private isWriting = false;
  private ticks = 0;
  private bridgesMade = 0;

  constructor(
    readonly plan: HostPlan,
    readonly site: Site,
  ) {
    const { name, number } = plan;
    [this.name, this.address] = [name, MANAGEMENT_NET + number];
    this.stack = new Stack(this, UNDERLAY_NET + number, () => this.interfaces);
    this.database = new Database(seededRandom(number));
    const edit = new RowEdit(this.database);
    edit.insert('Open_vSwitch', {
      bridges: plan.bridges.map((bridge) => edit.insertBridge(bridge)),
      external_ids: { hostname: name, 'system-id': name },
      ovs_version: 'simulated',
      db_version: SCHEMA.version,
      system_type: 'Weft simulator',
      datapath_types: DATAPATH_TYPES,
      iface_types: INTERFACE_TYPES,
    });
    edit.commit();
    this.database.listeners.add(() => this.isWriting || this.soon('configure'));
    this.cancelTicks = site.clock.every(BFD_INTERVAL, () => this.tick());
  }

  ifindexOf(name: string): number {
    // The first is the loopback device's.
    const ifindex = this.ifindexes.get(name) ?? this.ifindexes.size + 2;
    this.ifindexes.set(name, ifindex);
    return ifindex;
  }

  macOf(name: string): string {
    const hash = [...name].reduce((sum, letter) => Math.imul(sum ^ letter.charCodeAt(0), 0x0100_0193), 0x811c_9dc5);
    return formatMac((0x0an << 40n) | (BigInt(this.plan.number) << 32n) | BigInt(hash >>> 0));
  }

  outletOf(name: string): Outlet {
    return (burst) => this.stack.take(name, burst);
  }

  statusChanged(): void {
    this.soon('report');
  }

  interfaceNamed(name: string): Interface | undefined {
    return this.interfaces.get(name);
  }

  /** `restore` goes back to the rows as they are now. */
  remember(): void {
    this.firstRows = new Map(this.database.rows);
  }

  /** Bridges and interfaces that are still there stay up. */
  restore(): void {
    const rows = new Map(this.firstRows);
    const { root } = this.database.graph;
    const first = rows.get(root?.uuid ?? '');
    const { next_cfg, cur_cfg } = root?.row ?? {};
    if (first) rows.set(first.uuid, { ...first, row: overlaid(first.row, { next_cfg, cur_cfg }) });
    this.database.commit(rows);
    this.configure();
  }

  stop(): void {
    this.cancelTicks();
    this.database.listeners.clear();
    for (const bridge of this.bridges.values()) bridge.close();
    this.bridges.clear();
    this.interfaces.clear();
    this.due.clear();
  }

  /** Makes bridges and interfaces what the rows say. It runs by itself soon after any change of them. */
  configure(): void {
    const { graph } = this.database;
    const rows = new Map(graph.rowsOf('Bridge').map((entry) => [String(entry.row.name), entry]));
    for (const [name, bridge] of this.bridges) {
      const row = rows.get(name)?.row;
      if (row && JSON.stringify(this.identityOf(row)) === JSON.stringify(bridge.identity)) continue;
      this.bridges.delete(name);
      bridge.close();
    }
    for (const [name, { row }] of rows) {
      const identity = this.identityOf(row);
      if (!this.bridges.has(name) && DATAPATH_TYPES.includes(identity.datapath) && !name.includes('/'))
        this.bridges.set(name, new Bridge(this, identity, this.bridgesMade++));
    }
    const made = [...rows].flatMap(([name, entry]) => {
      const bridge = this.bridges.get(name);
      return bridge ? [[bridge, entry] as const] : [];
    });
    this.errors = this.errorsIn(made.flatMap(([, entry]) => interfacesOf(graph, entry)));
    // A device that moves between bridges must be free before it is opened again.
    const openers = made.map(([bridge, entry]) => bridge.prune(graph, entry, ({ uuid }) => !this.errors.has(uuid)));
    for (const open of openers) open();
    this.interfaces = new Map(
      made.flatMap(([{ interfaces }]) => Array.from(interfaces.values(), (one) => [one.name, one])),
    );
    this.report(true);
    for (const [bridge, entry] of made) bridge.configure(this.database.graph, entry);
    if (graph.root) this.write(new Map([[graph.root.uuid, { cur_cfg: graph.root.row.next_cfg }]]));
  }

  private soon(work: 'configure' | 'report'): void {
    if (this.due.has(work)) return;
    this.due.add(work);
    this.site.scheduler.soon(() => this.due.delete(work) && this[work]());
  }

  private identityOf({ name, other_config, datapath_type }: Row): BridgeIdentity {
    const settings = textsOf(other_config);
    const mac = parseMac(settings.get('hwaddr') ?? '') ?? parseMac(this.macOf(String(name))) ?? 0n;
    const [, digits = mac.toString(16)] =
      /^(?:0x(?=[\da-f]{1,16}$)|(?=[\da-f]{16}$))0*([^0].*)$/i.exec(settings.get('datapath-id') ?? '') ?? [];
    return {
      name: String(name),
      dpid: digits.toLowerCase().padStart(16, '0'),
      datapath: String(datapath_type || 'system'),
    };
  }

  private errorsIn(entries: readonly Entry[]): Map<string, string> {
    const tunnels = new Set<string>();
    const errorOf = (row: Row): string | undefined => {
      const [name, type, tunnel] = [String(row.name), typeOf(row), tunnelOf(row)];
      if (!INTERFACE_TYPES.includes(type))
        return `could not open network device ${name} (a simulated host has only the types ${INTERFACE_TYPES.join(', ')})`;
      if (type === 'system' && !this.devices.has(name)) return `could not open network device ${name} (No such device)`;
      if (type === 'patch' && [undefined, name].includes(textsOf(row.options).get('peer')))
        return `${name}: patch type requires valid 'peer' argument`;
      if (!tunnel) return undefined;
      if (tunnel.remote !== BY_FLOW && parseIpv4(tunnel.remote ?? '') === undefined)
        return `${name}: ${type} type requires valid 'remote_ip' argument, which on a simulated host is IPv4`;
      const match = JSON.stringify({ ...tunnel, outKey: undefined });
      if (tunnels.has(match)) return `could not add network device ${name} to ofproto (File exists)`;
      return void tunnels.add(match);
    };
    // Of two tunnels that are alike, the one that is open stays so.
    const isOpen = ({ row }: Entry): number => Number(this.interfaces.has(String(row.name)));
    const errors = entries.toSorted((a, b) => isOpen(b) - isOpen(a)).map(({ uuid, row }) => [uuid, errorOf(row)]);
    return new Map(errors.flatMap(([uuid = '', error]) => (error ? [[uuid, error]] : [])));
  }

  private tick(): void {
    for (const one of this.interfaces.values()) one.tick();
    for (const { switch: running, forwarding, interfaces } of this.bridges.values())
      if (running.running) forwarding.sflow?.poll(interfaces.values());
    if (++this.ticks % TICKS_BETWEEN_STATISTICS === 0) this.report(true);
  }

  private report(withStatistics = false): void {
    const { graph } = this.database;
    const status = new Map<string, Columns>();
    for (const { uuid, row } of graph.rowsOf('Bridge')) {
      const bridge = this.bridges.get(String(row.name));
      status.set(uuid, { datapath_id: bridge?.identity.dpid, datapath_version: bridge ? '<built-in>' : '' });
      for (const [controller, columns] of bridge?.status() ?? []) status.set(controller, columns);
      for (const [mirror, { sent }] of (withStatistics && bridge?.forwarding.mirrors) || [])
        status.set(mirror, { statistics: { tx_bytes: Number(sent.bytes), tx_packets: Number(sent.packets) } });
    }
    for (const { uuid, row } of graph.rowsOf('Interface')) {
      const [one, error] = [this.interfaces.get(String(row.name)), this.errors.get(uuid)];
      if (one) status.set(uuid, { ...this.statusOf(one), ...(withStatistics && one.statistics()) });
      else if (error) status.set(uuid, { ...NO_STATUS, error });
    }
    this.write(status);
  }

  private statusOf(one: Interface): Columns {
    const { peer, tunnel } = one;
    const error = peer && !this.stack.peerOf(one) ? `No usable peer '${peer}' exists in 'system' datapath.` : undefined;
    const carrier = this.stack.door?.isUp ? 'up' : 'down';
    const egress = { status: { tunnel_egress_iface: UPLINK.port, tunnel_egress_iface_carrier: carrier } };
    return { ...one.status(), error, ...(tunnel?.remote?.startsWith(UNDERLAY_NET) && egress) };
  }

  private write(status: ReadonlyMap<string, Columns>): void {
    this.isWriting = true;
    this.database.report(status);
    this.isWriting = false;
  }
}
