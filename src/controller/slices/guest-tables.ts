/** What a guest is told that its tables can do: what the switch can, less what Weft would refuse. */
import { mayMatch, maySet } from '../../fabric/slices/headers.ts';
import { EXPERIMENTER_CLASS, FIELDS, type Field } from '../../openflow/fields.ts';
import type { TableProperty } from '../../openflow/messages.ts';
import { featureCodesOf } from '../../openflow/table-properties.ts';

/** Each is followed by its twin for the table miss, if it has one (OpenFlow 1.3.5, section 7.3.5.5.2). */
const PROPERTY = { nextTables: 2, match: 8, writeSetField: 12, end: 16 } as const;

function idsOf(allows: (field: Field) => boolean): ReadonlySet<number> {
  return new Set(Object.values(FIELDS).filter(allows).flatMap(featureCodesOf));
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
