/** What the dialogs keep with a staged item, so that it opens again as it was left. */
import type { Switch } from '../../api/v1/contract/network.ts';
import type { RefusedLines } from '../../config/refused-lines.ts';
import type { RuleList } from '../../config/schema.ts';
import type { Staged, TrayItem } from '../tray/useTray.ts';
import { linesOf, onlyLineOf, rulePlaceOf } from './edit-lines.ts';
import { withoutZeros } from './flow-edits.ts';
import type { ImportMode } from './import-edits.ts';
import type { HeldRule } from './staged-rules.ts';

export type MatchInputs = Record<
  'operation' | 'select' | 'match' | 'cookie' | 'outPort' | 'outGroup' | 'actions',
  string
>;

export type RuleSource =
  /** One rule, and the one that it takes the place of. */
  | { kind: 'rule'; list: RuleList; text?: string; old?: Pick<HeldRule, 'text' | 'owner'> }
  | { kind: 'actions'; keys: readonly string[]; actions: string }
  | { kind: 'match'; inputs?: MatchInputs }
  /** `switch` is the one that was chosen, of several in the text. */
  | { kind: 'import'; text: string; name?: string; mode: ImportMode; switch?: string }
  /** `group` is the text of the one that they go into. */
  | { kind: 'buckets'; group: string; buckets: string; position: string };

export interface SourceProps<Kind extends RuleSource['kind'] = RuleSource['kind']> {
  device: Switch;
  source: Extract<RuleSource, { kind: Kind }>;
  /** The one that is opened again, and is replaced. */
  item?: TrayItem;
  /** Of the preview or the job that it was last in. */
  refused?: RefusedLines;
  /** The revision at which the rules in `source` were read, if that is not the page's. */
  base?: number;
  onStaged?: () => void;
  onClose: () => void;
}

/** What a dialog is opened with. */
export type RuleTask = Omit<SourceProps, 'device' | 'onClose'>;

export const BLANK_IMPORT = { kind: 'import', text: '', mode: 'add' } as const;

const KINDS: readonly unknown[] = ['rule', 'actions', 'match', 'import', 'buckets'];

function wholeRuleIn({ edits }: Staged): RuleSource | undefined {
  const [last, first, more] = edits.toReversed();
  const [list, text] = last ? [rulePlaceOf(last.params.path)?.list, onlyLineOf(last)] : [];
  if (!last || !list || !text || more) return undefined;
  if (last.method === 'set' && last.params.select === 'strict' && list !== 'flows' && !first)
    return { kind: 'rule', list, text, old: { text, owner: 'operator' } };
  if (last.method !== 'add' || last.params.position !== undefined) return undefined;
  if (!first) return { kind: 'rule', list, text };
  const { path, select, position, force } = first.method === 'delete' ? first.params : { path: undefined };
  const old = path === last.params.path && !select && position === undefined && !force && onlyLineOf(first);
  return old ? { kind: 'rule', list, text, old: { text: withoutZeros(old), owner: 'operator' } } : undefined;
}

function actionsIn({ edits: [edit, other] }: Staged): RuleSource | undefined {
  if (other || edit?.method !== 'set' || edit.params.select !== 'strict') return undefined;
  const lines = linesOf(edit).map(({ text }) => /^(table=\S+) actions=(.*)$/.exec(text) ?? []);
  const actions = lines[0]?.[2];
  if (!actions || lines.some((line) => line[2] !== actions)) return undefined;
  return { kind: 'actions', keys: lines.map(([, key = '']) => key), actions };
}

/** An item that was stored without a source is known by the shape of its edits, if it has a familiar one. */
export function sourceOf(item: Staged): RuleSource | undefined {
  const source = item.source as RuleSource | undefined;
  return KINDS.includes(source?.kind) ? source : (wholeRuleIn(item) ?? actionsIn(item));
}

/** A second edit of a rule opens the staged edit of it. After a bulk change, it begins where that left off. */
export function editTask(
  list: RuleList,
  held: HeldRule,
  staged: { text?: string; item: TrayItem } | undefined,
): RuleTask {
  const source = staged && !staged.item.job ? sourceOf(staged.item) : undefined;
  if (source?.kind === 'rule') return { source, item: staged?.item };
  const text = staged ? staged.text : held.text;
  return {
    source: { kind: 'rule', list, text: text ?? held.text, old: text ? { text, owner: held.owner } : undefined },
  };
}
