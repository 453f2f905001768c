import { Button, Text } from '@mantine/core';
import { IconInbox } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { api } from '../api/client.ts';
import { useCanEdit } from '../api/session.ts';
import { NO_OPTIONS } from '../tray/options.ts';
import { itemsOf, labelStart, optionsWith } from '../tray/put-back.ts';
import { useTray } from '../tray/useTray.ts';
import { useMayDecide } from './useJob.ts';

/** A job that waits is cancelled, or its edits would land twice. */
export function PutBackButton({ job }: { job: Job }): ReactElement | null {
  const { items, options, stage, setOptions, open } = useTray();
  const isWaiting = job.status === 'WAITING';
  const isInTray = items.some(({ label }) => label.startsWith(labelStart(job)));
  const { mutate, isPending, error } = useMutation({
    mutationFn: async () => {
      const asked = await api('GET /jobs/{id}/request', { id: job.id });
      const staged = itemsOf(job, asked);
      if (isWaiting) await api('POST /jobs/{id}/cancel', { id: job.id });
      return { asked, staged };
    },
  });
  const putBack = (): void =>
    mutate(undefined, {
      // Of two quick clicks, only the last gets here.
      onSuccess: ({ asked, staged }) => {
        for (const item of staged) stage(item);
        setOptions(optionsWith(asked, items.length > 0 ? options : NO_OPTIONS));
        open();
      },
    });
  const [canEdit, mayCancel] = [useCanEdit(), useMayDecide(job)];
  if (!(isWaiting ? mayCancel : canEdit) || job.source === 'weft' || job.status === 'INPROGRESS') return null;
  return (
    <>
      {error && (
        <Text role="alert" c="red" size="sm" maw={520}>
          {error.message}
        </Text>
      )}
      <Button
        variant="default"
        leftSection={<IconInbox size={14} aria-hidden />}
        loading={isPending}
        onClick={isInTray ? open : putBack}
      >
        {isInTray ? 'Show in the tray' : isWaiting ? 'Cancel and put back in the tray' : 'Put back in the tray'}
      </Button>
    </>
  );
}
