/** Sequence numbers for an ordered list. A rule that keeps its number keeps its flows and its counters. */

const STEP = 10;

/** A number after the last, or else the lowest that is free. */
export function nextNumber(numbers: readonly number[], most: number): number {
  const last = numbers.reduce((a, b) => Math.max(a, b), 0);
  if (last < most) return last + STEP <= most ? last + STEP : last + 1;
  const taken = new Set(numbers);
  let free = 1;
  while (taken.has(free)) free++;
  return free;
}

/** A free number that comes next after one of `numbers`, or else as soon after it as there is one. */
export function numberAfter(number: number, numbers: readonly number[], most: number): number | undefined {
  const next = numbers.reduce((least, one) => (one > number ? Math.min(least, one) : least), Infinity);
  if (next > number + 1 && number < most)
    return Math.min(number + STEP, Math.floor((number + Math.min(next, most + 2)) / 2), most);
  return number < most ? numberAfter(next, numbers, most) : undefined;
}

/** The most positions that can keep their numbers, with room for the others: `number - position` must not fall. */
function keepable(order: readonly number[], most: number, except?: number): number[] {
  const ends: { slack: number; position: number }[] = [];
  const previous = new Map<number, number | undefined>();
  for (const [position, number] of order.entries()) {
    const slack = number - position;
    if (position === except || slack < 1 || slack + order.length - 1 > most) continue;
    const length = ends.findLastIndex((end) => end.slack <= slack) + 1;
    previous.set(position, ends[length - 1]?.position);
    ends[length] = { slack, position };
  }
  const kept: number[] = [];
  for (let at = ends.at(-1)?.position; at !== undefined; at = previous.get(at)) kept.push(at);
  return kept.reverse();
}

/** The new number of each that must change, by its old one, when one of the rising `numbers` moves. */
export function renumber(numbers: readonly number[], from: number, to: number, most: number): Map<number, number> {
  const order = numbers.toSpliced(from, 1).toSpliced(to, 0, ...numbers.slice(from, from + 1));
  const [others, any] = [keepable(order, most, to), keepable(order, most)];
  const changes = new Map<number, number>();
  let before = -1;
  for (const after of [...(others.length < any.length ? any : others), order.length]) {
    const low = order[before] ?? 0;
    const high = order[after] ?? Math.min(most + 1, low + STEP * (after - before));
    const step = Math.floor((high - low) / (after - before));
    for (const [index, old] of order.slice(before + 1, after).entries()) changes.set(old, low + step * (index + 1));
    before = after;
  }
  return changes;
}
