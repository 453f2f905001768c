/** Generators of messages that a dialect can carry, and that it carries without respelling. */
import fc from 'fast-check';
import { ALL_FIELDS, FIELDS, type Field, opaqueField } from '../fields.ts';
import { canonicalMatch, matchOf } from '../match.ts';
import { type Message, type MultipartKind, PORT_COUNTERS } from '../messages.ts';
import { type Action, type Flow, type Match, PORT, type Term } from '../model.ts';
import type { Dialect } from './index.ts';

export const DIALECTS: readonly Dialect[] = [
  { version: 1, nicira: true },
  ...([1, 2, 3, 4, 5, 6] as const).map((version) => ({ version })),
];

export const dialectName = ({ version, nicira }: Dialect): string => `1.${version - 1}${nicira ? ' Nicira' : ''}`;

type Any = fc.Arbitrary<unknown>;
type Members = Record<string, unknown>;

/** A record whose members are generators or constants. */
function shape<T>(members: Members): fc.Arbitrary<T> {
  const entries = Object.entries(members).map(([name, member]) => [
    name,
    member instanceof fc.Arbitrary ? member : fc.constant(member),
  ]);
  return fc.record(Object.fromEntries(entries), { noNullPrototype: true }) as fc.Arbitrary<T>;
}

const upTo = (max: number, min = 0): fc.Arbitrary<number> => fc.integer({ min, max });
const few = <T>(item: fc.Arbitrary<T>, minLength = 0): fc.Arbitrary<T[]> => fc.array(item, { minLength, maxLength: 4 });
const maybe = (item: Any): Any => fc.option(item, { nil: undefined, freq: 2 });
const big = (max: bigint): fc.Arbitrary<bigint> => fc.bigInt(0n, max);
const [u8, u16, u32, u64] = [upTo(254), upTo(0xffff), upTo(0xfffffe00), big(2n ** 64n - 2n)];
const bool = fc.boolean();
const data = fc.uint8Array({ maxLength: 40 });
const name = fc.stringMatching(/^[a-z<>=é]{0,7}$/);
const mac = fc.stringMatching(/^[0-9a-f]{2}(:[0-9a-f]{2}){5}$/);
const port = fc.oneof(upTo(0xfeff, 1), fc.constantFrom(PORT.LOCAL, PORT.NORMAL));

function term(field: Field): fc.Arbitrary<Term> {
  if (field === FIELDS.in_port) return shape({ field, value: port.map(BigInt) });
  return shape({ field, value: big(field.fullMask), mask: field.maskable ? maybe(big(field.fullMask)) : undefined });
}

const vlan = fc.oneof(
  fc.constant({}),
  fc.constant({ dl_vlan: 0xffff }),
  shape<Members>({ dl_vlan: upTo(4095), dl_vlan_pcp: maybe(upTo(7)) }),
  shape<Members>({ dl_vlan_pcp: upTo(7) }),
);

const classicMatch = fc
  .tuple(
    vlan,
    shape<Members>({ in_port: maybe(port), eth_src: maybe(big(2n ** 48n - 1n)) }),
    fc.oneof(
      shape<Members>({ eth_type: 0x806, arp_op: maybe(u8), arp_tpa: maybe(u32) }),
      shape<Members>({ eth_type: 0x800, ip_dscp: maybe(upTo(63)), nw_proto: 1, icmp_code: maybe(u8) }),
      shape<Members>({
        eth_type: 0x800,
        ip_src: fc.tuple(
          u32,
          upTo(31).map((bits) => (-1 << bits) >>> 0),
        ),
        nw_proto: 17,
        udp_dst: u16,
      }),
    ),
  )
  .map((parts) => matchOf(Object.assign({}, ...parts)));

const CANONICAL_FIELDS = [
  ...ALL_FIELDS.filter((field) => field.codes.length > 0 && !/vlan|^x+reg|nw_tos|in_port_nxm/.test(field.name)),
  opaqueField(0x1234, 5, 3),
  opaqueField(0xffff, 9, 10, 0xabcdef),
];

const anyMatch = fc
  .tuple(fc.uniqueArray(fc.constantFrom(...CANONICAL_FIELDS).chain(term), { selector: (given) => given.field }), vlan)
  .map(([terms, tag]) => canonicalMatch([...terms, ...matchOf(tag)]));

export function matches({ version, nicira }: Dialect): fc.Arbitrary<Match> {
  return version > 2 || nicira ? fc.oneof(classicMatch, anyMatch) : classicMatch;
}

const subfield = (bits: number): Any =>
  shape({ field: fc.constantFrom(FIELDS.reg3, FIELDS.metadata, FIELDS.xxreg1), offset: upTo(32 - bits), bits });

function actions({ version }: Dialect): fc.Arbitrary<Action[]> {
  const hashing = { fields: u8, basis: u16, algorithm: u8 };
  const timeouts = { idleTimeout: u16, hardTimeout: u16 };
  const spec = fc.oneof(
    shape({ kind: fc.constantFrom('match', 'load'), from: fc.oneof(subfield(20), big(0xfffffn)), to: subfield(20) }),
    shape({ kind: 'output', from: subfield(16) }),
  );
  const range = shape({
    family: fc.constantFrom(4, 6),
    addressMin: big(0xffffn),
    addressMax: maybe(big(0xffffn)),
    portMin: maybe(u16),
  });
  // biome-ignore format: one action a line
  const plain = fc.oneof(...[
    { type: fc.constantFrom('pop_vlan', 'pop_queue', 'dec_ttl', 'dec_mpls_ttl', 'dec_nsh_ttl', 'ct_clear', 'exit', 'decap') },
    { type: 'output', port },
    { type: 'output', port: PORT.CONTROLLER, maxLength: upTo(0xfffe) },
    { type: 'output_field', from: fc.oneof(subfield(16), fc.constant({ field: FIELDS.nsh_c1, offset: 1, bits: 9 })), maxLength: u16 },
    { type: 'output_truncated', port, maxLength: u32 },
    { type: 'controller', maxLength: u16, reason: u8, id: u16, userdata: maybe(fc.uint8Array({ minLength: 1 })), pause: maybe(fc.constant(true)), meter: maybe(upTo(99, 1)) },
    { type: 'set_queue', queue: u32 },
    { type: fc.constantFrom('push_mpls', 'pop_mpls'), ethertype: u16 },
    { type: 'dec_ttl', controllers: few(u16, 1) },
    { type: 'set_field', field: FIELDS.tun_metadata7, value: u64 },
    version > 2 ? { type: 'set_field', field: FIELDS.ipv6_dst, value: big(2n ** 128n - 1n) } : { type: 'mod_nw_dst', value: big(0xffffffffn) },
    version < 6 ? { type: 'load', value: big(255n), to: subfield(8) } : { type: 'set_field', field: FIELDS.reg1, value: big(255n), mask: 255n },
    { type: 'move', from: subfield(12), to: subfield(12) },
    { type: fc.constantFrom('push', 'pop'), subfield: subfield(5) },
    { type: 'delete_field', field: FIELDS.tun_metadata1 },
    { type: 'resubmit', port: maybe(port), table: maybe(u8), ct: maybe(fc.constant(true)) },
    { type: 'conjunction', id: u32, clause: upTo(64, 1), clauses: upTo(64, 2) },
    { type: 'note', bytes: fc.uint8Array({ minLength: 14, maxLength: 14 }) },
    { type: 'nat', direction: maybe(fc.constantFrom('src', 'dst')), range: maybe(range), persistent: bool, ports: maybe(fc.constantFrom('hash', 'random')) },
    { type: 'learn', table: u8, priority: u16, cookie: u64, ...timeouts, finIdleTimeout: u16, finHardTimeout: u16, sendFlowRemoved: bool, deleteLearned: bool, limit: upTo(2), result: maybe(subfield(1)), specs: few(spec) },
    { type: 'fin_timeout', ...timeouts },
    { type: 'multipath', ...hashing, links: upTo(65536, 1), arg: u32, to: subfield(16) },
    { type: 'bundle', ...hashing, members: few(port), to: maybe(subfield(16)) },
    { type: 'sample', probability: u16, collectorSet: u32, observationDomain: u32, observationPoint: u32, samplingPort: maybe(port), direction: maybe(fc.constantFrom('ingress', 'egress')) },
    { type: 'check_pkt_larger', length: u16, to: subfield(1) },
    { type: 'encap', packetType: u32, mdType: maybe(u8), tlvs: maybe(few(shape({ tlvClass: u16, tlvType: u8, value: data }), 1)) },
    { type: 'unknown_action', bytes: Uint8Array.of(255, 255, 0, 8, 1, 2, 3, 4) },
  ].map((members) => shape<Action>(members)));
  const ct = shape<Action>({
    type: 'ct',
    commit: bool,
    force: bool,
    table: maybe(u8),
    zone: fc.oneof(u16, subfield(16)),
    alg: u16,
    actions: few(plain),
  });
  return few(fc.oneof({ arbitrary: plain, weight: 8 }, ct, shape<Action>({ type: 'clone', actions: few(plain) })));
}

export function flows(dialect: Dialect): fc.Arbitrary<Flow> {
  const { version, nicira } = dialect;
  const instructions = [
    { type: 'clear_actions' },
    { type: 'write_actions', actions: actions(dialect) },
    { type: 'write_metadata', value: u64, mask: maybe(u64) },
    { type: 'goto_table', table: u8 },
  ].map((members) => maybe(shape(members)));
  const lists = fc.tuple(
    version >= 4 ? maybe(shape({ type: 'meter', meter: u32 })) : fc.constant([]),
    actions(dialect),
    ...(version > 1 ? instructions : []),
  );
  return shape({
    table: version > 1 || nicira ? u8 : 0,
    priority: u16,
    cookie: u64,
    idleTimeout: u16,
    hardTimeout: u16,
    importance: version >= 5 ? u16 : 0,
    flags: version >= 4 ? upTo(31) : 0,
    match: matches(dialect),
    actions: lists.map((parts) => parts.flat().filter(Boolean)),
  });
}

export function messages(dialect: Dialect): fc.Arbitrary<Message> {
  const { version } = dialect;
  const from = <T>(first: number, value: T, otherwise?: unknown): unknown => (version >= first ? value : otherwise);
  const counters = { packets: u64, bytes: u64 };
  const age = (first: number): Members => ({ seconds: from(first, u32, 0), nanoseconds: from(first, u32, 0) });
  const bucket = shape({
    id: from(6, u32),
    weight: u16,
    watchPort: maybe(u32),
    watchGroup: maybe(u32),
    actions: actions(dialect),
  });
  const selection = shape({ method: name, parameter: u64, fields: [{ field: FIELDS.ip_dst, value: 0xff00n }] });
  const group = shape({
    id: u32,
    type: fc.constantFrom('all', 'select', 'indirect', 'ff'),
    buckets: few(bucket),
    selection: from(6, maybe(selection)),
  });
  const band = fc.oneof(
    shape({ type: 'drop', rate: u32, burst: u32 }),
    shape({ type: 'dscp_remark', rate: u32, burst: u32, precedence: u8 }),
  );
  const meter = shape({ id: u32, unit: fc.constantFrom('kbps', 'pktps'), burst: bool, stats: bool, bands: few(band) });
  const portDescription = shape({
    number: port,
    name,
    mac,
    config: u32,
    state: u32,
    current: 0x840,
    advertised: 0xf87f,
    supported: 32,
    peer: 0,
    speedKbps: from(2, u32, 1e7),
    maxSpeedKbps: from(2, u32, 1e6),
  });
  const filter = shape({
    table: maybe(u8),
    outPort: maybe(port),
    outGroup: from(2, maybe(u32)),
    match: matches(dialect),
    ...(version > 1 || dialect.nicira ? { cookie: 5n, cookieMask: 7n } : {}),
  });
  const queue = { port: 3, queue: u32, minRate: maybe(u16), maxRate: maybe(u16) };
  const table = shape({
    table: u8,
    config: upTo(3),
    evictionFlags: from(5, maybe(u32)),
    vacancy: from(5, maybe(shape({ down: u8, up: u8, current: u8 }))),
  });
  const mappings = few(shape({ optionClass: u16, optionType: u8, length: u8, index: u16 }));
  const flowMod = shape({ type: 'flow_mod', command: 'add', flow: flows(dialect), buffer: maybe(u32) });
  const inPort = { inPort: 7, match: matchOf({ in_port: 7 }) };
  const multipart = (first: number, kind: MultipartKind, request: Members, item: Any): [number, Members][] => [
    [first, { type: 'multipart_request', kind, ...request }],
    [first, { type: 'multipart_reply', kind, more: bool, items: few(item) }],
  ];
  // biome-ignore format: one message a line, with its first version
  const all: [number, Members][] = [
    [1, { type: 'hello', versions: maybe(fc.subarray([1, 4, 6, 31, 40])) }],
    [1, { type: 'error', errorType: u8, code: u16, data, experimenter: maybe(u32) }],
    [1, { type: fc.constantFrom('echo_request', 'echo_reply'), data }],
    [1, { type: 'experimenter', experimenter: 77, subtype: u32, data }],
    [1, { type: 'unknown', wireType: upTo(255, 40), body: data }],
    [1, { type: fc.constantFrom('features_request', 'get_config_request', 'barrier_request', 'barrier_reply', 'tlv_table_request') }],
    [1, { type: 'features_reply', dpid: 'fffffffffffffffe', buffers: u32, tables: u8, auxiliaryId: from(4, u8, 0), capabilities: u32, actions: from(2, undefined, u32), ports: from(4, undefined, few(portDescription)) }],
    [1, { type: fc.constantFrom('get_config_reply', 'set_config'), fragments: fc.constantFrom('normal', 'drop', 'nx-match'), missSendLength: u16 }],
    [1, { type: 'packet_in', buffer: maybe(u32), totalLength: u16, reason: u8, table: from(2, u8, 0), cookie: from(4, u64, 2n ** 64n - 1n), ...inPort, data }],
    [1, { type: 'packet_out', buffer: maybe(u32), inPort: port, actions: actions(dialect), data }],
    [1, { type: 'flow_removed', reason: u8, stats: shape({ ...age(1), ...counters, flow: flows(dialect).map((flow) => ({ ...flow, actions: [], flags: 0, importance: 0, hardTimeout: 0 })) }) }],
    [1, { type: 'port_status', reason: fc.constantFrom('add', 'delete', 'modify'), port: portDescription }],
    [2, { type: 'flow_mod', command: fc.constantFrom('modify', 'delete_strict'), flow: flows(dialect), cookieMask: 9n, outPort: maybe(port), outGroup: maybe(u32) }],
    [2, { type: 'group_mod', command: fc.constantFrom('add', 'modify', 'add_or_mod'), group }],
    [2, { type: 'group_delete', group: u32 }],
    [6, { type: 'insert_buckets', group: u32, position: u32, buckets: few(bucket) }],
    [6, { type: 'remove_buckets', group: u32, position: u32 }],
    [4, { type: 'meter_mod', command: fc.constantFrom('add', 'modify'), meter }],
    [4, { type: 'meter_delete', meter: u32 }],
    [1, { type: 'port_mod', port, mac, config: u8, mask: 0x65, advertise: 0x840 }],
    [2, { type: 'table_mod', description: table }],
    [5, { type: 'table_status', reason: u8, description: table }],
    [version < 5 ? 1 : 7, { type: 'queue_config_request', port }],
    [version < 5 ? 1 : 7, { type: 'queue_config_reply', port: 3, queues: few(shape(queue)) }],
    [1, { type: fc.constantFrom('role_request', 'role_reply'), role: fc.constantFrom('equal', 'master', 'slave'), generation: from(3, u64, 0n) }],
    [4, { type: 'role_status', role: 'slave', generation: u64, reason: u8 }],
    [4, { type: 'bundle_control', bundle: u32, control: fc.constantFrom('open_request', 'discard_reply'), flags: u16 }],
    [4, { type: 'bundle_add', bundle: u32, flags: u16, message: flowMod }],
    [4, { type: 'set_async', settings: fc.tuple(...[0, 1, 2, 3, 4, 5].map((type) => shape({ type, reasons: u32 }))) }],
    [1, { type: 'tlv_table_mod', command: fc.constantFrom('add', 'delete', 'clear'), mappings }],
    [1, { type: 'tlv_table_reply', maxSpace: u32, maxFields: u16, mappings }],
    [1, { type: 'flow_mod_table_id', enable: bool }],
    ...multipart(1, 'description', {}, shape({ manufacturer: name, hardware: name, software: name, serial: name, datapath: name })),
    ...multipart(1, 'flows', { filter }, shape({ ...age(1), ...counters, flow: flows(dialect) })),
    ...multipart(1, 'aggregate', { filter }, shape({ ...counters, flows: u32 })),
    ...multipart(4, 'table_stats', {}, shape({ table: u8, active: u32, lookups: u64, matches: u64 })),
    ...multipart(5, 'table_descriptions', {}, table),
    ...multipart(1, 'ports', { port: from(6, maybe(port)) }, portDescription),
    ...multipart(1, 'port_stats', { port: maybe(port) }, shape({ port, ...age(4), ...Object.fromEntries(PORT_COUNTERS.map((counter) => [counter, u64])) })),
    ...multipart(1, 'queue_stats', { port: maybe(port), queue: maybe(u32) }, shape({ port, queue: u32, errors: u64, ...counters, ...age(4) })),
    ...multipart(5, 'queues', { port: maybe(port), queue: maybe(u32) }, shape(queue)),
    ...multipart(2, 'groups', { group: from(6, maybe(u32)) }, group),
    ...multipart(2, 'group_stats', { group: maybe(u32) }, shape({ group: u32, references: u32, ...counters, ...age(4), buckets: few(shape(counters)) })),
    ...multipart(4, 'meters', { meter: maybe(u32) }, meter),
    ...multipart(4, 'meter_stats', { meter: maybe(u32) }, shape({ meter: u32, flows: u32, ...counters, ...age(4), bands: few(shape(counters)) })),
  ];
  const others = fc.oneof(...all.filter(([first]) => version >= first).map(([, members]) => shape(members)));
  return fc.oneof(flowMod, others, others) as fc.Arbitrary<Message>;
}
