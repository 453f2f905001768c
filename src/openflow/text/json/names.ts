/** ofctl_rest's names for reserved numbers, bits and fields. They are the specification's, less their prefixes. */
import { ALL_FIELDS, FIELDS, type Field } from '../../fields.ts';
import { ALL_QUEUES, ALL_TABLES, GROUP, METER, PORT, type Version } from '../../model.ts';
import type { Constants } from './input.ts';

/** Wire versions, by the names that people know. */
export const OF = { '1.0': 1, '1.1': 2, '1.2': 3, '1.3': 4, '1.4': 5, '1.5': 6 } as const;

export const PORTS: Constants = { prefix: 'OFPP_', values: { ...PORT, NONE: PORT.ANY } };
export const TABLES: Constants = { prefix: 'OFPTT_', values: { MAX: ALL_TABLES - 1, ALL: ALL_TABLES } };
export const GROUPS: Constants = { prefix: 'OFPG_', values: GROUP };
export const METERS: Constants = { prefix: 'OFPM_', values: METER };
export const QUEUES: Constants = { prefix: 'OFPQ_', values: { ALL: ALL_QUEUES } };
export const BUFFERS = { prefix: 'OFP_', values: { NO_BUFFER: 0xffffffff } } satisfies Constants;
export const MAX_LENGTHS = { prefix: 'OFPCML_', values: { MAX: 0xffe5, NO_BUFFER: 0xffff } } satisfies Constants;

export function nameOrNumber({ values }: Constants, number: number): string | number {
  for (const name in values) if (values[name] === number) return name;
  return number;
}

export function showPort(port: number, version: Version): string | number {
  if (port < PORT.MAX) return port;
  return port === PORT.ANY && version === OF['1.0'] ? 'NONE' : nameOrNumber(PORTS, port);
}

/** Names in the order of their numbers or bits, with `-` for one that has none. */
export function inOrder(names: string): readonly (string | undefined)[] {
  return names.split(' ').map((name) => (name === '-' ? undefined : name));
}

export function bitNames(names: readonly (string | undefined)[], bits: number | bigint = 0): string[] {
  return names.flatMap((name, bit) => (name && (BigInt(bits) >> BigInt(bit)) & 1n ? [name] : []));
}

export const ACTION_BITS = inOrder(
  'OUTPUT - - - - - - - - - - COPY_TTL_OUT COPY_TTL_IN - - SET_MPLS_TTL DEC_MPLS_TTL PUSH_VLAN POP_VLAN PUSH_MPLS ' +
    'POP_MPLS SET_QUEUE GROUP SET_NW_TTL DEC_NW_TTL SET_FIELD PUSH_PBB POP_PBB COPY_FIELD METER',
);

export const EXPERIMENTER_TYPE = 0xffff;
export const OXM_BASIC = 0x8000;

const FIELD_NAMES = new Map<Field, string>([
  ...ALL_FIELDS.flatMap((field) =>
    field.oxm?.oxmClass === OXM_BASIC ? [[field, field.oxm.name.slice('OXM_OF_'.length).toLowerCase()] as const] : [],
  ),
  [FIELDS.tun_src, 'tun_ipv4_src'],
  [FIELDS.tun_dst, 'tun_ipv4_dst'],
]);

/** The specification's name for a standard field, and Open vSwitch's for any other. */
export function fieldName(field: Field): string {
  return FIELD_NAMES.get(field) ?? field.name;
}
