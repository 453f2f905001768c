import type { ReactElement } from 'react';
import type { LogicalStep } from '../../api/v1/contract/ovn.ts';

interface Props {
  steps: readonly LogicalStep[];
  /** Opens the hop at this place in the walk's `hops`. */
  onOpen(hop: number): void;
}

export function LogicalSteps(_: Props): ReactElement | null {
  return null;
}
