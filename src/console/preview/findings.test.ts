import { expect, test } from 'vitest';
import type { Effect, Failure } from '../../api/v1/contract/preview.ts';
import { type Finding, findingsOf } from './findings.ts';
import { sweepFindings } from './sweep-words.ts';
import type { SweepProgress } from './useSweep.ts';

const [none, some] = [
  { pairs: 0, dataflows: 0 },
  { pairs: 2, dataflows: 1 },
];
const totals = { cut: none, opened: none, moved: none, doubtful: none };
const CALM: Effect = {
  ...{ pairs: [], totals, loops: [], leaks: [], slices: [], loads: [] },
  ...{ notes: [], checked: [], unjudged: [], unchecked: ['Hosts that Weft has not learned.'], partial: false },
};
const witness = { dpid: '1', packet: 'in_port=1', frame: '' };
const end = { dpid: '1', port: 1, portName: 'eth1' };
const load = { link: 'l', from: end, to: end, before: 1, after: 9, speed: 10, threshold: 80, over: true };

const told = (findings: Finding[]): string => findings.map(({ tone, words }) => `${tone}: ${words}`).join('; ');

// biome-ignore format: a row for each effect
test.each<[Partial<Effect>, string]>([
  [{}, 'good: No pair of stations is cut, opened or moved'],
  [{ totals: { ...totals, moved: some }, loads: [{ ...load, over: false }] }, 'good: Nothing is cut or opened; busy: 2 pairs moved, 1 running'],
  [{ unjudged: ['What meters drop.'] }, 'warning: Nothing is cut, as far as Weft has judged'],
  [{ totals: { ...totals, cut: some } }, 'bad: 2 pairs cut, 1 running'],
  [{ totals: { ...totals, opened: some } }, 'warning: 2 pairs opened, 1 running'],
  [{ totals: { ...totals, doubtful: some } }, 'warning: 2 pairs doubtful, 1 running'],
  [{ loops: [{ ...witness, switches: ['1'] }] }, 'bad: 1 loop'],
  [{ leaks: [{ ...witness, from: 'red', to: 'blue', exit: end }] }, 'bad: 1 leak'],
  [{ slices: [{ name: 'campus', kind: 'cut', reason: '' }] }, 'bad: slice campus cut'],
  [{ loads: [load, load] }, 'bad: 1 link over its threshold'],
])('an effect is green only if it is harmless and wholly judged (%#)', (effect, words) => {
  expect(told(findingsOf({ ...CALM, ...effect }, 0, 2))).toBe(words);
});

test('a broken guard, or a lack of stations, is never green', () => {
  expect(told(findingsOf(CALM, 1, 2))).toBe('bad: 1 guard broken');
  expect(told(findingsOf(CALM, 0, 1))).toMatch(/^warning: Not known[^;]*$/);
});

const open: Failure = {
  ...{ kind: 'link', id: 'l', name: 'l', guards: [], slices: [] },
  ...{ pairs: 0, dataflows: 0, hazards: 0, overloads: 0, unjudged: ['What meters drop.'] },
};

test.each<[Partial<SweepProgress>, number, string]>([
  [{}, 2, 'good: No single failure hurts: all 6 were tried'],
  [{}, 1, 'warning: Not known: Weft has learned no pair of stations to try'],
  [{ tried: 0 }, 2, 'warning: No link or switch is up'],
  [{ state: 'running' }, 2, 'busy: None hurts so far'],
  [{ state: 'stopped' }, 2, 'warning: Stopped before all were tried'],
  [{ state: 'stale' }, 2, 'neutral: Out of date: config, links or switches have changed'],
  [{ failures: [open] }, 2, 'warning: 1 failure not fully judged'],
  [{ failures: [{ ...open, overloads: 1 }] }, 2, 'bad: 1 of 6 failures would hurt'],
])('single failures are green only if all were tried and judged (%#)', (sweep, stations, words) => {
  expect(told(sweepFindings({ state: 'done', failures: [], tried: 6, ...sweep }, stations))).toBe(words);
});
