import type { ReactElement } from 'react';

interface Props {
  /** A station's ID, or a port. */
  of: { station: string } | { dpid: string; port: number };
}

export function CaptureButton(_: Props): ReactElement | null {
  return null;
}
