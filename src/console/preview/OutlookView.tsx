import { Button, Group, Stack, Text, Title } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { EFFECT_KINDS, type Effect, type Outlook } from '../../api/v1/contract/preview.ts';
import { useLive } from '../live/useLive.ts';
import { formatCount, plural } from '../ui/format.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Failure } from '../ui/states.tsx';
import { Hazards, Violations } from './Dangers.tsx';
import { PairTable, TONES } from './PairTable.tsx';
import classes from './Preview.module.css';
import { RuleDiffs } from './RuleDiffs.tsx';

function Totals({ effect: { totals, loops, leaks, partial } }: { effect: Effect }): ReactElement {
  const found = EFFECT_KINDS.filter((kind) => totals[kind].pairs > 0);
  const isBlind = useLive('stations').length < 2;
  const isCalm = !partial && !isBlind && loops.length + leaks.length === 0;
  return (
    <Group gap="md" fz="sm" role="status" aria-label="Effect">
      {found.length === 0 && (
        <StateBadge state="none" tone={isCalm ? 'good' : 'neutral'}>
          {isBlind
            ? 'Not known: Weft has learned no pair of stations to try'
            : `No pair of stations ${partial ? 'that was checked ' : ''}is cut, opened or moved`}
        </StateBadge>
      )}
      {found.map((kind) => (
        <StateBadge key={kind} state={kind} tone={TONES[kind]}>
          {plural(totals[kind].pairs, 'pair')} {kind}
          {totals[kind].dataflows > 0 && `, ${formatCount(totals[kind].dataflows)} running`}
        </StateBadge>
      ))}
    </Group>
  );
}

function Coverage({ title, lines }: { title: string; lines: readonly string[] }): ReactElement {
  return (
    <Text component="div" size="xs" c="dimmed">
      <b>{title}</b>
      <ul className={classes.lines} aria-label={title}>
        {lines.map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
    </Text>
  );
}

interface Props {
  outlook: Outlook;
  /** Asks the same question again, with more time to answer it. */
  lookThoroughly?: () => Promise<Outlook>;
}

/** What a job or a failure would do to guards, to traffic and to each switch's rules. */
export function OutlookView({ outlook: quick, lookThoroughly }: Props): ReactElement {
  const thorough = useMutation({ mutationFn: async (_of: Outlook) => lookThoroughly?.() });
  const deeper = thorough.variables === quick ? thorough.data : undefined;
  const { violations, effect, rules } = deeper ?? quick;
  return (
    <Stack component="section" aria-label="Effect on the network" gap="xs">
      <Violations violations={violations} />
      {effect && (
        <>
          <Hazards {...effect} />
          <Title order={3} fz="md">
            Effect on traffic
          </Title>
          <Totals effect={effect} />
          {effect.pairs.length > 0 && (
            <PairTable
              pairs={effect.pairs}
              total={EFFECT_KINDS.reduce((sum, kind) => sum + effect.totals[kind].pairs, 0)}
            />
          )}
          <Coverage title="Checked" lines={effect.checked} />
          <Coverage title="Not checked" lines={effect.unchecked} />
          {effect.partial && lookThoroughly && !deeper && (
            <Button
              variant="default"
              style={{ alignSelf: 'start' }}
              loading={thorough.isPending}
              onClick={() => thorough.mutate(quick)}
            >
              Check thoroughly
            </Button>
          )}
          {thorough.error && <Failure title="The thorough check failed" error={thorough.error} />}
        </>
      )}
      <RuleDiffs diffs={rules} />
    </Stack>
  );
}
