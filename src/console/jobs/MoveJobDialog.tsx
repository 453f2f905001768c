import { type ReactElement, useState } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { api } from '../api/client.ts';
import { ActionDialog } from '../ui/ActionDialog.tsx';
import { TimeInput, timeText, useTimeError } from './TimeInput.tsx';

export function MoveJobDialog({ job, onClose }: { job: Job; onClose: () => void }): ReactElement {
  const [time, setTime] = useState(job.scheduledFor ? timeText(job.scheduledFor) : '');
  const isUnfit = useTimeError(time) !== '' || time === '';
  const move = async (): Promise<Job> => {
    if (isUnfit) throw new Error('Give a date and a time that are still to come.');
    return api('POST /jobs/{id}/reschedule', { id: job.id, body: { at: new Date(time).toISOString() } });
  };
  return (
    <ActionDialog title={`Move job ${job.id}`} verb="Move" act={move} changes={['job', job.id]} onClose={onClose}>
      <TimeInput label="Run at (your time)" value={time} onChange={setTime} />
    </ActionDialog>
  );
}
