/** What tells the dataflows between two ends apart: the protocol, the server's port, and which of them has that port. */
import { protocolWords } from '../tenants/learning.ts';
import type { Header } from './header.ts';

/** Beyond these between two ends, as in a port scan, the rest of a protocol is one dataflow without a port. */
const MAX_PORTS_PER_PAIR = 16;
const WELL_KNOWN = 1024;
const EPHEMERAL = 32768;
const PORT_SPAN = 2 ** 17;
/** Where ethertypes begin among the protocols. */
const NOT_IP = 256;

/** All three in one number, with the lowest bit set for what comes from the server. */
export type Service = number;

export const isReply = (service: Service): boolean => service % 2 === 1;
const portOf = (service: Service): number => (service % PORT_SPAN) >> 1;
const hasPort = (service: Service): boolean => portOf(service) > 0;

/** That of the dataflow which answers it. */
export function opposite(service: Service): Service {
  return hasPort(service) ? service + (isReply(service) ? -1 : 1) : service;
}

export function serviceWords(service: Service): string {
  const protocol = Math.floor(service / PORT_SPAN);
  return protocol < NOT_IP
    ? protocolWords(0, protocol, portOf(service) || undefined)
    : protocolWords(protocol - NOT_IP);
}

const rank = (port: number): number => Number(port >= WELL_KNOWN) + Number(port >= EPHEMERAL);

type Known = readonly { readonly kind: Service }[] | undefined;

const holds = (known: Known, service: Service): boolean => known?.some((one) => one.kind === service) ?? false;

/** `forth` and `back` are the dataflows that the two ends have so far. */
export function serviceOf(header: Header, forth: Known, back: Known): Service {
  const { destination, ethertype, protocol, sourcePort, destinationPort, role } = header;
  const bare = (destination === undefined ? NOT_IP + ethertype : protocol) * PORT_SPAN;
  if (!sourcePort || !destinationPort) return bare;
  const request = bare + 2 * destinationPort;
  const reply = bare + 2 * sourcePort + 1;
  if (holds(forth, request)) return request;
  if (holds(forth, reply)) return reply;
  if (forth && forth.length >= MAX_PORTS_PER_PAIR) return bare;
  if (role === 'opens' || holds(back, opposite(request))) return request;
  if (role === 'accepts' || holds(back, opposite(reply))) return reply;
  // In mid-connection nothing says who called, and a server's port is more often the lower.
  const lead = rank(destinationPort) - rank(sourcePort) || (role === 'answers' ? destinationPort - sourcePort : 0);
  return lead > 0 ? reply : request;
}
