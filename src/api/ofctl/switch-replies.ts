/** Replies about the switch itself and its tables. */
import { ALL_FIELDS } from '../../openflow/fields.ts';
import type { TableFeatures, TableProperty, TableStats } from '../../openflow/messages.ts';
import type { Version } from '../../openflow/model.ts';
import { describeProperty } from '../../openflow/table-properties.ts';
import { ACTION_BITS, bitNames, fieldName, inOrder, OF, OXM_BASIC } from '../../openflow/text/json/names.ts';
import type { Json, JsonObject } from './json.ts';
import { listOf, type Query, type Reply } from './query.ts';
import { base64, type Entry, Piece, readEntries } from './wire-entries.ts';

/** By class and number, as in the upper 23 bits of an OXM header. */
const FIELD_BY_CODE = new Map(
  ALL_FIELDS.flatMap((field) =>
    field.codes
      .filter((code) => !code.experimenter)
      .map((code) => [(code.oxmClass << 7) | code.number, field] as const),
  ),
);

/** An address prefix has six bits, of which the highest ignores the whole address. */
const WILDCARDS_10 = inOrder(
  'IN_PORT DL_VLAN DL_SRC DL_DST DL_TYPE NW_PROTO TP_SRC TP_DST - - - - - NW_SRC - - - - - NW_DST DL_VLAN_PCP NW_TOS',
);
const FIELDS_11 = inOrder(
  'IN_PORT DL_VLAN DL_VLAN_PCP DL_TYPE NW_TOS NW_PROTO TP_SRC TP_DST MPLS_LABEL MPLS_TC TYPE DL_SRC DL_DST NW_SRC ' +
    'NW_DST METADATA',
);
const FIELDS_12 = Array.from({ length: 36 }, (_, number) => {
  const field = FIELD_BY_CODE.get((OXM_BASIC << 7) | number);
  return field && fieldName(field).toUpperCase();
});
const INSTRUCTIONS = inOrder('- GOTO_TABLE WRITE_METADATA WRITE_ACTIONS APPLY_ACTIONS CLEAR_ACTIONS');
const TABLE_MISS = inOrder('TABLE_MISS_CONTINUE TABLE_MISS_DROP');
const EXPERIMENTER_PROPERTIES: Readonly<Record<number, string>> = { 65534: 'EXPERIMENTER', 65535: 'EXPERIMENTER_MISS' };

export async function description({ target }: Query): Promise<Json> {
  const [found] = await target.list('description', {});
  return {
    mfr_desc: found?.manufacturer,
    hw_desc: found?.hardware,
    sw_desc: found?.software,
    serial_num: found?.serial,
    dp_desc: found?.datapath,
  };
}

/** A controller chooses its own `short_id`, and Weft chooses none. */
export const role: Reply = async ({ target, version }) => {
  const reply = await target.readRole();
  const short_id = version >= OF['1.5'] ? 0 : undefined;
  return [{ role: reply.role.toUpperCase(), generation_id: reply.generation, short_id }];
};

function showLegacy(table: NonNullable<TableStats['legacy']>, version: Version): JsonObject {
  const head = { name: table.name, max_entries: table.maxEntries };
  if (version === OF['1.0']) return { ...head, wildcards: bitNames(WILDCARDS_10, table.wildcards) };
  const fields = version === OF['1.1'] ? FIELDS_11 : FIELDS_12;
  return {
    ...head,
    match: bitNames(fields, table.match),
    wildcards: bitNames(fields, table.wildcards),
    write_actions: bitNames(ACTION_BITS, table.writeActions),
    apply_actions: bitNames(ACTION_BITS, table.applyActions),
    write_setfields: bitNames(fields, table.writeSetFields),
    apply_setfields: bitNames(fields, table.applySetFields),
    metadata_match: table.metadataMatch,
    metadata_write: table.metadataWrite,
    instructions: bitNames(INSTRUCTIONS, table.instructions),
    config: bitNames(TABLE_MISS, table.config),
  };
}

export const tableStats: Reply = (query) =>
  listOf(query, 'table_stats', {}, ({ table, active, lookups, matches, legacy }) => ({
    table_id: table,
    ...(legacy && showLegacy(legacy, query.version)),
    active_count: active,
    lookup_count: lookups,
    matched_count: matches,
  }));

function showFieldId(header: number): Json {
  const code = header >>> 9;
  const field = FIELD_BY_CODE.get(code);
  return { type: field ? fieldName(field) : `field_${code}`, hasmask: (header >>> 8) & 1, length: header & 0xff };
}

function showTableProperty(property: TableProperty): Json {
  const { ids, bytes = new Uint8Array() } = property;
  const type = describeProperty({ type: property.type, ids: [] })[0].toUpperCase();
  const wire = new Piece(bytes);
  const typeIds = (): Json => wire.split(0, 2, 1).map((id) => ({ type: id.u16(0), len: id.length }));
  if (type.startsWith('INSTRUCTIONS')) return { type, instruction_ids: typeIds() };
  if (type.includes('ACTIONS')) return { type, action_ids: typeIds() };
  if (type.includes('TABLE')) return { type, table_ids: ids };
  if (/MATCH|WILDCARDS|FIELD/.test(type)) return { type, oxm_ids: ids.map(showFieldId) };
  if (type !== 'PACKET_TYPES')
    return { type: EXPERIMENTER_PROPERTIES[property.type] ?? 'UNKNOWN', data: base64(bytes) };
  const count = Math.floor(wire.length / 8);
  return { type, oxm_values: Array.from({ length: count }, (_, index) => ({ packet_type: wire.u32(8 * index + 4) })) };
}

function showFeatures(table: TableFeatures, wire: Piece, version: Version): Json {
  return {
    table_id: table.table,
    name: table.name,
    length: version >= OF['1.4'] ? wire.length : undefined,
    metadata_match: table.metadataMatch,
    metadata_write: table.metadataWrite,
    config: table.config,
    max_entries: table.maxEntries,
    properties: table.properties.map(showTableProperty),
  };
}

function* showAllFeatures(entries: Iterable<Entry<'table_features'>>, version: Version): Iterable<Json> {
  for (const [table, wire] of entries) yield showFeatures(table, wire, version);
}

/** Open vSwitch's answer comes to several megabytes, so it is shown a table at a time. */
export const tableFeatures: Reply = async ({ target, version }) =>
  showAllFeatures(await readEntries(target, 'table_features', {}), version);
