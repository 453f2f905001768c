import { Code, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { TextLink } from '../ui/links.tsx';
import { Panel } from '../ui/Page.tsx';
import { urlOf } from '../ui/urls.ts';

export function Violations({ job: { violations = [], status } }: { job: Job }): ReactElement | null {
  if (violations.length === 0) return null;
  return (
    <Panel title={status === 'FINISHED' ? 'Guards that it broke' : 'Guards that it would break'} padded flex={2}>
      {violations.map(({ guard, reason, trace }) => (
        <div key={guard}>
          <TextLink to={urlOf.guard(guard)}>{guard}</TextLink>
          <Text size="sm">{reason}</Text>
          {trace.length > 0 && (
            <Code block mt={4} style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
              {trace.join('\n')}
            </Code>
          )}
        </div>
      ))}
    </Panel>
  );
}
