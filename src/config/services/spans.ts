/** Runs of consecutive addresses, and the fewest prefixes that cover them. */
import { networkOf, type Prefix, parsePrefix } from '../prefix.ts';

export interface Span {
  readonly version: 4 | 6;
  readonly first: bigint;
  readonly last: bigint;
}

const BITS = { 4: 32, 6: 128 } as const;

/** An address, a prefix or `first-last`. An address with a length, such as 10.0.0.1/24, is that one address. */
export function parseSpan(text: string): Span | undefined {
  const ends = text.split('-').map((end) => parsePrefix(end.trim()));
  const [from, to] = ends;
  if (!from) return undefined;
  const { version, address: first } = from;
  if (ends.length === 1) return networkOf(from) === first ? spanOf(from) : { version, first, last: first };
  const fits = ends.length === 2 && !text.includes('/') && to?.version === version && first <= to.address;
  return fits ? { version, first, last: to.address } : undefined;
}

export function spanOf({ version, address, length }: Prefix): Span {
  return { version, first: address, last: address | ((1n << BigInt(BITS[version] - length)) - 1n) };
}

export function covers(outer: Span, inner: Span): boolean {
  return outer.version === inner.version && outer.first <= inner.first && inner.last <= outer.last;
}

/** In order, IPv4 first. They cover exactly the spans' addresses. */
export function fewestPrefixes(spans: readonly Span[]): Prefix[] {
  return merge(spans).flatMap(prefixesOf);
}

function merge(spans: readonly Span[]): Span[] {
  const merged: { version: 4 | 6; first: bigint; last: bigint }[] = [];
  const byStart = (a: Span, b: Span): number => a.version - b.version || (a.first < b.first ? -1 : 1);
  for (const span of [...spans].sort(byStart)) {
    const open = merged.at(-1);
    if (open?.version !== span.version || span.first > open.last + 1n) merged.push({ ...span });
    else if (span.last > open.last) open.last = span.last;
  }
  return merged;
}

/** Tells how much of some spans lies within `outer`. */
export function coverage(outer: readonly Span[]): (spans: readonly Span[]) => 'none' | 'part' | 'all' {
  const runs = merge(outer);
  /** The first run that does not end before the span, if it meets it. */
  const meeting = ({ version, first, last }: Span): Span | undefined => {
    let [low, high] = [0, runs.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const run = runs[middle] as Span;
      if (run.version < version || (run.version === version && run.last < first)) low = middle + 1;
      else high = middle;
    }
    const run = runs[low];
    return run?.version === version && run.first <= last ? run : undefined;
  };
  return (spans) => {
    const met = spans.map(meeting);
    if (!met.some(Boolean)) return 'none';
    return met.every((run, at) => run && covers(run, spans[at] as Span)) ? 'all' : 'part';
  };
}

function prefixesOf({ version, first, last }: Span): Prefix[] {
  const prefixes: Prefix[] = [];
  for (let address = first; address <= last; ) {
    let [length, size] = [Number(BITS[version]), 1n];
    while ((address & size) === 0n && address + 2n * size - 1n <= last) [length, size] = [length - 1, 2n * size];
    prefixes.push({ version, address, length });
    address += size;
  }
  return prefixes;
}
