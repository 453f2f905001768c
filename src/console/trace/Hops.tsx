import { Box, Group, Text, UnstyledButton } from '@mantine/core';
import { type ReactElement, useEffect, useRef } from 'react';
import type { TraceHop } from '../../api/v1/contract/trace.ts';
import { useLiveItem } from '../live/useLive.ts';
import { SwitchLink } from '../ui/links.tsx';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';
import { urlOf } from '../ui/urls.ts';
import { Ago } from '../ui/values.tsx';
import { Steps } from './Steps.tsx';
import classes from './Trace.module.css';
import type { CtStates } from './useCtStates.ts';

const END_TONES: Record<NonNullable<TraceHop['end']>, Tone> = {
  arrives: 'good',
  leaves: 'neutral',
  dropped: 'bad',
  controller: 'neutral',
  loop: 'bad',
  unjudged: 'warning',
};
const MOST_PORTS = 4;

function HopButton({
  hop,
  isOpen,
  isPassed,
  onOpen,
}: {
  hop: TraceHop;
  isOpen: boolean;
  isPassed: boolean;
  onOpen: () => void;
}): ReactElement {
  const name = useLiveItem('switches', hop.dpid)?.name ?? hop.dpid;
  const button = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (isOpen) button.current?.scrollIntoView({ block: 'nearest' });
  }, [isOpen]);
  const ports = hop.out.slice(0, MOST_PORTS).map(({ portName }) => portName);
  return (
    <UnstyledButton ref={button} aria-current={isOpen} onClick={onOpen}>
      <span className={classes.stop} data-passed={isPassed}>
        {hop.distance + 1}
      </span>
      <Group component="span" justify="space-between" gap={4}>
        <b>{name}</b>
        {hop.end && <StateBadge state={hop.end} tone={END_TONES[hop.end]} />}
      </Group>
      <Text span size="xs" c="dimmed">
        {hop.in.portName}
        {ports.length > 0 && ` → ${ports.join(', ')}${hop.out.length > MOST_PORTS ? ', …' : ''}`}
      </Text>
    </UnstyledButton>
  );
}

function HopDetail({ hop, ct }: { hop: TraceHop; ct: CtStates }): ReactElement {
  const frame = useRef<HTMLDivElement>(null);
  const hasStopped = hop.end === 'dropped' || hop.end === 'unjudged';
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new answer may stop at another step
  useEffect(() => {
    const stop = hasStopped ? frame.current?.querySelector('[data-type=unjudged], [data-type=drop]') : undefined;
    stop?.scrollIntoView({ block: 'nearest' });
  }, [hasStopped, hop.steps]);
  return (
    <Box ref={frame} component="section" aria-label="The open hop" className={classes.detail} tabIndex={0}>
      <div className={classes.line}>
        <Text size="sm" fw={600}>
          <SwitchLink dpid={hop.dpid} />, in by port {hop.in.portName}
        </Text>
        <span className={classes.origin}>
          {hop.stale && <StateBadge state="warning">not reachable,</StateBadge>}{' '}
          {hop.readAt > 0 ? (
            <>
              rules read <Ago at={hop.readAt} />
            </>
          ) : (
            'its rules have never been read'
          )}
        </span>
      </div>
      <Text size="xs" ff="monospace" mb={6} style={{ overflowWrap: 'anywhere' }}>
        {hop.packet.replaceAll(',', ', ')}
      </Text>
      <Steps steps={hop.steps} omittedSteps={hop.omittedSteps} home={urlOf.switch(hop.dpid)} ct={ct} />
    </Box>
  );
}

interface Props {
  hops: readonly TraceHop[];
  /** A place in `hops`. */
  open: number;
  reach: number;
  ct: CtStates;
  onOpen: (place: number) => void;
}

/** The hops of a walk, and beside them what the open one does. */
export function Hops({ hops, open, reach, ct, onOpen }: Props): ReactElement | null {
  const opened = hops[open];
  if (!opened) return null;
  return (
    <div className={classes.split}>
      <ol className={classes.hops} aria-label="Hops">
        {[...hops.entries()].map(([place, hop]) => (
          <li key={place}>
            <HopButton
              hop={hop}
              isOpen={place === open}
              isPassed={hop.distance <= reach}
              onOpen={() => onOpen(place)}
            />
          </li>
        ))}
      </ol>
      <HopDetail key={open} hop={opened} ct={ct} />
    </div>
  );
}
