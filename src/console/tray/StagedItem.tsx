import { ActionIcon, Group, Paper, Text } from '@mantine/core';
import { IconPencil, IconTrash } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { Edit } from '../../config/request.ts';
import { formatCount } from '../ui/format.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { editsRules } from './preview.ts';
import { type TrayItem, useTray } from './useTray.ts';

const LINES_SHOWN = 3;

function RuleLines({ edits }: { edits: readonly Edit[] }): ReactElement {
  const runs = edits.filter(editsRules).map(({ method, params }) => ({ method, lines: [params.value ?? []].flat() }));
  const count = runs.reduce((sum, { lines }) => sum + lines.length, 0);
  const shown = runs.flatMap(({ method, lines }) => lines.slice(0, LINES_SHOWN).map((line) => `${method} ${line}`));
  return (
    <>
      {[...new Set(shown.slice(0, LINES_SHOWN))].map((line) => (
        <Text key={line} size="xs" c="dimmed" ff="monospace" truncate title={line}>
          {line}
        </Text>
      ))}
      {count > LINES_SHOWN && (
        <Text size="xs" c="dimmed">
          and {formatCount(count - LINES_SHOWN)} more
        </Text>
      )}
    </>
  );
}

interface Props {
  item: TrayItem;
  atFault: boolean;
  /** It is part of a job, or may be. */
  isLocked: boolean;
  onEdit: () => void;
}

export function StagedItem({ item, atFault, isLocked, onEdit }: Props): ReactElement {
  const { remove } = useTray();
  const label = useSwitchNaming()(item.label);
  const actions = [
    { verb: 'Edit', Icon: IconPencil, act: onEdit },
    { verb: 'Discard', Icon: IconTrash, act: () => remove(item.id) },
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
              // The second half of a double click would hit the item that has moved up.
              onClick={({ detail }) => detail < 2 && act()}
            >
              <Icon size={15} aria-hidden />
            </ActionIcon>
          ))
        )}
      </Group>
      <RuleLines edits={item.edits} />
    </Paper>
  );
}
