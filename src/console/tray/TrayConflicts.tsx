import { Button, Group, Paper, Stack, Text } from '@mantine/core';
import { skipToken, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Conflict, Conflicts } from '../../api/v1/contract/jobs.ts';
import { api } from '../api/client.ts';
import { ConflictView } from '../jobs/ConflictView.tsx';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { plural } from '../ui/format.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { type BothKept, keepingBoth } from './keepBoth.ts';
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

function advice(canKeepMine: boolean, both: BothKept | undefined): string {
  if (both?.becomes.length)
    return `If you keep both, yours becomes ${both.becomes.join(' and ')}. Keeping yours overwrites theirs.`;
  if (both) return 'They made the same filter. If you keep both, yours goes into it.';
  return canKeepMine
    ? 'Keeping yours overwrites theirs when you submit.'
    : 'What this edit is about is gone, so it cannot be kept.';
}

function ItemConflicts({ item, own, revision }: { item: TrayItem; own: Conflict[]; revision: number }): ReactElement {
  const { items, put, remove } = useTray();
  const both = keepingBoth(useStagedConfig(), items, item, own);
  // An item with nothing left to do leaves the tray.
  const settle = (settled: readonly TrayItem[]): void => {
    const isSpent = ({ edits, wholesale }: TrayItem): boolean => edits.length === 0 && !wholesale;
    put(settled.filter((one) => !isSpent(one)));
    remove(...settled.filter(isSpent).map(({ id }) => id));
  };
  return (
    <Paper component="section" aria-label={`Conflict: ${item.label}`} withBorder p="xs">
      <Stack gap="xs">
        <Group gap="xs" fz="sm" fw={500}>
          <StateBadge state="conflict">Conflict</StateBadge>
          {item.label}
        </Group>
        {own.map((conflict) => (
          <ConflictView key={`${conflict.path} ${conflict.key}`} conflict={conflict} mine="Mine" />
        ))}
        <Group gap="xs" justify="flex-end">
          <Text size="xs" c="dimmed" flex="1 1 200px">
            {advice(own.every(canKeep), both)}
          </Text>
          <Button variant="default" onClick={() => remove(item.id)}>
            Drop mine
          </Button>
          {own.every(canKeep) && (
            <Button variant="default" onClick={() => settle([keepingMine(item, own, revision)])}>
              Keep mine
            </Button>
          )}
          {both && <Button onClick={() => settle(both.items)}>Keep both</Button>}
        </Group>
      </Stack>
    </Paper>
  );
}

export function TrayConflicts({ found: { conflicts, total, revision } }: { found: Conflicts }): ReactElement {
  const { items } = useTray();
  const unlisted = total - conflicts.length;
  return (
    <>
      {conflictsByItem(items, conflicts).map(([item, own]) => (
        <ItemConflicts key={item.id} item={item} own={own} revision={revision} />
      ))}
      {unlisted > 0 && (
        <Text size="sm" c="red">
          And {plural(unlisted, 'more conflict')}. Keeping an edit settles all of its own, shown or not.
        </Text>
      )}
    </>
  );
}
