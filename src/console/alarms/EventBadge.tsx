import type { ReactElement } from 'react';
import type { AlarmEvent } from '../../api/v1/contract/network.ts';
import { StateBadge } from '../ui/StateBadge.tsx';

/** Only what has truly recovered is green. */
export function EventBadge({ event: { type, alarm, foldedInto, closedBecause } }: { event: AlarmEvent }): ReactElement {
  if (type === 'occurred') return <StateBadge state={alarm.severity}>raised</StateBadge>;
  if (foldedInto || closedBecause) return <StateBadge state={foldedInto ? 'folded' : 'closed'} />;
  return <StateBadge state="recovered" tone="good" />;
}
