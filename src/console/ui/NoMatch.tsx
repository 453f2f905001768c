import { Button } from '@mantine/core';
import type { ReactElement } from 'react';
import { Link } from 'react-router';
import { Empty } from './states.tsx';

/** For a list that its filters have emptied. */
export function NoMatch({ what }: { what: string }): ReactElement {
  const clear = (
    <Button component={Link} to="." variant="default">
      Clear the filters
    </Button>
  );
  return <Empty title={`No ${what} matches`} action={clear} />;
}
