/** A bridge's listener: a controller row by which Weft can dial the bridge from afar, and which leaves its flows alone. */
import { shellWord } from '../runtime/shell-word.ts';

export const OPENFLOW_PORT = 6653;

export interface Listener {
  readonly tls: boolean;
  /** With 0, Open vSwitch chooses one, and tells it only in its log. */
  readonly port: number;
  /** Without it, every address of the host. */
  readonly address?: string;
}

export function isLoopback(address: string): boolean {
  return /^(127\.[\d.]+|::1|localhost)$/.test(address);
}

/** Nothing for a target that dials, or is a Unix socket. */
export function parseListener(target: string): Listener | undefined {
  const [, kind, port, address = ''] = /^p(tcp|ssl):(\d*)(?::\[?([^\]]*)\]?)?$/.exec(target) ?? [];
  if (!kind) return undefined;
  const isAny = ['', '0.0.0.0', '::'].includes(address);
  return { tls: kind === 'ssl', port: port ? Number(port) : OPENFLOW_PORT, address: isAny ? undefined : address };
}

export function bracketed(address: string): string {
  return address.includes(':') ? `[${address}]` : address;
}

export function formatListener({ tls, port, address }: Listener): string {
  return `p${tls ? 'ssl' : 'tcp'}:${port}${address ? `:${bracketed(address)}` : ''}`;
}

/** As a clause. */
export function whoCouldReach({ tls, port, address }: Listener): string {
  const place = `${port ? `port ${port}` : 'its port'} of ${address ?? "any of the host's addresses"}`;
  const who = address && isLoopback(address) ? 'every user of the host' : `anyone who can reach ${place}`;
  const terms = tls ? "with a certificate from the authority in the host's SSL table" : 'with no password';
  return `${who} could then read and change the bridge's flows, ${terms}`;
}

/** `set-controller` would take the bridge's other controllers away. */
export function listenCommand(bridge: string, listener: Listener): string {
  const target = shellWord(`target="${formatListener(listener)}"`);
  return `ovs-vsctl -- --id=@c create controller ${target} -- add bridge ${shellWord(bridge)} controller @c`;
}
