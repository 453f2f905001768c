/** Inserts and removes a group's buckets. The switch is sent the whole group, so this works at every version. */
import { type BucketPosition, editedBuckets, GROUP_AND_BUCKETS } from '../../openflow/buckets.ts';
import { groupKey, groupRule } from '../../openflow/rule.ts';
import { parseBuckets } from '../../openflow/text/index.ts';
import type { RuleEditor } from './rule-editor.ts';
import { BadLine } from './rule-lines.ts';

export async function editBuckets(
  editor: RuleEditor,
  method: 'add' | 'delete',
  position: BucketPosition,
): Promise<void> {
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
    if (added && position === 'all')
      throw new BadLine(line, "buckets go in at 'first', at 'last' or before a bucket's ID");
    const edited = editedBuckets(group, position, added, target.live.dialect.version === 6);
    if (!edited) throw new BadLine(line, `${groupKey(group.id)} has no bucket ${position}`, 'missing');
    const rule = groupRule({ ...group, buckets: edited });
    editor.vet({ ...line, value: rule });
    plan.modify(target, rule);
  });
}
