import { Alert, Button, Stack, Text, Title } from '@mantine/core';
import { IconInfoCircle } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { EFFECT_KINDS, type Outlook } from '../../api/v1/contract/preview.ts';
import { Failure } from '../ui/states.tsx';
import { BrokenGuards, Hazards, SliceEffects } from './Dangers.tsx';
import { Headline } from './Headline.tsx';
import { LoadTable } from './LoadTable.tsx';
import { PairTable } from './PairTable.tsx';
import classes from './Preview.module.css';
import { RuleDiffs } from './RuleDiffs.tsx';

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
  const overloads = effect?.loads.some(({ over }) => over);
  return (
    <Stack component="section" aria-label="Effect on the network" gap="xs">
      {effect && (
        <>
          <Title order={3} fz="md">
            Effect on traffic
          </Title>
          {effect.notes.map((note) => (
            <Alert key={note} color="blue" p="xs" role="note" icon={<IconInfoCircle />}>
              {note}
            </Alert>
          ))}
          <Headline effect={effect} guards={violations.length} />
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
          <BrokenGuards violations={violations} />
          <Hazards {...effect} />
          <SliceEffects slices={effect.slices} />
          {overloads && <LoadTable loads={effect.loads} />}
          {effect.pairs.length > 0 && (
            <PairTable
              pairs={effect.pairs}
              total={EFFECT_KINDS.reduce((sum, kind) => sum + effect.totals[kind].pairs, 0)}
            />
          )}
          {!overloads && effect.loads.length > 0 && <LoadTable loads={effect.loads} />}
          <Coverage title="Checked" lines={effect.checked} />
          <Coverage title="Not checked" lines={effect.unchecked.filter((line) => !effect.unjudged.includes(line))} />
        </>
      )}
      <RuleDiffs diffs={rules} />
    </Stack>
  );
}
