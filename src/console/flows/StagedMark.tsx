import { Stack } from '@mantine/core';
import type { ReactElement } from 'react';
import { StateBadge } from '../ui/StateBadge.tsx';
import { RuleBlock } from './RuleCode.tsx';
import type { StagedRule } from './staged-rules.ts';

export function StagedMark({ staged: { text } }: { staged: StagedRule }): ReactElement {
  return <StateBadge state="staged">{text === undefined ? 'removal staged' : 'change staged'}</StateBadge>;
}

/** In a rule's details. */
export function StagedVersion({ staged }: { staged: StagedRule | undefined }): ReactElement | null {
  if (!staged) return null;
  return (
    <Stack gap={4}>
      <div>
        <StagedMark staged={staged} /> by “{staged.item.label}”
      </div>
      {staged.text && <RuleBlock text={staged.text} />}
    </Stack>
  );
}
