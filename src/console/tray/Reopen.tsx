import { lazy, type ReactElement, Suspense } from 'react';
import { editsRules } from './preview.ts';
import type { ReopenProps } from './useTray.ts';

const ReopenItem = lazy(async () => ({ default: (await import('../staging/ReopenItem.tsx')).ReopenItem }));
const ReopenRules = lazy(async () => ({ default: (await import('../flows/ReopenRules.tsx')).ReopenRules }));

/** The dialog that opens a staged item again. */
export function Reopen(props: ReopenProps): ReactElement {
  const { edits, wholesale } = props.item;
  const Dialog = !wholesale && edits.every(editsRules) ? ReopenRules : ReopenItem;
  return (
    <Suspense>
      <Dialog {...props} />
    </Suspense>
  );
}
