/** The collector on two hosts that are only described, with a clock that the test moves. */
import { Config } from '../../config/tree.ts';
import { PortMap } from '../../fabric/port-map.ts';
import { parseIpv4, parseIpv6 } from '../../openflow/addresses.ts';
import { NO_SOCKETS } from '../../ovsdb/sockets.ts';
import { buildTcp, buildUdp } from '../../packet/index.ts';
import { systemClock } from '../../runtime/clock.ts';
import { silentLog } from '../../runtime/log.ts';
import { linkBetween, Network } from '../network/network.ts';
import type { HostPort } from '../network/observed/bridges.ts';
import type { NamedStation } from '../network/observed/stations.ts';
import { datagram } from './datagram.testkit.ts';
import { Sampling } from './sampling.ts';

export const dpidOf = (host: number) => String(host).padStart(16, '0');
export const addressOf = (host: number) => `192.0.2.${host}`;
export const TUNNEL = 9;
export const UPLINK = 8;
export const tunnel = (from: number, to: number): [string, string, number] => [addressOf(from), addressOf(to), 0];

export interface Sender {
  mac: number;
  ip: string;
}

/** UDP, or TCP if it has flags. */
export function frame(from: Sender, to: Sender, { ports = [40000, 53], ttl = 64, flags = -1 } = {}): Uint8Array {
  const ethernet = { source: BigInt(from.mac), destination: BigInt(to.mac) };
  const [source = 0n, destination = 0n] = [from, to].map(({ ip }) => parseIpv4(ip) ?? parseIpv6(ip));
  const ip = { version: from.ip.includes(':') ? (6 as const) : (4 as const), source, destination, ttl };
  const [sourcePort = 0, destinationPort = 0] = ports;
  const payload = new Uint8Array(58);
  return flags < 0
    ? buildUdp(ethernet, ip, { sourcePort, destinationPort }, payload)
    : buildTcp(ethernet, ip, { sourcePort, destinationPort, flags }, payload);
}

/** Each host's ports 1 to 8 have those ifindexes, and a tunnel joins the two. */
function bridgeOf(host: number) {
  const dpid = dpidOf(host);
  const ports = Array.from({ length: TUNNEL }, (_, index): [number, HostPort] => {
    const [port, name] = [index + 1, `p${index + 1}`];
    const end = { protocol: 'geneve:6081', remote: addressOf(3 - host), inKey: 'flow', outKey: 'flow' };
    const kind = port === TUNNEL ? { type: 'geneve', tunnel: end } : { type: 'system', ifindex: port };
    const plain = { carrier: true, vlans: { mode: 'trunk', trunks: [] }, protected: false, mirrored: false };
    const uplink = port === UPLINK ? 'it has a driver' : undefined;
    return [port, { dpid, port, name, portName: name, externalIds: {}, uplink, ...plain, ...kind }];
  });
  return { dpid, host: `hv${host}`, name: 'br', title: `hv${host}/br`, stale: false, ports: new Map(ports) };
}

export function named(id: string, host: number, port: number, { mac, ip }: Sender, tenant?: string): NamedStation {
  const logical = tenant === undefined ? undefined : { tenant, switch: tenant, gateways: [] };
  const place = { dpid: dpidOf(host), port, vlan: 0 };
  return { id, name: id, mac: BigInt(mac), addresses: ip ? [ip] : [], ...place, sources: ['iface-id'], logical };
}

export async function collector(stations: NamedStation[] = [], { linked = true } = {}) {
  let now = 1_000_000_000;
  const clock = { ...systemClock, now: () => now };
  const network = new Network({ recall: () => new Map(), remember() {} }, clock, silentLog, false);
  const { observed } = network;
  const ends = linkBetween({ dpid: dpidOf(1), port: TUNNEL }, { dpid: dpidOf(2), port: TUNNEL }, now);
  const link = { ...ends, source: 'tunnel', carrier: true, inferred: false, stale: false, evidence: '' } as const;
  const owners = [1, 2].map((host) => ({ address: addressOf(host), host: `hv${host}`, inferred: false, evidence: '' }));
  observed.setWiring([1, 2].map(bridgeOf), linked ? [link] : [], new Map(owners.map((one) => [one.address, one])));
  observed.stations.setNamed(stations, now);
  let receive = (_bytes: Uint8Array, _from: string, _port?: number) => {};
  const sampling = new Sampling({
    config: new Config(0, []),
    network,
    fabric: { portMap: new PortMap() },
    hosts: { get: () => undefined, databases: () => [], version: 0 },
    clock,
    log: silentLog,
    address: { host: '127.0.0.1', port: 6343 },
    sockets: {
      ...NO_SOCKETS,
      async receive(address, take) {
        receive = take;
        return { address, close() {} };
      },
    },
  });
  await sampling.start();
  return {
    sampling,
    network,
    observed,
    receive,
    send: (host: number, ...samples: Uint8Array[]) => receive(datagram(samples), addressOf(host)),
    pass(milliseconds: number) {
      for (let left = milliseconds; left > 0; left -= 250) {
        now += 250;
        sampling.tick();
      }
    },
    /** Each as `from > to service: packets`. */
    listed: () =>
      Array.from(
        observed.dataflows.values(),
        (one) => `${one.from} > ${one.to} ${one.service}: ${one.traffic.packets}`,
      ),
  };
}
