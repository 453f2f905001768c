/** Makes a demo of a graph: stations, their traffic, and the jobs that name the switches and add the tenants. */
import { formatIpv4, formatMac } from '../../openflow/addresses.ts';
import type { Dpid } from '../../openflow/model.ts';
import { add, type Demo, type DemoJob } from '../demo.ts';
import { dpidOf, portName, type StationPlan, type StreamPlan } from '../plan.ts';
import { type Graph, type GraphNode, linksOf, portDealer } from './graph.ts';

export interface TenantPlan {
  readonly name: string;
  /** The node of each of its stations. */
  readonly nodes: readonly number[];
  /** Maps this VLAN on every station port, so that its stations can roam. Otherwise each station's port is mapped. */
  readonly vlan?: number;
}

export interface Population {
  readonly tenants: readonly TenantPlan[];
  /** The nodes of stations that no tenant has. The guided tour joins the first two. */
  readonly spare: readonly number[];
}

interface Tenant extends TenantPlan {
  readonly stations: readonly StationPlan[];
}

/** More would keep a large network's simulator busier than its controller. */
const MOST_STREAMS = 200;
const MOST_STREAMS_OF_A_TENANT = 8;
/** Up to this many tenants get a job each. */
const FEW_TENANTS = 8;
const SERVICES = [
  { protocol: 'tcp', port: 443, megabits: 320 },
  { protocol: 'udp', port: 5004, megabits: 140 },
  { protocol: 'tcp', port: 5432, megabits: 60 },
  { protocol: 'tcp', port: 2049, megabits: 480 },
] as const;

/** Tenants take turns, so that the limit on streams spreads them over all. */
export function streamsOf(tenants: readonly Pick<Tenant, 'stations'>[]): StreamPlan[] {
  const streams: StreamPlan[] = [];
  for (let turn = 0; turn < MOST_STREAMS_OF_A_TENANT; turn++) {
    for (const [index, { stations }] of tenants.entries()) {
      const at = Math.floor(turn * Math.max(1, stations.length / MOST_STREAMS_OF_A_TENANT));
      const [from, to] = [stations[at], stations[(at + (stations.length >> 1)) % stations.length]];
      const service = SERVICES[(index + turn) % SERVICES.length];
      if (from && to && from !== to && service) streams.push({ from: from.name, to: to.name, ...service });
    }
  }
  return streams.slice(0, MOST_STREAMS);
}

function tenantEdits({ name, vlan, stations }: Tenant): DemoJob['edits'] {
  if (vlan) return [add(`vtn:${name}`, { 'vbridge:lan': { [`vlanmap:vlan${vlan}`]: { vlan } } })];
  const ports = stations.flatMap(({ dpid, port }, index) => [
    [`vexternal:host${index + 1}`, { switch: dpid, port: portName(port) }],
    [`vlink:host${index + 1}`, { vbridge: 'lan', node: `host${index + 1}` }],
  ]);
  return [add(`vtn:${name}`, { 'vbridge:lan': {}, ...Object.fromEntries(ports) })];
}

export function namingJob(switches: readonly (GraphNode & { readonly dpid: Dpid })[]): DemoJob {
  const edits = switches.map(({ dpid, name, location }) =>
    add(`switch:${dpid}`, { name, ...(location && { location }) }),
  );
  return { description: 'Name the switches', edits };
}

function jobsOf({ nodes }: Graph, tenants: readonly Tenant[]): DemoJob[] {
  const domains = [...new Set(nodes.flatMap(({ domain }) => domain ?? []))].map((name) =>
    add(`domain:${name}`, {
      switches: nodes.flatMap(({ domain }, index) => (domain === name ? dpidOf(index + 1) : [])),
    }),
  );
  const tenantJobs =
    tenants.length > FEW_TENANTS
      ? [{ description: `Add ${tenants.length} tenants`, edits: tenants.flatMap(tenantEdits) }]
      : tenants.map((tenant) => ({ description: `Add tenant ${tenant.name}`, edits: tenantEdits(tenant) }));
  return [
    namingJob(nodes.map((node, index) => ({ ...node, dpid: dpidOf(index + 1) }))),
    { description: 'Divide the network into domains', edits: domains },
    ...tenantJobs,
  ].filter(({ edits }) => edits.length > 0);
}

/** Stations are `TENANT-1`, `TENANT-2`… on a switch's lowest ports. The Nth tenant has the Nth /24 of 10.0.0.0/8. */
export function populate(graph: Graph, population: Population): Demo {
  const deal = portDealer(1);
  const withStations = (tenant: TenantPlan, index: number): Tenant => ({
    ...tenant,
    stations: tenant.nodes.map((node, number) => {
      const suffix = BigInt((index + 1) * 0x100 + number + 1);
      const [mac, address] = [formatMac(0x5254_0000_0000n + suffix), `${formatIpv4(0x0a00_0000n + suffix)}/24`];
      return { name: `${tenant.name}-${number + 1}`, ...deal(node), mac, address, vlan: tenant.vlan };
    }),
  });
  const tenants = population.tenants.map(withStations);
  const all = [...tenants, withStations({ name: 'spare', nodes: population.spare }, tenants.length)];
  return {
    plan: {
      switches: graph.nodes.map(({ name }, index) => ({ dpid: dpidOf(index + 1), name })),
      links: linksOf(graph.edges, deal),
      stations: all.flatMap(({ stations }) => stations),
      streams: streamsOf(all),
    },
    jobs: jobsOf(graph, tenants),
  };
}
