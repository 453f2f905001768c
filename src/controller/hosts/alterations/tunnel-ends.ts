/** Whether two tunnels that were a link still meet. See "Tunnel Options" in ovs-vswitchd.conf.db(5). */
import { BY_FLOW, mayTake, type TunnelEnd } from '../../network/observed/tunnel-end.ts';

/** The options that say which tunnel a packet belongs to. */
export const ADDRESSING_OPTIONS = ['remote_ip', 'local_ip', 'key', 'in_key', 'out_key', 'dst_port'] as const;

export interface EndChange {
  readonly old: TunnelEnd;
  readonly now: TunnelEnd;
}

export function isChanged({ old, now }: EndChange): boolean {
  return JSON.stringify(old) !== JSON.stringify(now);
}

/** `parted` carries nothing. `astray` is no link either, but may carry frames one way, or to somewhere else. */
export type Meeting = 'meet' | 'parted' | 'astray' | 'unknown';

const isRepointed = ({ old, now }: EndChange): boolean => old.remote !== now.remote;
const isRebound = ({ old, now }: EndChange): boolean => old.local !== now.local;

/** The databases do not tell which addresses a host has; only that the old ones worked. */
function byAddresses(near: EndChange, far: EndChange): Meeting {
  if (isRepointed(near)) return isRepointed(far) || isRebound(far) ? 'unknown' : 'astray';
  if (!isRebound(near)) return 'meet';
  if (near.now.local === undefined || isRepointed(far)) return 'unknown';
  return near.now.local === far.now.remote ? 'meet' : 'astray';
}

export function meetingOf(a: EndChange, b: EndChange): Meeting {
  const ways = [mayTake(a.now, b.now), mayTake(b.now, a.now)];
  if (!ways.includes(true)) return isRepointed(a) || isRepointed(b) ? 'astray' : 'parted';
  if ([a, b].some(({ now }) => Object.values(now).includes(BY_FLOW))) return 'unknown';
  const addresses = [byAddresses(a, b), byAddresses(b, a)];
  if (ways.includes(false) || addresses.includes('astray')) return 'astray';
  // The network between them may not pass another protocol.
  return addresses.includes('unknown') || a.old.protocol !== a.now.protocol ? 'unknown' : 'meet';
}

/** The far end's database is not Weft's to read. It does not change, but it may take any key or address. */
export function meetingWithUnseen(near: EndChange): Meeting {
  const isElsewhere = isRepointed(near) && near.now.remote !== BY_FLOW;
  return isElsewhere || near.old.protocol !== near.now.protocol ? 'astray' : 'unknown';
}
