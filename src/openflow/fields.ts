/** The one table of packet fields. It drives the wire codec, the text syntax, validation and completion. */
import type { Version } from './model.ts';

export type FieldFormat =
  | 'decimal'
  | 'hex'
  | 'mac'
  | 'ipv4'
  | 'ipv6'
  | 'port'
  | 'ct_state'
  | 'tcp_flags'
  | 'tun_flags'
  | 'frag'
  | 'packet_type';

/** What a match must say before a field exists. `ip` is either IP version; `ct` is a valid connection. */
export type Prerequisite =
  | 'none'
  | 'ethernet'
  | 'vlan'
  | 'mpls'
  | 'pbb'
  | 'arp'
  | 'nsh'
  | 'ip'
  | 'ipv4'
  | 'ipv6'
  | 'tcp'
  | 'udp'
  | 'sctp'
  | 'icmpv4'
  | 'icmpv6'
  | 'nd'
  | 'nd_solicit'
  | 'nd_advert'
  | 'ct';

/** One way to name a field on the wire. */
export interface FieldCode {
  /** Such as `NXM_NX_REG0` or `OXM_OF_ETH_DST`. */
  readonly name: string;
  readonly oxmClass: number;
  readonly number: number;
  readonly experimenter?: number;
  readonly since: Version;
}

export interface Field {
  readonly name: string;
  readonly aliases: readonly string[];
  /** Width on the wire; the greatest width if `variable`. */
  readonly bytes: number;
  /** The bits that a subfield can address. */
  readonly bits: number;
  /** Every bit that a value may have. It follows `bits`, except in `vlan_vid`, `dl_vlan` and `ct_state`. */
  readonly fullMask: bigint;
  readonly format: FieldFormat;
  readonly maskable: boolean;
  readonly writable: boolean;
  readonly prerequisite: Prerequisite;
  /** The standard code. */
  readonly oxm?: FieldCode | undefined;
  /** The code of Nicira or another vendor. */
  readonly nxm?: FieldCode | undefined;
  /** All its codes, the most preferred first. */
  readonly codes: readonly FieldCode[];
  /** The first version whose standard has the field; none for an extension. */
  readonly since?: Version | undefined;
  /** The release of Open vSwitch that brought it, if that is later than 3.1. */
  readonly release?: string | undefined;
  /** Its place in a canonical match, which is after its prerequisites. */
  readonly order: number;
  /** As long as the switch's TLV table makes it. */
  readonly variable: boolean;
  /** Not in the table: known only by its wire header. */
  readonly opaque: boolean;
  readonly description: string;
}

export const EXPERIMENTER = { nicira: 0x2320, onf: 0x4f4e4600, nsh: 0x005ad650, netronome: 0x154d } as const;
export const EXPERIMENTER_CLASS = 0xffff;

/** The families of wire names: prefix, OXM class, experimenter. */
const FAMILIES: readonly (readonly [string, number, number?])[] = [
  ['OXM_OF_PKT_REG', 0x8001],
  ['OXM_OF_', 0x8000],
  ['NXM_OF_', 0],
  ['NXM_NX_', 1],
  ['ERICOXM_OF_', 0x1000],
  ['ONFOXM_ET_', EXPERIMENTER_CLASS, EXPERIMENTER.onf],
  ['NXOXM_ET_', EXPERIMENTER_CLASS, EXPERIMENTER.nicira],
  ['NXOXM_NSH_', EXPERIMENTER_CLASS, EXPERIMENTER.nsh],
];

/** `m`: takes a mask. `w`: an action may write it. */
type Access = '' | 'm' | 'w' | 'mw';
type Extras = Partial<Pick<Field, 'aliases' | 'bytes' | 'fullMask' | 'since' | 'release' | 'variable'>>;
/** Codes read `NAME=number`, with `@1.3` if the code came later than OXM itself. */
type Row = readonly [bits: number, FieldFormat, Access, Prerequisite, codes: string, description: string, Extras?];

type Below<N extends number, Seen extends number[] = []> = Seen['length'] extends N
  ? Seen[number]
  : Below<N, [...Seen, Seen['length']]>;

function series<P extends string, N extends number>(prefix: P, count: N, row: (index: number) => Row) {
  const rows = Array.from({ length: count }, (_, index) => [`${prefix}${index}`, row(index)]);
  return Object.fromEntries(rows) as Record<`${P}${Below<N>}`, Row>;
}

/** A field of OpenFlow 1.0's fixed match. */
const classic = (...aliases: string[]): Extras => ({ since: 1, aliases });
const also = (...aliases: string[]): Extras => ({ aliases });

/** Open vSwitch 3.7 doubled the registers. */
const register = (bits: number, code: string, description: string, isUpperHalf: boolean): Row => [
  bits,
  'hex',
  'mw',
  'none',
  code,
  description,
  isUpperHalf ? { release: '3.7' } : {},
];

// biome-ignore format: a table reads best with one row a line
const ROWS = {
  packet_type: [32, 'packet_type', '', 'none', 'OXM_OF_PACKET_TYPE=44@1.5', 'Namespace and type of the outermost header'],
  in_port: [32, 'port', 'w', 'none', 'OXM_OF_IN_PORT=0', 'Port on which the packet arrived', classic('in_port_oxm')],
  in_port_nxm: [16, 'port', 'w', 'none', 'NXM_OF_IN_PORT=0', 'Arrival port in 16 bits, which is what in_port means in an Open vSwitch action'],
  in_phy_port: [32, 'port', '', 'none', 'OXM_OF_IN_PHY_PORT=1', 'Physical port beneath a logical arrival port'],
  actset_output: [32, 'port', '', 'none', 'OXM_OF_ACTSET_OUTPUT=43@1.5 ONFOXM_ET_ACTSET_OUTPUT=43@1.3', 'Output port now in the action set'],
  dp_hash: [32, 'hex', 'm', 'none', 'NXM_NX_DP_HASH=35 NXOXM_ET_DP_HASH=0@1.5', 'Hash that the datapath computed'],
  recirc_id: [32, 'decimal', '', 'none', 'NXM_NX_RECIRC_ID=36', 'Pass of the packet through the datapath'],
  conj_id: [32, 'decimal', '', 'none', 'NXM_NX_CONJ_ID=37', 'Conjunction whose clauses all matched'],
  skb_priority: [32, 'hex', '', 'none', '', 'Kernel queueing priority, which OpenFlow cannot carry'],
  pkt_mark: [32, 'hex', 'mw', 'none', 'NXM_NX_PKT_MARK=33', 'Mark shared with the host network stack'],
  metadata: [64, 'hex', 'mw', 'none', 'OXM_OF_METADATA=2', 'Value carried from table to table', { since: 2 }],
  ...series('reg', 32, (n) => register(32, n < 16 ? `NXM_NX_REG${n}=${n}` : `NXOXM_ET_REG${n}=${n + 1}`, 'Scratch register', n >= 16)),
  ...series('xreg', 16, (n) => register(64, `OXM_OF_PKT_REG${n}=${n}@1.3`, `reg${2 * n} and reg${2 * n + 1} as one`, n >= 8)),
  ...series('xxreg', 8, (n) => register(128, n < 4 ? `NXM_NX_XXREG${n}=${111 + n}` : `NXOXM_ET_XXREG${n}=${29 + n}`, `reg${4 * n} to reg${4 * n + 3} as one`, n >= 4)),
  tun_id: [64, 'hex', 'mw', 'none', 'OXM_OF_TUNNEL_ID=38@1.3 NXM_NX_TUN_ID=16', 'Tunnel key or VNI', also('tunnel_id')],
  tun_src: [32, 'ipv4', 'mw', 'none', 'NXM_NX_TUN_IPV4_SRC=31', 'Outer IPv4 source'],
  tun_dst: [32, 'ipv4', 'mw', 'none', 'NXM_NX_TUN_IPV4_DST=32', 'Outer IPv4 destination'],
  tun_ipv6_src: [128, 'ipv6', 'mw', 'none', 'NXM_NX_TUN_IPV6_SRC=109', 'Outer IPv6 source'],
  tun_ipv6_dst: [128, 'ipv6', 'mw', 'none', 'NXM_NX_TUN_IPV6_DST=110', 'Outer IPv6 destination'],
  tun_gbp_id: [16, 'decimal', 'mw', 'none', 'NXM_NX_TUN_GBP_ID=38', 'VXLAN policy group'],
  tun_gbp_flags: [8, 'hex', 'mw', 'none', 'NXM_NX_TUN_GBP_FLAGS=39', 'VXLAN policy flags'],
  tun_erspan_ver: [4, 'decimal', 'mw', 'none', 'NXOXM_ET_ERSPAN_VER=12', 'ERSPAN version'],
  tun_erspan_idx: [20, 'hex', 'mw', 'none', 'NXOXM_ET_ERSPAN_IDX=11', 'ERSPAN source port index', { bytes: 4 }],
  tun_erspan_dir: [1, 'decimal', 'mw', 'none', 'NXOXM_ET_ERSPAN_DIR=13', 'Direction of ERSPAN mirrored traffic'],
  tun_erspan_hwid: [6, 'hex', 'mw', 'none', 'NXOXM_ET_ERSPAN_HWID=14', 'ERSPAN engine'],
  tun_gtpu_flags: [8, 'hex', 'm', 'none', 'NXOXM_ET_GTPU_FLAGS=15', 'GTP-U flags'],
  tun_gtpu_msgtype: [8, 'decimal', 'm', 'none', 'NXOXM_ET_GTPU_MSGTYPE=16', 'GTP-U message type'],
  tun_flags: [1, 'tun_flags', 'mw', 'none', 'NXM_NX_TUN_FLAGS=104', 'Whether a tunnel frame is for management', { bytes: 2 }],
  ...series('tun_metadata', 64, (n) => [992, 'hex', 'mw', 'none', `NXM_NX_TUN_METADATA${n}=${40 + n}`, 'Geneve option, as the TLV table binds it', { variable: true }]),
  ct_state: [32, 'ct_state', 'm', 'none', 'NXM_NX_CT_STATE=105', 'State of the tracked connection', { fullMask: 0xffn }],
  ct_zone: [16, 'decimal', '', 'none', 'NXM_NX_CT_ZONE=106', 'Zone of the tracked connection'],
  ct_mark: [32, 'hex', 'mw', 'none', 'NXM_NX_CT_MARK=107', 'Mark stored with the connection'],
  ct_label: [128, 'hex', 'mw', 'none', 'NXM_NX_CT_LABEL=108', 'Label stored with the connection'],
  eth_src: [48, 'mac', 'mw', 'ethernet', 'OXM_OF_ETH_SRC=4 NXM_OF_ETH_SRC=2', 'Source MAC address', classic('dl_src')],
  eth_dst: [48, 'mac', 'mw', 'ethernet', 'OXM_OF_ETH_DST=3 NXM_OF_ETH_DST=1', 'Destination MAC address', classic('dl_dst')],
  eth_type: [16, 'hex', '', 'ethernet', 'OXM_OF_ETH_TYPE=5 NXM_OF_ETH_TYPE=3', 'Ethertype after any VLAN tags', classic('dl_type')],
  vlan_tci: [16, 'hex', 'mw', 'ethernet', 'NXM_OF_VLAN_TCI=4', 'Whole VLAN tag; 0x1000 says that there is one', classic()],
  dl_vlan: [12, 'decimal', 'w', 'ethernet', '', 'VLAN ID, or 0xffff for untagged', { since: 1, fullMask: 0xffffn }],
  dl_vlan_pcp: [3, 'decimal', 'w', 'ethernet', '', 'Priority of a tagged frame', classic()],
  vlan_vid: [12, 'decimal', 'mw', 'ethernet', 'OXM_OF_VLAN_VID=6', 'VLAN ID, plus 0x1000 if there is a tag', { fullMask: 0x1fffn }],
  vlan_pcp: [3, 'decimal', 'w', 'vlan', 'OXM_OF_VLAN_PCP=7', 'VLAN priority'],
  mpls_label: [20, 'decimal', 'w', 'mpls', 'OXM_OF_MPLS_LABEL=34', 'Outermost MPLS label', { bytes: 4, since: 2 }],
  mpls_tc: [3, 'decimal', 'w', 'mpls', 'OXM_OF_MPLS_TC=35', 'MPLS traffic class', { since: 2 }],
  mpls_bos: [1, 'decimal', '', 'mpls', 'OXM_OF_MPLS_BOS=36@1.3', 'Whether the outermost label is the last'],
  mpls_ttl: [8, 'decimal', 'w', 'mpls', 'NXM_NX_MPLS_TTL=30', 'MPLS time to live'],
  pbb_isid: [24, 'hex', 'mw', 'pbb', 'OXM_OF_PBB_ISID=37@1.3', 'Provider backbone service instance'],
  pbb_uca: [1, 'decimal', 'w', 'pbb', 'OXM_OF_PBB_UCA=41@1.4', 'Provider backbone "use customer address" bit'],
  ip_src: [32, 'ipv4', 'mw', 'ipv4', 'OXM_OF_IPV4_SRC=11 NXM_OF_IP_SRC=7', 'IPv4 source', classic('nw_src')],
  ip_dst: [32, 'ipv4', 'mw', 'ipv4', 'OXM_OF_IPV4_DST=12 NXM_OF_IP_DST=8', 'IPv4 destination', classic('nw_dst')],
  ipv6_src: [128, 'ipv6', 'mw', 'ipv6', 'OXM_OF_IPV6_SRC=26 NXM_NX_IPV6_SRC=19', 'IPv6 source'],
  ipv6_dst: [128, 'ipv6', 'mw', 'ipv6', 'OXM_OF_IPV6_DST=27 NXM_NX_IPV6_DST=20', 'IPv6 destination'],
  ipv6_label: [20, 'hex', 'mw', 'ipv6', 'OXM_OF_IPV6_FLABEL=28 NXM_NX_IPV6_LABEL=27', 'IPv6 flow label', { bytes: 4 }],
  ipv6_exthdr: [9, 'hex', 'm', 'ipv6', 'OXM_OF_IPV6_EXTHDR=39@1.3', 'Which IPv6 extension headers are present'],
  nw_proto: [8, 'decimal', '', 'ip', 'OXM_OF_IP_PROTO=10 NXM_OF_IP_PROTO=6', 'IP protocol number', classic('ip_proto')],
  nw_tos: [8, 'decimal', 'w', 'ip', 'NXM_OF_IP_TOS=5', 'DSCP times four', classic()],
  ip_dscp: [6, 'decimal', 'w', 'ip', 'OXM_OF_IP_DSCP=8', 'Differentiated services code point', classic()],
  nw_ecn: [2, 'decimal', 'w', 'ip', 'OXM_OF_IP_ECN=9 NXM_NX_IP_ECN=28', 'Congestion notification bits', also('ip_ecn')],
  nw_ttl: [8, 'decimal', 'w', 'ip', 'NXM_NX_IP_TTL=29', 'IP time to live or hop limit'],
  ip_frag: [2, 'frag', 'm', 'ip', 'NXM_NX_IP_FRAG=26', 'Whether this is a fragment, and a later one', also('nw_frag')],
  arp_op: [16, 'decimal', 'w', 'arp', 'OXM_OF_ARP_OP=21 NXM_OF_ARP_OP=15', 'ARP operation: 1 request, 2 reply', classic()],
  arp_spa: [32, 'ipv4', 'mw', 'arp', 'OXM_OF_ARP_SPA=22 NXM_OF_ARP_SPA=16', 'IPv4 address of the ARP sender', classic()],
  arp_tpa: [32, 'ipv4', 'mw', 'arp', 'OXM_OF_ARP_TPA=23 NXM_OF_ARP_TPA=17', 'IPv4 address of the ARP target', classic()],
  arp_sha: [48, 'mac', 'mw', 'arp', 'OXM_OF_ARP_SHA=24 NXM_NX_ARP_SHA=17', 'MAC address of the ARP sender'],
  arp_tha: [48, 'mac', 'mw', 'arp', 'OXM_OF_ARP_THA=25 NXM_NX_ARP_THA=18', 'MAC address of the ARP target'],
  nsh_flags: [8, 'decimal', 'mw', 'nsh', 'NXOXM_NSH_FLAGS=1', 'Service header flags'],
  nsh_ttl: [8, 'decimal', 'w', 'nsh', 'NXOXM_NSH_TTL=10', 'Service hops left'],
  nsh_mdtype: [8, 'decimal', '', 'nsh', 'NXOXM_NSH_MDTYPE=2', 'Format of the service metadata'],
  nsh_np: [8, 'decimal', '', 'nsh', 'NXOXM_NSH_NP=3', 'Protocol inside the service header'],
  nsh_spi: [24, 'hex', 'w', 'nsh', 'NXOXM_NSH_SPI=4', 'Service path', { bytes: 4, aliases: ['nsp'] }],
  nsh_si: [8, 'decimal', 'w', 'nsh', 'NXOXM_NSH_SI=5', 'Position on the service path', also('nsi')],
  nsh_c1: [32, 'hex', 'mw', 'nsh', 'NXOXM_NSH_C1=6', 'First service context word', also('nshc1')],
  nsh_c2: [32, 'hex', 'mw', 'nsh', 'NXOXM_NSH_C2=7', 'Second service context word', also('nshc2')],
  nsh_c3: [32, 'hex', 'mw', 'nsh', 'NXOXM_NSH_C3=8', 'Third service context word', also('nshc3')],
  nsh_c4: [32, 'hex', 'mw', 'nsh', 'NXOXM_NSH_C4=9', 'Fourth service context word', also('nshc4')],
  tcp_src: [16, 'decimal', 'mw', 'tcp', 'OXM_OF_TCP_SRC=13 NXM_OF_TCP_SRC=9', 'TCP source port', classic('tp_src')],
  tcp_dst: [16, 'decimal', 'mw', 'tcp', 'OXM_OF_TCP_DST=14 NXM_OF_TCP_DST=10', 'TCP destination port', classic('tp_dst')],
  tcp_flags: [12, 'tcp_flags', 'm', 'tcp', 'OXM_OF_TCP_FLAGS=42@1.5 ONFOXM_ET_TCP_FLAGS=42@1.3 NXM_NX_TCP_FLAGS=34', 'TCP flags'],
  udp_src: [16, 'decimal', 'mw', 'udp', 'OXM_OF_UDP_SRC=15 NXM_OF_UDP_SRC=11', 'UDP source port', classic()],
  udp_dst: [16, 'decimal', 'mw', 'udp', 'OXM_OF_UDP_DST=16 NXM_OF_UDP_DST=12', 'UDP destination port', classic()],
  sctp_src: [16, 'decimal', 'mw', 'sctp', 'OXM_OF_SCTP_SRC=17', 'SCTP source port', { since: 2 }],
  sctp_dst: [16, 'decimal', 'mw', 'sctp', 'OXM_OF_SCTP_DST=18', 'SCTP destination port', { since: 2 }],
  icmp_type: [8, 'decimal', 'w', 'icmpv4', 'OXM_OF_ICMPV4_TYPE=19 NXM_OF_ICMP_TYPE=13', 'ICMP type', classic()],
  icmp_code: [8, 'decimal', 'w', 'icmpv4', 'OXM_OF_ICMPV4_CODE=20 NXM_OF_ICMP_CODE=14', 'ICMP code', classic()],
  icmpv6_type: [8, 'decimal', 'w', 'icmpv6', 'OXM_OF_ICMPV6_TYPE=29 NXM_NX_ICMPV6_TYPE=21', 'ICMPv6 type'],
  icmpv6_code: [8, 'decimal', 'w', 'icmpv6', 'OXM_OF_ICMPV6_CODE=30 NXM_NX_ICMPV6_CODE=22', 'ICMPv6 code'],
  nd_target: [128, 'ipv6', 'mw', 'nd', 'OXM_OF_IPV6_ND_TARGET=31 NXM_NX_ND_TARGET=23', 'Address that neighbour discovery asks about'],
  nd_sll: [48, 'mac', 'mw', 'nd_solicit', 'OXM_OF_IPV6_ND_SLL=32 NXM_NX_ND_SLL=24', 'MAC address in a neighbour solicitation'],
  nd_tll: [48, 'mac', 'mw', 'nd_advert', 'OXM_OF_IPV6_ND_TLL=33 NXM_NX_ND_TLL=25', 'MAC address in a neighbour advertisement'],
  nd_reserved: [32, 'decimal', 'w', 'nd', 'ERICOXM_OF_ICMPV6_ND_RESERVED=1', 'Flags word of neighbour discovery'],
  nd_options_type: [8, 'decimal', 'w', 'nd', 'ERICOXM_OF_ICMPV6_ND_OPTIONS_TYPE=2', 'Type of the first neighbour discovery option'],
  ct_nw_src: [32, 'ipv4', 'm', 'ct', 'NXM_NX_CT_NW_SRC=120', 'IPv4 source that opened the connection'],
  ct_nw_dst: [32, 'ipv4', 'm', 'ct', 'NXM_NX_CT_NW_DST=121', 'IPv4 destination that the connection opened to'],
  ct_ipv6_src: [128, 'ipv6', 'm', 'ct', 'NXM_NX_CT_IPV6_SRC=122', 'IPv6 source that opened the connection'],
  ct_ipv6_dst: [128, 'ipv6', 'm', 'ct', 'NXM_NX_CT_IPV6_DST=123', 'IPv6 destination that the connection opened to'],
  ct_nw_proto: [8, 'decimal', '', 'ct', 'NXM_NX_CT_NW_PROTO=119', 'IP protocol of the connection'],
  ct_tp_src: [16, 'decimal', 'm', 'ct', 'NXM_NX_CT_TP_SRC=124', 'Source port that opened the connection'],
  ct_tp_dst: [16, 'decimal', 'm', 'ct', 'NXM_NX_CT_TP_DST=125', 'Destination port that the connection opened to'],
} satisfies Record<string, Row>;

export type FieldName = keyof typeof ROWS;

/** The lowest `bits` bits, all set. */
export function ones(bits: number): bigint {
  return (1n << BigInt(bits)) - 1n;
}

function codeOf(text: string): FieldCode {
  const [name = '', number, minor] = text.split(/=|@1\./);
  const [, oxmClass = 0, experimenter] = FAMILIES.find(([prefix]) => name.startsWith(prefix)) ?? [];
  const since = (minor ? Number(minor) + 1 : name.startsWith('OXM') ? 3 : 1) as Version;
  return { name, oxmClass, number: Number(number), experimenter, since };
}

function fieldOf(name: string, row: Row, order: number, codes = row[4].match(/\S+/g)?.map(codeOf) ?? []): Field {
  const [bits, format, access, prerequisite, , description, extras = {}] = row;
  const oxm = codes.find((code) => code.name.startsWith('OXM'));
  return {
    name,
    aliases: extras.aliases ?? [],
    bytes: extras.bytes ?? Math.ceil(bits / 8),
    bits,
    fullMask: extras.fullMask ?? ones(bits),
    format,
    maskable: access.includes('m'),
    writable: access.includes('w'),
    prerequisite,
    oxm,
    nxm: codes.find((code) => !code.name.startsWith('O')),
    codes,
    since: extras.since ?? oxm?.since,
    release: extras.release,
    order,
    variable: extras.variable ?? false,
    opaque: !Object.hasOwn(ROWS, name),
    description,
  };
}

/** Every known field, in canonical order. */
export const ALL_FIELDS: readonly Field[] = Object.entries<Row>(ROWS).map(([name, row], order) =>
  fieldOf(name, row, order),
);

export const FIELDS = Object.fromEntries(ALL_FIELDS.map((field) => [field.name, field])) as Record<FieldName, Field>;

function opaqueName(oxmClass: number, number: number, bytes: number, experimenter?: number): string {
  const vendor = experimenter === undefined ? '' : `_${experimenter.toString(16).padStart(8, '0')}`;
  return `oxm_${oxmClass.toString(16).padStart(4, '0')}_${number}_${bytes}${vendor}`;
}

/** Stores and exports have a newer field under its opaque name, if a Weft that lacked it wrote them. */
function namesOf({ name, aliases, codes, bytes, release }: Field): string[] {
  const opaque = release ? codes.map((code) => opaqueName(code.oxmClass, code.number, bytes, code.experimenter)) : [];
  return [name, ...aliases, ...codes.map((code) => code.name), ...opaque];
}

const BY_NAME = new Map(ALL_FIELDS.flatMap((field) => namesOf(field).map((name) => [name, field] as const)));

// Held weakly, so that a peer that invents fields cannot fill the memory.
const opaqueFields = new Map<string, WeakRef<Field>>();
const forgotten = new FinalizationRegistry<string>((name) => {
  if (!opaqueFields.get(name)?.deref()) opaqueFields.delete(name);
});

/** The one `Field` for a wire header that the table lacks, named `oxm_<class>_<number>_<bytes>[_<experimenter>]`. */
export function opaqueField(oxmClass: number, number: number, bytes: number, experimenter?: number): Field {
  const name = opaqueName(oxmClass, number, bytes, experimenter);
  const known = opaqueFields.get(name)?.deref();
  if (known) return known;
  const row: Row = [bytes * 8, 'hex', 'mw', 'none', '', 'A field that Weft does not know, kept as it came'];
  const field = fieldOf(name, row, ALL_FIELDS.length, [{ name, oxmClass, number, experimenter, since: 1 }]);
  opaqueFields.set(name, new WeakRef(field));
  forgotten.register(field, name);
  return field;
}

function opaqueNamed(name: string): Field | undefined {
  const [, oxmClass, number, bytes, vendor] =
    /^oxm_([\da-f]{4})_(\d{1,3})_(\d{1,3})(?:_([\da-f]{8}))?$/.exec(name) ?? [];
  if (!oxmClass || Number(number) > 127 || Number(bytes) > (vendor ? 251 : 255)) return undefined;
  if ((oxmClass === 'ffff') !== Boolean(vendor)) return undefined;
  const experimenter = vendor ? Number.parseInt(vendor, 16) : undefined;
  return opaqueField(Number.parseInt(oxmClass, 16), Number(number), Number(bytes), experimenter);
}

/** Finds a field by its name, an alias, a wire name such as `NXM_NX_REG0`, or the name of an opaque field. */
export function fieldNamed(name: string): Field | undefined {
  return BY_NAME.get(name) ?? opaqueNamed(name);
}
