/** Tables: settings, statistics and features. */
import { EXPERIMENTER_CLASS } from '../fields.ts';
import {
  TABLE_CONFIG,
  type TableDescription,
  type TableFeatures,
  type TableProperty,
  type TableStats,
} from '../messages.ts';
import { refuse } from './faults.ts';
import {
  aligned,
  type Layout,
  LENGTH,
  list,
  mapped,
  optional,
  pad,
  properties,
  since,
  sized,
  struct,
  text,
  u8,
  u32,
  u64,
  uint,
} from './layout.ts';
import type { Reader } from './reader.ts';

const tableProperties = properties<TableDescription>({
  2: ['evictionFlags', struct({ evictionFlags: u32 })],
  3: ['vacancy', struct({ vacancy: struct({ down: u8, up: u8, current: u8, _: pad(1) }) })],
});

export const tableMod: Layout<TableDescription> = mapped<TableDescription, TableDescription>(
  struct({ table: u8, _: pad(3), config: u32, $properties: tableProperties }),
  (description) => description,
  (description, writer) => {
    const modern = description.config & (TABLE_CONFIG.eviction | TABLE_CONFIG.vacancy_events);
    if (writer.version < 5 && (modern || description.vacancy || description.evictionFlags !== undefined)) {
      refuse(writer, 'has no eviction or vacancy events; they came with OpenFlow 1.4');
    }
    return description;
  },
);

export const tableDescription: Layout<TableDescription> = sized(
  'a table',
  0,
  struct({ _length: LENGTH, table: u8, _: pad(1), config: u32, $properties: tableProperties }),
);

type Legacy = NonNullable<TableStats['legacy']>;

const name = text(32);
const legacy10 = struct({ _: pad(3), name, wildcards: uint(4), maxEntries: u32 });
// biome-ignore format: in wire order
const legacy11 = struct({
  _: pad(7), name, wildcards: uint(4), match: uint(4), instructions: u32, writeActions: u32, applyActions: u32,
  config: u32, maxEntries: u32,
});
// biome-ignore format: in wire order
const legacy12 = struct({
  _: pad(7), name, match: u64, wildcards: u64, writeActions: u32, applyActions: u32, writeSetFields: u64,
  applySetFields: u64, metadataMatch: u64, metadataWrite: u64, instructions: u32, config: u32, maxEntries: u32,
});
// biome-ignore format: one of each
const BLANK: Required<Legacy> = {
  name: '', maxEntries: 0, wildcards: 0n, match: 0n, instructions: 0, writeActions: 0, applyActions: 0,
  writeSetFields: 0n, applySetFields: 0n, metadataMatch: 0n, metadataWrite: 0n, config: 0,
};

const legacy = mapped<Legacy, Legacy | undefined>(
  since(3, legacy12, since(2, legacy11, legacy10)),
  (given) => given,
  (given) => ({ ...BLANK, ...given }),
);

export const tableStats: Layout<TableStats> = struct({
  table: u8,
  legacy: since(4, pad(3), legacy),
  active: u32,
  lookups: u64,
  matches: u64,
});

/** An instruction or action ID: its type and length, and more for an experimenter's. */
const typeId: Layout<number> = {
  read(reader) {
    const type = reader.u16();
    reader.skip(Math.max(0, reader.u16() - 4));
    return type;
  },
  write(writer, type) {
    writer.u16(type);
    writer.u16(4);
  },
};

const fieldId: Layout<number> = {
  read(reader) {
    const header = reader.u32();
    if (header >>> 16 === EXPERIMENTER_CLASS) reader.skip(4);
    return header;
  },
  write: u32.write,
};

/** The layout of one ID in a property of this OFPTFPT type, if it is a list of IDs. */
function idOf(type: number): Layout<number> | undefined {
  if (type === 2 || type === 3 || type === 16) return u8;
  if (type < 8) return typeId;
  return type < 22 ? fieldId : undefined;
}

function readProperty(reader: Reader): TableProperty {
  const type = reader.u16();
  const start = reader.skip(2) + 2;
  const bytes = reader.bytes();
  const id = idOf(type);
  reader.offset = start;
  return { type, ids: id ? list(id).read(reader) : [], bytes };
}

const tableProperty: Layout<TableProperty> = aligned(
  sized('a table property', 2, {
    read: readProperty,
    write(writer, { type, ids, bytes }) {
      writer.u16(type);
      writer.skip(2);
      if (bytes) writer.bytes(bytes);
      else list(idOf(type) ?? u32).write(writer, ids);
    },
  }),
);

export const tableFeatures: Layout<TableFeatures> = sized(
  'the features of a table',
  0,
  struct({
    _length: LENGTH,
    table: u8,
    command: since(6, optional(u8, 0), pad(1)),
    features: since(6, optional(u32, 0), pad(4)),
    name,
    metadataMatch: u64,
    metadataWrite: u64,
    config: u32,
    maxEntries: u32,
    properties: list(tableProperty),
  }),
);
