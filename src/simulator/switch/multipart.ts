/** Answers to multipart requests. */
import { ALL_FIELDS } from '../../openflow/fields.ts';
import type {
  Multipart,
  MultipartKind,
  MultipartRequest,
  SwitchDescription,
  TableFeatures,
} from '../../openflow/messages.ts';
import { type Action, ALL_QUEUES, GROUP, METER, PORT } from '../../openflow/model.ts';
import { isReadable } from '../../pipeline/packet.ts';
import { everyAction } from './admission.ts';
import type { Dataplane } from './dataplane.ts';
import { TABLE_COUNT } from './flows.ts';
import { MOST_BANDS } from './meter.ts';
import { Refusal } from './refusal.ts';

interface Subject {
  readonly dataplane: Dataplane;
  readonly description: SwitchDescription;
  readonly now: number;
}

type Answers = { [K in MultipartKind]: (subject: Subject, request: Multipart[K]['request']) => Multipart[K]['item'][] };

const TABLES = Array.from({ length: TABLE_COUNT }, (_, table) => table);
const ALL_BITS = 0xffff_ffff_ffff_ffffn;
/** Output, MPLS TTL, VLAN and MPLS tags, queue, group, IP TTL and set-field. */
const ACTION_TYPES = [0, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25];
const PROPERTY = { instructions: 0, next: 2, write: 4, apply: 6, match: 8, wildcards: 10, writeSet: 12, applySet: 14 };
const STANDARD_FIELDS = ALL_FIELDS.filter((field) => isReadable(field) && field.oxm && field.oxm.since <= 4);

function oxmHeaders(fields: typeof ALL_FIELDS, masked: boolean): number[] {
  return fields.map(({ oxm, bytes, maskable }) => {
    const tail = masked && maskable ? 0x100 | (2 * bytes) : bytes;
    return (oxm?.oxmClass ?? 0) * 0x1_0000 + (oxm?.number ?? 0) * 0x200 + tail;
  });
}

const WRITABLE = oxmHeaders(
  STANDARD_FIELDS.filter((field) => field.writable),
  false,
);

function tableFeatures(table: number, limit: number): TableFeatures {
  const next = TABLES.slice(table + 1);
  const properties = [
    { type: PROPERTY.instructions, ids: [...(next.length > 0 ? [1] : []), 2, 3, 4, 5, 6] },
    { type: PROPERTY.next, ids: next },
    { type: PROPERTY.write, ids: ACTION_TYPES },
    { type: PROPERTY.apply, ids: ACTION_TYPES },
    { type: PROPERTY.match, ids: oxmHeaders(STANDARD_FIELDS, true) },
    { type: PROPERTY.wildcards, ids: oxmHeaders(STANDARD_FIELDS, false) },
    { type: PROPERTY.writeSet, ids: WRITABLE },
    { type: PROPERTY.applySet, ids: WRITABLE },
  ];
  return {
    table,
    name: '',
    metadataMatch: ALL_BITS,
    metadataWrite: ALL_BITS,
    config: 0,
    maxEntries: limit,
    properties,
  };
}

/** The entry with this ID, or all of them, in the order of their IDs. */
function chosen<T>(entries: ReadonlyMap<number, T>, id: number | undefined, all: number): T[] {
  const ids = id === undefined || id === all ? [...entries.keys()].sort((a, b) => a - b) : [id];
  return ids.flatMap((each) => entries.get(each) ?? []);
}

/** How many flows use each group or meter. */
function usage({ flows }: Dataplane, idOf: (action: Action) => number | undefined): Map<number | undefined, number> {
  const counts = new Map<number | undefined, number>();
  for (const { flow } of flows.all()) {
    for (const id of new Set(everyAction(flow.actions).map(idOf))) counts.set(id, (counts.get(id) ?? 0) + 1);
  }
  return counts;
}

function laterVersion(): never {
  throw new Refusal('OFPBRC_BAD_STAT');
}

const ANSWERS: Answers = {
  description: ({ description }) => [description],
  flows: ({ dataplane: { flows } }, { filter }) => flows.select(filter).map((entry) => flows.stats(entry)),
  aggregate({ dataplane }, { filter }) {
    const entries = dataplane.flows.select(filter);
    const sum = (counter: 'packets' | 'bytes'): bigint =>
      entries.reduce((total, { tally }) => total + tally[counter], 0n);
    return [{ flows: entries.length, packets: sum('packets'), bytes: sum('bytes') }];
  },
  table_stats: ({ dataplane: { tables, lookups } }) =>
    TABLES.map((table) => ({
      table,
      active: tables.get(table)?.size ?? 0,
      lookups: 0n,
      matches: 0n,
      ...lookups.get(table),
    })),
  table_features({ dataplane }, { tables }) {
    if (tables?.length) throw new Refusal('OFPTFFC_EPERM');
    return TABLES.map((table) => tableFeatures(table, dataplane.chassis.tableLimit(table)));
  },
  table_descriptions: laterVersion,
  ports: ({ dataplane }, { port }) => chosen(dataplane.ports, port, PORT.ANY).map((each) => each.describe()),
  port_stats: ({ dataplane, now }, { port }) => chosen(dataplane.ports, port, PORT.ANY).map((each) => each.stats(now)),
  // Each port has just its default queue.
  queue_stats({ dataplane, now }, { port = PORT.ANY, queue = ALL_QUEUES }) {
    if (port !== PORT.ANY && !dataplane.ports.has(port)) throw new Refusal('OFPQOFC_BAD_PORT');
    if (queue !== ALL_QUEUES && queue !== 0) throw new Refusal('OFPQOFC_BAD_QUEUE');
    const ports = chosen(dataplane.ports, port, PORT.ANY);
    return ports.map(({ number, sent }) => ({ port: number, queue: 0, errors: 0n, ...sent.report(now) }));
  },
  queues: laterVersion,
  flow_monitor: laterVersion,
  groups: ({ dataplane }, { group }) => chosen(dataplane.groups, group, GROUP.ALL).map((entry) => entry.group),
  group_stats({ dataplane, now }, request) {
    const references = usage(dataplane, (action) => (action.type === 'group' ? action.group : undefined));
    return chosen(dataplane.groups, request.group, GROUP.ALL).map(({ group, tally, buckets }) => ({
      group: group.id,
      references: references.get(group.id) ?? 0,
      ...tally.report(now),
      buckets: buckets.map((bucket) => bucket.counters),
    }));
  },
  group_features() {
    const actions = ACTION_TYPES.reduce((bits, type) => bits | (1 << type), 0);
    // All four types, with select weights, select liveness and chaining.
    return [{ types: 0xf, capabilities: 0x7, maxGroups: Array(4).fill(GROUP.MAX), actions: Array(4).fill(actions) }];
  },
  meters: ({ dataplane }, { meter }) => chosen(dataplane.meters, meter, METER.ALL).map((entry) => entry.meter),
  meter_stats({ dataplane, now }, request) {
    const flows = usage(dataplane, (action) => (action.type === 'meter' ? action.meter : undefined));
    return chosen(dataplane.meters, request.meter, METER.ALL).map(({ meter, tally, bands }) => ({
      meter: meter.id,
      flows: flows.get(meter.id) ?? 0,
      ...tally.report(now),
      bands: bands.map((band) => band.dropped.counters),
    }));
  },
  // Drop bands only, with both units, bursts and statistics.
  meter_features: () => [
    { maxMeters: METER.MAX, bandTypes: 1 << 1, capabilities: 0xf, maxBands: MOST_BANDS, maxColors: 0 },
  ],
};

export function answer<K extends MultipartKind>(
  subject: Subject,
  request: MultipartRequest<K>,
): Multipart[K]['item'][] {
  return ANSWERS[request.kind](subject, request);
}
