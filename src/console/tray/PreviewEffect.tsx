import { Title } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Preview } from '../../api/v1/contract/jobs.ts';
import { Diff } from '../jobs/Diff.tsx';
import { Refusal, Warnings } from '../jobs/notices.tsx';
import { plural } from '../ui/format.ts';

/** `culprit` is the label of the item that an error is due to. */
export function PreviewEffect({ preview, culprit }: { preview: Preview; culprit?: string }): ReactElement {
  if (preview.error) {
    return <Refusal title={culprit ? `Cannot be applied: ${culprit}` : 'Cannot be applied'}>{preview.error}</Refusal>;
  }
  return (
    <>
      <Warnings warnings={preview.warnings} />
      <Title order={3} fz="md">
        {preview.total === 0 ? 'This changes nothing' : plural(preview.total, 'change')}
        {preview.switches.length > 0 && ` on ${plural(preview.switches.length, 'switch', 'switches')}`}
      </Title>
      {preview.total > 0 && <Diff changes={preview.changes} total={preview.total} />}
    </>
  );
}
