/** Where buckets go into a group and come out of it. */
import type { Bucket, Group } from './model.ts';

/** A number is a bucket's ID. Before OpenFlow 1.5 buckets have none, and it is an index from 0. */
export type BucketPosition = 'first' | 'last' | 'all' | number;

export const GROUP_AND_BUCKETS = /^\s*group_id=(0x[\da-f]+|\d+)\s*(?:,\s*(bucket=.*))?$/i;

/** With `added` put in before a position, or else with that bucket taken out. Nothing if there is no such bucket. */
export function editedBuckets(
  group: Group,
  position: BucketPosition,
  added: readonly Bucket[] | undefined,
  withIds: boolean,
): Bucket[] | undefined {
  if (position === 'all') return added ? undefined : [];
  const buckets = group.buckets.map((bucket, index) => (withIds ? { ...bucket, id: bucket.id ?? index } : bucket));
  const last = added ? buckets.length : Math.max(0, buckets.length - 1);
  const index =
    typeof position === 'number'
      ? buckets.findIndex(({ id }, at) => (id ?? at) === position)
      : position === 'first'
        ? 0
        : last;
  if (index < 0) return undefined;
  if (!added) return buckets.toSpliced(index, 1);
  let nextId = Math.max(-1, ...[...buckets, ...added].map(({ id }) => id ?? -1)) + 1;
  return buckets.toSpliced(
    index,
    0,
    ...added.map((bucket) => (withIds ? { ...bucket, id: bucket.id ?? nextId++ } : bucket)),
  );
}
