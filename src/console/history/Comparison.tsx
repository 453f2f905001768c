import { Group, NumberInput, Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { api } from '../api/client.ts';
import { Diff } from '../jobs/Diff.tsx';
import { usePages } from '../jobs/usePages.tsx';
import { plural } from '../ui/format.ts';
import { Panel } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useSetUrlState } from '../ui/useUrlState.ts';
import { ExportButton, RestoreButton, RevertButton } from './buttons.tsx';

interface Props {
  from: number;
  to: number;
  newest: number;
  path: string;
  /** The job that made `to`, if it is at hand. */
  job: Job | undefined;
}

function RevisionInput(props: {
  label: string;
  value: number;
  max: number;
  onChange(value: number): void;
}): ReactElement {
  const { label, value, max, onChange } = props;
  return (
    <Group component="label" gap={6} wrap="nowrap">
      {label}
      <NumberInput
        size="xs"
        w={84}
        min={0}
        max={max}
        allowDecimal={false}
        allowNegative={false}
        value={value}
        onChange={(next) => typeof next === 'number' && next !== value && onChange(Math.min(next, max))}
      />
    </Group>
  );
}

export function Comparison({ from, to, newest, path, job }: Props): ReactElement {
  const setUrl = useSetUrlState();
  const [total, setTotal] = useState<number>();
  const { range, pager } = usePages(total);
  const asked = { from, to, path: path || undefined, ...range };
  const query = useQuery({
    queryKey: ['diff', asked],
    queryFn: ({ signal }) => api('GET /diff', { query: asked }, signal),
    placeholderData: keepPreviousData,
    staleTime: Number.POSITIVE_INFINITY,
  });
  if (query.data && query.data.total !== total) setTotal(query.data.total);
  const choose = (first: number, last: number): void => setUrl({ from: `${first}`, to: `${last}`, page: undefined });
  const inputs = (
    <>
      <RevisionInput label="From revision" value={from} max={newest} onChange={(next) => choose(next, to)} />
      <RevisionInput label="To revision" value={to} max={newest} onChange={(next) => choose(from, next)} />
    </>
  );
  // Returning to a revision leaves hosts' databases alone.
  const isRow = /^\s*ovs:[^,]+,[^,]*:/.test(path);
  const earlier = Math.min(from, to);
  return (
    <Panel title="Changes" actions={inputs} padded flex={1}>
      <Group gap="xs">
        {job && from === to - 1 && <RevertButton job={job} />}
        {!isRow && earlier !== to && earlier < newest && <RestoreButton to={{ revision: earlier }} />}
        {!isRow && to < newest && <RestoreButton to={{ revision: to }} />}
        {to < newest && <ExportButton revision={to} label={`Export revision ${to}`} />}
      </Group>
      <Loaded query={query} what="the changes">
        {({ changes, total }) =>
          total === 0 ? (
            <Empty title="No difference">{path ? 'This is' : 'Config is'} the same at both revisions.</Empty>
          ) : (
            <div>
              <Group justify="space-between" mb={6}>
                <Text size="sm" c="dimmed">
                  {plural(total, 'change')}
                  {path &&
                    ` here. Reverting ${isRow ? 'also covers' : 'and returning also cover'} what lies elsewhere.`}
                </Text>
                {pager}
              </Group>
              <Diff changes={changes} />
            </div>
          )
        }
      </Loaded>
    </Panel>
  );
}
