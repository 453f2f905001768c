import { Button, Group } from '@mantine/core';
import type { ReactElement } from 'react';
import type { DriftReport } from '../../api/v1/contract/drift.ts';
import { useCanEdit } from '../api/session.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { flowsUrl } from '../switch/paths.ts';
import { type Column, countColumn, DataTable } from '../ui/DataTable.tsx';
import { SwitchLink, TextLink } from '../ui/links.tsx';
import { Panel } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { Ago } from '../ui/values.tsx';
import { AdoptButton, ruleCounts } from './AdoptButton.tsx';
import { MODE_NAMES, ModeSelect } from './ModeSelect.tsx';
import type { Errand } from './queries.ts';

type Row = DriftReport['switches'][number] & { name: string; away: boolean };

export function DriftSwitches({ report, run }: { report: DriftReport; run: (errand: Errand) => void }): ReactElement {
  const [live, canEdit] = [useLiveIndex('switches'), useCanEdit()];
  const rows = report.switches.map((one): Row => {
    const { name = one.dpid, state } = live.get(one.dpid) ?? {};
    return { ...one, name, away: state === 'away' };
  });
  const actions = (row: Row): ReactElement => (
    <Group gap="xs" wrap="nowrap">
      {row.open > 0 && (
        <Button size="compact-xs" onClick={() => run({ repair: row.dpid })}>
          Repair all
        </Button>
      )}
      {ruleCounts(row.foreign) && <AdoptButton device={row} which={{ all: true }} />}
    </Group>
  );
  const columns: Column<Row>[] = [
    { title: 'Switch', width: 130, cell: ({ dpid }) => <SwitchLink dpid={dpid} />, sortBy: ({ name }) => name },
    {
      title: 'On drift',
      width: 195,
      cell: ({ dpid, name, mode, override }) =>
        canEdit ? (
          <ModeSelect path={`switch:${dpid},drift`} subject={name} held={override} optional />
        ) : (
          MODE_NAMES[mode]
        ),
    },
    {
      title: 'Checked',
      width: 100,
      cell: ({ away, checkedAt }) => (away ? <StateBadge state="away" /> : checkedAt && <Ago at={checkedAt} />),
    },
    { ...countColumn<Row>('Open', ({ open }) => open), width: 70, grow: 0 },
    {
      title: 'Foreign rules',
      width: 200,
      cell: ({ dpid, foreign }) =>
        ruleCounts(foreign) ? (
          <TextLink to={urlOf.switch(dpid) + flowsUrl('owner=foreign')}>{ruleCounts(foreign)}</TextLink>
        ) : (
          'none'
        ),
      sortBy: ({ foreign }) => foreign.flows,
    },
    ...(canEdit ? [{ title: 'Actions', width: 190, cell: (row: Row) => !row.away && actions(row) }] : []),
  ];
  return (
    <Panel flex={1}>
      <DataTable
        label="Switches"
        rows={rows}
        columns={columns}
        rowKey={({ dpid }) => dpid}
        defaultSort="switch"
        empty={<Empty title="No switch has connected yet" />}
      />
    </Panel>
  );
}
