import { Button, PasswordInput, Stack } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { api } from '../api/client.ts';
import { useSession } from '../api/session.ts';
import { ActionDialog } from '../ui/ActionDialog.tsx';

const FIELDS = [
  { name: 'current', label: 'Current password', autoComplete: 'current-password' },
  { name: 'password', label: 'New password', autoComplete: 'new-password' },
  { name: 'again', label: 'New password again', autoComplete: 'new-password' },
] as const;

/** Changes the signed-in user's own password. */
export function PasswordDialog({ onClose }: { onClose: () => void }): ReactElement {
  const { user } = useSession();
  const [typed, setTyped] = useState({ current: '', password: '', again: '' });
  const { current, password, again } = typed;
  const change = async (): Promise<void> => {
    if (password !== again) throw new Error('The two new passwords differ.');
    await api('POST /session/password', { body: { current, password } });
  };
  const done = (): ReactElement => (
    <Stack gap="sm" fz="sm" align="flex-end">
      <p role="status">Your password is changed. Your other sessions have ended, and your tokens go on working.</p>
      <Button onClick={onClose} autoFocus>
        Done
      </Button>
    </Stack>
  );
  return (
    <ActionDialog
      title="Change your password"
      verb="Change"
      act={change}
      changes={['audit']}
      result={done}
      onClose={onClose}
    >
      {/* It tells a password manager which entry to update. */}
      <input hidden readOnly autoComplete="username" value={user?.name ?? ''} />
      {FIELDS.map(({ name, ...field }) => (
        <PasswordInput
          key={name}
          {...field}
          value={typed[name]}
          onChange={({ currentTarget }) => setTyped({ ...typed, [name]: currentTarget.value })}
          required
          withAsterisk={false}
          data-autofocus={name === 'current' || undefined}
        />
      ))}
    </ActionDialog>
  );
}
