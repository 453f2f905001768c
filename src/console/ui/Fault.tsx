import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { WithSwitchNames } from './switchNames.ts';

/** Why something carries no traffic, on a line of its own. */
export function Fault({ reason }: { reason: string | undefined }): ReactElement | null {
  if (!reason) return null;
  return (
    <Text component="div" size="xs" c="red">
      Fault: <WithSwitchNames text={reason} />
    </Text>
  );
}
