import { lazy, type ReactElement, Suspense } from 'react';
import type { ReopenProps } from './useTray.ts';

const ReopenItem = lazy(async () => ({ default: (await import('../staging/ReopenItem.tsx')).ReopenItem }));

/** The dialog that opens a staged item again. */
export function Reopen(props: ReopenProps): ReactElement {
  return (
    <Suspense>
      <ReopenItem {...props} />
    </Suspense>
  );
}
