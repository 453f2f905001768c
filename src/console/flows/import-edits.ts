import type { Edit } from '../../config/request.ts';
import { RULE_LISTS, type RuleList } from '../../config/schema.ts';
import { isGeneratedCookie, isGeneratedId } from '../../fabric/layout.ts';
import { GROUP, METER } from '../../openflow/model.ts';
import { groupKey, meterKey } from '../../openflow/rule.ts';
import { BUCKET_POSITIONS } from '../../openflow/rule-file.ts';
import {
  formatBucket,
  formatEntry,
  formatGroup,
  formatMeter,
  type RuleEntry,
  TextError,
} from '../../openflow/text/index.ts';
import { rulePath } from '../switch/paths.ts';
import { selectionText } from './flow-edits.ts';

export type ImportMode = 'add' | 'replace';

type Change = Exclude<RuleEntry, { kind: 'packet-out' }>;

const listOf = ({ kind }: Change): RuleList => `${kind}s`;
const ruleText = (entry: Change): string => formatEntry({ ...entry, bundled: false });

/** `groups` follows the file, because `add_or_mod` depends on the lines before it. */
function editOf(entry: Change, path: string, groups: Set<number>): Edit {
  if (entry.command === 'add') {
    if (entry.kind === 'group') groups.add(entry.rule.id);
    return { method: 'add', params: { path, value: [ruleText(entry)] } };
  }
  if (entry.kind === 'flow') {
    const select = entry.command.endsWith('_strict') ? 'strict' : 'loose';
    const params = { path, select, value: selectionText(entry.filter) } as const;
    return entry.command.startsWith('delete') ? { method: 'delete', params } : { method: 'set', params };
  }
  if (entry.kind === 'meter') {
    if ('rule' in entry) return { method: 'set', params: { path, select: 'strict', value: formatMeter(entry.rule) } };
    const value = entry.id === METER.ALL ? 'meter=all' : meterKey(entry.id);
    return { method: 'delete', params: { path, value, select: 'strict', force: true } };
  }
  if ('rule' in entry) {
    const params = { path, value: formatGroup(entry.rule) };
    const adds = entry.command === 'add_or_mod' && !groups.has(entry.rule.id);
    groups.add(entry.rule.id);
    return adds ? { method: 'add', params } : { method: 'set', params: { ...params, select: 'strict' } };
  }
  if (entry.command === 'delete') {
    if (entry.id === GROUP.ALL) groups.clear();
    groups.delete(entry.id);
    const value = entry.id === GROUP.ALL ? 'group_id=all' : groupKey(entry.id);
    return { method: 'delete', params: { path, value, force: true } };
  }
  const value = [groupKey(entry.id), ...entry.buckets.map((bucket) => formatBucket(bucket))].join(',');
  const params = { path, value, position: BUCKET_POSITIONS.get(entry.position) ?? entry.position };
  return entry.command === 'insert_bucket' ? { method: 'add', params } : { method: 'delete', params };
}

/** In the file's order. A run of additions is one edit, which is far cheaper than 100,000. */
function inOrder(changes: readonly Change[], dpid: string, groups: Set<number>): Edit[] {
  const edits: Edit[] = [];
  for (const change of changes) {
    const edit = editOf(change, rulePath(dpid, listOf(change)), groups);
    edit.params.line_numbers = [change.line];
    const last = edits.at(-1);
    const run =
      last?.method === 'add' && edit.method === 'add' && last.params.path === edit.params.path && last.params.value;
    if (Array.isArray(run) && Array.isArray(edit.params.value)) {
      run.push(...edit.params.value);
      last?.params.line_numbers?.push(change.line);
    } else edits.push(edit);
  }
  return edits;
}

/** A file without groups leaves the switch's groups alone, and so for flows and meters. */
function replacing(changes: readonly Change[], dpid: string): Edit[] {
  return RULE_LISTS.toReversed().flatMap((list): Edit[] => {
    const own = changes.filter((change) => listOf(change) === list);
    const lines = { value: own.map(ruleText), line_numbers: own.map(({ line }) => line) };
    return own.length > 0 ? [{ method: 'set', params: { path: rulePath(dpid, list), select: 'all', ...lines } }] : [];
  });
}

/** An export of a whole switch has such rules, and a job refuses them. */
export function isGeneratedEntry(entry: RuleEntry): boolean {
  if (entry.command !== 'add') return false;
  if (entry.kind === 'flow') return isGeneratedCookie(entry.rule.cookie);
  return isGeneratedId((entry.kind === 'group' ? groupKey : meterKey)(entry.rule.id));
}

function refusalOf({ kind, command }: RuleEntry, mode: ImportMode): string | undefined {
  if (kind === 'packet-out') return 'a job cannot send a packet; use packet-out on the Settings tab';
  return mode === 'replace' && command !== 'add' ? `${command} has no place in a file that replaces rules` : undefined;
}

/** The edits that carry out a file, or the lines that a job cannot carry out. `groups` are those that the switch has. */
export function importEdits(
  entries: readonly RuleEntry[],
  { dpid, mode, groups }: { dpid: string; mode: ImportMode; groups: readonly number[] },
): { edits: Edit[]; errors: TextError[] } {
  const errors = entries.flatMap((entry) => {
    const reason = refusalOf(entry, mode);
    return reason ? new TextError(reason, 1, 1, entry.line) : [];
  });
  if (errors.length > 0) return { edits: [], errors };
  const changes = entries.filter((entry) => entry.kind !== 'packet-out');
  return { edits: mode === 'add' ? inOrder(changes, dpid, new Set(groups)) : replacing(changes, dpid), errors };
}
