import { ActionIcon, Group, Paper, Text } from '@mantine/core';
import { IconPencil, IconTrash } from '@tabler/icons-react';
import { lazy, type ReactElement, Suspense, useState } from 'react';
import type { Edit } from '../../config/request.ts';
import { RULE_LISTS, type RuleList } from '../../config/schema.ts';
import { formatCount } from '../ui/format.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { type TrayItem, useTray } from './useTray.ts';

const RuleDialog = lazy(async () => ({ default: (await import('../flows/editor/RuleDialog.tsx')).RuleDialog }));

const LINES_SHOWN = 3;

function ruleListOf({ params }: Edit): { dpid: string; list: RuleList } | undefined {
  const [, dpid, name] = /^switch:(\w+),(\w+)$/.exec(params.path) ?? [];
  const list = RULE_LISTS.find((each) => each === name);
  return dpid && list ? { dpid, list } : undefined;
}

/** The one whole rule that an item ends by adding, which can be mended in place. */
function addedRule(edit: Edit | undefined): { dpid: string; list: RuleList; initial: string } | undefined {
  const place = edit && ruleListOf(edit);
  if (!place || typeof edit.params.value !== 'string') return undefined;
  const whole =
    edit.method === 'add' ? edit.params.position === undefined : edit.method === 'set' && place.list !== 'flows';
  return whole ? { ...place, initial: edit.params.value } : undefined;
}

function RuleLines({ edits }: { edits: readonly Edit[] }): ReactElement {
  const runs = edits.filter(ruleListOf).map(({ method, params }) => ({ method, lines: [params.value ?? []].flat() }));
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

export function StagedItem({ item, atFault }: { item: TrayItem; atFault: boolean }): ReactElement {
  const { put, remove } = useTray();
  const [mending, setMending] = useState(false);
  const last = item.edits.at(-1);
  const rule = addedRule(last);
  const mend = (value: string): void => {
    if (last) put([{ ...item, edits: item.edits.with(-1, { ...last, params: { ...last.params, value } }) }]);
  };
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
          {item.label}
        </Text>
        {atFault && <StateBadge state="refused" />}
        {item.job && <StateBadge state="submitted" tone="busy" />}
        {!item.job && rule && (
          <ActionIcon
            variant="subtle"
            color="gray"
            size="sm"
            aria-label={`Edit: ${item.label}`}
            onClick={() => setMending(true)}
          >
            <IconPencil size={15} aria-hidden />
          </ActionIcon>
        )}
        {!item.job && (
          <ActionIcon
            variant="subtle"
            color="gray"
            size="sm"
            aria-label={`Discard: ${item.label}`}
            onClick={() => remove(item.id)}
          >
            <IconTrash size={15} aria-hidden />
          </ActionIcon>
        )}
      </Group>
      <RuleLines edits={item.edits} />
      <Suspense>
        {mending && rule && <RuleDialog {...rule} title={item.label} onSave={mend} onClose={() => setMending(false)} />}
      </Suspense>
    </Paper>
  );
}
