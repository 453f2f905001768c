import { Group } from '@mantine/core';
import {
  IconAlertTriangle,
  IconCircleCheck,
  IconCircleMinus,
  IconCircleX,
  IconClock,
  IconPencil,
} from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';

const TONES = {
  good: { color: 'green', Icon: IconCircleCheck },
  busy: { color: 'blue', Icon: IconClock },
  warning: { color: 'yellow', Icon: IconAlertTriangle },
  bad: { color: 'red', Icon: IconCircleX },
  staged: { color: 'violet', Icon: IconPencil },
  neutral: { color: 'dimmed', Icon: IconCircleMinus },
};

export type Tone = keyof typeof TONES;

const TONE_OF: Record<string, Tone> = {
  up: 'good',
  active: 'good',
  connected: 'good',
  confirmed: 'good',
  FINISHED: 'good',
  syncing: 'busy',
  pending: 'busy',
  WAITING: 'busy',
  INPROGRESS: 'busy',
  warning: 'warning',
  undone: 'warning',
  unconfirmed: 'warning',
  conflict: 'bad',
  drained: 'warning',
  unattached: 'warning',
  stale: 'warning',
  blocked: 'warning',
  split: 'bad',
  down: 'bad',
  away: 'bad',
  broken: 'bad',
  fault: 'bad',
  critical: 'bad',
  refused: 'bad',
  ERROR: 'bad',
  staged: 'staged',
};

interface Props {
  /** A state of the API, such as `up` or `FINISHED`. It chooses the tone, and is the default text. */
  state: string;
  tone?: Tone;
  /** For a sentence, which a narrow panel must not clip. */
  wraps?: boolean;
  children?: ReactNode;
}

/** A state as icon, word and colour together. */
export function StateBadge({ state, tone, wraps, children }: Props): ReactElement {
  const shown = tone ?? TONE_OF[state] ?? 'neutral';
  const { color, Icon } = TONES[shown];
  return (
    <Group
      component="span"
      display="inline-flex"
      align="baseline"
      gap={4}
      wrap="nowrap"
      c={color}
      fw={500}
      data-state-tone={shown}
      style={{ whiteSpace: wraps ? 'normal' : 'nowrap', verticalAlign: 'bottom' }}
    >
      <Icon size={15} aria-hidden style={{ flex: 'none', alignSelf: 'center' }} />
      {children ?? state}
    </Group>
  );
}
