import { Alert } from '@mantine/core';
import type { ReactElement } from 'react';
import { useLive } from '../../live/useLive.ts';

/** Says why OVN's tenants are stale or missing. */
export function OvnAway(): ReactElement {
  const alarms = useLive('alarms').filter(({ subject, severity }) => subject.type === 'ovn' && severity === 'critical');
  return (
    <>
      {alarms.map(({ id, message }) => (
        <Alert key={id} color="red" py={6} flex="none">
          {message}
        </Alert>
      ))}
    </>
  );
}
