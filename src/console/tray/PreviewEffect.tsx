import { Title } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Preview } from '../../api/v1/contract/jobs.ts';
import type { JobRequest } from '../../config/request.ts';
import { api } from '../api/client.ts';
import { Diff } from '../jobs/Diff.tsx';
import { Refusal, Warnings } from '../jobs/notices.tsx';
import { OutlookView } from '../preview/OutlookView.tsx';
import { plural } from '../ui/format.ts';

interface Props {
  preview: Preview;
  /** The label of the item that an error is due to. */
  culprit?: string;
  /** What was previewed, so that it can be checked thoroughly. */
  request?: JobRequest;
}

export function PreviewEffect({ preview, culprit, request }: Props): ReactElement {
  if (preview.error) {
    return <Refusal title={culprit ? `Cannot be applied: ${culprit}` : 'Cannot be applied'}>{preview.error}</Refusal>;
  }
  const lookThoroughly =
    request && ((): Promise<Preview> => api('POST /jobs/preview', { query: { thorough: true }, body: request }));
  return (
    <>
      <Warnings warnings={preview.warnings} />
      {preview.total > 0 && <OutlookView outlook={preview} lookThoroughly={lookThoroughly} />}
      <Title order={3} fz="md">
        {preview.total === 0 ? 'This changes nothing' : plural(preview.total, 'change')}
        {preview.switches.length > 0 && ` on ${plural(preview.switches.length, 'switch', 'switches')}`}
      </Title>
      {preview.total > 0 && <Diff changes={preview.changes} total={preview.total} />}
    </>
  );
}
