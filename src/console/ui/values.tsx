import type { ReactElement } from 'react';
import { useNow } from '../live/useNow.ts';
import { estimate, formatAgo, formatBitRate, formatPacketRate, formatTime } from './format.ts';

/** A rate with its unit. Zero is dimmed, so that traffic stands out in a column. */
export function Rate(props: ({ bits: number } | { packets: number }) & { estimated?: boolean }): ReactElement {
  const [value, format] = 'bits' in props ? [props.bits, formatBitRate] : [props.packets, formatPacketRate];
  const color = value === 0 ? 'var(--mantine-color-dimmed)' : undefined;
  return (
    <span style={{ whiteSpace: 'nowrap', color }} title={props.estimated ? 'Estimated from samples' : undefined}>
      {estimate(format(value), props.estimated)}
    </span>
  );
}

/** Where a 0 would be a claim. `why` shows on hover. */
export function Unknown({ why }: { why: string }): ReactElement {
  return (
    <span style={{ color: 'var(--mantine-color-dimmed)' }} title={why}>
      unknown
    </span>
  );
}

/** `3 min ago`, with the exact time on hover. */
export function Ago({ at }: { at: number }): ReactElement {
  const text = useNow((now) => formatAgo(at, now));
  return (
    <time dateTime={new Date(at).toISOString()} title={formatTime(at)} style={{ whiteSpace: 'nowrap' }}>
      {text}
    </time>
  );
}
