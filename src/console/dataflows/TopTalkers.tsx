import type { ReactElement } from 'react';

interface Props {
  /** A link's ID, or a port. */
  of: { link: string } | { dpid: string; port: number };
}

export function TopTalkers(_: Props): ReactElement | null {
  return null;
}
