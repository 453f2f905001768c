import { Table, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Job, SwitchResult } from '../../api/v1/contract/jobs.ts';
import { OUTCOME_TONES, type Outcome, outcomeOf } from '../../config/job-state.ts';
import { formatCount } from '../ui/format.ts';
import { SwitchLink } from '../ui/links.tsx';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';

const COUNTS = { Added: 'added', Changed: 'changed', Removed: 'removed' } as const;

const MEANINGS: Partial<Record<SwitchResult['state'], string>> = {
  undone: 'It holds what it held before the job.',
};

/** A switch's result is that of the landing. What has become of the job since takes its place. */
const SINCE: Partial<Record<Outcome, Pick<Row, 'state' | 'reason'>>> = {
  unconfirmed: { state: 'applied', reason: 'On trial.' },
  undoing: { state: 'undoing' },
  'undo failed': { state: 'undo failed', reason: 'The change is still in force.' },
  undone: { state: 'undone', reason: 'The change was taken back.' },
};

type Row = Omit<SwitchResult, 'state'> & { state: string; tone?: Tone };

function rowsOf(job: Job): Row[] {
  const outcome = outcomeOf(job);
  const since = SINCE[outcome];
  return job.switches.map((result) =>
    since && (result.state === 'confirmed' || outcome === 'undone')
      ? { ...result, ...since, tone: OUTCOME_TONES[outcome] }
      : { reason: MEANINGS[result.state], ...result },
  );
}

export function SwitchResults({ job }: { job: Job }): ReactElement {
  return (
    <Table aria-label="Result per switch" fz="sm" verticalSpacing={4} horizontalSpacing={6}>
      <Table.Thead c="dimmed" fz="xs">
        <Table.Tr>
          <Table.Th>Switch</Table.Th>
          <Table.Th>Result</Table.Th>
          {Object.keys(COUNTS).map((title) => (
            <Table.Th key={title} ta="right" w={{ sm: 70 }}>
              {title}
            </Table.Th>
          ))}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody style={{ verticalAlign: 'top' }}>
        {rowsOf(job).map((result) => (
          <Table.Tr key={result.dpid}>
            <Table.Td miw={{ sm: 110 }}>
              <SwitchLink dpid={result.dpid} />
            </Table.Td>
            <Table.Td style={{ overflowWrap: 'anywhere' }}>
              <StateBadge state={result.state} tone={result.tone} />
              <Text size="xs" c="dimmed">
                {result.reason}
              </Text>
            </Table.Td>
            {Object.values(COUNTS).map((count) => (
              <Table.Td key={count} ta="right">
                {result.state === 'refused' || result.state === 'undone' ? '–' : formatCount(result[count])}
              </Table.Td>
            ))}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}
