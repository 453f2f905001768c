import { type Staged, useTray } from '../tray/useTray.ts';
import type { RuleSource, SourceProps } from './reopening.ts';

export type StagedWithSource = Staged & { readonly source?: RuleSource };

export type SaveProps = Pick<SourceProps, 'item' | 'base' | 'onStaged'>;

/** Stages what a dialog has made, in place of the item that it opened. */
export function useSave({ item, base, onStaged }: SaveProps): (staged: StagedWithSource) => void {
  const { items, stage, replace, put } = useTray();
  return (staged) => {
    const present = items.find(({ id, job }) => id === item?.id && !job);
    if (present && staged.base !== undefined) put([{ ...present, ...staged }]);
    else if (item) replace(item.id, { ...staged, base: staged.base ?? item.base });
    else stage({ ...staged, base: staged.base ?? base });
    onStaged?.();
  };
}
