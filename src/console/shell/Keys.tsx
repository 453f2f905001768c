import { Kbd } from '@mantine/core';
import { Fragment, type ReactElement } from 'react';

export function Keys({ keys }: { keys: readonly string[] }): ReactElement {
  return (
    <span style={{ whiteSpace: 'nowrap' }}>
      {keys.map((key, index) => (
        <Fragment key={keys.slice(0, index + 1).join()}>
          {index > 0 && ' '}
          <Kbd size="sm" c="var(--mantine-color-text)">
            {key}
          </Kbd>
        </Fragment>
      ))}
    </span>
  );
}
