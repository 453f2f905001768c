/** Slices: parts of the network that are lent to someone else's controller. */
import { z } from 'zod';
import { checkMatch } from '../openflow/check.ts';
import { FIELDS, type Field, type FieldName } from '../openflow/fields.ts';
import { termOf } from '../openflow/match.ts';
import { PORT } from '../openflow/model.ts';
import { formatMatch, parseMatch } from '../openflow/text/index.ts';
import { description, dpid, flag, origin, setOf, spelled } from './values.ts';

// biome-ignore format: one row a layer
const FIELD_NAMES: readonly FieldName[] = [
  'in_port', 'eth_src', 'eth_dst', 'eth_type', 'vlan_tci',
  'ip_src', 'ip_dst', 'ipv6_src', 'ipv6_dst', 'nw_proto', 'ip_dscp', 'arp_op', 'arp_spa', 'arp_tpa',
  'tcp_src', 'tcp_dst', 'udp_src', 'udp_dst', 'sctp_src', 'sctp_dst', 'icmp_type', 'icmp_code', 'icmpv6_type', 'icmpv6_code',
];

/** What flowspace can tell packets apart by. */
export const FLOWSPACE_FIELDS: readonly Field[] = FIELD_NAMES.map((name) => FIELDS[name]);

export const PERMISSIONS = ['read', 'write', 'delegate'] as const;
export const DEFAULT_GUEST_PORT = 6653;

/** Wider than other names, since FlowVisor's are. */
export const sliceName = z
  .string()
  .regex(
    /^[A-Za-z0-9][\w.@+=-]{0,63}$/,
    "a slice's name is up to 64 letters, digits and _ . @ + = -, starting with a letter or digit",
  );

const PASSWORD_RULE = 'a password is text of 1 to 1024 characters';
export const slicePassword = z.string(PASSWORD_RULE).min(1, PASSWORD_RULE).max(1024, PASSWORD_RULE);

export const guestAddress = spelled('tcp:HOST[:PORT]', (text) => {
  const [, host, port = DEFAULT_GUEST_PORT] = /^tcp:(\[[\da-f:.]+\]|[a-z\d][\w.-]*)(?::(\d{1,5}))?$/i.exec(text) ?? [];
  return host !== undefined && Number(port) >= 1 && Number(port) <= 0xffff && `tcp:${host}:${Number(port)}`;
});

const flowspaceMatch = z.string().transform((text, context) => {
  try {
    const match = text.trim() === '' ? [] : parseMatch(text);
    const other = match.find(({ field }) => !FLOWSPACE_FIELDS.includes(field));
    const port = Number(termOf(match, 'in_port')?.value ?? 1);
    if (other) throw new Error(`flowspace cannot match on ${other.field.name}`);
    if (port > PORT.MAX && port !== PORT.LOCAL) throw new Error('in_port must be a port of the switch');
    checkMatch(match);
    return formatMatch(match);
  } catch (error) {
    context.addIssue({ code: 'custom', message: (error as Error).message });
    return z.NEVER;
  }
});

const flowLimit = z.int().min(0).optional();
const queue = z.int().min(0).max(0xfffffffe);

const callbackHost = spelled('a host, or HOST:PORT', (text) => {
  const [, host, port] = /^(\[[\da-f:.]+\]|[a-z\d][\w.-]*)(?::([1-9]\d{0,4}))?$/i.exec(text) ?? [];
  if (host === undefined || !URL.canParse(`http://${text}`)) return false;
  return new URL(`http://${host}`).hostname + (port ? `:${port}` : '');
});

const FACILITY = /^(log_)?(kern|user|mail|daemon|auth|authpriv|syslog|lpr|news|uucp|cron|ftp|local[0-7])$/i;

/** Attributes of `settings:network`. */
export const SLICE_SETTINGS = {
  /** Guests are told that their switch is a slice, in place of its own description. */
  stats_desc: flag,
  /** How many seconds old the counters of a guest's flows may be. */
  flow_stats_cache: z.int().min(0).max(3600).optional(),
  /** The FlowVisor API shows guests' flows, and calls back when they change. */
  track_flows: flag,
  /** Both stand in each log line about slices. */
  log_facility: z.string().regex(FACILITY, 'expected a syslog facility, such as LOG_LOCAL7').optional(),
  log_ident: z
    .string()
    .regex(/^[ -~]{1,64}$/, 'expected 1 to 64 printable ASCII characters')
    .optional(),
  /** Where callbacks may go. Only an admin may change it. */
  callback_hosts: setOf(callbackHost).optional(),
} as const;

export const SLICE_ATTRIBUTES = {
  slice: z.strictObject({
    description,
    origin,
    controller: guestAddress,
    contact: z.string().max(200).optional(),
    /** For the FlowVisor API. The job queue puts a seal in its place: see `passwords.ts`. */
    password: slicePassword.optional(),
    /** It keeps its flowspace, in which all is dropped, and its guest is not dialled. */
    disabled: flag,
    /** While the guest is away: drop each packet that would go to it (`exact`), or all of them at once (`rule`). */
    drop_policy: z.enum(['exact', 'rule']).optional(),
    /** It also gets LLDP that is not its own. */
    recv_lldp: flag,
    /** Its floods also reach the ports that nobody has. */
    flood: flag,
    /** Flows on each switch. */
    flow_limit: flowLimit,
    /** Messages a second to each switch. */
    rate_limit: z.int().min(1).optional(),
  }),
  /** What differs for a slice on one switch. */
  datapath: z.strictObject({ flood: flag, flow_limit: flowLimit }),
  /** Where slices overlap, the higher priority has the packet. Without `switch`, it is on every one. */
  flowspace: z.strictObject({
    description,
    /** Its name in the FlowVisor API, which need not be unique. */
    label: z.string().min(1).max(200).optional(),
    /** The slice that handed it on, and may take it back. */
    delegated_by: sliceName.optional(),
    switch: dpid.optional(),
    priority: z.int().min(0).max(0x7fffffff),
    match: flowspaceMatch.optional(),
    permission: setOf(z.enum(PERMISSIONS)).min(1),
    /** The queues that the guest may choose, and one that all its packets take. */
    queues: setOf(queue).optional(),
    force_queue: queue.optional(),
  }),
} as const;
