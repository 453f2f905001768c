/** An ordered list of rules, as it will be once the tray has landed. */

import type { Edit } from '../../config/request.ts';
import type { Kind } from '../../config/schema.ts';
import { type Draft, joinPath, listObjects } from '../../config/tree.ts';
import { addEdit, deleteEdit } from '../staging/edits.ts';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';

export type RuleKind = 'entry' | 'path_map' | 'rate';

export type RuleRow<K extends RuleKind> = StagedObject<K> & {
  /** Its number before the tray moved it. */
  readonly was?: string;
};

const spelled = (attributes: object): string => JSON.stringify(Object.entries(attributes).sort());

export function mostNumber(kind: Kind, parent: string): number {
  return kind === 'rate' ? 255 : parent.includes('safe_filter:') ? 3000 : 0xffff;
}

/** To config a move is a deletion and an addition. Here it is one row. */
export function ruleRows<K extends RuleKind>(config: Draft, parent: string, kind: K): RuleRow<K>[] {
  const objects = stagedObjects(config, parent, kind).sort((a, b) => Number(a.name) - Number(b.name));
  const before = listObjects(config.base, parent, kind);
  const vacated = new Map(
    objects.flatMap(({ name, staged }) =>
      staged && before.has(name) ? [[name, spelled(before.get(name) ?? {})]] : [],
    ),
  );
  const rows = objects.map((object): RuleRow<K> => {
    if (!object.staged || object.staged === 'removed') return object;
    const content = spelled(object.attributes);
    const [was] = [...vacated].find(([, old]) => old === content) ?? [];
    if (was) vacated.delete(was);
    return { ...object, was };
  });
  return rows.filter(({ name, staged }) => staged !== 'removed' || vacated.has(name));
}

export function moveEdits(
  rules: readonly StagedObject<RuleKind>[],
  parent: string,
  numbers: Map<number, number>,
): Edit[] {
  const moving = rules.filter(({ name }) => numbers.has(Number(name)));
  return [
    ...moving.map(({ path }) => deleteEdit(path)),
    ...moving.map(({ kind, name, attributes }) =>
      addEdit(joinPath(parent, `${kind}:${numbers.get(Number(name))}`), attributes),
    ),
  ];
}
