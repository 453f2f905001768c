/** Tenants, their stations and their dataflows. */
import { z } from 'zod';
import { counter, dpid, rate, time, traffic } from './common.ts';
import { healthSchema } from './health.ts';
import { endpointSchema } from './physical.ts';
import { provenance } from './provenance.ts';

export const stationSchema = z.object({
  /** Never given to another. */
  id: z.string(),
  /** With `?observed=true`: its `iface-id`, and what its cloud calls it. */
  name: z.string().optional(),
  description: z.string().optional(),
  /** Empty for an observed station whose address nothing has told. So are the names of its places, outside OVN. */
  mac: z.string(),
  ipv4: z.array(z.string()),
  ipv6: z.array(z.string()),
  vtn: z.string(),
  vbridge: z.string(),
  /** One that a VLAN map generated has a name that begins with `?`. */
  vexternal: z.string(),
  /** On a trunk, one of its members. */
  at: endpointSchema,
  trunk: z.string().optional(),
  vlan: z.int().optional(),
  firstSeen: time,
  lastSeen: time,
  sent: z.object(traffic),
  received: z.object(traffic),
  /** Those two are estimates from samples. */
  estimated: z.boolean().optional(),
  ...provenance,
});

/** In an observed dataflow, a port is 0 where nothing tells it, or the packets do not leave. */
export const hopSchema = z.object({
  dpid,
  inPort: z.number(),
  outPort: z.number(),
  /** The link that leaves this hop; none on the last. */
  link: z.string().optional(),
});

/** Traffic from one station to another. */
export const dataflowSchema = z.object({
  /** Never given to another. */
  id: z.string(),
  /** The ID in 32 bits: from 1 to 4294967295, and then round again. */
  number: z.number(),
  vtn: z.string(),
  /** The sender's. */
  vbridge: z.string(),
  /** Station IDs. An observed dataflow has an IP or MAC address for an end that is no station. */
  from: z.string(),
  to: z.string(),
  /** What its first packet was: `icmp`, `tcp 443`. */
  firstPacket: z.string(),
  /** `broken`: there is no path, or samples show that it is dropped. */
  state: z.enum(['active', 'idle', 'broken']),
  path: z.array(hopSchema),
  /** The path policy that its path follows. */
  policy: z.int().optional(),
  /** How long it may be idle before it ends; 0 is for ever. */
  idleSeconds: z.int().optional(),
  /** The tenant's nodes that it passes, from vExternal to vExternal. */
  route: z.array(z.object({ kind: z.enum(['vexternal', 'vbridge', 'vrouter']), name: z.string() })).optional(),
  /** Its frames as they enter, and what is done to them by the time they leave, in ovs-ofctl's words. */
  match: z.string().optional(),
  actions: z.string().optional(),
  since: time,
  /** The counts are of what was sent. The rates are of what is carried, so 0 while it is broken. */
  ...traffic,
  /** While it is broken: what is still being sent. */
  lostBitRate: rate.optional(),
  ...provenance,
  /** It is known from samples, so its counts and rates are estimates. */
  estimated: z.boolean().optional(),
  /** It comes from the port in `firstPacket`, and does not go to it. */
  reply: z.boolean().optional(),
  /** What the samples say of its fate, if anything. See docs/reference/sflow.md. */
  delivery: z.enum(['delivered', 'answered', 'unanswered', 'dropped']).optional(),
  /** The switch that reports a discard, while it is `dropped` or `unanswered`. */
  discardedAt: dpid.optional(),
});

/** `fault` says why an object does not carry traffic. */
const node = { name: z.string(), description: z.string().optional(), fault: z.string().optional() };

const vbridgeSchema = z.object({
  ...node,
  interfaces: z.array(z.string()),
  /** Its host address, such as `10.0.0.250/24`. */
  address: z.string().optional(),
  /** Its L2 domain's number, which is also its broadcasts' VLAN on links. It has none while the VTN has no port. */
  tag: z.int().optional(),
  vlanmaps: z.array(
    z.object({ name: z.string(), vlan: z.int().optional(), switch: dpid.optional(), subdomain: z.string().optional() }),
  ),
  /** Its L2 domain: each switch and VLAN that is mapped to it. */
  presence: z.array(z.object({ dpid, vlan: z.int().optional() })),
});

const vrouterSchema = z.object({
  ...node,
  interfaces: z.array(z.object({ ...node, address: z.string().optional(), mac: z.string() })),
  routes: z.array(
    z.object({
      ...node,
      destination: z.string(),
      via: z.string(),
      monitor: z.string().optional(),
      metric: z.int().optional(),
    }),
  ),
  dhcp_relay: z.boolean(),
  dhcp_interfaces: z.array(z.string()),
  dhcp_servers: z.array(z.string()),
});

const portMap = {
  switch: dpid.optional(),
  port: z.string().optional(),
  trunk: z.string().optional(),
  vlan: z.int().optional(),
};

export const tenantSchema = z.object({
  ...node,
  ...provenance,
  health: healthSchema,
  domain: z.string().optional(),
  createdAt: time,
  changedAt: time,
  vbridges: z.array(vbridgeSchema),
  vrouters: z.array(vrouterSchema),
  vexternals: z.array(
    z.object({
      ...node,
      ...portMap,
      interfaces: z.array(z.string()),
      tagged: z.boolean().optional(),
      additional_info: z.array(z.string()).optional(),
    }),
  ),
  /** The vExternals that VLAN maps have generated: one for each port with a station. Each name is also its vLink's and its interfaces'. */
  generated: z.array(z.object({ name: z.string(), vbridge: z.string(), vlanmap: z.string(), ...portMap })),
  vlinks: z.array(
    z.object({
      ...node,
      vbridge: z.string(),
      interface: z.string(),
      node: z.string(),
      node_interface: z.string(),
    }),
  ),
});

/** A `static` entry is a vRouter's interface or a vBridge's host address; a `dynamic` one is a station. */
const entry = {
  mac: z.string(),
  interface: z.string().optional(),
  type: z.enum(['static', 'dynamic']),
  station: z.string().optional(),
};

export const tenantTablesSchema = z.object({
  macs: z.array(z.object({ vbridge: z.string(), ...entry })),
  arp: z.array(z.object({ vrouter: z.string(), address: z.string(), ...entry })),
  /** Those in force, longest prefix first. One without `via` is connected. */
  routes: z.array(
    z.object({
      vrouter: z.string(),
      destination: z.string(),
      via: z.string().optional(),
      monitor: z.string().optional(),
      metric: z.int().optional(),
      interface: z.string(),
      packets: counter,
    }),
  ),
});

const counts = z.object({ packets: counter, bytes: counter });
const byAddress = z.object({ all: counts, multicast: counts, broadcast: counts });

/** `rx` is what comes in from ports or, for a vRouter, what is sent to it. `drop` is by reason. */
const statisticsSchema = z.object({
  rx: byAddress,
  tx: byAddress,
  /** Of a vBridge: the frames from its ports that it flooded, and those among them with an unknown unicast address. */
  flooded: z.object({ all: counts, unknown: counts }),
  drop: z.object({ all: counts, noRoute: counts, loop: counts, filter: counts, policing: counts }),
});

/** Read from the switches' rules, so a count starts again when its rule does. */
export const tenantCountersSchema = z.object({
  total: statisticsSchema,
  /** By the name of a vBridge, a vRouter or a vExternal; a vRouter's interface is `router.interface`. */
  nodes: z.record(z.string(), statisticsSchema),
});

export type Station = z.infer<typeof stationSchema>;
export type Hop = z.infer<typeof hopSchema>;
export type Dataflow = z.infer<typeof dataflowSchema>;
export type Tenant = z.infer<typeof tenantSchema>;
export type TenantTables = z.infer<typeof tenantTablesSchema>;
export type TenantCounters = z.infer<typeof tenantCountersSchema>;
export type NodeStatistics = z.infer<typeof statisticsSchema>;
