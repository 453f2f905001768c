/** Replies about flows, groups and meters. */
import type { Counters, FlowStats } from '../../openflow/messages.ts';
import { type Band, type Bucket, GROUP, type Group, PORT, type Version } from '../../openflow/model.ts';
import {
  ACTION_BITS,
  bitNames,
  EXPERIMENTER_TYPE,
  fieldName,
  GROUPS,
  inOrder,
  METERS,
  nameOrNumber,
  OF,
} from '../../openflow/text/json/names.ts';
import { readQuery } from './flow-requests.ts';
import type { Json, JsonObject } from './json.ts';
import { listOf, type Query, type Reply, showAge } from './query.ts';
import { actionAsWord, actionsAsObjects, instructionsAsObjects } from './show-actions.ts';
import { showMatch } from './show-match.ts';
import { type Entry, NO_PIECE, Piece, readEntries } from './wire-entries.ts';

const GROUP_TYPES = ['ALL', 'SELECT', 'INDIRECT', 'FF'];
const GROUP_CAPABILITIES = inOrder('SELECT_WEIGHT SELECT_LIVENESS CHAINING CHAINING_CHECKS');
const BAND_TYPES = inOrder('- DROP DSCP_REMARK');
const METER_FLAGS = inOrder('KBPS PKTPS BURST STATS');

/** Instructions follow the match, and in OpenFlow 1.5 the statistics after it. */
function instructionPieces(wire: Piece, version: Version): Piece[] {
  return wire.split(version >= OF['1.5'] ? wire.after(wire.after(24)) : wire.after(48));
}

function showFlow({ flow, seconds, nanoseconds, packets, bytes }: FlowStats, wire: Piece, version: Version): Json {
  const asObjects = version >= OF['1.4'];
  return {
    table_id: flow.table,
    priority: flow.priority,
    cookie: flow.cookie,
    idle_timeout: flow.idleTimeout,
    hard_timeout: flow.hardTimeout,
    flags: version >= OF['1.3'] ? flow.flags : undefined,
    importance: asObjects ? flow.importance : undefined,
    length: version > OF['1.0'] ? wire.length : undefined,
    duration_sec: seconds,
    duration_nsec: nanoseconds,
    packet_count: packets,
    byte_count: bytes,
    match: showMatch(flow.match, version),
    actions: asObjects ? undefined : flow.actions.map((action) => actionAsWord(action, version)),
    instructions: asObjects ? instructionsAsObjects(flow.actions, instructionPieces(wire, version)) : undefined,
  };
}

function* showFlows(entries: Iterable<Entry<'flows'>>, version: Version, priority?: number): Iterable<Json> {
  for (const [stats, wire] of entries) {
    if (priority === undefined || stats.flow.priority === priority) yield showFlow(stats, wire, version);
  }
}

/** OpenFlow cannot select by priority, so that is done here. */
export const flows: Reply = async ({ target, version, body }) => {
  const { priority, ...filter } = readQuery(body, target);
  return showFlows(await readEntries(target, 'flows', { filter }), version, priority);
};

function showCounters({ packets, bytes }: Counters): JsonObject {
  return { packet_count: packets, byte_count: bytes };
}

export const aggregate: Reply = (query) => {
  const { priority: _, ...filter } = readQuery(query.body, query.target);
  return listOf(query, 'aggregate', { filter }, (sums) => ({ ...showCounters(sums), flow_count: sums.flows }));
};

const groupIn = ({ part }: Query): number | undefined => part('group_id')?.number(32, GROUPS);
const meterIn = ({ part }: Query): number | undefined => part('meter_id')?.number(32, METERS);

export const groupStats: Reply = (query) =>
  listOf(query, 'group_stats', { group: groupIn(query) }, (stats, wire) => ({
    group_id: nameOrNumber(GROUPS, stats.group),
    length: wire.length,
    ref_count: stats.references,
    ...showCounters(stats),
    ...showAge(stats, query.version),
    bucket_stats: stats.buckets.map(showCounters),
  }));

function showBucket(bucket: Bucket, wire: Piece, version: Version): Json {
  const { id, weight, watchPort = PORT.ANY, watchGroup = GROUP.ANY, actions } = bucket;
  const head = { bucket_id: id, weight, watch_port: watchPort, watch_group: watchGroup };
  if (version < OF['1.4']) return { ...head, actions: actions.map((action) => actionAsWord(action, version)) };
  return { ...head, len: wire.length, actions: actionsAsObjects(actions, wire.split(version >= OF['1.5'] ? 8 : 16)) };
}

function showGroup({ id, type, buckets, selection }: Group, wire: Piece, version: Version): Json {
  const pieces = wire.split(version >= OF['1.5'] ? 16 : 8, 0);
  return {
    group_id: nameOrNumber(GROUPS, id),
    type: type.toUpperCase(),
    length: version >= OF['1.4'] ? wire.length : undefined,
    buckets: buckets.map((bucket, index) => showBucket(bucket, pieces[index] ?? NO_PIECE, version)),
    selection: selection && {
      method: selection.method,
      parameter: selection.parameter,
      fields: Object.fromEntries(selection.fields.map(({ field, value }) => [fieldName(field), value])),
    },
  };
}

/** Before OpenFlow 1.5 a switch can only list all its groups. */
export const groups: Reply = (query) => {
  const wanted = groupIn(query);
  return listOf(query, 'groups', {}, (group, wire) =>
    wanted === undefined || group.id === wanted ? showGroup(group, wire, query.version) : undefined,
  );
};

export const groupFeatures: Reply = (query) =>
  listOf(query, 'group_features', {}, ({ types, capabilities, maxGroups, actions }) => ({
    types: bitNames(GROUP_TYPES, types),
    capabilities: bitNames(GROUP_CAPABILITIES, capabilities),
    max_groups: GROUP_TYPES.map((type, index) => ({ [type]: maxGroups[index] })),
    actions: GROUP_TYPES.map((type, index) => ({ [type]: bitNames(ACTION_BITS, actions[index]) })),
  }));

export const meterStats: Reply = (query) =>
  listOf(query, 'meter_stats', { meter: meterIn(query) }, (stats, wire) => ({
    meter_id: nameOrNumber(METERS, stats.meter),
    len: wire.length,
    flow_count: stats.flows,
    packet_in_count: stats.packets,
    byte_in_count: stats.bytes,
    ...showAge(stats, query.version),
    band_stats: stats.bands.map(({ packets, bytes }) => ({ packet_band_count: packets, byte_band_count: bytes })),
  }));

function showBand(band: Band, len: number | undefined): Json {
  const shown = { type: band.type.toUpperCase(), len, rate: band.rate, burst_size: band.burst };
  if (band.type !== 'unknown') return band.type === 'drop' ? shown : { ...shown, prec_level: band.precedence };
  const wire = new Piece(band.bytes);
  return wire.u16(0) === EXPERIMENTER_TYPE ? { ...shown, type: 'EXPERIMENTER', experimenter: wire.u32(12) } : shown;
}

export const meters: Reply = (query) =>
  listOf(query, 'meters', { meter: meterIn(query) }, ({ id, bands }, wire) => {
    const sized = query.version >= OF['1.4'];
    const pieces = sized ? wire.split(8) : [];
    return {
      meter_id: nameOrNumber(METERS, id),
      length: sized ? wire.length : undefined,
      flags: bitNames(METER_FLAGS, wire.u16(2)),
      bands: bands.map((band, index) => showBand(band, pieces[index]?.length)),
    };
  });

export const meterFeatures: Reply = (query) =>
  listOf(query, 'meter_features', {}, (features) => ({
    max_meter: features.maxMeters,
    band_types: bitNames(BAND_TYPES, features.bandTypes),
    capabilities: bitNames(METER_FLAGS, features.capabilities),
    max_bands: features.maxBands,
    max_color: features.maxColors,
  }));
