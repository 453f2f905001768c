import { Button, Group, Radio, Stack, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import type { Role, User } from '../../api/v1/contract/access.ts';
import { api } from '../api/client.ts';
import { useSession } from '../api/session.ts';
import { ActionDialog } from '../ui/ActionDialog.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { Panel } from '../ui/Page.tsx';
import { Loaded } from '../ui/states.tsx';

const POWERS: Record<Role, string> = {
  viewer: 'Read everything',
  operator: 'Read everything, and change the network',
  admin: 'Change the network, manage users and hosts, and override guards',
};

/** A change to a user can end their tokens, and change one's own session. */
const EVERYTHING: [] = [];

function UserForm({ user, onClose }: { user?: User; onClose: () => void }): ReactElement {
  const [name, setName] = useState(user?.name ?? '');
  const [role, setRole] = useState<User['role']>(user?.role ?? 'viewer');
  const [password, setPassword] = useState('');
  const save = (): Promise<User> =>
    api('PUT /users/{name}', {
      name,
      query: { expect: user ? 'existing' : 'new' },
      body: { role, password: password || undefined },
    });
  const title = user ? `Edit ${user.name}` : 'New user';
  return (
    <ActionDialog title={title} verb="Save" act={save} changes={EVERYTHING} onClose={onClose}>
      {!user && (
        <TextInput
          label="Name"
          value={name}
          onChange={({ currentTarget }) => setName(currentTarget.value)}
          autoComplete="off"
          pattern="[A-Za-z0-9][\w.@\-]*"
          title="Letters, digits and . _ @ -"
          required
          withAsterisk={false}
          data-autofocus
        />
      )}
      <Radio.Group label="Role" value={role} onChange={setRole}>
        <Stack gap={10} mt={4}>
          {Object.entries(POWERS).map(([value, power]) => (
            <Radio key={value} size="xs" value={value} label={value} description={power} />
          ))}
        </Stack>
      </Radio.Group>
      <TextInput
        type="password"
        label={user ? 'New password' : 'Password'}
        description={user && "Leave it empty to keep the old one. A new one ends the user's sessions."}
        value={password}
        onChange={({ currentTarget }) => setPassword(currentTarget.value)}
        autoComplete="new-password"
        required={!user}
        withAsterisk={false}
      />
    </ActionDialog>
  );
}

const COLUMNS: Column<User>[] = [
  { title: 'Name', width: 160, cell: ({ name }) => name, sortBy: ({ name }) => name },
  { title: 'Role', width: 100, cell: ({ role }) => role, sortBy: ({ role }) => role },
  { title: 'May', width: 260, grow: 3, cell: ({ role }) => POWERS[role] },
];

export function UsersTab(): ReactElement {
  const { readOnly } = useSession();
  const query = useQuery({ queryKey: ['users'], queryFn: ({ signal }) => api('GET /users', {}, signal) });
  const [open, setOpen] = useState<{ verb: string; user?: User }>();
  const close = (): void => setOpen(undefined);
  const actions: Column<User> = {
    title: 'Actions',
    width: 140,
    grow: 0,
    cell: (user) => (
      <Group gap={6} wrap="nowrap">
        {['Edit', 'Remove'].map((verb) => (
          <Button
            key={verb}
            variant="default"
            size="compact-xs"
            aria-label={`${verb} ${user.name}`}
            onClick={() => setOpen({ verb, user })}
          >
            {verb}
          </Button>
        ))}
      </Group>
    ),
  };
  const columns = readOnly ? COLUMNS : [...COLUMNS, actions];
  const doomed = open?.verb === 'Remove' ? open.user?.name : undefined;
  return (
    <Panel
      title="Accounts"
      flex={1}
      actions={!readOnly && <Button onClick={() => setOpen({ verb: 'Edit' })}>New user</Button>}
    >
      <Loaded query={query} what="the users">
        {(users) => <DataTable label="Users" rows={users} columns={columns} rowKey={({ name }) => name} />}
      </Loaded>
      {open?.verb === 'Edit' && <UserForm user={open.user} onClose={close} />}
      {doomed && (
        <ActionDialog
          title={`Remove ${doomed}?`}
          verb="Remove"
          destroys
          act={() => api('DELETE /users/{name}', { name: doomed })}
          changes={EVERYTHING}
          onClose={close}
        >
          Their sessions, tokens and wall links end at once. Their jobs stay in history.
        </ActionDialog>
      )}
    </Panel>
  );
}
