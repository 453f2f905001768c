/** Items of the v1 contract, with only what a test cares about spelled out. */
import type { StreamEvent } from '../../api/v1/contract/events.ts';
import type { Dataflow, Endpoint, Link, Station, Switch } from '../../api/v1/contract/network.ts';

export const dpid = (number: number): string => number.toString(16).padStart(16, '0');

export const endpoint = (number: number, port: number): Endpoint => ({
  dpid: dpid(number),
  port,
  portName: `eth${port}`,
});

const NO_TRAFFIC = { packets: '0', bytes: '0', packetRate: 0, bitRate: 0 };

export function aSwitch(number: number, fields: Partial<Switch> = {}): Switch {
  const description = { manufacturer: '', hardware: '', software: '', serial: '', datapath: '' };
  const counts = { ports: 4, portsDown: 0, flows: 0, groups: 0, meters: 0, bitRate: 0, changes: 0 };
  const session = { state: 'up', since: 0, address: '', openflow: '1.3', bundles: true } as const;
  return { dpid: dpid(number), name: `s${number}`, description, ...counts, ...session, ...fields };
}

export function aLink(a: Endpoint, b: Endpoint, fields: Partial<Link> = {}): Link {
  const id = `${a.dpid}:${a.port}-${b.dpid}:${b.port}`;
  return { id, a, b, state: 'up', since: 0, speed: 1e9, bitRateAToB: 0, bitRateBToA: 0, onTree: true, ...fields };
}

export function aStation(id: string, at: Endpoint, fields: Partial<Station> = {}): Station {
  const place = { vtn: 'red', vbridge: 'lan', vexternal: 'h1', at };
  const seen = { firstSeen: 0, lastSeen: 0, sent: NO_TRAFFIC, received: NO_TRAFFIC };
  return { id, mac: '02:00:00:00:00:01', ipv4: [], ipv6: [], ...place, ...seen, ...fields };
}

export function aDataflow(from: string, to: string, path: Dataflow['path']): Dataflow {
  const state = { firstPacket: 'icmp', state: 'active', since: 0 } as const;
  return { id: `${from}>${to}`, number: 1, vtn: 'red', vbridge: 'lan', from, to, path, ...state, ...NO_TRAFFIC };
}

export function snapshot(...switches: Switch[]): StreamEvent {
  const collections = {
    switches,
    links: [],
    stations: [],
    dataflows: [],
    domains: [],
    trunks: [],
    trunkGroups: [],
    tenants: [],
    alarms: [],
    monitors: [],
    guards: [],
    hosts: [],
    slices: [],
    jobs: [],
  };
  return { type: 'snapshot', sequence: 7, at: Date.now(), revision: 1, collections };
}

/** Hosts as OVN has them, each with a VM on `br-int`, an uplink on `br-phy`, and a tunnel to each other host. */
export function meshOfHosts(count: number): { switches: Switch[]; links: Link[]; stations: Station[] } {
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  const bridge = (number: number, host: string, name: string): Switch =>
    aSwitch(number, { name: `${host}/${name}`, host, bridge: name, observed: true });
  const uplinks = [{ port: 1, portName: 'eth0', state: 'up' as const, evidence: '' }];
  const tunnel = { observed: true, tunnel: 'geneve', sources: ['tunnel' as const] };
  return {
    switches: numbers.flatMap((one) => [
      bridge(one, `hv${one}`, 'br-int'),
      { ...bridge(1000 + one, `hv${one}`, 'br-phy'), uplinks },
    ]),
    links: numbers.flatMap((one) =>
      numbers.slice(one).map((other) => aLink(endpoint(one, other), endpoint(other, one), tunnel)),
    ),
    stations: numbers.map((one) =>
      aStation(`vm${one}`, endpoint(one, 999), { name: `vm${one}`, observed: true, mac: '', vtn: '', vbridge: '' }),
    ),
  };
}
