import type { ReactElement } from 'react';

/** Sets sFlow up on a host's bridges. */
export function SamplingButton(_: { host: string }): ReactElement | null {
  return null;
}
