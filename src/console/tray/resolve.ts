/** Settling a conflict in favour of the staged item. */

import type { Conflict } from '../../api/v1/contract/jobs.ts';
import { isSame } from '../../config/changes.ts';
import type { Edit } from '../../config/request.ts';
import { flow } from '../../openflow/model.ts';
import { flowKey, parseFlowFilter } from '../../openflow/text/index.ts';
import { stepsIn } from './preview.ts';
import type { TrayItem } from './store.ts';

/** Each item with its conflicts, if it has any. */
export function conflictsByItem(items: readonly TrayItem[], conflicts: readonly Conflict[]): [TrayItem, Conflict[]][] {
  let end = 0;
  return items.flatMap((item): [TrayItem, Conflict[]][] => {
    const start = end;
    end += stepsIn(item).length;
    const own = conflicts.filter(({ step }) => step >= start && step < end);
    return own.length > 0 ? [[item, own]] : [];
  });
}

/** Nothing is left to change in what has been deleted. */
export function canKeep({ stale, theirs }: Conflict): boolean {
  return !stale || theirs !== undefined;
}

/** The item as if it had been made at `revision`, over what is there now. */
export function keepingMine(item: TrayItem, conflicts: readonly Conflict[], revision: number): TrayItem {
  const { wholesale } = item;
  return {
    ...item,
    base: revision,
    wholesale:
      wholesale?.method === 'revert' ? { ...wholesale, params: { ...wholesale.params, force: true } } : wholesale,
    edits: conflicts.reduce((edits, conflict) => edits.flatMap((edit) => adapted(edit, conflict)), item.edits),
  };
}

function adapted(edit: Edit, { path, key, stale, theirs, mine }: Conflict): Edit[] {
  if (edit.params.path !== path) return [edit];
  const { value } = edit.params;
  // To set an object that is already as I want it would only delete what they have put inside it.
  if (edit.method === 'add' && stale && !key && isSame(mine, theirs)) return [];
  if (edit.method === 'add' && stale && edit.params.position === undefined)
    return [{ method: 'set', params: { path, value, select: key ? 'strict' : undefined } }];
  if (edit.method !== 'delete' || !key || edit.params.select || value === undefined) return [edit];
  // A delete that spells out the rule as it was would not find it.
  const lines = [value].flat().flatMap((line) => (names(line, key) ? (theirs === undefined ? [] : [key]) : [line]));
  return lines.length > 0 ? [{ ...edit, params: { ...edit.params, value: lines } }] : [];
}

function names(line: unknown, key: string): boolean {
  try {
    return line === key || flowKey(flow(parseFlowFilter(String(line)))) === key;
  } catch {
    return false;
  }
}
