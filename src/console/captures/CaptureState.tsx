import type { ReactElement } from 'react';
import type { Capture } from '../../api/v1/contract/captures.ts';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';

const TONES: Readonly<Record<Capture['state'], Tone>> = {
  starting: 'busy',
  running: 'busy',
  ended: 'neutral',
  failed: 'bad',
};

export function CaptureState({ capture: { state } }: { capture: Capture }): ReactElement {
  return <StateBadge state={state} tone={TONES[state]} />;
}
