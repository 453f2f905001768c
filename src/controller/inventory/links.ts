/** Links from patch ports that name each other, and from tunnels whose ends match. */
import { linkBetween } from '../network/network.ts';
import type { HostAddress, HostPort } from '../network/observed/bridges.ts';
import type { ObservedLink } from '../network/observed/links.ts';
import { mayTake, type TunnelEnd } from '../network/observed/tunnel-end.ts';
import { portsOn, type ReadHost } from './host-rows.ts';

type Facts = Pick<ObservedLink, 'source' | 'tunnel' | 'inferred' | 'stale' | 'evidence'>;

interface Tunnel {
  readonly host: ReadHost;
  readonly port: HostPort;
  readonly end: TunnelEnd;
  readonly far: HostAddress;
}

function linkOf(a: HostPort, b: HostPort, facts: Facts, now: number): ObservedLink {
  const carrier = a.carrier && b.carrier;
  const bfd = [a.bfd, b.bfd].includes('down') ? 'down' : (a.bfd ?? b.bfd);
  const link = linkBetween({ dpid: a.dpid, port: a.port }, { dpid: b.dpid, port: b.port }, now);
  return { ...link, up: carrier && bfd !== 'down', carrier, bfd, ...facts };
}

/** A patch works only if each end names the other, and both are on one datapath. */
function* patchesOf(host: ReadHost, now: number): Iterable<ObservedLink> {
  const datapaths = new Map(host.bridges.map(({ dpid, datapath }) => [dpid, datapath]));
  const patches = new Map(portsOn(host).flatMap((port) => (port.peer ? [[port.name, port] as const] : [])));
  for (const one of patches.values()) {
    const other = patches.get(one.peer ?? '');
    if (other?.peer !== one.name || other.name <= one.name || datapaths.get(one.dpid) !== datapaths.get(other.dpid))
      continue;
    const evidence = `The patch ports ${one.name} and ${other.name} of ${host.name} name each other.`;
    yield linkOf(one, other, { source: 'patch', inferred: false, stale: host.away, evidence }, now);
  }
}

function meet(one: Tunnel, other: Tunnel): boolean {
  const answers = (a: TunnelEnd, b: TunnelEnd): boolean =>
    mayTake(a, b) && [undefined, 'flow', b.remote].includes(a.local);
  return answers(one.end, other.end) && answers(other.end, one.end);
}

function tunnelFacts(...ends: readonly [Tunnel, Tunnel]): Facts {
  const [{ port }] = ends;
  const owners = ends.map(
    ({ far }) => `${far.address} ${far.inferred ? 'is taken for' : 'is'} ${far.host}, as ${far.evidence}`,
  );
  return {
    source: 'tunnel',
    tunnel: port.type,
    inferred: ends.some(({ far }) => far.inferred),
    stale: ends.some(({ host }) => host.away),
    evidence: `Two ${port.type} tunnels point at each other's hosts, and their keys fit. ${owners.join('; ')}.`,
  };
}

function* tunnelsOf(
  hosts: readonly ReadHost[],
  addresses: ReadonlyMap<string, HostAddress>,
  now: number,
): Iterable<ObservedLink> {
  const byWay = new Map<string, Tunnel[]>();
  const wayOf = (from: string, to: string): string => JSON.stringify([from, to]);
  for (const host of hosts) {
    for (const port of portsOn(host)) {
      const far = addresses.get(port.tunnel?.remote ?? '');
      if (!port.tunnel || !far || port.mirrored) continue;
      const way = wayOf(host.name, far.host);
      byWay.set(way, [...(byWay.get(way) ?? []), { host, port, end: port.tunnel, far }]);
    }
  }
  const taken = new Set<Tunnel>();
  // As in Open vSwitch, a port with the very key comes before one that takes any.
  for (const exactly of [true, false]) {
    for (const one of [...byWay.values()].flat()) {
      const fits = (other: Tunnel): boolean =>
        other !== one && !taken.has(other) && meet(one, other) && (!exactly || one.end.outKey === other.end.inKey);
      const other = !taken.has(one) && byWay.get(wayOf(one.far.host, one.host.name))?.find(fits);
      if (!other) continue;
      taken.add(one).add(other);
      yield linkOf(one.port, other.port, tunnelFacts(one, other), now);
    }
  }
}

export function linksOf(
  hosts: readonly ReadHost[],
  addresses: ReadonlyMap<string, HostAddress>,
  now: number,
): ObservedLink[] {
  return [...hosts.flatMap((host) => [...patchesOf(host, now)]), ...tunnelsOf(hosts, addresses, now)];
}
