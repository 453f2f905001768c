/** Whether two tunnels that were a link still meet. See "Tunnel Options" in ovs-vswitchd.conf.db(5). */
import { own } from '../../../ovsdb/schema.ts';
import type { Interface } from './host-change.ts';

/** The options that say which tunnel a packet belongs to. */
export const ADDRESSING_OPTIONS = ['remote_ip', 'local_ip', 'key', 'in_key', 'out_key', 'dst_port'] as const;

/** The types that are not listed have no ports. */
const DEFAULT_PORTS: Readonly<Record<string, number>> = {
  vxlan: 4789,
  geneve: 6081,
  lisp: 4341,
  stt: 7471,
  gtpu: 2152,
  bareudp: 0,
};

/** The value of an option that flows set for each packet. */
const BY_FLOW = 'flow';

export interface TunnelEnd {
  /** The type, with its port. */
  readonly protocol: string;
  readonly remote?: string;
  readonly local?: string;
  readonly inKey: string;
  readonly outKey: string;
}

/** As `strtoull` reads it, in any base. */
function keyOf(text = '0'): string {
  if (/^0[0-7]+$/.test(text)) return String(BigInt(`0o${text}`));
  return /^(\d+|0x[\da-f]+)$/i.test(text) ? String(BigInt(text)) : text;
}

export function tunnelEnd({ type, options }: Interface): TunnelEnd {
  const port = own(DEFAULT_PORTS, type);
  return {
    protocol: port === undefined ? type : `${type}:${Number(options.get('dst_port') ?? port)}`,
    remote: options.get('remote_ip')?.toLowerCase(),
    local: options.get('local_ip')?.toLowerCase(),
    inKey: keyOf(options.get('in_key') ?? options.get('key')),
    outKey: keyOf(options.get('out_key') ?? options.get('key')),
  };
}

export interface EndChange {
  readonly old: TunnelEnd;
  readonly now: TunnelEnd;
}

export function isChanged({ old, now }: EndChange): boolean {
  return JSON.stringify(old) !== JSON.stringify(now);
}

/** Whether `receiver` may take what `sender` sends, addresses apart. */
export function mayTake(receiver: TunnelEnd, sender: TunnelEnd): boolean {
  const keys = [receiver.inKey, sender.outKey];
  return receiver.protocol === sender.protocol && (keys[0] === keys[1] || keys.includes(BY_FLOW));
}

export function mayHearFrom({ remote }: TunnelEnd, address: string | undefined): boolean {
  return remote === address || remote === BY_FLOW || address === BY_FLOW;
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
