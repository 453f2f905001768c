import type { Mark } from '../../api/v1/contract/alarms.ts';

/** The gravest first. */
export const SIGNS: Record<Mark['kind'], string> = { critical: '✕', warning: '▲', job: '◆', recovered: '●' };

const GRAVITY = Object.keys(SIGNS);
const PLACES = 60;

/** Marks that would cover each other are drawn as the gravest of them. */
export function clustered(marks: readonly Mark[], from: number, to: number): { mark: Mark; count: number }[] {
  const places = new Map<number, { mark: Mark; count: number }>();
  for (const mark of marks.filter(({ at }) => at >= from && at <= to)) {
    const place = Math.floor((PLACES * (mark.at - from)) / (to - from));
    const { mark: shown = mark, count = 0 } = places.get(place) ?? {};
    const graver = GRAVITY.indexOf(mark.kind) < GRAVITY.indexOf(shown.kind);
    places.set(place, { mark: graver ? mark : shown, count: count + 1 });
  }
  return [...places.values()];
}
