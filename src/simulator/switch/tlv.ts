/** The table that binds Geneve options to `tun_metadata` fields, with Open vSwitch's limits. */
import type { MessageOf, TlvMapping } from '../../openflow/messages.ts';
import { Refusal } from './refusal.ts';

export const TLV_LIMITS = { maxSpace: 256, maxFields: 64 } as const;
const LONGEST_OPTION = 124;

export function changedTlvTable(old: readonly TlvMapping[], change: MessageOf<'tlv_table_mod'>): TlvMapping[] {
  if (change.command === 'clear') return [];
  if (change.command === 'delete')
    return old.filter(({ index }) => change.mappings.every((gone) => gone.index !== index));
  const table = [...old];
  for (const mapping of change.mappings) {
    const { index, length, optionClass, optionType } = mapping;
    if (length === 0 || length % 4 !== 0 || length > LONGEST_OPTION) throw new Refusal('NXTTMFC_BAD_OPT_LEN');
    if (index >= TLV_LIMITS.maxFields) throw new Refusal('NXTTMFC_BAD_FIELD_IDX');
    if (table.some((other) => other.index === index)) throw new Refusal('NXTTMFC_ALREADY_MAPPED');
    if (table.some((other) => other.optionClass === optionClass && other.optionType === optionType)) {
      throw new Refusal('NXTTMFC_DUP_ENTRY');
    }
    table.push(mapping);
  }
  if (table.reduce((space, { length }) => space + length, 0) > TLV_LIMITS.maxSpace)
    throw new Refusal('NXTTMFC_TABLE_FULL');
  return table.sort((a, b) => a.index - b.index);
}
