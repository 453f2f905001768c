/** What one switch holds, read from the switch. */
import { z } from 'zod';
import { counter, rate, time, traffic } from './common.ts';
import { logicalFlowSchema } from './ovn.ts';

/** Left out where the switch does not keep it. */
const reported = counter.optional();
const counts = { packets: reported, bytes: reported };

/** `weft`: generated. `operator`: in config. `foreign`: anything else. */
export const ownerSchema = z.enum(['weft', 'operator', 'foreign']);

const held = {
  /** The whole rule in ovs-ofctl syntax, with numbers for ports and tables. It is what a job takes. */
  text: z.string(),
  owner: ownerSchema,
  /** What a generated rule is for: `discovery`, `fabric`, `vtn:red,vbridge:web`, `slice:lab`. */
  purpose: z.string().optional(),
  /** A guest's rule, as the guest wrote it. */
  written: z.string().optional(),
};

export const flowSchema = z.object({
  ...held,
  /** Table, priority and match: its identity. */
  key: z.string(),
  table: z.int(),
  priority: z.int(),
  /** In hexadecimal, with `0x`. */
  cookie: z.string(),
  /** With the names of ports and tables. */
  match: z.string(),
  actions: z.string(),
  idleTimeout: z.int(),
  hardTimeout: z.int(),
  seconds: z.number(),
  /** It has a field or an action that Weft keeps as bytes. */
  opaque: z.boolean(),
  logical: logicalFlowSchema.optional(),
  ...traffic,
  ...counts,
});

export const FLOW_SORTS = ['table', 'priority', 'cookie', 'owner', 'packets', 'bytes', 'rate', 'age'] as const;

export const flowQuerySchema = z.object({
  /** Such as `table=3 nw_dst=10.0.0.0/8 packets>0`. */
  filter: z.string().default(''),
  /** Only this owner's. */
  owner: ownerSchema.optional(),
  /** `table` is by table, then by falling priority. */
  sort: z.enum(FLOW_SORTS).default('table'),
  order: z.enum(['asc', 'desc']).default('asc'),
});

export const flowPageSchema = z.object({
  readAt: time,
  /** On the switch. */
  total: z.int(),
  /** That pass the filter. */
  matching: z.int(),
  /** How many of each owner's pass the filter, whichever `owner` was asked for. */
  owners: z.record(ownerSchema, z.int()).optional(),
  /** The highest among those that pass. */
  topPacketRate: rate,
  /** It is OVN's integration bridge, so its flows have their `logical`. */
  ovn: z.boolean().optional(),
  flows: z.array(flowSchema),
});

const tableNames = {
  /** Its own, or else its `stages`. */
  name: z.string().optional(),
  /** On OVN's integration bridge: what it is to logical switches, and to routers. */
  stages: z.array(z.string()).optional(),
};

export const pipelineSchema = z.object({
  tables: z.array(z.object({ table: z.int(), ...tableNames, flows: z.int(), packets: counter, packetRate: rate })),
  jumps: z.array(z.object({ from: z.int(), to: z.int(), flows: z.int(), packets: counter, packetRate: rate })),
});

export const groupSchema = z.object({
  ...held,
  id: z.number(),
  type: z.string(),
  /** Flows and groups that use it. */
  references: z.int(),
  buckets: z.array(z.object({ text: z.string(), ...counts })),
  ...counts,
});

export const meterSchema = z.object({
  ...held,
  id: z.number(),
  unit: z.enum(['kbps', 'pktps']),
  flows: z.int(),
  bands: z.array(z.object({ type: z.string(), rate: z.number(), burst: z.number(), ...counts })),
  ...counts,
});

export const tableSchema = z.object({
  table: z.int(),
  ...tableNames,
  flows: z.int(),
  lookups: reported,
  matches: reported,
  maxEntries: z.number().optional(),
  miss: z.string().optional(),
  eviction: z.boolean().optional(),
  vacancy: z.object({ down: z.int(), up: z.int() }).optional(),
});

/** What a table can do, by property (`instructions`, `match`, `apply_actions`), each as a list of names. */
export const tableFeaturesSchema = z.object({
  table: z.int(),
  name: z.string(),
  maxEntries: z.number(),
  metadataMatch: z.string(),
  metadataWrite: z.string(),
  properties: z.record(z.string(), z.array(z.string())),
});

export const queueSchema = z.object({ port: z.number(), queue: z.number(), errors: reported, ...counts });

/** What a switch can be given, by its version and by the features that it reports. */
export const supportSchema = z.object({
  /** As on the wire: 1 is OpenFlow 1.0, and 6 is 1.5. */
  version: z.literal([1, 2, 3, 4, 5, 6]),
  /** It has the extensions of Open vSwitch. */
  nicira: z.boolean(),
  fragments: z.array(z.string()),
  portSettings: z.array(z.string()),
  /** None if it has no groups. */
  groupTypes: z.array(z.string()),
  bucketWeights: z.boolean(),
  /** None if it has no meters. */
  meterBands: z.array(z.string()),
  /** Of `kbps`, `pktps`, `burst` and `stats`. */
  meterFlags: z.array(z.string()),
  mostBands: z.int(),
});

/** What is left out, the switch does not have. */
export const settingsSchema = z.object({
  fragments: z.string(),
  role: z.string().optional(),
  tlvMaps: z.array(z.object({ index: z.int(), class: z.int(), type: z.int(), length: z.int() })).optional(),
  supports: supportSchema,
});

/** The names that flow text may use on this switch, by number. */
export const namesSchema = z.object({
  ports: z.record(z.string(), z.string()),
  tables: z.record(z.string(), z.string()),
});

export const loggedMessageSchema = z.object({
  /** Rises with each message, also across connections. */
  sequence: z.int(),
  at: time,
  direction: z.enum(['sent', 'received']),
  type: z.string(),
  xid: z.number(),
  text: z.string(),
});

export const packetOutSchema = z.object({
  /** A port's name or number; by default the controller. */
  inPort: z.string().optional(),
  actions: z.string(),
  /** The frame, in hexadecimal. */
  packet: z.string(),
});

export type Owner = z.infer<typeof ownerSchema>;
export type FlowRow = z.infer<typeof flowSchema>;
export type FlowQuery = z.infer<typeof flowQuerySchema>;
export type FlowPage = z.infer<typeof flowPageSchema>;
export type Pipeline = z.infer<typeof pipelineSchema>;
export type GroupRow = z.infer<typeof groupSchema>;
export type MeterRow = z.infer<typeof meterSchema>;
export type TableRow = z.infer<typeof tableSchema>;
export type TableFeatures = z.infer<typeof tableFeaturesSchema>;
export type QueueRow = z.infer<typeof queueSchema>;
export type SwitchSettings = z.infer<typeof settingsSchema>;
export type Support = z.infer<typeof supportSchema>;
export type SwitchNames = z.infer<typeof namesSchema>;
export type LoggedMessage = z.infer<typeof loggedMessageSchema>;
export type PacketOut = z.infer<typeof packetOutSchema>;
