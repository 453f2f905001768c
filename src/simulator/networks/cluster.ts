/** Hypervisors, each with a bridge that Weft runs and three that it only observes. */
import { formatMac } from '../../openflow/addresses.ts';
import { add, type Demo, type DemoJob } from '../demo.ts';
import {
  attributesOf,
  type BridgePlan,
  type HostPlan,
  type PortPlan,
  SFLOW_ADDRESS,
  tapOf,
  UNDERLAY_NET,
  UPLINK,
  type VmPlan,
} from '../host/plan.ts';
import { dpidOf, type LinkPlan, type StreamPlan } from '../plan.ts';
import { times } from './graph.ts';

/** Tunnels join all hosts of a rack. Those of `br-int` also join each host to the one in its place in the next rack. */
const RACK = 4;
const BRIDGES = { 'br-int': 1, 'br-vlan': 2, 'br-tun': 3, [UPLINK.port]: 4 } as const;
/** A tunnel's port number is this and the far host's number. */
const TUNNEL_PORTS = 100;
const PATCH_PORT = 100;
const UNDERLAY_MTU = 9000;
/** Each frame crosses seven switches or more. */
const MOST_STREAMS = 24;
const SFLOW = { targets: `${SFLOW_ADDRESS.host}:${SFLOW_ADDRESS.port}`, sampling: 200, polling: 10 };

interface Group {
  readonly bridge: keyof typeof BRIDGES;
  readonly tag?: number;
  /** A group with a description is a tenant of Weft's. */
  readonly description?: string;
  readonly service: Omit<StreamPlan, 'from' | 'to'>;
}

/** Each has a VM on every host, and the Nth has port N there and the addresses 10.0.N.0/24. */
const GROUPS: Readonly<Record<string, Group>> = {
  red: { bridge: 'br-int', description: 'Online shop', service: { protocol: 'tcp', port: 443, megabits: 120 } },
  blue: { bridge: 'br-int', description: 'Video', service: { protocol: 'udp', port: 5004, megabits: 45 } },
  web: { bridge: 'br-vlan', tag: 10, service: { protocol: 'tcp', port: 8080, megabits: 30 } },
  db: { bridge: 'br-vlan', tag: 20, service: { protocol: 'tcp', port: 5432, megabits: 12 } },
  spare: { bridge: 'br-int', service: { protocol: 'tcp', port: 5201, megabits: 60 } },
};

const bridgeId = (host: number, bridge: keyof typeof BRIDGES): string => dpidOf(0x100 * host + BRIDGES[bridge]);
const rackOf = (host: number): number => Math.floor((host - 1) / RACK);
const areJoined = (a: number, b: number): boolean => rackOf(a) === rackOf(b) || Math.abs(a - b) === RACK;

function tunnel(type: string, from: number, to: number, key: string): PortPlan {
  const options = { local_ip: UNDERLAY_NET + from, remote_ip: UNDERLAY_NET + to, key };
  const columns = { type, options, bfd: { enable: 'true' }, ofport_request: TUNNEL_PORTS + to };
  return { name: `${type}-hv${to}`, interface: columns };
}

function patch(name: string, peer: string): PortPlan {
  return { name, interface: { type: 'patch', options: { peer }, ofport_request: PATCH_PORT } };
}

function hostPlan(number: number, all: readonly number[]): HostPlan {
  const peers = all.filter((other) => other !== number && areJoined(number, other));
  const bridge = (name: keyof typeof BRIDGES, rest: Omit<BridgePlan, 'name' | 'dpid'>): BridgePlan => ({
    name,
    dpid: bridgeId(number, name),
    ...rest,
  });
  // What comes from one protected port goes to no other, so NORMAL does not loop round the mesh.
  const mesh = peers
    .filter((peer) => rackOf(peer) === rackOf(number))
    .map((peer) => ({ ...tunnel('vxlan', number, peer, '5000'), port: { protected: true } }));
  const jumbo = { mtu_request: UNDERLAY_MTU };
  const bridges = [
    bridge('br-int', {
      columns: { fail_mode: 'secure' },
      ports: peers.map((peer) => tunnel('geneve', number, peer, '1')),
    }),
    bridge('br-vlan', { sflow: SFLOW, ports: [patch('patch-tun', 'patch-vlan')] }),
    bridge('br-tun', { sflow: SFLOW, ports: [patch('patch-vlan', 'patch-tun'), ...mesh] }),
    bridge(UPLINK.port, { local: jumbo, ports: [{ name: UPLINK.device, interface: { ...jumbo, ofport_request: 1 } }] }),
  ];
  return { name: `hv${number}`, number, bridges, attached: ['br-int'] };
}

function vmsOf(name: string, { bridge, tag }: Group, port: number, hosts: readonly number[]): VmPlan[] {
  return hosts.map((host, index) => ({
    name: `${name}-${index + 1}`,
    dpid: bridgeId(host, bridge),
    port,
    tag,
    mac: formatMac(0x5254_0000_0000n + BigInt(0x100 * port + index + 1)),
    address: `10.0.${port}.${index + 1}/24`,
  }));
}

function tenantJob(name: string, description: string, vms: readonly VmPlan[]): DemoJob {
  const ports = vms.flatMap((vm, index) => [
    [`vexternal:vm${index + 1}`, { switch: vm.dpid, port: tapOf(vm.name) }],
    [`vlink:vm${index + 1}`, { vbridge: 'lan', node: `vm${index + 1}` }],
  ]);
  const value = { description, 'vbridge:lan': {}, ...Object.fromEntries(ports) };
  return { description: `Add tenant ${name}`, edits: [add(`vtn:${name}`, value)] };
}

export function cluster(size: number): Demo {
  const numbers = times(size, (index) => index + 1);
  const hosts = numbers.map((number) => hostPlan(number, numbers));
  const groups = Object.entries(GROUPS).map(([name, group], index) => ({
    name,
    ...group,
    vms: vmsOf(name, group, index + 1, name === 'spare' ? [1, size] : numbers),
  }));
  // Each VM sends to the next, but VLANs end at their rack.
  const streams = numbers.flatMap((number, index) =>
    groups.flatMap(({ vms, service, tag }) => {
      const [from, to] = [vms[index], vms[index + 1]];
      return from && to && (!tag || rackOf(number) === rackOf(number + 1))
        ? { from: from.name, to: to.name, ...service }
        : [];
    }),
  );
  const links = numbers.flatMap((a) =>
    numbers.flatMap((b): LinkPlan | [] => {
      const end = (near: number, far: number): LinkPlan['a'] => ({
        dpid: bridgeId(near, 'br-int'),
        port: TUNNEL_PORTS + far,
      });
      return a < b && areJoined(a, b) ? { a: end(a, b), b: end(b, a) } : [];
    }),
  );
  return {
    hosts,
    plan: {
      switches: hosts.flatMap(({ name, bridges }) =>
        bridges.map(({ dpid, name: own }) => ({ dpid, name: `${name}/${own}` })),
      ),
      links,
      stations: groups.flatMap(({ vms }) => vms),
      streams: streams.slice(0, MOST_STREAMS),
    },
    jobs: [
      { description: 'Add the hosts', edits: hosts.map((host) => add(`ovs:${host.name}`, attributesOf(host))) },
      ...groups.flatMap(({ name, description, vms }) => (description ? tenantJob(name, description, vms) : [])),
    ],
  };
}
