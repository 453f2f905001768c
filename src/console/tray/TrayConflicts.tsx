import { Button, Group, Paper, Stack, Text } from '@mantine/core';
import { skipToken, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Conflicts } from '../../api/v1/contract/jobs.ts';
import { api } from '../api/client.ts';
import { ConflictView } from '../jobs/ConflictView.tsx';
import { plural } from '../ui/format.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { identityOf, requestOf } from './preview.ts';
import { canKeep, conflictsByItem, keepingMine } from './resolve.ts';
import { type TrayItem, useTray } from './useTray.ts';

/** Asked only of a tray whose preview, read at `readAt`, has an error. */
export function useConflicts(
  items: readonly TrayItem[],
  error: string | undefined,
  readAt: number,
): UseQueryResult<Conflicts> {
  const contents = items.map(identityOf).join();
  return useQuery({
    queryKey: ['conflicts', contents, readAt],
    queryFn: error ? ({ signal }) => api('POST /jobs/conflicts', { body: requestOf(items) }, signal) : skipToken,
    placeholderData: (data, earlier) => (error && earlier?.queryKey[1] === contents ? data : undefined),
    gcTime: 0,
  });
}

export function TrayConflicts({ found: { conflicts, total, revision } }: { found: Conflicts }): ReactElement {
  const { items, put, remove } = useTray();
  const unlisted = total - conflicts.length;
  return (
    <>
      {conflictsByItem(items, conflicts).map(([item, own]) => (
        <Paper key={item.id} component="section" aria-label={`Conflict: ${item.label}`} withBorder p="xs">
          <Stack gap="xs">
            <Group gap="xs" fz="sm" fw={500}>
              <StateBadge state="conflict">Conflict</StateBadge>
              {item.label}
            </Group>
            {own.map((conflict) => (
              <ConflictView key={`${conflict.path} ${conflict.key}`} conflict={conflict} mine="Mine" />
            ))}
            <Group gap="xs" justify="flex-end">
              <Text size="xs" c="dimmed" flex={1}>
                {own.every(canKeep)
                  ? 'Keeping yours overwrites theirs when you submit.'
                  : 'What this edit is about is gone, so it cannot be kept.'}
              </Text>
              <Button variant="default" onClick={() => remove(item.id)}>
                Drop mine
              </Button>
              {own.every(canKeep) && (
                <Button variant="default" onClick={() => put([keepingMine(item, own, revision)])}>
                  Keep mine
                </Button>
              )}
            </Group>
          </Stack>
        </Paper>
      ))}
      {unlisted > 0 && (
        <Text size="sm" c="red">
          And {plural(unlisted, 'more conflict')}. Keeping an edit settles all of its own, shown or not.
        </Text>
      )}
    </>
  );
}
