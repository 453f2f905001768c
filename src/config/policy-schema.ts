/**
 * The attributes of flow lists, filters, monitors, path policies and policing profiles.
 * See docs/reference/policy.md.
 */
import { z } from 'zod';
import { formatMac, parseMac } from '../openflow/addresses.ts';
import { formatPrefix, parsePrefix } from './prefix.ts';
import { description, dpid, flag, objectName, origin, portName, setOf, spelled } from './values.ts';

const upTo = (most: number, least = 0): z.ZodOptional<z.ZodInt> => z.int().min(least).max(most).optional();
const MAX_32 = 0xffffffff;

const mac = spelled('a MAC address', (text) => {
  const address = parseMac(text);
  return address !== undefined && formatMac(address);
}).optional();

/** Kept with or without its length, as it was given. */
const addressOrPrefix = spelled('an IP address or prefix', (text) => {
  const prefix = parsePrefix(text);
  return prefix && (text.includes('/') ? formatPrefix(prefix) : formatPrefix(prefix).replace(/\/\d+$/, ''));
}).optional();

/** What a `restrict` can allow, each with the attributes of a match that it covers. */
export const RESTRICTIONS = {
  srcmac: ['src_mac'],
  dstmac: ['dst_mac'],
  srcip: ['src'],
  dstip: ['dst'],
  ipproto: ['protocol'],
  srcport: ['src_port', 'src_port_end'],
  dstport: ['dst_port', 'dst_port_end'],
} as const;

const restriction = z.enum(Object.keys(RESTRICTIONS) as (keyof typeof RESTRICTIONS)[]);

const marks = { priority: upTo(7), dscp: upTo(63) };

/** `precedence` 1 is dropped first. The marks count only with `penalty`. */
const colour = z
  .strictObject({ action: z.enum(['pass', 'drop', 'penalty']).optional(), ...marks, precedence: upTo(3, 1) })
  .optional();

export const POLICY_ATTRIBUTES = {
  /** Matches a packet if any of its matches does. With `restrict`, they may use only those fields. */
  flowlist: z.strictObject({
    description,
    origin,
    ip_version: z.enum(['ip', 'ipv6']).optional(),
    restrict: setOf(restriction).min(1).optional(),
  }),
  match: z.strictObject({
    src_mac: mac,
    dst_mac: mac,
    ethertype: upTo(0xffff),
    vlan_priority: upTo(7),
    src: addressOrPrefix,
    dst: addressOrPrefix,
    protocol: upTo(255, 1),
    dscp: upTo(63),
    src_port: upTo(0xffff),
    src_port_end: upTo(0xffff, 1),
    dst_port: upTo(0xffff),
    dst_port_end: upTo(0xffff, 1),
    icmp_type: upTo(255),
    icmp_code: upTo(255),
  }),
  /** `filter:in` or `filter:out`. */
  filter: z.strictObject({ description }),
  /** `safe_filter:1` to `3`, the highest first. With `allany`, its entries have no flow list. */
  safe_filter: z.strictObject({
    description,
    restrict: setOf(z.enum([...restriction.options, 'allany']))
      .min(1)
      .refine((flags) => flags.length === 1 || !flags.includes('allany'), "'allany' stands alone"),
  }),
  /** The first that matches decides. Without a flow list it matches all; without an action it passes. */
  entry: z.strictObject({
    description,
    flowlist: objectName.optional(),
    action: z.enum(['pass', 'drop', 'redirect']).optional(),
    /** It is passed over while this monitor group is in trouble. */
    monitor: objectName.optional(),
    ...marks,
    redirect: z
      .strictObject({ node: objectName.optional(), interface: objectName.optional(), dst_mac: mac, src_mac: mac })
      .optional(),
  }),
  monitor: z.strictObject({ description, origin, enabled: flag }),
  /** Named by its address. Times are seconds. */
  target: z.strictObject({
    health_interval: upTo(600, 5),
    recovery_interval: upTo(600, 5),
    wait_time: upTo(60, 1),
    failure_counts: upTo(10, 1),
    recovery_counts: upTo(10, 1),
  }),
  /** `path_policy:1` to `3`. A weight is the cost of leaving a switch by a port; 1 where none is given. */
  path_policy: z.strictObject({
    description,
    weights: z.array(z.strictObject({ switch: dpid, port: portName, weight: z.int().min(1).max(MAX_32) })).optional(),
  }),
  /** Policy 0 is the fewest hops. `ageout` is how long its dataflows may be idle, in seconds; 0 is for ever. */
  path_map: z.strictObject({ description, flowlist: objectName.optional(), policy: upTo(3), ageout: upTo(0xffff) }),
  /** `profile:flood` polices every tenant's flooded frames. */
  profile: z.strictObject({ description, origin }),
  /** Two rates and three colours. By default green and yellow pass, and red is dropped. */
  rate: z.strictObject({
    flowlist: objectName.optional(),
    unit: z.enum(['kbps', 'pps']).optional(),
    cir: upTo(MAX_32, 1),
    cbs: upTo(MAX_32, 1),
    pir: upTo(MAX_32, 1),
    pbs: upTo(MAX_32, 1),
    green: colour,
    yellow: colour,
    red: colour,
  }),
} as const;

export const TARGET_DEFAULTS = {
  health_interval: 10,
  recovery_interval: 10,
  wait_time: 2,
  failure_counts: 3,
  recovery_counts: 3,
} as const;

export const FLOOD_PROFILE = 'flood';
