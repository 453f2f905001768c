/** Fields that are another view of some other fields' bits. */
import { ALL_FIELDS, FIELDS, type Field, type FieldName } from '../openflow/fields.ts';
import { VLAN_PRESENT } from '../openflow/match.ts';
import type { Subfield } from '../openflow/model.ts';

/** `at` is where its bits stand in the view. Any write sets the `forced` bits of its field. */
export type Part = Subfield & { readonly at: number; readonly forced?: bigint };

const part = (name: FieldName, offset: number, bits: number, more: Partial<Part> = {}): Part[] => [
  { field: FIELDS[name], offset, bits, at: 0, ...more },
];

function registersOf(wide: Field): Part[] {
  const count = wide.bytes / 4;
  const first = FIELDS.reg0.order + count * Number(wide.name.at(-1));
  return ALL_FIELDS.slice(first, first + count).map((field, index) => ({
    field,
    offset: 0,
    bits: 32,
    at: 32 * (count - 1 - index),
  }));
}

/** A write of `in_port_nxm` also widens the port's number. */
export const VIEWS: ReadonlyMap<Field, readonly Part[]> = new Map([
  [FIELDS.vlan_vid, part('vlan_tci', 0, 13)],
  [FIELDS.vlan_pcp, part('vlan_tci', 13, 3)],
  [FIELDS.dl_vlan, part('vlan_tci', 0, 12, { forced: VLAN_PRESENT })],
  [FIELDS.dl_vlan_pcp, part('vlan_tci', 13, 3, { forced: VLAN_PRESENT })],
  [FIELDS.in_phy_port, part('in_port', 0, 32)],
  [FIELDS.in_port_nxm, part('in_port', 0, 16)],
  [FIELDS.nw_tos, part('ip_dscp', 0, 6, { at: 2 })],
  ...ALL_FIELDS.filter(({ name }) => /^x+reg/.test(name)).map((wide) => [wide, registersOf(wide)] as const),
]);
