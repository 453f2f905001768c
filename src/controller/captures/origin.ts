/** Where a captured frame entered the network, and what it looked like there: the question for a trace. */
import { bytesToHex } from '@noble/hashes/utils';
import { formatAddress } from '../../config/prefix.ts';
import type { Endpoint } from '../../fabric/network.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { VLAN_PRESENT } from '../../openflow/match.ts';
import type { Dpid } from '../../openflow/model.ts';
import { formatPort } from '../../openflow/text/index.ts';
import { type Frame, parseFrame } from '../../packet/index.ts';
import { Packet } from '../../pipeline/index.ts';
import { routerFor } from '../analysis/tracing/parties.ts';
import { gatewayFor, talkerName } from '../analysis/traffic.ts';
import type { World } from '../analysis/world.ts';
import type { NetworkReader } from '../network/network.ts';
import type { CapturedFrame } from './recording.ts';
import { isAt, type Party, partiesIn, type Source } from './source.ts';

/** The rest of a larger frame decides nothing, and would not fit a URL. */
const TRACED_BYTES = 1600;

export interface Origin {
  /** Nothing if Weft cannot tell. */
  readonly question?: { readonly switch: Dpid; readonly packet: string };
  readonly note: string;
}

function startingAt({ dpid, port }: Endpoint, bytes: Uint8Array, note: string): Origin {
  const packet = `in_port=${formatPort(port)} ${bytesToHex(bytes.subarray(0, TRACED_BYTES))}`;
  return { question: { switch: dpid, packet }, note };
}

function only(parties: readonly Party[]): Party | undefined {
  return parties.length === 1 ? parties[0] : undefined;
}

/** Tenants may use the same addresses, so the sender is looked for in the receiver's first. */
function endsOf(parties: readonly Party[], { port, station }: Source, frame: Frame): { from?: Party; to?: Party } {
  const { ip, source, destination } = frame;
  const [sourceIp, destinationIp] = ip ? [ip.source, ip.destination].map((one) => formatAddress(ip.version, one)) : [];
  const here = parties.filter((one) => isAt(one, port));
  const to =
    only(here.filter(({ mac }) => mac === destination)) ??
    station ??
    only(here) ??
    only(parties.filter(({ addresses }) => addresses.includes(destinationIp ?? '')));
  const among = (test: (one: Party) => boolean): Party | undefined =>
    only(parties.filter((one) => one.tenant === to?.tenant && test(one))) ?? only(parties.filter(test));
  const from = among(({ mac }) => mac === source) ?? among(({ addresses }) => addresses.includes(sourceIp ?? ''));
  return { from, to };
}

/** Nothing if it has passed a router that Weft does not know. */
function asSent(
  world: World,
  bytes: Uint8Array,
  { source, ip }: Frame,
  from: Party,
  to?: Party,
): { packet: Packet; isRouted: boolean } | undefined {
  const packet = Packet.arriving(bytes, from.port).with(
    FIELDS.vlan_tci,
    from.vlan ? VLAN_PRESENT | BigInt(from.vlan) : 0n,
  );
  if (!ip || source === from.mac) return { packet, isRouted: false };
  const router = from.observed
    ? routerFor(from, { version: ip.version, address: ip.destination })
    : to && gatewayFor(world, from, to)?.mac;
  if (!router) return undefined;
  const ttl = BigInt(Math.min(ip.ttl + 1, 255));
  return {
    packet: packet.with(FIELDS.eth_src, from.mac).with(FIELDS.eth_dst, router).with(FIELDS.nw_ttl, ttl),
    isRouted: true,
  };
}

export function originOf(network: NetworkReader, world: World, source: Source, captured: CapturedFrame): Origin {
  const { bytes, direction } = captured;
  const { port } = source;
  const frame = parseFrame(bytes);
  // A copy lacks the key and the options that the frame had in a tunnel.
  if (direction === 'in' && !port.tunnel)
    return startingAt(port, bytes, `It starts where it came in, at ${port.name}.`);
  const { from, to } = frame ? endsOf(partiesIn(network), source, frame) : {};
  const sent = from && frame && asSent(world, bytes, frame, from, to);
  if (from && sent) {
    const how = sent.isRouted ? ', with the MAC addresses that it had before the router' : '';
    return startingAt(from, sent.packet.bytes, `It starts at its sender, ${talkerName(from)}${how}.`);
  }
  if (direction === 'in') return startingAt(port, bytes, `It starts at ${port.name}, without the tunnel's key.`);
  const link = port.tunnel ? undefined : network.linkAt(port);
  if (link)
    return startingAt(
      isAt(link.a, port) ? link.b : link.a,
      bytes,
      'Its sender is not known, so it starts across the link.',
    );
  return { note: 'Weft does not know its sender, and so cannot tell by which port it came in.' };
}
