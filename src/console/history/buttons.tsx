/** Reverts, restores and imports go to the tray, which shows what they would do before anything is sent. */
import { Button, type ButtonProps, FileButton } from '@mantine/core';
import { IconArrowBackUp, IconDownload, IconRestore, IconUpload } from '@tabler/icons-react';
import { type ReactElement, useRef } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { isOpen } from '../../config/job-state.ts';
import type { Wholesale } from '../../config/request.ts';
import { decodeText } from '../../openflow/text/decode.ts';
import { apiUrl } from '../api/client.ts';
import { useCanEdit } from '../api/session.ts';
import { labelOfReturn } from '../tray/labels.ts';
import { useTray } from '../tray/useTray.ts';

function useReview(): (wholesale: Wholesale, label?: string) => void {
  const { items, stage, remove, open } = useTray();
  return (wholesale, label = labelOfReturn(wholesale) ?? '') => {
    remove(...items.filter((item) => item.label === label && !item.job).map(({ id }) => id));
    stage({ label, edits: [], wholesale });
    open();
  };
}

export function RevertButton({ job }: { job: Job }): ReactElement | null {
  const review = useReview();
  if (!useCanEdit() || !job.changes || isOpen(job) || job.confirmation?.state === 'undone') return null;
  return (
    <Button
      variant="default"
      leftSection={<IconArrowBackUp size={14} aria-hidden />}
      onClick={() => review({ method: 'revert', params: { job: job.id } })}
    >
      Revert job {job.id}
    </Button>
  );
}

interface RestoreProps extends Pick<ButtonProps, 'size'> {
  to: { revision: number } | { checkpoint: string };
  label?: string;
}

export function RestoreButton({ to, label, size }: RestoreProps): ReactElement | null {
  const review = useReview();
  const step = { method: 'restore', params: to } as const;
  if (!useCanEdit()) return null;
  return (
    <Button
      variant="default"
      {...(size && { size })}
      leftSection={<IconRestore size={14} aria-hidden />}
      onClick={() => review(step)}
    >
      {label ?? labelOfReturn(step)}
    </Button>
  );
}

export function ExportButton({ revision, label }: { revision: number; label: string }): ReactElement {
  return (
    <Button
      component="a"
      href={apiUrl('GET /config/export', { query: { revision } })}
      download
      variant="default"
      leftSection={<IconDownload size={14} aria-hidden />}
    >
      {label}
    </Button>
  );
}

/** `onRead` hears why a file cannot be read, or nothing if it could. */
export function ImportButton({ onRead }: { onRead: (error?: string) => void }): ReactElement | null {
  const review = useReview();
  const reset = useRef<() => void>(null);
  const read = async (file: File): Promise<void> => {
    try {
      const value: unknown = JSON.parse(decodeText(new Uint8Array(await file.arrayBuffer())));
      review({ method: 'import', params: { value } }, `Import ${file.name} in place of all config`);
      onRead();
    } catch (error) {
      onRead(`${file.name} is not JSON: ${error instanceof Error ? error.message : error}`);
    }
    reset.current?.();
  };
  if (!useCanEdit()) return null;
  return (
    <FileButton resetRef={reset} inputProps={{ 'aria-label': 'Config file' }} onChange={(file) => file && read(file)}>
      {(props) => (
        <Button {...props} variant="default" leftSection={<IconUpload size={14} aria-hidden />}>
          Import config
        </Button>
      )}
    </FileButton>
  );
}
