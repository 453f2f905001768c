import { ActionIcon, Group, Paper, Text } from '@mantine/core';
import { IconPencil, IconTrash } from '@tabler/icons-react';
import { type ReactElement, useMemo } from 'react';
import type { RefusedLines } from '../../config/refused-lines.ts';
import { refusedIn } from '../flows/refused.ts';
import { StagedRules } from '../flows/StagedRules.tsx';
import { itemsAfter } from '../staging/moved.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { type TrayItem, useTray } from './useTray.ts';

interface Props {
  item: TrayItem;
  isCulprit: boolean;
  refused: RefusedLines | undefined;
  /** It is part of a job, or may be. */
  isLocked: boolean;
  onEdit: () => void;
}

export function StagedItem({ item, isCulprit, refused, isLocked, onEdit }: Props): ReactElement {
  const { items, put, remove } = useTray();
  const label = useSwitchNaming()(item.label);
  const atFault = useMemo(() => refusedIn(item, refused).length > 0, [item, refused]) || isCulprit;
  const discard = (): void => {
    remove(item.id);
    void put(itemsAfter(items, item));
  };
  const actions = [
    { verb: 'Edit', Icon: IconPencil, act: onEdit },
    { verb: 'Discard', Icon: IconTrash, act: discard },
  ];
  return (
    <Paper
      component="li"
      withBorder
      px="xs"
      py={6}
      style={atFault ? { borderColor: 'var(--mantine-color-error)' } : {}}
    >
      <Group gap={4} wrap="nowrap" fz="sm">
        <Text size="sm" fw={500} flex={1} style={{ overflowWrap: 'anywhere' }}>
          {label}
        </Text>
        {atFault && <StateBadge state="refused" />}
        {isLocked ? (
          <StateBadge state="submitted" tone="busy" />
        ) : (
          actions.map(({ verb, Icon, act }) => (
            <ActionIcon
              key={verb}
              variant="subtle"
              color="gray"
              size="sm"
              aria-label={`${verb}: ${label}`}
              onClick={act}
            >
              <Icon size={15} aria-hidden />
            </ActionIcon>
          ))
        )}
      </Group>
      <StagedRules item={item} refused={refused} />
    </Paper>
  );
}
