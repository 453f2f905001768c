/** Groups: changes, descriptions, statistics and features. */
import { EXPERIMENTER } from '../fields.ts';
import type { GroupFeatures, GroupStats, MessageOf } from '../messages.ts';
import { BUCKET, type Bucket, GROUP, type Group, PORT, type Term } from '../model.ts';
import { actionList } from './actions.ts';
import { refuse } from './faults.ts';
import { age, counters } from './flow-reports.ts';
import {
  constant,
  implied,
  type Layout,
  LENGTH,
  list,
  mapped,
  measured,
  oneOf,
  optional,
  pad,
  properties,
  since,
  sized,
  struct,
  text,
  u8,
  u16,
  u32,
  u64,
  within,
} from './layout.ts';
import { readTerm, writeTerm } from './oxm.ts';
import type { Writer } from './writer.ts';

const groupType = oneOf(u8, ['all', 'select', 'indirect', 'ff']);
const watchPort = optional(u32, PORT.ANY);
const watchGroup = optional(u32, GROUP.ANY);

const bucket11: Layout<Bucket> = sized(
  'a bucket',
  0,
  struct({ _length: LENGTH, weight: u16, watchPort, watchGroup, _: pad(4), actions: actionList }),
);

const bucketProperties = properties<Bucket>({
  0: ['weight', struct({ weight: u16, _: pad(2) })],
  1: ['watchPort', struct({ watchPort })],
  2: ['watchGroup', struct({ watchGroup })],
});

/** A bucket of a select group that gives no weight has weight 1. */
function bucket15(select: boolean): Layout<Bucket> {
  return sized('a bucket', 0, {
    read(reader) {
      reader.skip(2);
      const [length, id] = [reader.u16(), reader.u32()];
      const actions = within(reader, length, 'a list of actions', actionList);
      return { id, weight: select ? 1 : 0, actions, ...bucketProperties.read(reader) };
    },
    write(writer, bucket) {
      const start = writer.skip(4);
      writer.u32(bucket.id ?? 0);
      measured(writer, start + 2, actionList, bucket.actions);
      bucketProperties.write(writer, { ...bucket, weight: select ? bucket.weight : bucket.weight || undefined });
    },
  });
}

/** Gives each bucket without an ID the lowest that is free. */
function numbered(buckets: readonly Bucket[]): Bucket[] {
  const taken = new Set(buckets.map((bucket) => bucket.id));
  let next = 0;
  return buckets.map((bucket) => {
    if (bucket.id !== undefined) return bucket;
    while (taken.has(next)) next++;
    return { ...bucket, id: next++ };
  });
}

const hashedField: Layout<Term> = {
  read: readTerm,
  write: (writer, { field, value }) => writeTerm(writer, writer.version, field, value),
};

/** Netronome's extension, which Open vSwitch adopted. */
const selection = struct({
  _vendor: constant(u32, EXPERIMENTER.netronome),
  _subtype: constant(u32, 1),
  _: pad(4),
  method: text(16),
  parameter: u64,
  fields: list(hashedField),
});
const groupProperties = properties<Group>({ 65535: ['selection', struct({ selection })] });

type Contents = Omit<Group, 'id' | 'type'>;

/** A group from its type on. `position` is where OpenFlow 1.5 puts the bucket that a command concerns. */
const groupBody: Layout<Group & { position: number }> = {
  read(reader) {
    const type = groupType.read(reader);
    reader.skip(1);
    const id = reader.u32();
    if (reader.version < 6) return { id, type, position: BUCKET.ALL, buckets: list(bucket11).read(reader) };
    const length = reader.u16();
    reader.skip(2);
    const position = reader.u32();
    const buckets = within(reader, length, 'a list of buckets', list(bucket15(type === 'select')));
    return { id, type, position, buckets, ...groupProperties.read(reader) };
  },
  write(writer, group) {
    groupType.write(writer, group.type);
    writer.skip(1);
    writer.u32(group.id);
    if (writer.version < 6) return list(bucket11).write(writer, group.buckets);
    const lengthAt = writer.skip(4);
    writer.u32(group.position);
    measured(writer, lengthAt, list(bucket15(group.type === 'select')), numbered(group.buckets));
    groupProperties.write(writer, group);
  },
};

function checkContents(writer: Writer, contents: Contents): void {
  if (writer.version >= 6) return;
  if (contents.selection) refuse(writer, 'has no selection method for groups; it came with OpenFlow 1.5');
  if (contents.buckets.some(({ id }, index) => id !== undefined && id !== index)) {
    refuse(writer, 'has no bucket IDs; they came with OpenFlow 1.5');
  }
}

type GroupChange = MessageOf<'group_mod' | 'group_delete' | 'insert_buckets' | 'remove_buckets'>;

const groupMod = struct({
  command: oneOf(u16, {
    0: 'add',
    1: 'modify',
    2: 'group_delete',
    3: 'insert_buckets',
    5: 'remove_buckets',
    32768: 'add_or_mod',
  }),
  $group: groupBody,
});

export const groupChange: Layout<GroupChange> = mapped(
  groupMod,
  ({ command, position, ...group }): GroupChange => {
    if (command === 'group_delete') return { type: command, group: group.id };
    if (command === 'remove_buckets') return { type: command, group: group.id, position };
    if (command === 'insert_buckets') return { type: command, group: group.id, position, buckets: group.buckets };
    return { type: 'group_mod', command, group };
  },
  (change, writer) => {
    if (change.type === 'group_mod') {
      checkContents(writer, change.group);
      return { ...change.group, command: change.command, position: BUCKET.ALL };
    }
    const buckets = change.type === 'insert_buckets' ? change.buckets : [];
    const position = change.type === 'group_delete' ? BUCKET.ALL : change.position;
    return { command: change.type, id: change.group, type: typeSuiting(buckets), position, buckets } as const;
  },
);

/** An insertion does not say its group's type, but Open vSwitch checks the buckets against the one on the wire. */
function typeSuiting(buckets: readonly Bucket[]): Group['type'] {
  if (buckets.some((bucket) => bucket.weight > 0)) return 'select';
  return buckets.some((bucket) => (bucket.watchPort ?? bucket.watchGroup) !== undefined) ? 'ff' : 'all';
}

export const groupDescription: Layout<Group> = mapped(
  sized('a group', 0, struct({ _length: LENGTH, $group: groupBody })),
  ({ position: _, ...group }): Group => group,
  (group) => ({ ...group, position: 0 }),
);

/** Durations came with OpenFlow 1.3. */
export const ageSince13 = since(4, age, implied({ seconds: 0 as number, nanoseconds: 0 as number }));

export const groupStats: Layout<GroupStats> = sized(
  'the statistics of a group',
  0,
  struct({
    _length: LENGTH,
    _1: pad(2),
    group: u32,
    references: u32,
    _2: pad(4),
    $counters: counters,
    $age: ageSince13,
    buckets: list(counters),
  }),
);

export const groupFeatures: Layout<GroupFeatures> = struct({
  types: u32,
  capabilities: u32,
  maxGroups: list(u32, 4),
  actions: list(u32, 4),
});
