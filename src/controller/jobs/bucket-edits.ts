/** Inserts and removes a group's buckets. The switch is sent the whole group, so this works at every version. */
import type { Bucket, Group } from '../../openflow/model.ts';
import { groupKey, groupRule } from '../../openflow/rule.ts';
import { parseBuckets } from '../../openflow/text/index.ts';
import type { RuleEditor } from './rule-editor.ts';
import { BadLine, type Line } from './rule-lines.ts';

type Position = 'first' | 'last' | 'all' | number;

const GROUP_AND_BUCKETS = /^\s*group_id=(0x[\da-f]+|\d+)\s*(?:,\s*(bucket=.*))?$/i;

export async function editBuckets(editor: RuleEditor, method: 'add' | 'delete', position: Position): Promise<void> {
  const { plan, target, lines } = editor;
  await lines.each(await lines.read((text, names) => ({ text, names })), (line) => {
    const { text, names } = line.value;
    const [, id, buckets] = GROUP_AND_BUCKETS.exec(text) ?? [];
    if (!id || (method === 'add') !== (buckets !== undefined)) {
      throw new BadLine(line, `expected group_id=ID${method === 'add' ? ',bucket=…' : ' alone'}`);
    }
    const current = plan.rule(target, groupKey(Number(id)));
    if (current?.list !== 'groups') throw new BadLine(line, `there is no ${groupKey(Number(id))}`, 'missing');
    const { group } = current;
    // Padded, so that an error's column is the line's own.
    const added = buckets ? parseBuckets(buckets.padStart(text.length), names, group.type) : undefined;
    const rule = groupRule({
      ...group,
      buckets: edited(line, group, position, added, target.live.dialect.version === 6),
    });
    editor.vet({ ...line, value: rule });
    plan.modify(target, rule);
  });
}

/** Before OpenFlow 1.5 buckets have no IDs, and a position is an index from 0. */
function edited(
  line: Line<unknown>,
  group: Group,
  position: Position,
  added: readonly Bucket[] | undefined,
  withIds: boolean,
): Bucket[] {
  const buckets = group.buckets.map((bucket, index) => (withIds ? { ...bucket, id: bucket.id ?? index } : bucket));
  if (position === 'all') {
    if (added) throw new BadLine(line, "buckets go in at 'first', at 'last' or before a bucket's ID");
    return [];
  }
  const last = added ? buckets.length : Math.max(0, buckets.length - 1);
  const index =
    typeof position === 'number'
      ? buckets.findIndex(({ id }, at) => (id ?? at) === position)
      : position === 'first'
        ? 0
        : last;
  if (index < 0) throw new BadLine(line, `${groupKey(group.id)} has no bucket ${position}`, 'missing');
  if (!added) return buckets.toSpliced(index, 1);
  let nextId = Math.max(-1, ...[...buckets, ...added].map(({ id }) => id ?? -1)) + 1;
  return buckets.toSpliced(
    index,
    0,
    ...added.map((bucket) => (withIds ? { ...bucket, id: bucket.id ?? nextId++ } : bucket)),
  );
}
