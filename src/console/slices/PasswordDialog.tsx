import { Button, Group, PasswordInput, Stack, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactElement, SubmitEvent } from 'react';
import { slicePassword } from '../../config/slices.ts';
import { postJob } from '../api/client.ts';
import { useForm } from '../staging/useForm.ts';
import { FormModal } from '../ui/FormModal.tsx';

async function setPassword(slice: string, value: string): Promise<void> {
  const request = { method: 'set', params: { path: `slice:${slice},password`, value } };
  const job = await postJob(request, true);
  if (job.status === 'ERROR') throw new Error(job.message);
}

/** A job of its own: the tray is kept in the browser's storage, where no password belongs. */
export function PasswordDialog({ slice, onClose }: { slice: string; onClose: () => void }): ReactElement {
  const form = useForm({ password: '' }, ({ password }) => ({
    password: slicePassword.safeParse(password).error?.issues[0]?.message,
  }));
  const save = useMutation({
    mutationFn: () => setPassword(slice, form.values.password),
    onSuccess: onClose,
    gcTime: 0,
  });
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    if (form.check()) save.mutate();
  };
  return (
    <FormModal title={`Password of slice ${slice}`} onClose={onClose}>
      <form onSubmit={submit} noValidate>
        <Stack gap="sm">
          <PasswordInput
            label="New password"
            autoComplete="new-password"
            data-autofocus
            {...form.text('password')}
            error={form.error('password') ?? save.error?.message}
          />
          <Text size="xs" c="dimmed">
            With it the slice signs in to the FlowVisor API. It is set at once, without the tray, and cannot be read
            back.
          </Text>
          <Group gap="xs" justify="flex-end">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit" loading={save.isPending}>
              Set the password
            </Button>
          </Group>
        </Stack>
      </form>
    </FormModal>
  );
}
