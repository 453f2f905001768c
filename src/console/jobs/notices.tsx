import { Alert } from '@mantine/core';
import { IconAlertTriangle, IconCircleX } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Reason } from '../trace/Reason.tsx';
import { formatCount, plural } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { plainRefusal } from '../ui/plainRefusal.ts';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { urlOf } from '../ui/urls.ts';

const MOST_WARNINGS = 20;

export function Refusal({ title, children }: { title: string; children: string | undefined }): ReactElement {
  return (
    <Alert
      color="red"
      p="xs"
      flex="none"
      title={title}
      icon={<IconCircleX />}
      style={{ overflowWrap: 'anywhere', whiteSpace: 'pre-wrap' }}
    >
      <WithSwitchNames text={children && plainRefusal(children)} />
    </Alert>
  );
}

function Warning({ text }: { text: string }): ReactElement {
  const [, guard, rest = ''] = /^guard:([^\s,]+)( .*)$/s.exec(text) ?? [];
  if (!guard) return <WithSwitchNames text={text} />;
  return (
    <>
      Guard{' '}
      <TextLink to={urlOf.guard(guard)} style={{ textDecoration: 'underline' }}>
        {guard}
      </TextLink>
      <Reason text={rest} />
    </>
  );
}

export function Warnings({ warnings }: { warnings: readonly string[] }): ReactElement | null {
  const distinct = [...new Set(warnings)];
  if (distinct.length === 0) return null;
  return (
    <Alert
      color="yellow"
      p="xs"
      flex="none"
      title={plural(distinct.length, 'warning')}
      icon={<IconAlertTriangle />}
      style={{ overflowWrap: 'anywhere' }}
    >
      {distinct.slice(0, MOST_WARNINGS).map((warning) => (
        <div key={warning}>
          <Warning text={warning} />
        </div>
      ))}
      {distinct.length > MOST_WARNINGS && `and ${formatCount(distinct.length - MOST_WARNINGS)} more`}
    </Alert>
  );
}
