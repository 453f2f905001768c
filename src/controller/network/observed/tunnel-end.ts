/** Which packets a tunnel port sends and takes. See "Tunnel Options" in ovs-vswitchd.conf.db(5). */
import { formatAddress, parsePrefix } from '../../../config/prefix.ts';
import { own } from '../../../ovsdb/schema.ts';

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
export const BY_FLOW = 'flow';

export interface TunnelEnd {
  /** The type, with its port. */
  readonly protocol: string;
  readonly remote?: string;
  readonly local?: string;
  /** In decimal. */
  readonly inKey: string;
  readonly outKey: string;
}

/** As `strtoull` reads it, in any base. */
function keyOf(text = '0'): string {
  if (/^0[0-7]+$/.test(text)) return String(BigInt(`0o${text}`));
  return /^(\d+|0x[\da-f]+)$/i.test(text) ? String(BigInt(text)) : text;
}

/** An IPv6 address has many spellings. Other text stays as it is. */
export function plainAddress(text: string): string {
  const prefix = parsePrefix(text.trim());
  return prefix ? formatAddress(prefix.version, prefix.address) : text.toLowerCase();
}

export function tunnelEnd({ type, options }: { type: string; options: ReadonlyMap<string, string> }): TunnelEnd {
  const port = own(DEFAULT_PORTS, type);
  const [remote, local] = [options.get('remote_ip'), options.get('local_ip')];
  return {
    protocol: port === undefined ? type : `${type}:${Number(options.get('dst_port') ?? port)}`,
    remote: remote && plainAddress(remote),
    local: local && plainAddress(local),
    inKey: keyOf(options.get('in_key') ?? options.get('key')),
    outKey: keyOf(options.get('out_key') ?? options.get('key')),
  };
}

/** Whether `receiver` may take what `sender` sends, addresses apart. */
export function mayTake(receiver: TunnelEnd, sender: TunnelEnd): boolean {
  const keys = [receiver.inKey, sender.outKey];
  return receiver.protocol === sender.protocol && (keys[0] === keys[1] || keys.includes(BY_FLOW));
}

export function mayHearFrom({ remote }: TunnelEnd, address: string | undefined): boolean {
  return remote === address || remote === BY_FLOW || address === BY_FLOW;
}
