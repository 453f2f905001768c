/** What the groups tab and the meters tab share: a table, the chosen rule, and adding, editing and deleting. */

import { Button } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import { lazy, type ReactElement, type ReactNode, Suspense, useState } from 'react';
import type { GroupRow, MeterRow } from '../../api/v1/contract/rules.ts';
import { groupKey, meterKey } from '../../openflow/rule.ts';
import { useCanEdit } from '../api/session.ts';
import { AdoptButton } from '../drift/AdoptButton.tsx';
import { AsWritten } from '../flows/AsWritten.tsx';
import { OwnerLabel } from '../flows/OwnerLabel.tsx';
import { RuleBlock } from '../flows/RuleCode.tsx';
import { editTask, type RuleTask } from '../flows/reopening.ts';
import { StagedMark, StagedVersion } from '../flows/StagedMark.tsx';
import type { HeldRule, StagedRule } from '../flows/staged-rules.ts';
import { useStagedRules } from '../flows/useStagedRules.ts';
import { HistoryButton } from '../history/HistoryButton.tsx';
import { ChosenIsGone, chosenRow } from '../ui/chosen.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatBytes, formatCount } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { Facts, Panel, PanelRow } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { countColumn } from './columns.ts';
import { flowsUrl, rulePath } from './paths.ts';
import type { TabProps } from './queries.ts';
import { useSupport } from './useSupport.ts';

const RuleDialogs = lazy(async () => ({ default: (await import('../flows/RuleDialogs.tsx')).RuleDialogs }));
const DeleteDialog = lazy(async () => ({ default: (await import('./RuleListDialogs.tsx')).DeleteDialog }));

const KEYS = { group: groupKey, meter: meterKey };

interface Props<Row> extends TabProps {
  noun: 'group' | 'meter';
  query: UseQueryResult<Row[]>;
  columns: readonly Column<Row>[];
  /** What such rules are for. */
  purpose: string;
  /** `start` is there only if the rule can be edited. */
  details: (row: Row, start: ((task: RuleTask) => void) | undefined, staged: StagedRule | undefined) => ReactNode;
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
  const [deleted, startDelete] = useState<number>();
  const list = `${noun}s` as const;
  const support = useSupport(device.dpid).data;
  const isLacking = (noun === 'group' ? support?.groupTypes : support?.meterBands)?.length === 0;
  const stagedRules = useStagedRules(device, list);
  const heldOf = ({ id, text, owner }: GroupRow | MeterRow): HeldRule => ({ key: KEYS[noun](id), text, owner });
  const row = chosenRow(query.data ?? [], chosen, ({ id }) => String(id));
  const held = row && heldOf(row);
  const staged = held && stagedRules(held);
  const editable = canEdit && row?.owner !== 'weft';
  const title = noun === 'group' ? 'Group' : 'Meter';
  const allColumns: Column<Row>[] = [
    { title: 'ID', width: 105, grow: 0, cell: ({ id }) => id, sortBy: ({ id }) => id },
    ...columns,
    {
      title: 'Owner',
      width: 140,
      cell: (each) => {
        const change = stagedRules(heldOf(each));
        return change ? <StagedMark staged={change} /> : <OwnerLabel owner={each.owner} purpose={each.purpose} />;
      },
      sortBy: ({ owner }) => owner,
    },
    countColumn('Packets', ({ packets }) => packets, 100),
  ];
  const add = canEdit && !isLacking && (
    <Button leftSection={<IconPlus size={14} aria-hidden />} onClick={() => start({ source: { kind: 'rule', list } })}>
      Add {noun}
    </Button>
  );
  const buttons = row && held && editable && (
    <>
      <Button variant="default" size="compact-xs" onClick={() => start(editTask(list, held, staged))}>
        Edit
      </Button>
      <Button variant="default" size="compact-xs" disabled={staged && !staged.text} onClick={() => startDelete(row.id)}>
        Delete
      </Button>
    </>
  );
  const key = held?.key;
  const actions = key && row && row.owner !== 'weft' && (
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
              empty={
                <Empty title={`This switch ${isLacking ? 'supports' : 'holds'} no ${list}`}>
                  {purpose} {isLacking && `It reports none over OpenFlow ${device.openflow}.`}
                </Empty>
              }
            />
          )}
        </Loaded>
      </Panel>
      {chosen && query.data && !row && (
        <Panel flex={5}>
          <ChosenIsGone what={noun} />
        </Panel>
      )}
      {row && (
        <Panel title={`${title} ${row.id}`} actions={actions} padded flex={5}>
          {details(row, editable ? start : undefined, staged)}
          <Facts
            facts={{
              Owner: <OwnerLabel owner={row.owner} purpose={row.purpose} />,
              Counted: `${formatCount(row.packets)} packets, ${formatBytes(row.bytes)}`,
              'Used by': <TextLink to={flowsUrl(`${noun}=${row.id}`)}>these flows</TextLink>,
            }}
          />
          <RuleBlock text={row.text} />
          <StagedVersion staged={staged} />
          <AsWritten text={row.written} />
        </Panel>
      )}
      <Suspense>
        {task && <RuleDialogs device={device} {...task} onClose={() => start(undefined)} />}
        {deleted !== undefined && (
          <DeleteDialog device={device} noun={noun} id={deleted} onClose={() => startDelete(undefined)} />
        )}
      </Suspense>
    </PanelRow>
  );
}
