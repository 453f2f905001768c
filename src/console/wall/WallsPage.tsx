import { Button, Group, Modal, MultiSelect, NumberInput, Select, Text } from '@mantine/core';
import { useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { Link, useLocation, useNavigate } from 'react-router';
import { MOST_VIEWS, type WallLink, WHOLE_NETWORK } from '../../api/v1/contract/wall.ts';
import { api } from '../api/client.ts';
import { useSession } from '../api/session.ts';
import { useLive } from '../live/useLive.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatTime } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/values.tsx';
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

function Revoke({ link, onClose }: { link: WallLink; onClose: () => void }): ReactElement {
  const client = useQueryClient();
  const revoke = useMutation({
    mutationFn: () => api.delete(`/wall/links/${link.id}`),
    onSuccess: onClose,
    onSettled: () => client.invalidateQueries({ queryKey: linksQuery.queryKey }),
  });
  return (
    <Modal opened onClose={onClose} title={`Revoke ${link.label}?`}>
      <Text size="sm" c={revoke.error ? 'red' : undefined} role={revoke.error ? 'alert' : undefined}>
        {revoke.error?.message ?? 'Every screen that uses this link goes dark at once. This cannot be undone.'}
      </Text>
      <Group justify="flex-end" gap="xs" mt="md">
        <Button variant="default" onClick={onClose}>
          Keep it
        </Button>
        <Button color="red" loading={revoke.isPending} onClick={() => revoke.mutate()}>
          Revoke
        </Button>
      </Group>
    </Modal>
  );
}

function Shows({ link: { views } }: { link: WallLink }): ReactElement {
  const { pathname, search } = wallPath({ ...readAddress({ search: '', hash: '' }), views });
  return <TextLink to={pathname + search}>{views.map(viewTitle).join(', ')}</TextLink>;
}

const COLUMNS: Column<WallLink>[] = [
  { title: 'Name', width: 160, cell: ({ label }) => label, sortBy: ({ label }) => label },
  { title: 'Shows', width: 200, grow: 2, cell: (link) => <Shows link={link} /> },
  { title: 'Made by', width: 100, cell: ({ user }) => user, sortBy: ({ user }) => user },
  { title: 'Made', width: 100, cell: ({ createdAt }) => <Ago at={createdAt} />, sortBy: ({ createdAt }) => createdAt },
  { title: 'Expires', width: 220, cell: ({ expiresAt }) => (expiresAt ? formatTime(expiresAt) : 'never') },
];

function Links({ mayManage }: { mayManage: boolean }): ReactElement {
  const query = useQuery(linksQuery);
  const [doomed, setDoomed] = useState<WallLink>();
  const revoking: Column<WallLink> = {
    title: 'Action',
    width: 90,
    grow: 0,
    cell: (link) => (
      <Button variant="default" size="compact-xs" aria-label={`Revoke ${link.label}`} onClick={() => setDoomed(link)}>
        Revoke
      </Button>
    ),
  };
  const columns = mayManage ? [...COLUMNS, revoking] : COLUMNS;
  const none = (
    <Empty title="No wall link yet">
      A link opens a wall on a screen where nobody signs in. It can change nothing, and can be revoked.{' '}
      {mayManage ? 'Choose its views above, then make one.' : 'An operator can make one.'}
    </Empty>
  );
  return (
    <Panel title="Links" flex={1}>
      <Loaded query={query} what="the links">
        {(links) => (
          <DataTable label="Wall links" rows={links} columns={columns} rowKey={({ id }) => id} empty={none} />
        )}
      </Loaded>
      {doomed && <Revoke link={doomed} onClose={() => setDoomed(undefined)} />}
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
