import { ActionIcon, Button, NativeSelect, Text } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { IconHistory, IconPlayerTrackNext, IconPlayerTrackPrev } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactElement, useState } from 'react';
import type { Timeline } from '../../api/v1/contract/alarms.ts';
import { RATE_SPANS, SPAN_NAMES } from '../../api/v1/contract/rate-spans.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import { usePalette } from '../theme/palette.ts';
import { formatDuration, formatTime } from '../ui/format.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { clustered, SIGNS } from './marks.ts';
import classes from './TimeSlider.module.css';
import { type Past, useTimeline } from './usePast.ts';

const KEY_STEP_MS = 10_000;
const SHIFT_FACTOR = 30;
const REST_MS = 80;

function Slider({ timeline, past }: { timeline: Timeline; past: Past }): ReactElement {
  const { marks, gaps, now } = timeline;
  const palette = usePalette();
  const [back, setBack] = useUrlState('back', '30m');
  const span = SPAN_NAMES.find((name) => name === back) ?? '30m';
  // The thumb follows the hand at once; the URL and the map, when it rests.
  const [held, hold] = useState<{ at?: number }>();
  const settle = useDebouncedCallback(past.go, REST_MS);
  useOnChange(past.at, () => hold((last) => (last?.at === past.at ? undefined : last)));
  const { at } = held ?? past;
  const from = Math.max(timeline.from, Math.min(now - RATE_SPANS[span], past.at ?? now));
  const move = (to: number | undefined): void => {
    const next = to === undefined || to >= now ? undefined : Math.max(timeline.from, to);
    hold(next === past.at ? undefined : { at: next });
    settle(next);
  };
  const earlier = marks.findLast((mark) => mark.at < (at ?? now));
  const later = at === undefined ? undefined : marks.find((mark) => mark.at > at);
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = KEY_STEP_MS * (event.shiftKey ? SHIFT_FACTOR : 1);
    const [before, after] = [(at ?? now) - step, (at ?? now) + step];
    const targets: Record<string, number> = {
      ArrowLeft: before,
      ArrowDown: before,
      ArrowRight: after,
      ArrowUp: after,
      PageDown: earlier?.at ?? from,
      PageUp: later?.at ?? now,
      Home: from,
      End: now,
      Escape: now,
    };
    if (!Object.hasOwn(targets, event.key) || event.altKey) return;
    event.preventDefault();
    move(targets[event.key]);
  };
  const share = (time: number): number => (100 * (Math.max(from, time) - from)) / (now - from);
  const colors = { critical: palette.bad, warning: palette.warning, job: palette.accent, recovered: palette.good };
  const jumps = [
    { label: 'Previous fault or job', mark: earlier, Icon: IconPlayerTrackPrev },
    { label: 'Next fault or job', mark: later, Icon: IconPlayerTrackNext },
  ];
  return (
    <>
      <NativeSelect
        size="xs"
        aria-label="How far back"
        data={SPAN_NAMES.map((value) => ({ value, label: `Last ${formatDuration(RATE_SPANS[value])}` }))}
        value={span}
        onChange={({ currentTarget }) => setBack(currentTarget.value)}
      />
      <Text size="xs" c="dimmed" title={formatTime(from)} w={48} ta="right">
        −{formatDuration(now - from)}
      </Text>
      <div className={classes.track}>
        <div className={classes.lane}>
          {gaps.map((gap) => (
            <span
              key={gap.from}
              className={classes.gap}
              title="Weft was not running"
              style={{ left: `${share(gap.from)}%`, width: `${share(gap.to) - share(gap.from)}%` }}
            />
          ))}
          {clustered(marks, from, now).map(({ mark, count }) => {
            const label = `${mark.closedBecause ? 'closed' : mark.kind}: ${mark.text}${count > 1 ? `, and ${count - 1} more` : ''}`;
            return (
              <button
                key={mark.at}
                type="button"
                tabIndex={-1}
                className={classes.mark}
                style={{ left: `${share(mark.at)}%`, color: mark.closedBecause ? palette.dimmed : colors[mark.kind] }}
                data-sign={SIGNS[mark.kind]}
                aria-label={label}
                title={`${formatTime(mark.at)}\n${label}`}
                onClick={() => move(mark.at)}
              />
            );
          })}
        </div>
        <input
          type="range"
          aria-label="Time"
          aria-valuetext={at === undefined ? 'Now' : formatTime(at)}
          min={from}
          max={now}
          value={at ?? now}
          onChange={({ currentTarget }) => move(currentTarget.valueAsNumber)}
          onKeyDown={onKeyDown}
        />
      </div>
      <Text size="xs" c="dimmed">
        now
      </Text>
      {jumps.map(({ label, mark, Icon }) => (
        <ActionIcon
          data-repeats
          key={label}
          variant="default"
          aria-label={label}
          title={label}
          disabled={!mark}
          onClick={() => move(mark?.at)}
        >
          <Icon size={14} aria-hidden />
        </ActionIcon>
      ))}
    </>
  );
}

/** It keeps its height while it loads, so that the map above it does not move. */
export function TimeSlider({ past }: { past: Past }): ReactElement {
  const { data, error } = useTimeline();
  return (
    <div className={classes.bar} style={{ minHeight: 42 }}>
      {data ? (
        <Slider timeline={data} past={past} />
      ) : (
        <Text size="xs" c="dimmed">
          {error ? `The timeline could not be loaded: ${error.message}` : 'Loading the timeline…'}
        </Text>
      )}
    </div>
  );
}

export function NotLive({ past: { at, moment, go } }: { past: Past }): ReactElement | null {
  if (at === undefined) return null;
  const { watched = true, switches = [], at: shown = at } = moment.data ?? {};
  const noLoad = switches.length > 0 && switches.every(({ bitRate }) => bitRate === null);
  return (
    <div className={classes.banner} role="status" aria-label="Not live">
      <IconHistory size={16} aria-hidden />
      <strong>Not live</strong>
      <span style={{ flex: 1 }}>
        {moment.data ? 'The network as it was on' : 'Asked for'} {formatTime(shown)}, <Ago at={shown} />.{' '}
        {watched ? noLoad && 'No load is kept for then.' : 'Weft was not running: this is what it last saw.'}
      </span>
      <Button size="compact-xs" variant="default" onClick={() => go(undefined)}>
        Back to live
      </Button>
    </div>
  );
}
