import { Stack, Text } from '@mantine/core';
import { type ReactElement, type ReactNode, useState } from 'react';
import type { RuleDiff } from '../../api/v1/contract/preview.ts';
import { Diff } from '../jobs/Diff.tsx';
import { useLiveIndex } from '../live/useLive.ts';
import { plural } from '../ui/format.ts';
import classes from './Preview.module.css';

/** Draws its content only while it is open. */
function Fold({ title, children }: { title: ReactNode; children: ReactNode }): ReactElement {
  const [open, setOpen] = useState(false);
  return (
    <details className={classes.fold} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{title}</summary>
      {open && children}
    </details>
  );
}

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
