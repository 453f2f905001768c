import { Button, Group, MultiSelect, NumberInput, Select } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { Link, useLocation, useNavigate } from 'react-router';
import { MOST_VIEWS, type WallLink, WHOLE_NETWORK } from '../../api/v1/contract/wall.ts';
import { useSession } from '../api/session.ts';
import { useLive } from '../live/useLive.ts';
import type { Column } from '../ui/DataTable.tsx';
import { TextLink } from '../ui/links.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { SecretTable } from '../ui/SecretTable.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { LEAST_SECONDS, MOST_SECONDS, readAddress, viewTitle, type WallAddress, wallPath } from './address.ts';
import { linksQuery } from './links.ts';
import { NewLink } from './NewLink.tsx';

const THEMES = [
  { value: 'dark', label: 'Dark' },
  { value: 'light', label: 'Light' },
];

/** The choice is kept in this page's URL, in the wall's own words. */
function Composer({ address }: { address: WallAddress }): ReactElement {
  const navigate = useNavigate();
  const change = (part: Partial<WallAddress>): void =>
    void navigate({ search: wallPath({ ...address, ...part }).search }, { replace: true });
  const views = new Set([
    WHOLE_NETWORK,
    ...useLive('domains').map(({ name }) => `domain:${name}`),
    ...useLive('tenants').map(({ name }) => `tenant:${name}`),
    ...address.views,
  ]);
  return (
    <Group align="flex-end" gap="sm">
      <MultiSelect
        size="xs"
        flex="1 1 280px"
        label="Views, shown in turn"
        placeholder={address.views.length > 0 ? undefined : viewTitle(WHOLE_NETWORK)}
        data={Array.from(views, (value) => ({ value, label: viewTitle(value) }))}
        value={[...address.views]}
        onChange={(chosen) => change({ views: chosen })}
        maxValues={MOST_VIEWS}
        limit={100}
        searchable
      />
      <NumberInput
        size="xs"
        w={130}
        label="Seconds for each"
        value={address.seconds}
        onValueChange={({ floatValue = 0 }) => floatValue >= LEAST_SECONDS && change({ seconds: floatValue })}
        min={LEAST_SECONDS}
        max={MOST_SECONDS}
        allowDecimal={false}
        hideControls
        disabled={address.views.length < 2}
      />
      <Select
        size="xs"
        w={100}
        label="Theme"
        data={THEMES}
        value={address.theme}
        onChange={(theme) => change({ theme: theme === 'light' ? 'light' : 'dark' })}
        allowDeselect={false}
      />
    </Group>
  );
}

function Shows({ link: { views } }: { link: WallLink }): ReactElement {
  const { pathname, search } = wallPath({ ...readAddress({ search: '', hash: '' }), views });
  return <TextLink to={pathname + search}>{views.map(viewTitle).join(', ')}</TextLink>;
}

const COLUMNS: Column<WallLink>[] = [{ title: 'Shows', width: 124, grow: 3, cell: (link) => <Shows link={link} /> }];

const REVOKING = {
  route: 'DELETE /wall/links/{id}' as const,
  changes: linksQuery.queryKey,
  effect: 'Every screen that uses this link goes dark at once.',
};

function Links({ mayManage }: { mayManage: boolean }): ReactElement {
  const query = useQuery(linksQuery);
  const revoking = mayManage ? REVOKING : undefined;
  const none = (
    <Empty title="No wall link yet">
      A link opens a wall on a screen where nobody signs in. It can change nothing, and can be revoked.{' '}
      {mayManage ? 'Choose its views above, then make one.' : 'An operator can make one.'}
    </Empty>
  );
  return (
    <Panel title="Links" flex={1}>
      <Loaded query={query} what="the links">
        {(links) => <SecretTable label="Wall links" rows={links} columns={COLUMNS} revoking={revoking} empty={none} />}
      </Loaded>
    </Panel>
  );
}

export function WallsPage(): ReactElement {
  const address = readAddress({ search: useLocation().search, hash: '' });
  // A link changes no switch, so --read-only does not stand in its way.
  const mayManage = useSession().user?.role !== 'viewer';
  const [making, setMaking] = useState(false);
  const actions = (
    <>
      <Button component={Link} to={wallPath(address)} variant="default">
        Open the wall
      </Button>
      {mayManage && <Button onClick={() => setMaking(true)}>New link</Button>}
    </>
  );
  return (
    <Page title="Walls" summary="The network on a large screen, with no controls" actions={actions}>
      <Panel title="What it shows" padded flex="none">
        <Composer address={address} />
      </Panel>
      <Links mayManage={mayManage} />
      {making && <NewLink address={address} onClose={() => setMaking(false)} />}
    </Page>
  );
}
