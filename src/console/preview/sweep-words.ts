/** What trying every failure has found, in a few words. */
import { type Failure, hurts } from '../../api/v1/contract/preview.ts';
import { formatCount, plural } from '../ui/format.ts';
import { type Finding, NO_STATIONS, namedOrCounted, overloadWords } from './findings.ts';
import type { SweepProgress } from './useSweep.ts';

export function harmsOf({ guards, hazards, pairs, dataflows, slices, overloads }: Failure): string {
  return [
    guards.length > 0 && `${namedOrCounted('guard', guards)} broken`,
    hazards > 0 && plural(hazards, 'loop or leak', 'loops or leaks'),
    pairs > 0 && `${plural(pairs, 'pair')} cut${dataflows > 0 ? `, ${formatCount(dataflows)} running` : ''}`,
    slices.length > 0 && `${namedOrCounted('slice', slices)} cut`,
    overloads > 0 && overloadWords(overloads),
  ]
    .filter(Boolean)
    .join(' · ');
}

export function sweepFindings({ state, failures, tried }: SweepProgress, stations: number): Finding[] {
  if (state === 'stale') return [{ words: 'Out of date: config, links or switches have changed', tone: 'neutral' }];
  const harmful = failures.filter(hurts).length;
  const open = failures.length - harmful;
  const all: (Finding | false)[] = [
    harmful > 0 && { words: `${formatCount(harmful)} of ${plural(tried, 'failure')} would hurt`, tone: 'bad' },
    open > 0 && { words: `${plural(open, 'failure')} not fully judged`, tone: 'warning' },
    stations < 2 && { words: NO_STATIONS, tone: 'warning' },
    state === 'stopped' && { words: 'Stopped before all were tried', tone: 'warning' },
  ];
  const findings = all.filter((finding) => finding !== false);
  if (findings.length > 0) return findings;
  if (state === 'running') return [{ words: 'None hurts so far', tone: 'busy' }];
  if (tried === 0) return [{ words: 'No link or switch is up', tone: 'warning' }];
  return [{ words: `No single failure hurts: all ${formatCount(tried)} were tried`, tone: 'good' }];
}
