import { Code } from '@mantine/core';
import type { ReactElement } from 'react';
import { useNavigate } from 'react-router';
import type { Host } from '../../api/v1/contract/hosts.ts';
import { useSession } from '../api/session.ts';
import { useLive } from '../live/useLive.ts';
import { search } from '../search/search.ts';
import { DialogButton } from '../staging/controls.tsx';
import { type Column, countColumn, DataTable } from '../ui/DataTable.tsx';
import { plural, shownOf } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { HostDialog, useIsHostAdmin } from './HostDialog.tsx';
import { HostState, ReviewButton } from './HostState.tsx';

const sumOf = (host: Host, count: 'ports' | 'errors'): number =>
  host.bridges.reduce((sum, bridge) => sum + bridge[count], 0);
const bridgeNames = (host: Host): string => host.bridges.map(({ name }) => name).join(', ');

function textColumn(title: string, width: number, text: (host: Host) => string | undefined): Column<Host> {
  return {
    title,
    width,
    grow: width / 100,
    sortBy: text,
    cell: (host) => <span title={text(host)}>{text(host)}</span>,
  };
}

function Trouble({ host }: { host: Host }): ReactElement | null {
  const errors = sumOf(host, 'errors');
  if (!host.connected) return <span title={host.error}>{host.error}</span>;
  if (errors > 0) return <StateBadge state="fault">{plural(errors, 'interface error')}</StateBadge>;
  const unseen = host.bridges.filter(({ unattached }) => unattached).length;
  return unseen > 0 ? <StateBadge state="warning">Flows of {plural(unseen, 'bridge')} unseen</StateBadge> : null;
}

const COLUMNS: Column<Host>[] = [
  { title: 'Name', cell: ({ name }) => <TextLink to={urlOf.host(name)}>{name}</TextLink>, sortBy: ({ name }) => name },
  {
    title: 'State',
    width: 110,
    grow: 0,
    cell: (host) => <HostState host={host} />,
    sortBy: ({ connected }) => Number(connected),
  },
  { title: 'Since', width: 96, grow: 0, cell: ({ since }) => <Ago at={since} />, sortBy: ({ since }) => -since },
  textColumn('Target', 200, ({ target }) => target),
  textColumn('Version', 76, ({ ovsVersion }) => ovsVersion),
  textColumn('Bridges', 120, bridgeNames),
  { ...countColumn('Ports', (host: Host) => sumOf(host, 'ports')), width: 64, grow: 0 },
  { title: 'Trouble', width: 160, grow: 2, cell: (host) => <Trouble host={host} /> },
  textColumn('Description', 110, ({ description }) => description),
];

function Command({ children }: { children: string }): ReactElement {
  return <Code style={{ whiteSpace: 'nowrap' }}>{children}</Code>;
}

export function HostsPage(): ReactElement {
  const all = useLive('hosts');
  const [query] = useUrlState('q');
  const navigate = useNavigate();
  const isAdmin = useIsHostAdmin();
  const { readOnly } = useSession();
  const rows = search(all, query, (host) => ({
    text: [host.name, host.target, host.hostname, host.description, bridgeNames(host)],
  }));
  const actions = (
    <>
      <ReviewButton />
      {all.length > 0 && <SearchInput placeholder="Name, target, bridge" />}
      {isAdmin && (
        <DialogButton label="Add host" icon="add" variant="filled">
          {(close) => <HostDialog onClose={close} />}
        </DialogButton>
      )}
    </>
  );
  return (
    <Page title="Open vSwitch" summary={all.length > 0 && shownOf(rows.length, all.length, 'host')} actions={actions}>
      <Panel flex={1}>
        {all.length === 0 ? (
          <Empty title="Weft manages no Open vSwitch host yet">
            This page is for machines that run Open vSwitch, with their bridges, ports, VLANs, bonds and tunnels.{' '}
            {!readOnly && `${isAdmin ? 'Add' : 'An admin can add'} one by its socket or address. `}
            To only look at one, as in an OVN or OpenStack network, start Weft with <Command>--ovs NAME=TARGET</Command>
            . To try it, run <Command>weft serve --demo cluster</Command>, or{' '}
            <Command>weft lab start --topology ring:4</Command> for a private Open vSwitch.
            <p>
              The hosts that send traffic, such as Mininet's h1, are under <TextLink to="/stations">Stations</TextLink>.
            </p>
          </Empty>
        ) : (
          <DataTable
            label="Open vSwitch hosts"
            rows={rows}
            columns={COLUMNS}
            rowKey={({ name }) => name}
            defaultSort="name"
            onSelect={({ name }) => void navigate(urlOf.host(name))}
            empty={<NoMatch what="host" />}
          />
        )}
      </Panel>
    </Page>
  );
}
