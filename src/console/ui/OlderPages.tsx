import { Button } from '@mantine/core';
import type { ReactElement } from 'react';

interface Props<Key> {
  isNewest: boolean;
  /** Of the last row shown, if there are older ones. */
  last: Key | undefined;
  /** To the rows before this one; or, with none, to the newest. */
  onTurn: (before: Key | undefined) => void;
}

/** Pages through a list that has its newest rows first. */
export function OlderPages<Key>({ isNewest, last, onTurn }: Props<Key>): ReactElement {
  return (
    <Button.Group>
      <Button variant="default" disabled={isNewest} onClick={() => onTurn(undefined)}>
        Newest
      </Button>
      <Button variant="default" disabled={last === undefined} onClick={() => onTurn(last)}>
        Older
      </Button>
    </Button.Group>
  );
}
