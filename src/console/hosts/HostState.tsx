import { Button } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Host } from '../../api/v1/contract/hosts.ts';
import { useCanEdit } from '../api/session.ts';
import { useTray } from '../tray/useTray.ts';
import { plural } from '../ui/format.ts';
import { StateBadge } from '../ui/StateBadge.tsx';

export function HostState({ host: { connected } }: { host: Host }): ReactElement {
  return <StateBadge state={connected ? 'up' : 'away'}>{connected ? 'connected' : 'away'}</StateBadge>;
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
