/** The network as Weft sees it. */
import { z } from 'zod';
import { counter, dpid, rate, time, traffic } from './common.ts';

export const switchSchema = z.object({
  dpid,
  /** From config, else the switch's own description, else its short ID. */
  name: z.string(),
  domain: z.string().optional(),
  /** `syncing`: connected, and its rules are being read and repaired. */
  state: z.enum(['up', 'syncing', 'away']),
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
});

export const endpointSchema = z.object({ dpid, port: z.number(), portName: z.string() });

export const portSchema = z.object({
  number: z.number(),
  name: z.string(),
  mac: z.string(),
  /** `disabled` is down by its setting, `down` by its link. */
  state: z.enum(['up', 'down', 'disabled']),
  /** The settings that are on, by their config names: `no_flood`. */
  settings: z.array(z.string()),
  /** Bits a second; 0 when the switch does not say. */
  speed: z.number(),
  /** The other end of its link. */
  peer: endpointSchema.optional(),
  mappings: z.array(z.object({ vtn: z.string(), vexternal: z.string(), vlan: z.int().optional() })),
  /** rxPackets, txPackets, rxBytes, txBytes, rxDropped, txDropped, rxErrors, txErrors and others that it keeps. */
  counters: z.record(z.string(), counter),
  rxBitRate: rate,
  txBitRate: rate,
  rxPacketRate: rate,
  txPacketRate: rate,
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
  /** Broadcasts follow it. */
  onTree: z.boolean(),
});

export const stationSchema = z.object({
  id: z.string(),
  mac: z.string(),
  ipv4: z.array(z.string()),
  ipv6: z.array(z.string()),
  vtn: z.string(),
  vbridge: z.string(),
  vexternal: z.string(),
  at: endpointSchema,
  vlan: z.int().optional(),
  firstSeen: time,
  lastSeen: time,
  sent: z.object(traffic),
  received: z.object(traffic),
});

export const hopSchema = z.object({
  dpid,
  inPort: z.number(),
  outPort: z.number(),
  /** The link that leaves this hop; none on the last. */
  link: z.string().optional(),
});

/** Traffic from one station to another. */
export const dataflowSchema = z.object({
  id: z.string(),
  vtn: z.string(),
  vbridge: z.string(),
  /** Station IDs. */
  from: z.string(),
  to: z.string(),
  /** What its first packet was: `icmp`, `tcp 443`. */
  firstPacket: z.string(),
  /** `broken`: there is no path. */
  state: z.enum(['active', 'idle', 'broken']),
  path: z.array(hopSchema),
  since: time,
  ...traffic,
});

export const domainSchema = z.object({
  name: z.string(),
  description: z.string().optional(),
  switches: z.array(dpid),
});

/** `fault` says why an object does not carry traffic. */
const node = { name: z.string(), description: z.string().optional(), fault: z.string().optional() };

export const tenantSchema = z.object({
  name: z.string(),
  description: z.string().optional(),
  vbridges: z.array(z.object({ ...node, interfaces: z.array(z.string()) })),
  vexternals: z.array(
    z.object({
      ...node,
      interfaces: z.array(z.string()),
      switch: dpid.optional(),
      port: z.string().optional(),
      vlan: z.int().optional(),
      tagged: z.boolean().optional(),
    }),
  ),
  vlinks: z.array(
    z.object({ ...node, vbridge: z.string(), interface: z.string(), node: z.string(), node_interface: z.string() }),
  ),
});

/** Something that is wrong now. */
export const alarmSchema = z.object({
  id: z.string(),
  severity: z.enum(['critical', 'warning']),
  message: z.string(),
  subject: z.object({ type: z.enum(['switch', 'link', 'tenant']), id: z.string() }),
  since: time,
});

export type Switch = z.infer<typeof switchSchema>;
export type Endpoint = z.infer<typeof endpointSchema>;
export type Port = z.infer<typeof portSchema>;
export type Link = z.infer<typeof linkSchema>;
export type Station = z.infer<typeof stationSchema>;
export type Hop = z.infer<typeof hopSchema>;
export type Dataflow = z.infer<typeof dataflowSchema>;
export type Domain = z.infer<typeof domainSchema>;
export type Tenant = z.infer<typeof tenantSchema>;
export type Alarm = z.infer<typeof alarmSchema>;
