import { Stack, Text } from '@mantine/core';
import type { StylesheetJson } from 'cytoscape';
import { Fragment, type ReactElement, useMemo } from 'react';
import { useOwn } from '../live/own.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { DialogButton, StagedBadge } from '../staging/controls.tsx';
import type { StagedObject } from '../staging/stagedConfig.ts';
import type { Palette } from '../theme/palette.ts';
import { Details } from '../topology/details/Details.tsx';
import { SidePanel } from '../topology/details/parts.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { plural } from '../ui/format.ts';
import { GraphCanvas } from '../ui/GraphCanvas.tsx';
import { baseStyle, selectedStyle, stateStyle } from '../ui/graphStyle.ts';
import { SwitchLink } from '../ui/links.tsx';
import { Page, Panel, PanelRow } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { TrunkDetails, TrunkGroupDetails, TrunkState } from './TrunkDetails.tsx';
import { TrunkDialog, TrunkGroupDialog } from './trunkDialogs.tsx';
import { selectionOf, trunkElements } from './trunkGraph.ts';
import { switchesOf, type TrunkRow, useTrunks } from './useTrunks.ts';

type Row = TrunkRow | StagedObject<'trunk_group'>;

function stylesheet(palette: Palette): StylesheetJson {
  return [
    ...baseStyle(palette),
    { selector: 'edge', style: { 'curve-style': 'bezier' } },
    { selector: '.switch', style: { 'text-valign': 'top', 'text-margin-y': -4 } },
    { selector: '.station', style: { height: 22, 'font-size': 13, 'border-width': 1, 'border-color': palette.load } },
    {
      selector: '.trunk',
      style: { height: 34, 'font-weight': 600, 'border-color': palette.accent, 'background-color': palette.accentFill },
    },
    ...stateStyle(palette),
    ...selectedStyle(palette),
  ];
}

const COLUMNS: Column<Row>[] = [
  {
    title: 'Kind',
    width: 80,
    grow: 0,
    cell: ({ kind }) => (kind === 'trunk' ? 'Trunk' : 'Group'),
    sortBy: ({ kind }) => kind,
  },
  { title: 'Name', width: 120, cell: ({ name }) => name, sortBy: ({ name }) => name },
  {
    title: 'State',
    width: 130,
    cell: (row) =>
      row.kind === 'trunk' ? <TrunkState trunk={row} /> : row.staged && <StagedBadge staged={row.staged} />,
  },
  {
    title: 'Switches',
    width: 200,
    cell: (row) =>
      (row.kind === 'trunk' ? switchesOf(row) : row.attributes.switches).map((dpid, index) => (
        <Fragment key={dpid}>
          {index > 0 && ', '}
          <SwitchLink dpid={dpid} />
        </Fragment>
      )),
  },
  { title: 'Group', cell: (row) => row.kind === 'trunk' && row.attributes.group },
  { title: 'Description', width: 200, grow: 3, cell: ({ attributes }) => attributes.description },
];

export function TrunksPage(): ReactElement {
  const { trunks, groups } = useTrunks();
  const [switches, links] = [useLiveIndex('switches'), useOwn('links')];
  const [selection, select] = useUrlState('select');
  const elements = useMemo(
    () => trunkElements({ trunks, groups, switches, links, selection }),
    [trunks, groups, switches, links, selection],
  );
  const rows: Row[] = [...trunks, ...groups];
  const chosen = rows.find(({ path }) => path === selection);
  const summary = `${plural(trunks.length, 'trunk')}, ${plural(groups.length, 'group')}`;
  const actions = (
    <>
      <DialogButton label="New group" icon="add">
        {(close) => <TrunkGroupDialog parent="" onStaged={(name) => select(`trunk_group:${name}`)} onClose={close} />}
      </DialogButton>
      <DialogButton label="New trunk" icon="add" variant="filled">
        {(close) => <TrunkDialog parent="" onStaged={(name) => select(`trunk:${name}`)} onClose={close} />}
      </DialogButton>
    </>
  );
  return (
    <Page title="Trunks" summary={summary} actions={actions}>
      {rows.length === 0 ? (
        <Panel flex={1}>
          <Empty title="No trunk yet">
            A trunk makes several ports, on one switch or two, act as one, for a host or a switch with bonded links. A
            vExternal maps it like a port.
          </Empty>
        </Panel>
      ) : (
        <Stack gap={10} flex={1} mih={520}>
          <PanelRow flex={6}>
            <Panel flex={1}>
              <GraphCanvas
                label={`Picture of ${summary}`}
                elements={elements}
                stylesheet={stylesheet}
                leastZoom={0.7}
                focusKey={selection}
                onSelect={(id) => select(id && selectionOf(id))}
              >
                <span>Switches, their member ports, and trunks. A member marked ! is down.</span>
              </GraphCanvas>
            </Panel>
            {chosen?.kind === 'trunk' && <TrunkDetails key={selection} trunk={chosen} />}
            {chosen?.kind === 'trunk_group' && <TrunkGroupDetails key={selection} group={chosen} trunks={trunks} />}
            {!chosen && (
              <Details selection={selection}>
                <SidePanel title="Details">
                  <Text size="sm" c="dimmed">
                    Select a trunk or a group, in the picture or in the table, to see its members.
                  </Text>
                </SidePanel>
              </Details>
            )}
          </PanelRow>
          <Panel flex={4}>
            <DataTable
              label="Trunks"
              rows={rows}
              columns={COLUMNS}
              rowKey={({ path }) => path}
              selected={selection}
              onSelect={({ path }) => select(path)}
            />
          </Panel>
        </Stack>
      )}
    </Page>
  );
}
