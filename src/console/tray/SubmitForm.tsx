import { Alert, Button, Group, NativeSelect, SimpleGrid, Stack, Text, TextInput } from '@mantine/core';
import { IconHelpCircle } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { Preview } from '../../api/v1/contract/jobs.ts';
import { ApiError, leavesDoubt } from '../api/client.ts';
import { useSession } from '../api/session.ts';
import { ASK_AN_ADMIN } from '../jobs/JobFailure.tsx';
import { Refusal } from '../jobs/notices.tsx';
import { TimeInput, useTimeError } from '../jobs/TimeInput.tsx';
import { formatDuration } from '../ui/format.ts';
import { requestOf } from './preview.ts';
import { type Phase, useSubmit } from './submission.ts';
import { useTray } from './useTray.ts';

const DEADLINES = [10, 30, 60, 120, 300, 600, 1800, 3600];

/** A job that is put back may have any deadline. */
function deadlineChoices(chosen: number | null): { value: string; label: string }[] {
  const all = chosen === null || DEADLINES.includes(chosen) ? DEADLINES : [...DEADLINES, chosen].sort((a, b) => a - b);
  return [
    { value: '', label: 'Not needed' },
    ...all.map((seconds) => ({
      value: String(seconds),
      label: `Undo unless confirmed in ${DEADLINES.includes(seconds) ? formatDuration(seconds * 1000) : `${seconds} s`}`,
    })),
  ];
}

function NoAnswer({ isAbsent, reason }: { isAbsent: boolean; reason: string | undefined }): ReactElement {
  return (
    <Alert color="yellow" p="xs" title="No answer has come to Submit" icon={<IconHelpCircle />}>
      {reason && <div>{reason}</div>}
      {isAbsent
        ? 'Weft has no such job so far. You can submit it again: the same draft never makes two jobs.'
        : 'The job may have landed. The tray keeps asking Weft, and will show what became of it.'}
    </Alert>
  );
}

export function SubmitForm({ preview, phase }: { preview: Preview | undefined; phase: Phase }): ReactElement {
  const { items, options, setOptions, clear } = useTray();
  const { description, confirmWithin, time } = options;
  const isAdmin = useSession().user?.role === 'admin';
  const timeError = useTimeError(time);
  const breaksGuards = preview !== undefined && preview.violations.length > 0;
  const override = (breaksGuards && isAdmin && options.override.trim()) || undefined;
  const { mutate, error } = useSubmit();
  const submit = (): void =>
    mutate({
      ...requestOf(items),
      crq: description.trim() || undefined,
      override,
      at: time ? new Date(time).toISOString() : undefined,
      confirm_within: confirmWithin ?? undefined,
    });
  const busy = phase === 'running';
  const sound = preview && preview.error === undefined && (!breaksGuards || override) && !timeError;
  return (
    <Stack gap="xs" pos="sticky" bottom={0} mt="auto" py="sm" bg="var(--mantine-color-body)" style={{ zIndex: 2 }}>
      {(phase === 'in doubt' || phase === 'absent') && (
        <NoAnswer
          isAbsent={phase === 'absent'}
          reason={error instanceof ApiError && error.status > 0 ? error.message : undefined}
        />
      )}
      {phase === 'draft' && error && !leavesDoubt(error) && (
        <Refusal title="The job was not submitted">{error.message}</Refusal>
      )}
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
          disabled={busy}
          value={options.override}
          onChange={({ currentTarget }) => setOptions({ override: currentTarget.value })}
        />
      )}
      <TextInput
        label="Description"
        placeholder="Why, or a ticket number"
        maxLength={2000}
        disabled={busy}
        value={description}
        onChange={({ currentTarget }) => setOptions({ description: currentTarget.value })}
      />
      <SimpleGrid cols={{ base: 1, xs: 2 }} spacing="xs" verticalSpacing="xs">
        <NativeSelect
          label="Confirmation"
          data={deadlineChoices(confirmWithin)}
          disabled={busy}
          value={confirmWithin ?? ''}
          onChange={({ currentTarget }) => setOptions({ confirmWithin: Number(currentTarget.value) || null })}
        />
        <TimeInput
          label="Run later, at (your time)"
          disabled={busy}
          value={time}
          onChange={(text) => setOptions({ time: text })}
        />
      </SimpleGrid>
      <Group justify="space-between">
        <Button variant="default" disabled={busy} onClick={() => clear(items)}>
          Discard all
        </Button>
        <Button loading={busy} disabled={!sound} onClick={submit}>
          {time ? 'Schedule' : 'Submit'}
        </Button>
      </Group>
    </Stack>
  );
}
