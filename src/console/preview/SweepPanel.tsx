import { Button, Group, Progress, Text, UnstyledButton } from '@mantine/core';
import type { ReactElement } from 'react';
import { type Failure, hurts } from '../../api/v1/contract/preview.ts';
import { Refusal } from '../jobs/notices.tsx';
import { useOwn } from '../live/own.ts';
import { formatCount, plural } from '../ui/format.ts';
import { Panel } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import classes from './Sweep.module.css';
import { harmsOf, sweepFindings } from './sweep-words.ts';
import type { Sweeping } from './useSweep.ts';

interface Choice {
  /** `link:<id>` or `switch:<dpid>`. */
  chosen: string;
  onChoose: (failure: string) => void;
}

function Row({ failure, chosen, onChoose }: Choice & { failure: Failure }): ReactElement {
  const { kind, id, name, unjudged } = failure;
  const key = `${kind}:${id}`;
  return (
    <li>
      <UnstyledButton className={classes.failure} aria-current={key === chosen} onClick={() => onChoose(key)}>
        <b>
          {kind === 'link' ? 'Link' : 'Switch'} {name}
        </b>{' '}
        {hurts(failure) && <StateBadge state={harmsOf(failure)} tone="bad" wraps />}{' '}
        {unjudged.length > 0 && (
          <StateBadge
            state={hurts(failure) ? 'not fully judged' : `Not judged: ${unjudged.join(' ')}`}
            tone="warning"
            wraps
          />
        )}
      </UnstyledButton>
    </li>
  );
}

/** The single failures that hurt, the worst first. */
export function SweepPanel({ sweep, start, stop, resume, ...choice }: Sweeping & Choice): ReactElement | null {
  const stations = useOwn('stations').length;
  if (!sweep) return null;
  const { state, failures, tried, total, error } = sweep;
  const headway = total === undefined ? 'None tried yet' : `${formatCount(tried)} of ${plural(total, 'failure')} tried`;
  const [label, act] = (
    { running: ['Stop', stop], stopped: ['Go on', resume], stale: ['Try again', start], done: [] } as const
  )[state];
  const actions = state !== 'done' && (
    <>
      {state !== 'stale' && (
        <Text size="sm" c="dimmed">
          {headway}
        </Text>
      )}
      <Button variant="default" size="compact-xs" onClick={act}>
        {label}
      </Button>
    </>
  );
  return (
    <Panel title="Every single failure" actions={actions} padded flex="none" mah="50%">
      {state === 'running' && <Progress value={total ? (100 * tried) / total : 0} aria-label="Failures tried" />}
      <Group gap="2px 16px" role="status" aria-label="Failures">
        {sweepFindings(sweep, stations).map(({ words, tone }) => (
          <StateBadge key={words} state={words} tone={tone} wraps />
        ))}
      </Group>
      {error && <Refusal title="The rest could not be tried">{error.message}</Refusal>}
      {state !== 'stale' && failures.length > 0 && (
        <ol className={classes.failures} aria-label="Failures that hurt">
          {failures.map((failure) => (
            <Row key={`${failure.kind}:${failure.id}`} failure={failure} {...choice} />
          ))}
        </ol>
      )}
    </Panel>
  );
}
