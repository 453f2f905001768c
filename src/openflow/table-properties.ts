/** Table features in words. The lists are in wire order (OpenFlow 1.5.1, sections 7.2.5, 7.2.6 and 7.3.5.18). */
import { ALL_FIELDS, type Field } from './fields.ts';
import type { TableProperty } from './messages.ts';

const words = (text: string): string[] => text.split(' ');

const PROPERTIES = words(
  'instructions instructions_miss next_tables next_tables_miss write_actions write_actions_miss apply_actions ' +
    'apply_actions_miss match - wildcards - write_setfield write_setfield_miss apply_setfield apply_setfield_miss ' +
    'table_sync_from - write_copyfield write_copyfield_miss apply_copyfield apply_copyfield_miss packet_types',
);

const INSTRUCTIONS = words(
  '- goto_table write_metadata write_actions apply_actions clear_actions meter - stat_trigger',
);

const ACTIONS = words(
  'output - - - - - - - - - - copy_ttl_out copy_ttl_in - - set_mpls_ttl dec_mpls_ttl push_vlan pop_vlan push_mpls ' +
    'pop_mpls set_queue group set_nw_ttl dec_nw_ttl set_field push_pbb pop_pbb copy_field meter',
);

/** How table features name a field: by a class and a number, the top 23 bits of its header. */
export function featureCodesOf({ codes }: Field): number[] {
  return codes.flatMap(({ oxmClass, number, experimenter }) => (experimenter ? [] : (oxmClass << 7) | number));
}

const FIELD_BY_CODE = new Map(
  ALL_FIELDS.flatMap((field) => featureCodesOf(field).map((code) => [code, field.name] as const)),
);

function nameIn(names: readonly string[], id: number): string {
  const name = names[id] ?? '-';
  return name === '-' ? `0x${id.toString(16)}` : name;
}

/** A property's name, and the names of what it lists. */
export function describeProperty({ type, ids }: TableProperty): [string, string[]] {
  const property = nameIn(PROPERTIES, type);
  const describe = (id: number): string => {
    if (property.startsWith('instructions')) return nameIn(INSTRUCTIONS, id);
    if (property.includes('actions')) return nameIn(ACTIONS, id);
    return property.includes('table') ? String(id) : (FIELD_BY_CODE.get(id >>> 9) ?? `0x${id.toString(16)}`);
  };
  return [property, ids.map(describe)];
}
