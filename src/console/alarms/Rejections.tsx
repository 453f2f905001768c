import { Code, Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Rejection } from '../../api/v1/contract/alarms.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { Ago } from '../ui/values.tsx';

/** What a receiver said. */
export function Answer({ text }: { text: string | undefined }): ReactElement | undefined {
  if (!text) return undefined;
  return (
    <Code block style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere', flex: 'none' }}>
      {text}
    </Code>
  );
}

/** A receiver mostly refuses each post in the same words, which are shown once. */
export function Rejections({ rejections }: { rejections: readonly Rejection[] }): ReactElement | undefined {
  if (rejections.length === 0) return undefined;
  return (
    <Stack gap={6}>
      <Text size="sm" fw={600}>
        Rejected posts
      </Text>
      <Stack component="ul" aria-label="Rejected posts" gap="xs" m={0} p={0}>
        {rejections.map(({ at, status, answer, text, number, lost }, index) => (
          <Stack component="li" key={`${number} ${lost}`} gap={2} fz="sm" style={{ overflowWrap: 'anywhere' }}>
            <div>
              <StateBadge state={lost ? 'lost' : 'waiting'} tone={lost ? 'bad' : 'warning'} /> with status {status},{' '}
              <Ago at={at} />
            </div>
            <div>
              <WithSwitchNames text={text} />
            </div>
            {answer !== rejections[index - 1]?.answer && <Answer text={answer} />}
          </Stack>
        ))}
      </Stack>
    </Stack>
  );
}
