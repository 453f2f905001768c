import { type ReactElement, useMemo } from 'react';
import { useNavigate } from 'react-router';
import type { Slice } from '../../api/v1/contract/slices.ts';
import { StateWithAlarms } from '../alarms/StateWithAlarms.tsx';
import { useLive } from '../live/useLive.ts';
import { DialogButton, StagedBadge } from '../staging/controls.tsx';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { splitSelection } from '../topology/highlight.ts';
import { NetworkMap } from '../topology/NetworkMap.tsx';
import { sliceColour, sliceMark } from '../topology/slice-overlay.ts';
import { type Column, countColumn, DataTable } from '../ui/DataTable.tsx';
import { compareText, plural } from '../ui/format.ts';
import { LegendLine } from '../ui/LegendLine.tsx';
import { Page, Panel, PanelRow } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { SettingsDialog } from './SettingsDialog.tsx';
import { SliceDialog } from './SliceDialog.tsx';
import { SlicePanel } from './SlicePanel.tsx';

interface Row extends StagedObject<'slice'> {
  readonly live?: Slice;
}

function stateOf({ staged, live }: Row): ReactElement | undefined {
  if (staged) return <StagedBadge staged={staged} />;
  if (!live) return undefined;
  const { state, switches, problems } = live;
  if (state === 'connected' && problems.length > 0)
    return <StateBadge state="warning">{plural(problems.length, 'fault')}</StateBadge>;
  if (state !== 'partial') return <StateWithAlarms type="slice" id={live.name} state={state} />;
  return (
    <StateBadge state="warning">{`${switches.filter(({ connected }) => !connected).length} of ${switches.length} away`}</StateBadge>
  );
}

const COLUMNS: Column<Row>[] = [
  {
    title: 'Name',
    width: 120,
    cell: ({ name, live }) =>
      live ? <LegendLine color={sliceColour(live)} width={5}>{`${sliceMark(live)} ${name}`}</LegendLine> : name,
    sortBy: ({ name }) => name,
  },
  { title: 'State', width: 124, grow: 0, cell: stateOf, sortBy: ({ live }) => live?.state ?? '' },
  {
    ...countColumn<Row>('Flows', ({ live }) => live?.switches.reduce((sum, { flows }) => sum + flows, 0) ?? 0),
    width: 70,
    grow: 0,
  },
];

export function SlicesPage(): ReactElement {
  const config = useStagedConfig();
  const live = useLive('slices');
  const navigate = useNavigate();
  const [selection] = useUrlState('select');
  const setUrl = useSetUrlState();
  const select = (path: string): void => setUrl({ select: path, entry: undefined, flow: undefined, page: undefined });
  const rows = useMemo(
    () =>
      stagedObjects(config, '', 'slice')
        .sort((a, b) => compareText(a.name, b.name))
        .map((slice) => ({ ...slice, live: live.find(({ name }) => name === slice.name) })),
    [config, live],
  );
  const shown = selection ? rows.find(({ path }) => path === selection) : rows[0];
  const shownFirst = useMemo(
    () => live.toSorted((a, b) => Number(b.name === shown?.name) - Number(a.name === shown?.name)),
    [live, shown?.name],
  );
  const open = (element = ''): void => {
    const [kind, id] = splitSelection(element);
    if (kind === 'link') void navigate(urlOf.link(id));
    else if (kind === 'switch' && shown?.live?.switches.some(({ dpid }) => dpid === id))
      setUrl({ tab: 'connections', guest: id });
    else if (kind === 'switch') void navigate(urlOf.switch(id));
  };
  return (
    <Page
      title="Slices"
      summary={plural(rows.length, 'slice')}
      actions={
        <>
          <DialogButton label="Settings" icon="edit">
            {(close) => <SettingsDialog onClose={close} />}
          </DialogButton>
          <DialogButton label="New slice" icon="add" variant="filled">
            {(close) => <SliceDialog parent="" onStaged={(name) => select(`slice:${name}`)} onClose={close} />}
          </DialogButton>
        </>
      }
    >
      <PanelRow flex={1} mih={280}>
        <Panel w="clamp(346px, 24vw, 440px)" flex="none">
          <DataTable
            label="Slices"
            rows={rows}
            columns={COLUMNS}
            rowKey={({ path }) => path}
            defaultSort="name"
            selected={shown?.path}
            onSelect={({ path }) => select(path)}
            empty={
              <Empty title="No slice yet">
                A slice lends part of the network to someone else's OpenFlow controller. Make one, then give it
                flowspace.
              </Empty>
            }
          />
        </Panel>
        <Panel flex={1}>
          <NetworkMap stations="hidden" slices={shownFirst} onSelect={open} />
        </Panel>
      </PanelRow>
      {shown && <SlicePanel key={shown.name} slice={shown} />}
      {!shown && rows.length > 0 && (
        <Panel flex="none">
          <Empty title={`There is no ${selection.replace(':', ' ')}`}>It may have been deleted. Choose another.</Empty>
        </Panel>
      )}
    </Page>
  );
}
