/** Numbers and times in an operator's units. */

const PREFIXES = ['', 'k', 'M', 'G', 'T', 'P', 'E'];

/** At most three significant digits, and the decimal prefix that goes with them. */
function scaled(value: number): [digits: string, prefix: string] {
  let step = 0;
  while (value / 1000 ** step >= 999.5 && step < PREFIXES.length - 1) step++;
  const rest = value / 1000 ** step;
  return [String(Number(rest < 1 ? rest.toFixed(1) : rest.toPrecision(3))), PREFIXES[step] ?? ''];
}

export function formatBitRate(bitsPerSecond: number): string {
  return `${scaled(bitsPerSecond).join(' ')}b/s`;
}

export function formatPacketRate(packetsPerSecond: number): string {
  return `${scaled(packetsPerSecond).join(' ')}pps`;
}

/** Rounded. `formatCount` keeps every digit. */
/** For a counter that the switch does not keep. */
const NOT_AVAILABLE = 'n/a';

export function formatBytes(bytes: string | number | undefined): string {
  return bytes === undefined ? NOT_AVAILABLE : `${scaled(Number(bytes)).join(' ')}B`;
}

export function formatCount(count: string | number | bigint | undefined): string {
  return count === undefined ? NOT_AVAILABLE : BigInt(count).toLocaleString('en-US');
}

/** `1 switch`, `2 switches`. */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

const SPANS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

/** In its largest whole unit: `45 s`, `3 min`, `2 d`. */
export function formatDuration(milliseconds: number): string {
  const seconds = Math.max(0, milliseconds / 1000);
  const [unit, length] = SPANS.find(([, span]) => seconds >= span) ?? ['s', 1];
  return `${Math.floor(seconds / length)} ${unit}`;
}

export function formatAgo(at: number, now: number): string {
  return now - at < 2000 ? 'just now' : `${formatDuration(now - at)} ago`;
}

const EXACT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'long' });

export function formatTime(at: number): string {
  return EXACT.format(at);
}

/** Puts `eth2` before `eth10`. */
export const compareText: (a: string, b: string) => number = new Intl.Collator('en', { numeric: true }).compare;

/** `12 stations`, or `3 of 12` under a filter. */
export function shownOf(shown: number, all: number, one: string, many?: string): string {
  return shown === all ? plural(all, one, many) : `${formatCount(shown)} of ${formatCount(all)}`;
}

export function capitalized(text: string): string {
  return text.replace(/^[a-z]/, (first) => first.toUpperCase());
}

export function estimate(figure: string, estimated: boolean | undefined): string {
  return estimated ? `≈ ${figure}` : figure;
}

const LIST = new Intl.ListFormat('en-GB');

/** `a, b and c`. */
export function listed(parts: readonly string[]): string {
  return LIST.format(parts);
}
