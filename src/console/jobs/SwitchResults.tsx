import { Table, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { SwitchResult } from '../../api/v1/contract/jobs.ts';
import { formatCount } from '../ui/format.ts';
import { SwitchLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';

const COUNTS = { Added: 'added', Changed: 'changed', Removed: 'removed' } as const;

const MEANINGS: Partial<Record<SwitchResult['state'], string>> = {
  undone: 'It holds what it held before the job.',
};

export function SwitchResults({ results }: { results: readonly SwitchResult[] }): ReactElement {
  return (
    <Table aria-label="Result per switch" fz="sm" verticalSpacing={4} horizontalSpacing={6}>
      <Table.Thead c="dimmed" fz="xs">
        <Table.Tr>
          <Table.Th>Switch</Table.Th>
          <Table.Th>Result</Table.Th>
          {Object.keys(COUNTS).map((title) => (
            <Table.Th key={title} ta="right" w={70}>
              {title}
            </Table.Th>
          ))}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody style={{ verticalAlign: 'top' }}>
        {results.map((result) => (
          <Table.Tr key={result.dpid}>
            <Table.Td miw={110}>
              <SwitchLink dpid={result.dpid} />
            </Table.Td>
            <Table.Td style={{ overflowWrap: 'anywhere' }}>
              <StateBadge state={result.state} />
              <Text size="xs" c="dimmed">
                {result.reason ?? MEANINGS[result.state]}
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
