/** OpenFlow messages, independent of version. The codec reads and writes each of them, in both directions. */
import type { Action, Bucket, Dpid, Flow, FlowFilter, Group, Match, Meter, Version } from './model.ts';

/** Port settings, with their OpenFlow 1.0 bits, which later versions keep. */
export const PORT_CONFIG = {
  down: 1,
  no_stp: 2,
  no_receive: 4,
  no_receive_stp: 8,
  no_flood: 16,
  no_forward: 32,
  no_packet_in: 64,
} as const;

export const PORT_STATE = { link_down: 1, blocked: 2, live: 4 } as const;

export interface PortDescription {
  readonly number: number;
  readonly name: string;
  /** Lower case, with colons. */
  readonly mac: string;
  /** Bits of `PORT_CONFIG`. */
  readonly config: number;
  /** Bits of `PORT_STATE`. OpenFlow 1.0 keeps its spanning-tree state in bits 8 and 9. */
  readonly state: number;
  /** Feature bits as OpenFlow 1.1 and later number them. */
  readonly current: number;
  readonly advertised: number;
  readonly supported: number;
  readonly peer: number;
  readonly speedKbps: number;
  readonly maxSpeedKbps: number;
}

export interface Age {
  readonly seconds: number;
  readonly nanoseconds: number;
}

export interface Counters {
  readonly packets: bigint;
  readonly bytes: bigint;
}

export interface FlowStats extends Age, Counters {
  readonly flow: Flow;
}

export const PORT_COUNTERS = [
  'rxPackets',
  'txPackets',
  'rxBytes',
  'txBytes',
  'rxDropped',
  'txDropped',
  'rxErrors',
  'txErrors',
  'rxFrameErrors',
  'rxOverruns',
  'rxCrcErrors',
  'collisions',
] as const;

/** A counter that the switch does not keep is all ones. */
export type PortStats = Age & { readonly port: number } & Readonly<Record<(typeof PORT_COUNTERS)[number], bigint>>;

export interface QueueStats extends Age, Counters {
  readonly port: number;
  readonly queue: number;
  readonly errors: bigint;
}

/** Rates are in tenths of a percent of the port's speed. */
export interface QueueDescription {
  readonly port: number;
  readonly queue: number;
  readonly minRate?: number;
  readonly maxRate?: number;
}

export interface GroupStats extends Age, Counters {
  readonly group: number;
  readonly references: number;
  readonly buckets: readonly Counters[];
}

export interface GroupFeatures {
  readonly types: number;
  readonly capabilities: number;
  /** One for each group type, in wire order. */
  readonly maxGroups: readonly number[];
  readonly actions: readonly number[];
}

export interface MeterStats extends Age, Counters {
  readonly meter: number;
  readonly flows: number;
  readonly bands: readonly Counters[];
}

export interface MeterFeatures {
  readonly maxMeters: number;
  readonly bandTypes: number;
  readonly capabilities: number;
  readonly maxBands: number;
  readonly maxColors: number;
}

export interface TableStats {
  readonly table: number;
  readonly active: number;
  readonly lookups: bigint;
  readonly matches: bigint;
  /** Up to OpenFlow 1.2, statistics also describe the table. Bitmaps are as on that version's wire. */
  readonly legacy?: {
    readonly name: string;
    readonly maxEntries: number;
    readonly wildcards: bigint;
    readonly match?: bigint;
    readonly instructions?: number;
    readonly writeActions?: number;
    readonly applyActions?: number;
    readonly writeSetFields?: bigint;
    readonly applySetFields?: bigint;
    readonly metadataMatch?: bigint;
    readonly metadataWrite?: bigint;
    readonly config?: number;
  };
}

/** `type` is the wire's OFPTFPT number. `ids` are instruction types, table IDs, action types or OXM headers. */
export interface TableProperty {
  readonly type: number;
  readonly ids: readonly number[];
  /** The body as it came, since experimenter IDs do not fit `ids`. */
  readonly bytes?: Uint8Array;
}

export interface TableFeatures {
  readonly table: number;
  readonly name: string;
  readonly metadataMatch: bigint;
  readonly metadataWrite: bigint;
  readonly config: number;
  readonly maxEntries: number;
  readonly properties: readonly TableProperty[];
  /** OpenFlow 1.5 only: what a request asks for, and the table's place in the pipeline. */
  readonly command?: number;
  readonly features?: number;
}

/** Table-miss behaviour up to OpenFlow 1.2; eviction and vacancy events from 1.4. */
export const TABLE_CONFIG = { miss_continue: 1, miss_drop: 2, eviction: 4, vacancy_events: 8 } as const;

export interface TableDescription {
  readonly table: number;
  readonly config: number;
  readonly evictionFlags?: number;
  readonly vacancy?: { readonly down: number; readonly up: number; readonly current: number };
}

export interface SwitchDescription {
  readonly manufacturer: string;
  readonly hardware: string;
  readonly software: string;
  readonly serial: string;
  readonly datapath: string;
}

/** Binds a Geneve option to `tun_metadata<index>`. */
export interface TlvMapping {
  readonly optionClass: number;
  readonly optionType: number;
  readonly length: number;
  readonly index: number;
}

/** A standing request, from OpenFlow 1.4, to hear of changes to flows. `flags` and `command` are as on the wire. */
export interface FlowMonitor {
  readonly id: number;
  readonly command: number;
  readonly flags: number;
  readonly filter: FlowFilter;
}

export type FlowUpdate = Readonly<
  | { event: 'initial' | 'added' | 'removed' | 'modified'; reason: number; flow: Flow }
  | { event: 'abbreviated'; xid: number }
  | { event: 'paused' | 'resumed' }
>;

/**
 * Which reasons a controller hears of one kind of event. `type` is the OFPACPT number of OpenFlow 1.4 at every
 * version: twice the kind (packet-in, port status, flow removed ...), plus one for the master role.
 */
export interface AsyncSetting {
  readonly type: number;
  readonly reasons: number;
}

/** Each kind of multipart exchange: what the request carries, and what the reply lists. */
export interface Multipart {
  description: { request: object; item: SwitchDescription };
  /** Flows with their counters; OpenFlow 1.5 calls this FLOW_DESC. */
  flows: { request: { filter: FlowFilter }; item: FlowStats };
  aggregate: { request: { filter: FlowFilter }; item: Counters & { readonly flows: number } };
  table_stats: { request: object; item: TableStats };
  /** A request that lists `tables` asks the switch to change them. */
  table_features: { request: { tables?: readonly TableFeatures[]; more?: boolean }; item: TableFeatures };
  table_descriptions: { request: object; item: TableDescription };
  ports: { request: { port?: number }; item: PortDescription };
  port_stats: { request: { port?: number }; item: PortStats };
  queue_stats: { request: { port?: number; queue?: number }; item: QueueStats };
  /** From OpenFlow 1.4; earlier versions have `queue_config_request`. */
  queues: { request: { port?: number; queue?: number }; item: QueueDescription };
  groups: { request: { group?: number }; item: Group };
  group_stats: { request: { group?: number }; item: GroupStats };
  group_features: { request: object; item: GroupFeatures };
  meters: { request: { meter?: number }; item: Meter };
  meter_stats: { request: { meter?: number }; item: MeterStats };
  meter_features: { request: object; item: MeterFeatures };
  flow_monitor: { request: { monitors?: readonly FlowMonitor[] }; item: FlowUpdate };
}

export type MultipartKind = keyof Multipart;

export type MultipartRequest<K extends MultipartKind = MultipartKind> = {
  [P in K]: { type: 'multipart_request'; kind: P } & Multipart[P]['request'];
}[K];

export type MultipartReply<K extends MultipartKind = MultipartKind> = {
  [P in K]: { type: 'multipart_reply'; kind: P; more: boolean; items: readonly Multipart[P]['item'][] };
}[K];

export type FlowCommand = 'add' | 'modify' | 'modify_strict' | 'delete' | 'delete_strict';
export type Role = 'nochange' | 'equal' | 'master' | 'slave';
export type FragmentMode = 'normal' | 'drop' | 'reassemble' | 'nx-match';

export type BundleControl =
  | 'open_request'
  | 'open_reply'
  | 'close_request'
  | 'close_reply'
  | 'commit_request'
  | 'commit_reply'
  | 'discard_request'
  | 'discard_reply';

export const BUNDLE_FLAG = { atomic: 1, ordered: 2 } as const;

export type Message = Readonly<
  /** `versions` is the version bitmap, where the peer sent one. */
  | { type: 'hello'; versions?: readonly number[] }
  /** `errorType` and `code` are as on the wire; `explainError` puts them in words. */
  | { type: 'error'; errorType: number; code: number; experimenter?: number; data: Uint8Array }
  | { type: 'echo_request' | 'echo_reply'; data: Uint8Array }
  | { type: 'experimenter'; experimenter: number; subtype: number; data: Uint8Array }
  | { type: 'features_request' | 'get_config_request' | 'barrier_request' | 'barrier_reply' | 'tlv_table_request' }
  | {
      type: 'features_reply';
      dpid: Dpid;
      buffers: number;
      tables: number;
      auxiliaryId: number;
      capabilities: number;
      /** OpenFlow 1.0 only. */
      actions?: number;
      /** Up to OpenFlow 1.2. */
      ports?: readonly PortDescription[];
    }
  | { type: 'get_config_reply' | 'set_config'; fragments: FragmentMode; missSendLength: number }
  /** `match` holds `in_port` too, and the other pipeline fields where the version carries them. */
  | {
      type: 'packet_in';
      buffer?: number;
      totalLength: number;
      reason: number;
      table: number;
      cookie: bigint;
      inPort: number;
      match: Match;
      data: Uint8Array;
    }
  | { type: 'packet_out'; buffer?: number; inPort: number; match?: Match; actions: readonly Action[]; data: Uint8Array }
  | { type: 'flow_removed'; reason: number; stats: FlowStats }
  | { type: 'port_status'; reason: 'add' | 'delete' | 'modify'; port: PortDescription }
  /** For a modify or a delete, `flow.table` may be `ALL_TABLES`, and `flow.cookie` filters under `cookieMask`. */
  | {
      type: 'flow_mod';
      command: FlowCommand;
      flow: Flow;
      cookieMask?: bigint;
      outPort?: number;
      outGroup?: number;
      buffer?: number;
    }
  | { type: 'group_mod'; command: 'add' | 'modify' | 'add_or_mod'; group: Group }
  | { type: 'group_delete'; group: number }
  | { type: 'insert_buckets'; group: number; position: number; buckets: readonly Bucket[] }
  | { type: 'remove_buckets'; group: number; position: number }
  | { type: 'meter_mod'; command: 'add' | 'modify'; meter: Meter }
  | { type: 'meter_delete'; meter: number }
  | { type: 'port_mod'; port: number; mac: string; config: number; mask: number; advertise: number }
  | { type: 'table_mod'; description: TableDescription }
  | { type: 'queue_config_request'; port: number }
  | { type: 'queue_config_reply'; port: number; queues: readonly QueueDescription[] }
  /** Before OpenFlow 1.2 this is Nicira's message, which has no generation. */
  | { type: 'role_request' | 'role_reply'; role: Role; generation: bigint }
  | { type: 'role_status'; role: Role; generation: bigint; reason: number }
  /** In OpenFlow 1.3, bundles are the ONF extension. */
  | { type: 'bundle_control'; bundle: number; control: BundleControl; flags: number }
  | { type: 'bundle_add'; bundle: number; flags: number; message: Message }
  | { type: 'tlv_table_mod'; command: 'add' | 'delete' | 'clear'; mappings: readonly TlvMapping[] }
  | { type: 'tlv_table_reply'; maxSpace: number; maxFields: number; mappings: readonly TlvMapping[] }
  /** Nicira, for OpenFlow 1.0: flow-mods from here on carry a table ID. */
  | { type: 'flow_mod_table_id'; enable: boolean }
  /** Nicira, for OpenFlow 1.0: with `extensible`, a removed flow is reported with all its fields and its table. */
  | { type: 'set_flow_format'; format: 'standard' | 'extensible' }
  | { type: 'get_async_request' }
  | { type: 'get_async_reply' | 'set_async'; settings: readonly AsyncSetting[] }
  | { type: 'table_status'; reason: number; description: TableDescription }
  /** Another controller's request, with its transaction ID. */
  | { type: 'request_forward'; xid: number; message: Message }
  | MultipartRequest
  | MultipartReply
  /** A message that Weft has no type for, kept as its wire type and body. */
  | { type: 'unknown'; wireType: number; body: Uint8Array }
>;

export type MessageOf<T extends Message['type']> = Message & { type: T };

/** A message with its header. */
export interface Envelope {
  readonly version: Version;
  readonly xid: number;
  readonly message: Message;
}
