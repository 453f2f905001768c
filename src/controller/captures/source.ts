/** What a capture listens to. */
import { JobError, unknownWord } from '../../config/errors.ts';
import type { Config } from '../../config/tree.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { formatPort } from '../../openflow/text/index.ts';
import { type Frame, isMulticast } from '../../packet/index.ts';
import { type Talker, talkerName } from '../analysis/traffic.ts';
import type { Host, Hosts } from '../hosts/hosts.ts';
import { hostRowsOf } from '../inventory/host-rows.ts';
import { switchName } from '../network/names.ts';
import type { NetworkReader } from '../network/network.ts';
import type { HostBridge, HostPort } from '../network/observed/bridges.ts';
import type { Direction } from './rows.ts';

/** A station's ID; or a switch, with the number or the name of a port. */
export type Subject = { readonly station: string } | { readonly dpid: Dpid; readonly port: number | string };

/** One of Weft's own stations, or an observed one. */
export interface Party extends Talker {
  /** Its ID in the API. */
  readonly key: string;
  readonly tenant?: string;
}

export interface Source {
  readonly host: Host;
  readonly bridge: Pick<HostBridge, 'name' | 'ports'>;
  readonly datapath: string;
  readonly port: HostPort;
  readonly station?: Party;
  /** Other stations use the port too, so the station's frames are told by its address. */
  readonly isShared: boolean;
  /** Such as `web1`, or `hv1/br-int port tap0`. */
  readonly title: string;
}

export interface SourceParts {
  readonly config: Config;
  readonly network: NetworkReader;
  readonly hosts: Hosts;
}

export const isAt = (one: Endpoint, other: Endpoint): boolean => one.dpid === other.dpid && one.port === other.port;

export function partiesIn({ stations, observed }: NetworkReader): Party[] {
  return [
    ...Array.from(stations.byId.values(), (one) => ({
      ...one,
      key: String(one.serial),
      tenant: one.bridge.split(',')[0],
    })),
    ...Array.from(observed.stations.byId.values(), (one) => ({
      ...one,
      id: 0,
      key: one.id,
      tenant: one.logical?.tenant,
      observed: one,
    })),
  ];
}

function refuse(reason: string): never {
  throw new JobError('', reason, 'refused');
}

/** Throws why nothing can be captured on the switch. */
export function bridgeOf(
  { config, network, hosts }: SourceParts,
  dpid: Dpid,
): Pick<Source, 'host' | 'bridge' | 'datapath'> {
  const found = hosts.list().flatMap((host) => {
    const { graph } = host.link;
    const bridges = graph ? hostRowsOf(graph).bridges.filter((bridge) => bridge.dpid === dpid) : [];
    return bridges.map((bridge) => ({ host, bridge, datapath: bridge.datapath }));
  });
  const { host } =
    found[0] ??
    refuse(
      `${switchName(config, network, dpid)} is on no host that Weft knows. A capture needs a mirror in Open vSwitch's database, so add the host first.`,
    );
  return found.find(({ host }) => host.link.live) ?? refuse(`Host ${host.name} is away: ${host.link.error}`);
}

function stationAmong(parties: readonly Party[], given: string): Party {
  const station = parties.find(({ key }) => key === given) ?? parties.find(({ observed }) => observed?.name === given);
  if (!station) throw new JobError('station', `there is no station '${given}'`, 'missing');
  return station;
}

/** Throws why nothing can be captured there. */
export function sourceOf(parts: SourceParts, subject: Subject): Source {
  const { config, network } = parts;
  const parties = partiesIn(network);
  const station = 'station' in subject ? stationAmong(parties, subject.station) : undefined;
  const { dpid, port: given } = 'station' in subject ? stationAmong(parties, subject.station) : subject;
  const place = bridgeOf(parts, dpid);
  const ports = [...place.bridge.ports.values()];
  const port =
    ports.find((one) => one.name === given) ??
    ports.find((one) => [String(one.port), formatPort(one.port)].includes(String(given)));
  if (!port) {
    const names = ports.slice(0, 20).map((one) => one.name);
    throw new JobError('port', unknownWord('port', String(given), names), 'missing');
  }
  if (port.mirrored) refuse(`${port.name} is the output of a mirror, which Open vSwitch does not mirror again`);
  const hasOthers = parties.some((one) => one !== station && isAt(one, port));
  const leadsOn = Boolean(port.uplink ?? port.tunnel ?? port.peer);
  return {
    ...place,
    port,
    station,
    isShared: station !== undefined && station.mac !== 0n && (hasOthers || leadsOn),
    title: station ? talkerName(station) : `${switchName(config, network, dpid)} port ${port.name}`,
  };
}

/** Whether the station sent it, or would take it. */
export function concerns({ mac, vlan }: Party, direction: Direction, { source, destination, vlans }: Frame): boolean {
  if (direction === 'in') return source === mac;
  return destination === mac || (isMulticast(destination) && (vlans[0]?.id ?? 0) === vlan);
}
