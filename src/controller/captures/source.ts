/** What a capture listens to. */
import { JobError, unknownWord } from '../../config/errors.ts';
import type { Config } from '../../config/tree.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { formatPort } from '../../openflow/text/index.ts';
import { type Frame, isMulticast } from '../../packet/index.ts';
import { stationsCalled, talkerOf } from '../analysis/tracing/parties.ts';
import { type Talker, talkerName } from '../analysis/traffic.ts';
import type { Host, Hosts } from '../hosts/hosts.ts';
import { hostRowsOf } from '../inventory/host-rows.ts';
import { switchName } from '../network/names.ts';
import type { Network, NetworkReader } from '../network/network.ts';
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
  readonly isShared?: boolean;
  /** Such as `web1`, or `hv1/br-int port tap0`. */
  readonly title: string;
}

export interface SourceParts {
  readonly config: Config;
  readonly network: Network;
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
      ...talkerOf(one),
      key: one.id,
      tenant: one.logical?.tenant,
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

function stationCalled(network: Network, parties: readonly Party[], given: string): Party {
  const [found, namesake] = stationsCalled(network, given);
  if (namesake) throw new JobError('station', `several stations are called '${given}'; give an ID`);
  const station = found && parties.find(({ id, observed }) => id === found.id && observed === found.observed);
  if (!station) throw new JobError('station', `there is no station '${given}'`, 'missing');
  return station;
}

/** Throws why nothing can be captured there. */
export function sourceOf(parts: SourceParts, subject: Subject): Source {
  if ('dpid' in subject) return sourceAt(parts, subject.dpid, subject.port);
  const parties = partiesIn(parts.network);
  const station = stationCalled(parts.network, parties, subject.station);
  const source = sourceAt(parts, station.dpid, station.port);
  const { uplink, tunnel, externalIds } = source.port;
  const hasOthers = Boolean(uplink ?? tunnel) || parties.some((one) => one !== station && isAt(one, station));
  const title = (!hasOthers && !station.observed && externalIds['iface-id']) || talkerName(station);
  return { ...source, station, isShared: hasOthers && station.mac !== 0n, title };
}

function sourceAt(parts: SourceParts, dpid: Dpid, given: number | string): Source {
  const place = bridgeOf(parts, dpid);
  const ports = [...place.bridge.ports.values()];
  const port =
    ports.find((one) => one.name === given) ??
    ports.find((one) => [String(one.port), formatPort(one.port)].includes(String(given)));
  if (!port) {
    const names = ports.flatMap(({ name, mirrored }) => (mirrored ? [] : name)).slice(0, 20);
    throw new JobError('port', unknownWord('port', String(given), names), 'missing');
  }
  if (port.mirrored) refuse(`${port.name} is the output of a mirror, which Open vSwitch does not mirror again`);
  if (port.type === 'patch')
    refuse(
      `Open vSwitch copies nothing at a patch port such as ${port.name}. Capture where the frames enter or leave the host.`,
    );
  return { ...place, port, title: `${switchName(parts.config, parts.network, dpid)} port ${port.name}` };
}

/** Whether the station sent it, or would take it. */
export function concerns({ mac, vlan }: Party, direction: Direction, { source, destination, vlans }: Frame): boolean {
  if (direction === 'in') return source === mac;
  return destination === mac || (isMulticast(destination) && (vlans[0]?.id ?? 0) === vlan);
}
