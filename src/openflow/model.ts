/**
 * Flows, groups and meters, independent of OpenFlow version and of spelling.
 * The wire codec and the ovs-ofctl text both read into and write from these types.
 */
import type { Field } from './fields.ts';

/** OpenFlow's wire version: 1 is OpenFlow 1.0, 4 is 1.3, 6 is 1.5. */
export type Version = 1 | 2 | 3 | 4 | 5 | 6;

/** A datapath ID as 16 lower-case hexadecimal digits. */
export type Dpid = string;

/** Reserved ports, in 32-bit numbering at every version. */
export const PORT = {
  MAX: 0xffffff00,
  UNSET: 0xfffffff7,
  IN_PORT: 0xfffffff8,
  TABLE: 0xfffffff9,
  NORMAL: 0xfffffffa,
  FLOOD: 0xfffffffb,
  ALL: 0xfffffffc,
  CONTROLLER: 0xfffffffd,
  LOCAL: 0xfffffffe,
  ANY: 0xffffffff,
} as const;

export const GROUP = { MAX: 0xffffff00, ALL: 0xfffffffc, ANY: 0xffffffff } as const;
export const METER = { MAX: 0xffff0000, SLOWPATH: 0xfffffffd, CONTROLLER: 0xfffffffe, ALL: 0xffffffff } as const;
export const BUCKET = { MAX: 0xffffff00, FIRST: 0xfffffffd, LAST: 0xfffffffe, ALL: 0xffffffff } as const;
export const ALL_TABLES = 0xff;
export const ALL_QUEUES = 0xffffffff;
export const DEFAULT_PRIORITY = 0x8000;

/** One field of a match. Without `mask` it is exact; with one, `value` has no bit outside it. */
export interface Term {
  readonly field: Field;
  readonly value: bigint;
  readonly mask?: bigint;
}

/** Terms in canonical form (see `canonicalMatch`), so that equal matches are equal lists. */
export type Match = readonly Term[];

/** `bits` bits of a field, counted up from its least significant bit `offset`. */
export interface Subfield {
  readonly field: Field;
  readonly offset: number;
  readonly bits: number;
}

/** One clause of `learn`. An immediate source is as wide as its destination. */
export type LearnSpec =
  | { readonly kind: 'match' | 'load'; readonly from: Subfield | bigint; readonly to: Subfield }
  | { readonly kind: 'output'; readonly from: Subfield };

export interface NatRange {
  readonly family: 4 | 6;
  readonly addressMin?: bigint;
  readonly addressMax?: bigint;
  readonly portMin?: number;
  readonly portMax?: number;
}

/** One piece of metadata in a network service header of type 2. */
export interface NshTlv {
  readonly tlvClass: number;
  readonly tlvType: number;
  readonly value: Uint8Array;
}

/** Actions without arguments. */
export type PlainActionType =
  | 'pop_vlan'
  | 'pop_pbb'
  | 'pop_queue'
  | 'dec_mpls_ttl'
  | 'dec_nsh_ttl'
  | 'copy_ttl_in'
  | 'copy_ttl_out'
  | 'ct_clear'
  | 'exit'
  | 'clear_actions';

/**
 * OpenFlow 1.0 and 1.1 rewrites, which later versions spell as `set_field`. They differ from it:
 * `mod_vlan_vid` and `mod_vlan_pcp` push a tag if there is none, and `mod_tp_*` fit any transport.
 */
export type RewriteType =
  | 'mod_vlan_vid'
  | 'mod_vlan_pcp'
  | 'set_vlan_vid'
  | 'set_vlan_pcp'
  | 'mod_dl_src'
  | 'mod_dl_dst'
  | 'mod_nw_src'
  | 'mod_nw_dst'
  | 'mod_nw_tos'
  | 'mod_nw_ecn'
  | 'mod_nw_ttl'
  | 'mod_tp_src'
  | 'mod_tp_dst'
  | 'set_mpls_label'
  | 'set_mpls_tc'
  | 'set_mpls_ttl'
  | 'set_tunnel'
  | 'set_tunnel64';

/** Actions and instructions in one list, in the order in which ovs-ofctl writes them. */
export type Action = Readonly<
  | { type: PlainActionType }
  | { type: RewriteType; value: bigint }
  /** `maxLength` matters only towards the controller, where it defaults to the whole packet. */
  | { type: 'output'; port: number; maxLength?: number }
  | { type: 'output_field'; from: Subfield; maxLength: number }
  | { type: 'output_truncated'; port: number; maxLength: number }
  /** The Nicira form, which says more than `output` to the controller can. */
  | {
      type: 'controller';
      maxLength: number;
      reason: number;
      id: number;
      userdata?: Uint8Array;
      pause?: boolean;
      meter?: number;
    }
  | { type: 'enqueue'; port: number; queue: number }
  | { type: 'set_queue'; queue: number }
  | { type: 'group'; group: number }
  | { type: 'push_vlan' | 'push_mpls' | 'pop_mpls' | 'push_pbb'; ethertype: number }
  | { type: 'dec_ttl'; controllers?: readonly number[] }
  | { type: 'set_field'; field: Field; value: bigint; mask?: bigint }
  | { type: 'load'; value: bigint; to: Subfield }
  | { type: 'move'; from: Subfield; to: Subfield }
  | { type: 'push' | 'pop'; subfield: Subfield }
  | { type: 'delete_field'; field: Field }
  | { type: 'resubmit'; port?: number; table?: number; ct?: boolean }
  | { type: 'clone' | 'write_actions'; actions: readonly Action[] }
  /** `clause` counts from 1, as in text. */
  | { type: 'conjunction'; id: number; clause: number; clauses: number }
  | { type: 'note'; bytes: Uint8Array }
  | {
      type: 'ct';
      commit: boolean;
      force: boolean;
      table?: number;
      zone: number | Subfield;
      alg: number;
      /** `nat` and the contents of `exec`. */
      actions: readonly Action[];
    }
  | { type: 'nat'; direction?: 'src' | 'dst'; range?: NatRange; persistent: boolean; ports?: 'hash' | 'random' }
  | {
      type: 'learn';
      table: number;
      priority: number;
      cookie: bigint;
      idleTimeout: number;
      hardTimeout: number;
      finIdleTimeout: number;
      finHardTimeout: number;
      sendFlowRemoved: boolean;
      deleteLearned: boolean;
      limit: number;
      result?: Subfield;
      specs: readonly LearnSpec[];
    }
  | { type: 'fin_timeout'; idleTimeout: number; hardTimeout: number }
  /** `fields` and `algorithm` are Nicira's numbers for them. */
  | { type: 'multipath'; fields: number; basis: number; algorithm: number; links: number; arg: number; to: Subfield }
  /** `bundle_load` when it has `to`. */
  | { type: 'bundle'; fields: number; basis: number; algorithm: number; members: readonly number[]; to?: Subfield }
  | {
      type: 'sample';
      probability: number;
      collectorSet: number;
      observationDomain: number | Subfield;
      observationPoint: number | Subfield;
      samplingPort?: number;
      direction?: 'ingress' | 'egress';
    }
  | { type: 'check_pkt_larger'; length: number; to: Subfield }
  /** A packet type is its namespace times 65536 plus its type: 0 is Ethernet, 0x1894f is NSH. */
  | { type: 'encap'; packetType: number; mdType?: number; tlvs?: readonly NshTlv[] }
  /** Without `packetType`, the removed header says what follows it. */
  | { type: 'decap'; packetType?: number }
  | { type: 'meter'; meter: number }
  | { type: 'write_metadata'; value: bigint; mask?: bigint }
  | { type: 'goto_table'; table: number }
  /** What Weft cannot decode: a whole action or instruction, header included, written back unchanged. */
  | { type: 'unknown_action' | 'unknown_instruction'; bytes: Uint8Array }
>;

/** Flow flags, with their OpenFlow 1.3 bits at every version. */
export const FLOW_FLAG = {
  send_flow_rem: 1,
  check_overlap: 2,
  reset_counts: 4,
  no_packet_counts: 8,
  no_byte_counts: 16,
} as const;

export interface Flow {
  readonly table: number;
  readonly priority: number;
  readonly cookie: bigint;
  readonly idleTimeout: number;
  readonly hardTimeout: number;
  readonly importance: number;
  /** Bits of `FLOW_FLAG`. */
  readonly flags: number;
  readonly match: Match;
  readonly actions: readonly Action[];
}

/** Which flows a dump, a modify or a delete concerns. What is left out selects everything. */
export interface FlowFilter {
  readonly table?: number;
  /** Only a strict operation looks at it. */
  readonly priority?: number;
  readonly cookie?: bigint;
  readonly cookieMask?: bigint;
  readonly outPort?: number;
  readonly outGroup?: number;
  readonly match: Match;
}

export interface Bucket {
  /** Only OpenFlow 1.5 gives buckets an ID. */
  readonly id?: number;
  readonly weight: number;
  readonly watchPort?: number;
  readonly watchGroup?: number;
  readonly actions: readonly Action[];
}

export type GroupType = 'all' | 'select' | 'indirect' | 'ff';

export interface Group {
  readonly id: number;
  readonly type: GroupType;
  readonly buckets: readonly Bucket[];
  /** How Open vSwitch picks a bucket. Each term's value is the mask of the bits that it hashes. */
  readonly selection?: { readonly method: string; readonly parameter: bigint; readonly fields: readonly Term[] };
}

export type Band = Readonly<
  | { type: 'drop'; rate: number; burst: number }
  | { type: 'dscp_remark'; rate: number; burst: number; precedence: number }
  | { type: 'unknown'; rate: number; burst: number; bytes: Uint8Array }
>;

export interface Meter {
  readonly id: number;
  readonly unit: 'kbps' | 'pktps';
  readonly burst: boolean;
  readonly stats: boolean;
  readonly bands: readonly Band[];
}

/** A flow with OpenFlow's defaults for all that is not given. */
export function flow(parts: Partial<Flow>): Flow {
  return {
    table: parts.table ?? 0,
    priority: parts.priority ?? DEFAULT_PRIORITY,
    cookie: parts.cookie ?? 0n,
    idleTimeout: parts.idleTimeout ?? 0,
    hardTimeout: parts.hardTimeout ?? 0,
    importance: parts.importance ?? 0,
    flags: parts.flags ?? 0,
    match: parts.match ?? [],
    actions: parts.actions ?? [],
  };
}

/** `1.3` for wire version 4. */
export function versionName(version: Version): string {
  return `1.${version - 1}`;
}
