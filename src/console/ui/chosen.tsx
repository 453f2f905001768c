/** What a URL selects is shown, or said to be gone. Another row never stands in for it. */
import type { ReactElement } from 'react';
import { Empty } from './states.tsx';

/** The first row while nothing is chosen. */
export function chosenRow<Row>(rows: readonly Row[], chosen: string, keyOf: (row: Row) => string): Row | undefined {
  return chosen ? rows.find((row) => keyOf(row) === chosen) : rows[0];
}

export function ChosenIsGone({ what }: { what: string }): ReactElement {
  return (
    <Empty title={`The ${what} that this link names is gone`}>
      It is not in the list. Choose another to see it here.
    </Empty>
  );
}
