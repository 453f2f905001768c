/** The physical network as Weft sees it. */
import { z } from 'zod';
import { counter, dpid, rate, time } from './common.ts';
import { provenance } from './provenance.ts';

/** A port that leads out of what Weft sees: a host's network card, or a tunnel whose far end is not known. */
const uplinkSchema = z.object({
  port: z.number(),
  portName: z.string(),
  state: z.enum(['up', 'down']),
  /** A tunnel's type, and its `remote_ip`. */
  tunnel: z.string().optional(),
  remote: z.string().optional(),
  evidence: z.string(),
});

export const switchSchema = z.object({
  dpid,
  /** From config, else the switch's own description, else its short ID. */
  name: z.string(),
  domain: z.string().optional(),
  subdomain: z.string().optional(),
  location: z.object({ latitude: z.number(), longitude: z.number() }).optional(),
  /** It is drained. */
  avoid: z.boolean().optional(),
  /** `syncing`: connected, and its rules are being read and repaired. `unattached`: only its host's database tells of it. */
  state: z.enum(['up', 'syncing', 'away', 'unattached']),
  /** When it connected or went away. */
  since: time,
  address: z.string(),
  /** Such as `1.3`. */
  openflow: z.string(),
  bundles: z.boolean(),
  description: z.object({
    manufacturer: z.string(),
    hardware: z.string(),
    software: z.string(),
    serial: z.string(),
    datapath: z.string(),
  }),
  ports: z.int(),
  portsDown: z.int(),
  flows: z.int(),
  groups: z.int(),
  meters: z.int(),
  /** Received on all ports. */
  bitRate: rate,
  /** When its port counters were last read. */
  countedAt: time.optional(),
  /** Rises whenever its rules, ports or settings change. */
  changes: z.int(),
  ...provenance,
  /** With `?observed=true`, if a known host has it: that host, and its name there. */
  host: z.string().optional(),
  bridge: z.string().optional(),
  uplinks: z.array(uplinkSchema).optional(),
});

export const endpointSchema = z.object({ dpid, port: z.number(), portName: z.string() });

/** Why a port that is up is kept from VLAN maps, although no working link has it. */
const heldSchema = z.object({
  reason: z.enum(['stale link', 'shared segment', 'cabled to an edge port', 'new', 'unfit switch']),
  /** Why, and the way out. */
  message: z.string(),
  /** Forgetting the link with this ID frees the port. */
  link: z.string().optional(),
  /** Forgetting this switch frees the port. */
  switch: dpid.optional(),
});

export const portSchema = z.object({
  number: z.number(),
  name: z.string(),
  mac: z.string(),
  /** `disabled` is down by its setting, `down` by its link. */
  state: z.enum(['up', 'down', 'disabled']),
  /** The settings that are on, by their config names: `no_flood`, `edge`, `avoid`. */
  settings: z.array(z.string()),
  /** Bits a second; 0 when the switch does not say. */
  speed: z.number(),
  /** The other end of its link. */
  peer: endpointSchema.optional(),
  trunk: z.string().optional(),
  held: heldSchema.optional(),
  mappings: z.array(z.object({ vtn: z.string(), vexternal: z.string(), vlan: z.int().optional() })),
  /** rxPackets, txPackets, rxBytes, txBytes, rxDropped, txDropped, rxErrors, txErrors and others that it keeps. */
  counters: z.record(z.string(), counter),
  rxBitRate: rate,
  txBitRate: rate,
  rxPacketRate: rate,
  txPacketRate: rate,
});

/** The ports of connected switches that are up, and belong to no working link, tenant or slice. */
export const idlePortsSchema = z.object({
  /** Nothing keeps a tenant from taking these: how many, and the first 20. */
  free: z.object({ total: z.int(), first: z.array(endpointSchema) }),
  held: z.object({ total: z.int(), first: z.array(endpointSchema.extend({ held: heldSchema })) }),
  /** The job that puts all free ports in one network, now and later; or else why there is none. */
  connect: z.union([
    z.object({
      tenant: z.string(),
      job: z.object({
        method: z.literal('add'),
        params: z.object({ path: z.string(), value: z.record(z.string(), z.unknown()) }),
      }),
    }),
    z.object({ whyNot: z.string() }),
  ]),
});

export const linkSchema = z.object({
  id: z.string(),
  a: endpointSchema,
  b: endpointSchema,
  state: z.enum(['up', 'down']),
  since: time,
  /** Bits a second; 0 when unknown. */
  speed: z.number(),
  bitRateAToB: rate,
  bitRateBToA: rate,
  /** Its type, such as `vxlan`, if a known Open vSwitch host has a tunnel port at either end. */
  tunnel: z.string().optional(),
  /** Broadcasts follow it. */
  onTree: z.boolean(),
  /** Why tenant traffic keeps off it: it is drained, a standby gateway, or leaves a subdomain by no gateway. */
  unused: z.enum(['avoided', 'standby', 'blocked']).optional(),
  ...provenance,
  /** Of an observed link. Without `bfd`, nothing has checked that a tunnel carries frames. */
  carrier: z.enum(['up', 'down']).optional(),
  bfd: z.enum(['up', 'down']).optional(),
  /** That its tunnels' addresses are those of its hosts only follows from where the other tunnels point. */
  inferred: z.boolean().optional(),
});

const gatewaySchema = z.object({
  name: z.string(),
  switch: dpid,
  /** Without it, all of the switch's ports. */
  port: z.string().optional(),
  priority: z.int(),
  /** `standby`: it has a link out, and another gateway is preferred. `down`: it has none. */
  state: z.enum(['active', 'standby', 'down']),
  /** Its links out of the subdomain that are up. */
  links: z.array(z.object({ id: z.string(), near: endpointSchema, far: endpointSchema, active: z.boolean() })),
});

export const domainSchema = z.object({
  name: z.string(),
  description: z.string().optional(),
  switches: z.array(dpid),
  /** Its switches that are in no subdomain. */
  core: z.array(dpid),
  subdomains: z.array(
    z.object({
      name: z.string(),
      description: z.string().optional(),
      switches: z.array(dpid),
      gateways: z.array(gatewaySchema),
      /** Its switches that reach no gateway that is up. */
      split: z.array(dpid),
    }),
  ),
  createdAt: time,
  changedAt: time,
});

export const trunkSchema = z.object({
  name: z.string(),
  description: z.string().optional(),
  group: z.string().optional(),
  load_balance: z.enum(['hash', 'round-robin']),
  members: z.array(z.object({ switch: dpid, port: z.string(), fault: z.string().optional() })),
  /** The IDs of the links between its two switches. */
  stackLinks: z.array(z.string()),
});

export const trunkGroupSchema = z.object({
  name: z.string(),
  description: z.string().optional(),
  switches: z.array(dpid),
  trunks: z.array(z.string()),
  stackLinks: z.array(z.string()),
});

const faultSchema = z.object({
  id: z.string(),
  severity: z.enum(['critical', 'warning']),
  message: z.string(),
  subject: z.object({
    type: z.enum(['switch', 'link', 'tenant', 'domain', 'trunk', 'guard', 'job', 'host', 'slice', 'ovn']),
    id: z.string(),
    /** Of a switch. */
    port: z.number().optional(),
  }),
});

/** Something that is wrong now. */
export const alarmSchema = faultSchema.extend({
  since: time,
  acknowledged: z.object({ by: z.string(), at: time, note: z.string().optional() }).optional(),
  /** The faults that follow from it, and so have no alarm of their own: how many, and the gravest 20. */
  consequences: z.object({ total: z.int(), first: z.array(faultSchema) }).optional(),
});

/** An alarm being raised, or ending. */
export const alarmEventSchema = z.object({
  number: z.int(),
  at: time,
  type: z.enum(['occurred', 'recovered']),
  alarm: alarmSchema,
  /** It ended within moments, and went to no webhook. */
  brief: z.boolean().optional(),
  /** It has not recovered, but turned out to follow from the alarm with this ID. */
  foldedInto: z.string().optional(),
  /** It has not recovered, but was closed for this reason, such as `the switch was forgotten`. */
  closedBecause: z.string().optional(),
});

export type Switch = z.infer<typeof switchSchema>;
export type Uplink = z.infer<typeof uplinkSchema>;
export type Endpoint = z.infer<typeof endpointSchema>;
export type Port = z.infer<typeof portSchema>;
export type Held = z.infer<typeof heldSchema>;
export type IdlePorts = z.infer<typeof idlePortsSchema>;
export type Link = z.infer<typeof linkSchema>;
export type Domain = z.infer<typeof domainSchema>;
export type Alarm = z.infer<typeof alarmSchema>;
export type AlarmEvent = z.infer<typeof alarmEventSchema>;
export type Trunk = z.infer<typeof trunkSchema>;
export type TrunkGroup = z.infer<typeof trunkGroupSchema>;
