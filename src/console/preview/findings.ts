/** An outlook in a few words. */
import { EFFECT_KINDS, type Effect, type PairEffect } from '../../api/v1/contract/preview.ts';
import { formatCount, plural } from '../ui/format.ts';
import type { Tone } from '../ui/StateBadge.tsx';

export const TONES: Readonly<Record<PairEffect['kind'], Tone>> = {
  cut: 'bad',
  opened: 'warning',
  moved: 'busy',
  doubtful: 'warning',
};

export interface Finding {
  readonly words: string;
  readonly tone: Tone;
}

export const NO_STATIONS = 'Not known: Weft has learned no pair of stations to try';

export const overloadWords = (links: number): string =>
  `${plural(links, 'link')} over ${links === 1 ? 'its' : 'their'} threshold`;

/** One by its name, and more by their number. */
export function namedOrCounted(noun: string, names: readonly string[]): string {
  return names.length === 1 ? `${noun} ${names[0]}` : plural(names.length, noun);
}

function changesIn({ totals, loops, leaks, slices, loads }: Effect, guards: number): Finding[] {
  const ofSlices = (kind: 'cut' | 'opened'): [number, string, Tone] => {
    const names = slices.flatMap((slice) => (slice.kind === kind ? slice.name : []));
    return [names.length, `${namedOrCounted('slice', names)} ${kind}`, TONES[kind]];
  };
  const overloads = new Set(loads.flatMap(({ link, over }) => (over ? link : []))).size;
  const all: [count: number, words: string, Tone][] = [
    [guards, `${plural(guards, 'guard')} broken`, 'bad'],
    [loops.length, plural(loops.length, 'loop'), 'bad'],
    [leaks.length, plural(leaks.length, 'leak'), 'bad'],
    ofSlices('cut'),
    [overloads, overloadWords(overloads), 'bad'],
    ...EFFECT_KINDS.map((kind): [number, string, Tone] => {
      const { pairs, dataflows } = totals[kind];
      const running = dataflows > 0 ? `, ${formatCount(dataflows)} running` : '';
      return [pairs, `${plural(pairs, 'pair')} ${kind}${running}`, TONES[kind]];
    }),
    ofSlices('opened'),
  ];
  return all.flatMap(([count, words, tone]) => (count > 0 ? { words, tone } : []));
}

/** `guards` is how many it breaks. Green is only for what does no harm and has been judged in full. */
export function findingsOf(effect: Effect, guards: number, stations: number): Finding[] {
  const changes = changesIn(effect, guards);
  if (stations < 2) return [...changes, { words: NO_STATIONS, tone: 'warning' }];
  if (changes.some(({ tone }) => tone !== 'busy')) return changes;
  if (effect.unjudged.length > 0)
    return [{ words: 'Nothing is cut, as far as Weft has judged', tone: 'warning' }, ...changes];
  const words = changes.length > 0 ? 'Nothing is cut or opened' : 'No pair of stations is cut, opened or moved';
  return [{ words, tone: 'good' }, ...changes];
}
