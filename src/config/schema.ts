/** Every kind of config object: where it may stand, what it may be called, and its attributes. */
import { z } from 'zod';
import { PORT } from '../openflow/model.ts';
import { THRESHOLDS, webhookAttributes } from './alarms.ts';
import { guardAttributes } from './guards.ts';
import { hostAttributes } from './hosts.ts';
import { POLICY_ATTRIBUTES } from './policy-schema.ts';
import { SERVICE_ATTRIBUTES, SERVICE_KIND_RULES } from './services/schema.ts';
import { SLICE_ATTRIBUTES, SLICE_SETTINGS, sliceName } from './slices.ts';
import {
  description,
  dpid,
  flag,
  interfaceAddress,
  ipv4Address,
  ipv4Network,
  numberedName,
  objectName,
  origin,
  portName,
  setOf,
  spelled,
  unicastMac,
  vlanId,
} from './values.ts';

export { dpid, objectName } from './values.ts';

const percent = z.int().min(0).max(100);

export const tlvMap = z.strictObject({
  class: z.int().min(0).max(0xffff),
  type: z.int().min(0).max(0xff),
  length: z.int().min(4).max(124).multipleOf(4),
});

/** The name of a policing profile. */
const policing = objectName.optional();

/** What Weft does about a rule of its own or of the operator's that someone else has changed. */
const drift = z.enum(['repair', 'report']).optional();

export const ATTRIBUTES = {
  ...POLICY_ATTRIBUTES,
  ...SERVICE_ATTRIBUTES,
  ...SLICE_ATTRIBUTES,
  /** The one object `settings:network` holds what applies to all switches. */
  settings: z.strictObject({
    drift,
    /** Jobs, revisions and the audit log are dropped after this long. Without it they are kept. */
    history_days: z.int().min(1).max(36_500).optional(),
    ...SLICE_SETTINGS,
    ...THRESHOLDS,
  }),
  webhook: webhookAttributes,
  guard: guardAttributes,
  ovs: hostAttributes,
  switch: z.strictObject({
    drift,
    name: z.string().min(1).max(64).optional(),
    description,
    fragments: z.enum(['normal', 'drop', 'reassemble', 'nx-match']).optional(),
    /** Where the map puts it. */
    location: z
      .strictObject({ latitude: z.number().min(-90).max(90), longitude: z.number().min(-180).max(180) })
      .optional(),
    role: z.enum(['equal', 'master', 'slave']).optional(),
    /** Drains it: others' traffic passes through it only where there is no other way. */
    avoid: flag,
  }),
  port: z.strictObject({
    description,
    /** Faces hosts: discovery neither probes it nor believes it. */
    edge: flag,
    avoid: flag,
    down: flag,
    no_stp: flag,
    no_receive: flag,
    no_receive_stp: flag,
    no_flood: flag,
    no_forward: flag,
    no_packet_in: flag,
    ...THRESHOLDS,
  }),
  table: z.strictObject({
    /** Names the table in Weft, over what the switch calls it. */
    name: z
      .string()
      .regex(/^[A-Za-z_][\w.-]{0,31}$/, 'a table name starts with a letter and has at most 32 characters')
      .optional(),
    miss: z.enum(['controller', 'continue', 'drop']).optional(),
    eviction: flag,
    vacancy: z
      .strictObject({ down: percent, up: percent })
      .refine(({ down, up }) => down <= up, 'down must not be above up')
      .optional(),
  }),
  /** `tlv:0` binds a Geneve option to `tun_metadata0`. */
  tlv: tlvMap,
  domain: z.strictObject({ description, origin, switches: setOf(dpid).optional() }),
  /** Some of its domain's switches. Those in no subdomain are the core. */
  subdomain: z.strictObject({ description, switches: setOf(dpid).optional() }),
  /** A way in and out of a subdomain: one port, or all of a switch's. The highest priority that is up is active. */
  gateway: z.strictObject({ switch: dpid, port: portName.optional(), priority: z.int().min(0).max(255).optional() }),
  trunk: z.strictObject({
    description,
    origin,
    members: setOf(z.strictObject({ switch: dpid, port: portName })).min(1),
    load_balance: z.enum(['hash', 'round-robin']).optional(),
    group: objectName.optional(),
  }),
  /** The switches that its trunks' members must be on. */
  trunk_group: z.strictObject({ description, switches: setOf(dpid).min(1).max(2) }),
  /** Names a revision. Without `revision`, a job fills in the one before itself. */
  checkpoint: z.strictObject({ description, revision: z.int().min(0).optional() }),
  /** With `enforce_services`, its routed traffic passes only where a service permits it. */
  vtn: z.strictObject({ description, origin, domain: objectName.optional(), policing, enforce_services: flag }),
  vbridge: z.strictObject({ description, origin, address: interfaceAddress.optional(), policing }),
  /** A VLAN, or untagged traffic, on the host ports of a switch, of a subdomain or of the whole network. */
  vlanmap: z.strictObject({
    origin,
    vlan: vlanId.optional(),
    switch: dpid.optional(),
    subdomain: objectName.optional(),
    /** Leaves alone every port that a slice or another tenant has, on whatever VLAN. */
    free_ports_only: flag,
  }),
  vrouter: z.strictObject({
    description,
    origin,
    dhcp_relay: flag,
    dhcp_interfaces: setOf(objectName).optional(),
    dhcp_servers: setOf(ipv4Address).optional(),
  }),
  /** One with a `monitor` counts while that group is not in trouble. The lowest `metric` wins; a route without is last. */
  route: z.strictObject({
    origin,
    destination: ipv4Network,
    via: ipv4Address,
    monitor: objectName.optional(),
    metric: z.int().min(1).max(0xffff).optional(),
  }),
  vexternal: z.strictObject({
    description,
    origin,
    /** The port map: a switch and a port, or a trunk. */
    switch: dpid.optional(),
    port: portName.optional(),
    trunk: objectName.optional(),
    vlan: vlanId.optional(),
    /** With a `vlan`, frames are tagged unless this is `false`. */
    tagged: flag,
    policing,
    additional_info: setOf(z.string().min(1).max(127)).optional(),
  }),
  /** Only a vRouter's has addresses. Without `mac`, it gets one made from its path. */
  interface: z.strictObject({ description, origin, address: interfaceAddress.optional(), mac: unicastMac.optional() }),
  /** Joins a vBridge to another node. A job that leaves the interfaces out has them made. */
  vlink: z.strictObject({
    description,
    origin,
    vbridge: objectName,
    interface: objectName.optional(),
    node: objectName,
    node_interface: objectName.optional(),
  }),
} as const;

export type Kind = keyof typeof ATTRIBUTES;
export type Attributes<K extends Kind> = z.output<(typeof ATTRIBUTES)[K]>;

export interface KindRules {
  /** The kinds that can hold it; `top` stands for the top of the tree. */
  readonly within: readonly (Kind | 'top')[];
  readonly name: z.ZodType<string>;
  /** Stands for something that the network already has, so an edit below it needs no `add` first. */
  readonly implied?: boolean;
  /** What paths call it, if not by its kind. Kinds may share a word if no parent holds both. */
  readonly word?: string;
  /** Words that its users may know from elsewhere, and that are refused as such, not as slips of the pen. */
  readonly unsupported?: readonly string[];
  /** A list whose items a path can name by their number, as in `rules,2/3,dst`. */
  readonly numbered?: { readonly attribute: string; readonly item: z.ZodObject };
}

const sequenceNumber = numberedName('a sequence number', 1, 0xffff);
const topLevel = { within: ['top'], name: objectName } as const;
const within = (...kinds: Kind[]): KindRules => ({ within: kinds, name: objectName });

export const KINDS: Readonly<Record<Kind, KindRules>> = {
  ...SERVICE_KIND_RULES,
  settings: { within: ['top'], name: spelled("'network'", (text) => text === 'network' && text), implied: true },
  webhook: topLevel,
  guard: topLevel,
  slice: { within: ['top'], name: sliceName },
  datapath: { within: ['slice'], name: dpid, implied: true },
  flowspace: within('slice'),
  ovs: topLevel,
  switch: { within: ['top'], name: dpid, implied: true },
  port: { within: ['switch'], name: numberedName('a port number', 1, PORT.MAX, PORT.LOCAL), implied: true },
  table: { within: ['switch'], name: numberedName('a table number', 0, 254), implied: true },
  tlv: { within: ['switch'], name: numberedName('an index', 0, 63) },
  domain: topLevel,
  subdomain: within('domain'),
  gateway: within('subdomain'),
  trunk: topLevel,
  trunk_group: topLevel,
  checkpoint: topLevel,
  vtn: topLevel,
  vbridge: within('vtn'),
  vlanmap: within('vbridge'),
  vrouter: within('vtn'),
  route: within('vrouter'),
  vexternal: within('vtn'),
  interface: within('vbridge', 'vrouter', 'vexternal'),
  vlink: within('vtn'),
  flowlist: topLevel,
  match: { within: ['flowlist'], name: sequenceNumber },
  filter: {
    within: ['vtn', 'vbridge', 'interface'],
    name: spelled("'in' or 'out'", (text) => /^(in|out)$/.test(text) && text),
  },
  safe_filter: { within: ['interface'], name: numberedName('a priority', 1, 3) },
  entry: { within: ['filter', 'safe_filter'], name: sequenceNumber },
  monitor: within('vbridge'),
  target: { within: ['monitor'], name: ipv4Address },
  path_policy: { within: ['top'], name: numberedName('a policy', 1, 3) },
  path_map: { within: ['top', 'vtn'], name: sequenceNumber },
  profile: topLevel,
  rate: { within: ['profile'], name: numberedName('a sequence number', 1, 255) },
};

export function wordFor(kind: Kind): string {
  return KINDS[kind].word ?? kind;
}

/** A switch's lists of rules. Each entry is a line of ovs-ofctl text. */
export const RULE_LISTS = ['flows', 'groups', 'meters'] as const;
export type RuleList = (typeof RULE_LISTS)[number];
