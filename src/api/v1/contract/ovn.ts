/** What Weft reads of OVN. See docs/reference/ovn.md. */
import { z } from 'zod';
import { time } from './common.ts';

const databaseSchema = z.object({
  target: z.string(),
  connected: z.boolean(),
  since: time,
  error: z.string().optional(),
});

/** A database that Weft has not been told of is left out. */
export const ovnSchema = z.object({ northbound: databaseSchema.optional(), southbound: databaseSchema.optional() });

/** The logical flow that a rule was made from. A rule for a port, a multicast group or a MAC binding has no `match`. */
export const logicalFlowSchema = z.object({
  /** Of the southbound row. */
  uuid: z.string(),
  stage: z.string(),
  /** Such as `switch db`. */
  datapath: z.string().optional(),
  /** What it is there for, such as `ACL no-ssh` or `port web1`. */
  origin: z.string().optional(),
  match: z.string().optional(),
  actions: z.string().optional(),
  /** A database is away, so this is as it was last read. */
  stale: z.boolean().optional(),
});

/** A step of a trace, in OVN's words. */
export const logicalStepSchema = z.object({
  kind: z.enum(['switch', 'acl', 'router', 'nat', 'balancer', 'link', 'answer', 'exit', 'held', 'drop']),
  text: z.string(),
  /** The place in the walk's `hops` of the one in which it happens. */
  hop: z.int().optional(),
  flow: logicalFlowSchema.optional(),
});

const words = z.array(z.string()).readonly();
const maybe = z.string().optional();
/** `on` is the name of its switch or router. */
const listOf = <Shape extends z.ZodRawShape>(shape: Shape) => z.array(z.object({ on: z.string(), ...shape }));
const rule = { priority: z.int(), match: z.string(), action: z.string() };

/** An OVN tenant's ports and rules. Only the ports are known without the northbound database. */
export const logicalDetailsSchema = z.object({
  ports: listOf({
    name: z.string(),
    description: maybe,
    /** OVN's, or else `vif`, `container`, or on a router `interface`. */
    type: z.string(),
    mac: maybe,
    addresses: words,
    security: words,
    chassis: maybe,
    station: maybe,
    /** The switch or router at its other end, and that one's tenant if it is another. */
    peer: maybe,
    peerTenant: maybe,
    fault: maybe,
  }),
  /** `group` is the port group that has it. */
  acls: listOf({ name: maybe, direction: z.string(), tier: z.int().optional(), ...rule, group: maybe }),
  routes: listOf({
    destination: z.string(),
    via: z.string(),
    port: maybe,
    table: maybe,
    bySource: z.boolean().optional(),
  }),
  policies: listOf({ ...rule, via: words }),
  nat: listOf({ type: z.string(), external: z.string(), logical: z.string() }),
  balancers: listOf({ name: z.string(), protocol: z.string(), address: z.string(), backends: words }),
});

export const OVN_ROUTES = {
  'GET /ovn/tenants/{name}': {
    summary: "An OVN tenant's ports, ACLs, routes and NAT rules",
    reply: logicalDetailsSchema,
  },
  'GET /ovn': { summary: "The connections to OVN's databases", reply: ovnSchema },
} as const;

export type OvnStatus = z.infer<typeof ovnSchema>;
export type LogicalDetails = z.infer<typeof logicalDetailsSchema>;
export type LogicalStep = z.infer<typeof logicalStepSchema>;
export type LogicalFlow = z.infer<typeof logicalFlowSchema>;
