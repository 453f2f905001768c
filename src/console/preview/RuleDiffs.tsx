import { Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { RuleDiff } from '../../api/v1/contract/preview.ts';
import { Diff } from '../jobs/Diff.tsx';
import { useLiveIndex } from '../live/useLive.ts';
import { plural } from '../ui/format.ts';
import { Fold } from './Fold.tsx';

export function RuleDiffs({ diffs }: { diffs: readonly RuleDiff[] }): ReactElement | null {
  const switches = useLiveIndex('switches');
  if (diffs.length === 0) return null;
  const total = diffs.reduce((sum, diff) => sum + diff.total, 0);
  return (
    <Fold title={`${plural(total, 'rule')} on ${plural(diffs.length, 'switch', 'switches')}`}>
      <Stack gap={4} p={6} pt={0}>
        {diffs.map(({ dpid, rules, total }) => (
          <Fold
            key={dpid}
            title={
              <>
                {switches.get(dpid)?.name ?? dpid}{' '}
                <Text span inherit c="dimmed">
                  {plural(total, 'rule')}
                </Text>
              </>
            }
          >
            <Diff
              total={total}
              changes={rules.map(({ purpose, ...rule }) => ({ ...rule, path: purpose ?? `switch:${dpid}` }))}
            />
          </Fold>
        ))}
      </Stack>
    </Fold>
  );
}
