/** What a guest is told that its tables can do: what the switch can, less what Weft would refuse. */
import { mayMatch, maySet } from '../../fabric/slices/headers.ts';
import { EXPERIMENTER_CLASS, FIELDS, type Field } from '../../openflow/fields.ts';
import type { TableProperty } from '../../openflow/messages.ts';

/** Each is followed by its twin for the table miss, if it has one (OpenFlow 1.3.5, section 7.3.5.5.2). */
const PROPERTY = { nextTables: 2, match: 8, writeSetField: 12, end: 16 } as const;

/** A class and a number: the top 23 bits of a field's header. */
function idsOf(allows: (field: Field) => boolean): ReadonlySet<number> {
  const codes = Object.values(FIELDS).flatMap((field) => (allows(field) ? field.codes : []));
  return new Set(codes.flatMap(({ oxmClass, number, experimenter }) => (experimenter ? [] : (oxmClass << 7) | number)));
}

const [MATCHED, SET] = [idsOf(mayMatch), idsOf(maySet)];

export function guestProperties(properties: readonly TableProperty[], nextTables: readonly number[]): TableProperty[] {
  return properties.flatMap(({ type, ids }) => {
    if (type >= PROPERTY.end) return [];
    if ((type & ~1) === PROPERTY.nextTables) return { type, ids: nextTables };
    if (type < PROPERTY.match) return { type, ids: ids.filter((id) => id !== EXPERIMENTER_CLASS) };
    const allowed = type < PROPERTY.writeSetField ? MATCHED : SET;
    return { type, ids: ids.filter((id) => allowed.has(id >>> 9)) };
  });
}
