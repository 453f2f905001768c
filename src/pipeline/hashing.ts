/** `bundle` and `multipath`, where the switch's hash has no say. */
import type { Action } from '../openflow/model.ts';
import { isPortLive } from './buckets.ts';
import type { Datapath } from './datapath.ts';

const ACTIVE_BACKUP = 0;
/** What `bundle_load` loads when no member is live. */
const NO_PORT = 0xffff;

/** The plain actions that it comes to, or nothing if a hash decides. */
export function resolveHashing(
  datapath: Datapath,
  action: Action & { type: 'bundle' | 'multipath' },
): Action[] | undefined {
  if (action.type === 'multipath') return action.links === 1 ? [{ type: 'load', value: 0n, to: action.to }] : undefined;
  const live = action.members.filter((port) => isPortLive(datapath, port));
  if (live.length > 1 && action.algorithm !== ACTIVE_BACKUP) return undefined;
  const [port] = live;
  if (action.to) return [{ type: 'load', value: BigInt((port ?? NO_PORT) & NO_PORT), to: action.to }];
  return port === undefined ? [] : [{ type: 'output', port }];
}
