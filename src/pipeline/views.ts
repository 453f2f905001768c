/** Fields that are another view of some other fields' bits. */
import { FIELDS, type Field, type FieldName } from '../openflow/fields.ts';
import { VLAN_PRESENT } from '../openflow/match.ts';
import type { Subfield } from '../openflow/model.ts';
import { OVERLAYS, type Overlaid } from '../openflow/registers.ts';

/** `at` is where its bits stand in the view. Any write sets the `forced` bits of its field. */
export type Part = Subfield & { readonly at: number; readonly forced?: bigint };

const part = (name: FieldName, offset: number, bits: number, more: Partial<Part> = {}): Part[] => [
  { field: FIELDS[name], offset, bits, at: 0, ...more },
];

const wholeRegister = ({ field, at }: Overlaid): Part => ({ field, offset: 0, bits: field.bits, at });

/** A write of `in_port_nxm` also widens the port's number. */
export const VIEWS: ReadonlyMap<Field, readonly Part[]> = new Map([
  [FIELDS.vlan_vid, part('vlan_tci', 0, 13)],
  [FIELDS.vlan_pcp, part('vlan_tci', 13, 3)],
  [FIELDS.dl_vlan, part('vlan_tci', 0, 12, { forced: VLAN_PRESENT })],
  [FIELDS.dl_vlan_pcp, part('vlan_tci', 13, 3, { forced: VLAN_PRESENT })],
  [FIELDS.in_phy_port, part('in_port', 0, 32)],
  [FIELDS.in_port_nxm, part('in_port', 0, 16)],
  [FIELDS.nw_tos, part('ip_dscp', 0, 6, { at: 2 })],
  ...Array.from(OVERLAYS, ([wide, registers]) => [wide, registers.map(wholeRegister)] as const),
]);
