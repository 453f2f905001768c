import { SegmentedControl, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Owner } from '../../api/v1/contract/rules.ts';
import { formatCount } from '../ui/format.ts';
import { useUrlState } from '../ui/useUrlState.ts';

const TITLES: Record<Owner, string> = { operator: 'Operator', foreign: 'Foreign', weft: 'Weft' };

/** The query parameter `owner`. */
export function useOwner(): [Owner | undefined, (owner: string) => void] {
  const [owner, setOwner] = useUrlState('owner');
  return [Object.hasOwn(TITLES, owner) ? (owner as Owner) : undefined, setOwner];
}

export function OwnerFilter({ counts }: { counts: Record<Owner, number> | undefined }): ReactElement {
  const [owner = '', setOwner] = useOwner();
  const choice = (value: string, title: string, count: number | undefined) => ({
    value,
    label: (
      <>
        {title}{' '}
        <Text span inherit c="dimmed">
          {count !== undefined && formatCount(count)}
        </Text>
      </>
    ),
  });
  const all = counts && Object.values(counts).reduce((sum, count) => sum + count);
  const owners = Object.entries(TITLES).map(([value, title]) => choice(value, title, counts?.[value as Owner]));
  return (
    <SegmentedControl
      size="xs"
      aria-label="Owner"
      data={[choice('', 'All', all), ...owners]}
      value={owner}
      onChange={setOwner}
    />
  );
}
