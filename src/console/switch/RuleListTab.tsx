/** What the groups tab and the meters tab share: a table, the chosen rule, and adding, editing and deleting. */

import { Button, Code } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import { lazy, type ReactElement, type ReactNode, Suspense, useState } from 'react';
import type { GroupRow, MeterRow } from '../../api/v1/contract/rules.ts';
import { groupKey, meterKey } from '../../openflow/rule.ts';
import { useCanEdit } from '../api/session.ts';
import { AdoptButton } from '../drift/AdoptButton.tsx';
import { AsWritten } from '../flows/AsWritten.tsx';
import { OwnerLabel } from '../flows/OwnerLabel.tsx';
import { HistoryButton } from '../history/HistoryButton.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatBytes, formatCount } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { Facts, Panel, PanelRow } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { countColumn } from './columns.ts';
import { flowsUrl, rulePath } from './paths.ts';
import type { TabProps } from './queries.ts';
import type { RuleTask } from './RuleListDialogs.tsx';

const RuleListDialogs = lazy(async () => ({ default: (await import('./RuleListDialogs.tsx')).RuleListDialogs }));

interface Props<Row> extends TabProps {
  noun: 'group' | 'meter';
  query: UseQueryResult<Row[]>;
  columns: readonly Column<Row>[];
  /** What such rules are for. */
  purpose: string;
  /** `start` is there only if the rule can be edited. */
  details: (row: Row, start: ((task: RuleTask) => void) | undefined) => ReactNode;
}

export function RuleListTab<Row extends GroupRow | MeterRow>({
  device,
  noun,
  query,
  columns,
  purpose,
  details,
}: Props<Row>): ReactElement {
  const [chosen, choose] = useUrlState(noun);
  const [task, start] = useState<RuleTask>();
  const canEdit = useCanEdit();
  const row = query.data?.find(({ id }) => String(id) === chosen) ?? query.data?.[0];
  const editable = canEdit && row?.owner !== 'weft';
  const title = noun === 'group' ? 'Group' : 'Meter';
  const allColumns: Column<Row>[] = [
    { title: 'ID', width: 105, grow: 0, cell: ({ id }) => id, sortBy: ({ id }) => id },
    ...columns,
    {
      title: 'Owner',
      width: 130,
      cell: (each) => <OwnerLabel owner={each.owner} purpose={each.purpose} />,
      sortBy: ({ owner }) => owner,
    },
    countColumn('Packets', ({ packets }) => packets, 100),
  ];
  const add = canEdit && (
    <Button leftSection={<IconPlus size={14} aria-hidden />} onClick={() => start({ kind: 'add' })}>
      Add {noun}
    </Button>
  );
  const buttons =
    row &&
    editable &&
    (['edit', 'delete'] as const).map((kind) => (
      <Button key={kind} variant="default" size="compact-xs" onClick={() => start({ kind, row })}>
        {kind === 'edit' ? 'Edit' : 'Delete'}
      </Button>
    ));
  const key = row && (noun === 'group' ? groupKey : meterKey)(row.id);
  const actions = key && row.owner !== 'weft' && (
    <>
      {buttons}
      {canEdit && row.owner === 'foreign' && <AdoptButton device={device} which={{ keys: [key] }} />}
      {row.owner === 'operator' && (
        <HistoryButton path={`${rulePath(device.dpid, `${noun}s`)},${key}`} size="compact-xs" />
      )}
    </>
  );
  return (
    <PanelRow stacks>
      <Panel title={`${title}s`} actions={add} flex={6}>
        <Loaded query={query} what={`${noun}s`}>
          {(rows) => (
            <DataTable
              label={`${title}s`}
              rows={rows}
              columns={allColumns}
              rowKey={({ id }) => String(id)}
              defaultSort="id"
              selected={row && String(row.id)}
              onSelect={({ id }) => choose(String(id))}
              empty={<Empty title={`This switch holds no ${noun}s`}>{purpose}</Empty>}
            />
          )}
        </Loaded>
      </Panel>
      {row && (
        <Panel title={`${title} ${row.id}`} actions={actions} padded flex={5}>
          {details(row, editable ? start : undefined)}
          <Facts
            facts={{
              Owner: <OwnerLabel owner={row.owner} purpose={row.purpose} />,
              Counted: `${formatCount(row.packets)} packets, ${formatBytes(row.bytes)}`,
              'Used by': <TextLink to={flowsUrl(`${noun}=${row.id}`)}>these flows</TextLink>,
            }}
          />
          <Code block style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
            {row.text}
          </Code>
          <AsWritten text={row.written} />
        </Panel>
      )}
      <Suspense>
        {task && <RuleListDialogs device={device} noun={noun} task={task} onClose={() => start(undefined)} />}
      </Suspense>
    </PanelRow>
  );
}
