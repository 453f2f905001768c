/** A walk in OVN's words. */
import type { HeldFlow } from '../../../controller/analysis/datapaths.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { State } from '../../state.ts';
import type { LogicalFlow, LogicalStep } from '../contract/ovn.ts';
import type { Verdict } from './trace-verdict.ts';

export interface OvnWords {
  /** Takes the place of the verdict's own. */
  readonly summary?: string;
  readonly logical: LogicalStep[];
  readonly notes: readonly string[];
}

/** Nothing if OVN has had no part in the walk. */
export function inOvnWords(_state: State, _verdict: Verdict): OvnWords | undefined {
  return undefined;
}

export function logicalFlowOf(_state: State, _dpid: Dpid, _rule: HeldFlow): LogicalFlow | undefined {
  return undefined;
}
