import { Alert, Group, Stack } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Effect } from '../../api/v1/contract/preview.ts';
import { useOwn } from '../live/own.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { findingsOf } from './findings.ts';
import classes from './Preview.module.css';

/** The verdict on a job or a failure, with all that it leaves open. `guards` is how many it breaks. */
export function Headline({ effect, guards }: { effect: Effect; guards: number }): ReactElement {
  const findings = findingsOf(effect, guards, useOwn('stations').length);
  return (
    <Stack gap={6} role="status" aria-label="Effect" fz="sm">
      <Group gap="2px 16px">
        {findings.map(({ words, tone }) => (
          <StateBadge key={words} state={words} tone={tone} wraps />
        ))}
      </Group>
      {effect.unjudged.length > 0 && (
        <Alert color="yellow" p="xs" role="none">
          <StateBadge state="Not judged" tone="warning" />
          <ul className={classes.lines} aria-label="Not judged">
            {effect.unjudged.map((line) => (
              <li key={line}>{line}</li>
            ))}
          </ul>
        </Alert>
      )}
    </Stack>
  );
}
