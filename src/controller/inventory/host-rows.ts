/** Reads one host's bridges and ports from its database. */
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf, type Datum, pairsOf } from '../../ovsdb/schema.ts';
import { dpidOf } from '../hosts/bridges.ts';
import { portNumberOf, reservedPorts } from '../hosts/mirrors.ts';
import type { HostBridge, HostPort, VlanSettings } from '../network/observed/bridges.ts';
import { tunnelEnd } from '../network/observed/tunnel-end.ts';

export interface HostRows {
  readonly externalIds: ReadonlyMap<string, string>;
  readonly bridges: readonly (Pick<HostBridge, 'dpid' | 'name' | 'ports'> & { readonly datapath: string })[];
  /** What OVN has written on its tunnels: the address of each far end, and that chassis's name. */
  readonly chassisAt: ReadonlyMap<string, string>;
}

/** The drivers of devices that end in a VM, a container or the host itself. */
const VIRTUAL_DRIVERS = /^(|veth|tun|openvswitch|dummy|vif|netkit|ifb|bridge|\w+_rep)$/;

const mapOf = (datum: Datum | undefined): Map<string, string> =>
  new Map(pairsOf(datum).map(([key, value]) => [key, String(value)]));

function vlansOf({ row }: Entry): VlanSettings {
  const tag = row.tag === undefined ? undefined : Number(row.tag);
  const mode = String(row.vlan_mode ?? (tag === undefined ? 'trunk' : 'access'));
  return { mode, tag, trunks: atomsOf(row.trunks).map(Number) };
}

/** By the name of a bridge or a device: why it leads out of the host. */
function waysOut(graph: Graph, externalIds: ReadonlyMap<string, string>): Map<string, string> {
  const ways = new Map<string, string>();
  for (const mapping of externalIds.get('ovn-bridge-mappings')?.split(',') ?? []) {
    const [network, bridge] = mapping.trim().split(':');
    if (bridge) ways.set(bridge, `OVN reaches the network ${network} by its bridge`);
  }
  for (const { row } of graph.rowsOf('Interface')) {
    const egress = mapOf(row.status).get('tunnel_egress_iface');
    if (egress) ways.set(egress, "the host's tunnels leave by its bridge");
  }
  return ways;
}

function whyUplink({ row }: Entry, port: Entry, wayOut: string | undefined): string | undefined {
  const identity = mapOf(row.external_ids);
  if (identity.has('iface-id') || identity.has('attached-mac')) return undefined;
  if (!['', 'system', 'dpdk', 'afxdp'].includes(String(row.type ?? ''))) return undefined;
  if (atomsOf(port.row.interfaces).length > 1) return `it is in the bond ${port.row.name}`;
  const driver = mapOf(row.status).get('driver_name') ?? '';
  return VIRTUAL_DRIVERS.test(driver) ? wayOut : `its device has the driver ${driver}`;
}

function readInterface({
  row,
}: Entry): Pick<HostPort, 'name' | 'type' | 'ifindex' | 'carrier' | 'bfd' | 'tunnel' | 'peer' | 'mac' | 'externalIds'> {
  const [type, options] = [String(row.type || 'system'), mapOf(row.options)];
  const forwarding = mapOf(row.bfd).get('enable') === 'true' ? mapOf(row.bfd_status).get('forwarding') : undefined;
  return {
    name: String(row.name),
    type,
    ifindex: Number(row.ifindex) || undefined,
    carrier: row.link_state !== 'down' && mapOf(row.status).get('tunnel_egress_iface_carrier') !== 'down',
    bfd: forwarding === undefined ? undefined : forwarding === 'true' ? 'up' : 'down',
    // Open vSwitch wants a `remote_ip` of every type of tunnel.
    tunnel: row.type && options.has('remote_ip') ? tunnelEnd({ type, options }) : undefined,
    peer: type === 'patch' ? options.get('peer') : undefined,
    mac: typeof row.mac_in_use === 'string' ? row.mac_in_use : undefined,
    externalIds: Object.fromEntries(mapOf(row.external_ids)),
  };
}

function* portsOf(graph: Graph, bridge: Entry, dpid: string, wayOut: string | undefined): Iterable<[number, HostPort]> {
  const reserved = reservedPorts(graph, bridge);
  for (const holder of graph.membersOf(bridge, 'ports')) {
    const shared = {
      portName: String(holder.row.name),
      vlans: vlansOf(holder),
      protected: holder.row.protected === true,
      mirrored: reserved.includes(holder),
    };
    for (const one of graph.membersOf(holder, 'interfaces')) {
      const port = portNumberOf(one);
      if (port) yield [port, { dpid, port, ...shared, ...readInterface(one), uplink: whyUplink(one, holder, wayOut) }];
    }
  }
}

function chassisIn(graph: Graph): [address: string, chassis: string][] {
  return graph.rowsOf('Port').flatMap(({ row }): [string, string][] => {
    const [, chassis, address] = /^(.+)@([^%]+)/.exec(mapOf(row.external_ids).get('ovn-chassis-id') ?? '') ?? [];
    return chassis && address ? [[address, chassis]] : [];
  });
}

const read = new WeakMap<Graph, HostRows>();

/** A database is read once for as long as it does not change. */
export function hostRowsOf(graph: Graph): HostRows {
  const known = read.get(graph);
  if (known) return known;
  const externalIds = mapOf(graph.root?.row.external_ids);
  const ways = waysOut(graph, externalIds);
  const bridges = graph.rowsOf('Bridge').flatMap((bridge) => {
    const [dpid, name] = [dpidOf(bridge), String(bridge.row.name)];
    if (!dpid) return [];
    const ports = [...portsOf(graph, bridge, dpid, ways.get(name))].sort(([a], [b]) => a - b);
    return { dpid, name, datapath: String(bridge.row.datapath_type || 'system'), ports: new Map(ports) };
  });
  const rows = { externalIds, bridges, chassisAt: new Map(chassisIn(graph)) };
  read.set(graph, rows);
  return rows;
}

/** A host with what its database says. */
export interface ReadHost extends HostRows {
  readonly name: string;
  /** The address by which Weft reaches its database, unless that is a Unix socket. */
  readonly reachedAt?: string;
  readonly away: boolean;
}

export function portsOn({ bridges }: HostRows): HostPort[] {
  return bridges.flatMap(({ ports }) => [...ports.values()]);
}
