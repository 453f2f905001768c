import type { ReactElement } from 'react';
import type { FindingKind, Severity } from '../../../pipeline/lint/findings.ts';
import { StateBadge } from '../../ui/StateBadge.tsx';

const TONES = { error: 'bad', warning: 'warning', note: 'neutral' } as const;

export const TITLES: Record<FindingKind, string> = {
  missing: 'Missing',
  hidden: 'Hidden',
  redundant: 'Redundant',
  hides: 'Hides',
  overlap: 'Overlap',
  unreachable: 'Unreachable',
  duplicate: 'Duplicate',
  match: 'Match',
  action: 'Action',
  'dead-end': 'Dead end',
  unchecked: 'Not checked',
};

/** Without `kind` it says the severity. */
export function FindingBadge({ severity, kind }: { severity: Severity; kind?: FindingKind }): ReactElement {
  return (
    <StateBadge state={severity} tone={TONES[severity]}>
      {kind && TITLES[kind]}
    </StateBadge>
  );
}
