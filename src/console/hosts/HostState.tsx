import { Button } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Host } from '../../api/v1/contract/hosts.ts';
import { StateWithAlarms } from '../alarms/StateWithAlarms.tsx';
import { useCanEdit } from '../api/session.ts';
import { useTray } from '../tray/useTray.ts';
import { plural } from '../ui/format.ts';

export function HostState({ host: { name, connected } }: { host: Host }): ReactElement {
  return (
    <StateWithAlarms type="host" id={name} state={connected ? 'up' : 'away'}>
      {connected ? 'connected' : 'away'}
    </StateWithAlarms>
  );
}

/** Opens the tray, if it has edits to this host or, without a name, to any. */
export function ReviewButton({ name }: { name?: string }): ReactElement {
  const { items, open } = useTray();
  const start = name ? `ovs:${name},` : 'ovs:';
  const staged = items.filter(({ edits }) => edits.some(({ params }) => `${params.path},`.startsWith(start)));
  return (
    <span role="status">
      {useCanEdit() && staged.length > 0 && (
        <Button variant="light" color="violet" onClick={open}>
          Review {plural(staged.length, 'staged edit')}
        </Button>
      )}
    </span>
  );
}
