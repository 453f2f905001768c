import { Button, Group, NativeSelect, Stack, Text, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import type { Preview } from '../../api/v1/contract/jobs.ts';
import { postJob } from '../api/client.ts';
import { useSession } from '../api/session.ts';
import { ASK_AN_ADMIN } from '../jobs/JobFailure.tsx';
import { Refusal } from '../jobs/notices.tsx';
import { useNow } from '../live/useNow.ts';
import { formatDuration } from '../ui/format.ts';
import { requestOf } from './preview.ts';
import { useTray } from './useTray.ts';

const DEADLINES = [
  { value: '', label: 'Not needed' },
  ...[10, 30, 60, 120, 300, 600, 1800, 3600].map((seconds) => ({
    value: String(seconds),
    label: `Undo unless confirmed in ${formatDuration(seconds * 1000)}`,
  })),
];

interface Props {
  preview: Preview | undefined;
  description: string;
  onDescribe: (text: string) => void;
}

export function SubmitForm({ preview, description, onDescribe }: Props): ReactElement {
  const { items, put, remove } = useTray();
  const isAdmin = useSession().user?.role === 'admin';
  const [deadline, setDeadline] = useState('');
  const [time, setTime] = useState({ text: '', incomplete: false });
  const [reason, setReason] = useState('');
  const at = time.text ? new Date(time.text).getTime() : undefined;
  const timeError = useNow((now) => {
    if (time.incomplete || Number.isNaN(at)) return 'Give a date and a time, or neither';
    return at !== undefined && at <= now ? 'That time has passed' : '';
  });
  const breaksGuards = preview !== undefined && preview.violations.length > 0;
  const override = (breaksGuards && reason.trim()) || undefined;
  const submit = useMutation({
    mutationFn: async () => {
      const { id } = await postJob({
        ...requestOf(items),
        crq: description.trim() || undefined,
        override,
        at: at && new Date(at).toISOString(),
        confirm_within: Number(deadline) || undefined,
      });
      put(items.map((item) => ({ ...item, job: id })));
    },
  });
  const busy = items.some((item) => item.job) || submit.isPending;
  const sound = preview && preview.error === undefined && (!breaksGuards || override) && !timeError;
  // Half a date is no value and raises no change, and must not be taken for "now".
  const readTime = ({ currentTarget }: { currentTarget: HTMLInputElement }): void =>
    setTime({ text: currentTarget.value, incomplete: currentTarget.validity.badInput });
  return (
    <Stack gap="xs" pos="sticky" bottom={0} mt="auto" py="sm" bg="var(--mantine-color-body)" style={{ zIndex: 2 }}>
      {submit.error && <Refusal title="The job was not submitted">{submit.error.message}</Refusal>}
      {breaksGuards && !isAdmin && (
        <Text size="sm" role="note">
          <b>A guard stops this job.</b> {ASK_AN_ADMIN}
        </Text>
      )}
      {breaksGuards && isAdmin && (
        <TextInput
          label="Override guards"
          description="The reason stays on the job's record."
          placeholder="Why this may break them"
          maxLength={2000}
          value={reason}
          onChange={({ currentTarget }) => setReason(currentTarget.value)}
        />
      )}
      <TextInput
        label="Description"
        placeholder="Why, or a ticket number"
        maxLength={2000}
        value={description}
        onChange={({ currentTarget }) => onDescribe(currentTarget.value)}
      />
      <Group grow align="flex-start" gap="xs">
        <NativeSelect
          label="Confirmation"
          data={DEADLINES}
          value={deadline}
          onChange={({ currentTarget }) => setDeadline(currentTarget.value)}
        />
        <TextInput
          type="datetime-local"
          label="Run later, at (your time)"
          value={time.text}
          error={timeError}
          onChange={readTime}
          onKeyUp={readTime}
        />
      </Group>
      <Group justify="space-between">
        <Button variant="default" disabled={busy} onClick={() => remove(...items.map(({ id }) => id))}>
          Discard all
        </Button>
        <Button loading={busy} disabled={!sound} onClick={() => submit.mutate()}>
          {at ? 'Schedule' : 'Submit'}
        </Button>
      </Group>
    </Stack>
  );
}
