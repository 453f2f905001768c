/** Stations and dataflows as v1 shows them. */

import type { Dataflow, Station } from '../../../controller/network/station-table.ts';
import { wrapped } from '../../../controller/store/serials.ts';
import type { Traffic } from '../../../controller/switches/traffic.ts';
import { egressOf, exitsOf } from '../../../controller/tenants/dataflow-path.ts';
import { CONFINED, MAX_STATION_ID } from '../../../fabric/layout.ts';
import type { Endpoint } from '../../../fabric/network.ts';
import { onVlan, output, setField } from '../../../fabric/rules/vocabulary.ts';
import { type Crossing, crossingsOf } from '../../../fabric/tenant/crossings.ts';
import type { Exit } from '../../../fabric/topology.ts';
import { formatMac } from '../../../openflow/addresses.ts';
import { matchOf } from '../../../openflow/match.ts';
import type { Action, Match } from '../../../openflow/model.ts';
import { formatActions, formatMatch } from '../../../openflow/text/index.ts';
import { ETHERTYPE } from '../../../packet/index.ts';
import type { State } from '../../state.ts';
import type { Counters } from '../contract/events.ts';
import type * as v1 from '../contract/network.ts';
import { endpointView } from './physical.ts';

/** A dataflow that has counted nothing for this long is idle. */
const ACTIVE_MS = 6000;
const MAX_DATAFLOW_NUMBER = 0xffff_ffff;

/** For an API that has only 19 bits for a station's ID. */
export function shortStationId(id: string): string {
  return String(wrapped(Number(id), MAX_STATION_ID));
}

export function homeOf({ bridge }: Pick<Station, 'bridge'>): { vtn: string; vbridge: string } {
  const [, vtn = '', , vbridge = ''] = bridge.split(/[:,]/);
  return { vtn, vbridge };
}

export function trafficView({
  packets,
  bytes,
  packetRate,
  bitRate,
}: Pick<Traffic, keyof v1.Station['sent']>): v1.Station['sent'] {
  return {
    packets: String(packets),
    bytes: String(bytes),
    packetRate: Math.round(packetRate * 10) / 10,
    bitRate: Math.round(bitRate),
  };
}

export function stationViews(state: State): v1.Station[] {
  return Array.from(state.network.stations.byId.values(), (station) => stationView(state, station));
}

export function stationView({ network, fabric }: State, station: Station): v1.Station {
  const attachment = fabric.portMap.find(station, station.vlan);
  return {
    id: String(station.serial),
    mac: formatMac(station.mac),
    ipv4: station.addresses.filter((address) => !address.includes(':')),
    ipv6: station.addresses.filter((address) => address.includes(':')),
    ...homeOf(station),
    vexternal: attachment?.name ?? '',
    at: endpointView(network, station),
    trunk: attachment?.trunk?.name,
    vlan: station.vlan || undefined,
    firstSeen: station.firstSeen,
    ...stationCounters(station),
  };
}

export function stationCounters({ lastSeen, sent, received }: Station): Counters['stations'] {
  return { lastSeen, sent: trafficView(sent), received: trafficView(received) };
}

export function dataflowViews(state: State): v1.Dataflow[] {
  return Array.from(state.learning.dataflows.values(), (dataflow) => dataflowView(state, dataflow));
}

export function dataflowView(state: State, dataflow: Dataflow): v1.Dataflow {
  const { learning, fabric } = state;
  const { number, from, to, firstPacket, since } = dataflow;
  const path = hopsOf(fabric, dataflow);
  const idleTime = learning.idleTimeOf(dataflow);
  const crossings = crossingsFor(fabric, dataflow);
  const { match, actions } = detailOf(fabric, dataflow, crossings);
  const external = (station: Station) =>
    ({ kind: 'vexternal', name: fabric.portMap.find(station, station.vlan)?.name ?? '' }) as const;
  const bridge = (path: string) => ({ kind: 'vbridge', name: homeOf({ bridge: path }).vbridge }) as const;
  return {
    id: String(number),
    number: wrapped(number, MAX_DATAFLOW_NUMBER),
    ...homeOf(from),
    from: String(from.serial),
    to: String(to.serial),
    firstPacket,
    path: path ?? [],
    policy: dataflow.plane & ~CONFINED,
    idleSeconds: idleTime === Infinity ? 0 : idleTime / 1000,
    route: [
      external(from),
      bridge(from.bridge),
      ...crossings.flatMap(({ router, out }) => [{ kind: 'vrouter', name: router } as const, bridge(out.bridge)]),
      external(to),
    ],
    match: formatMatch(match),
    actions: formatActions(actions),
    since,
    ...dataflowCounters(state, dataflow, path === undefined),
  };
}

export function dataflowCounters(
  { learning, clock }: State,
  { lastSeen, traffic }: Dataflow,
  broken: boolean,
): Counters['dataflows'] {
  const isActive = clock.now() - lastSeen < ACTIVE_MS + learning.countersLagMs;
  const sent = trafficView(traffic);
  if (broken) return { state: 'broken', ...sent, packetRate: 0, bitRate: 0, lostBitRate: sent.bitRate };
  return { state: isActive ? 'active' : 'idle', ...sent };
}

export interface DataflowDetail {
  readonly match: Match;
  readonly actions: Action[];
}

/** Its frames as they enter the network, and what has been done to them when they leave it. */
export function dataflowDetail({ learning, fabric }: State, id: string): DataflowDetail | undefined {
  const dataflow = learning.dataflows.get(Number(id));
  return dataflow && detailOf(fabric, dataflow, crossingsFor(fabric, dataflow));
}

function crossingsFor(fabric: State['fabric'], { from, routed }: Dataflow): Crossing[] {
  const tenant = routed && fabric.resident(from)?.tenant;
  return tenant ? crossingsOf(tenant, from.bridge, routed.address, routed.lastMac) : [];
}

function detailOf(fabric: State['fabric'], dataflow: Dataflow, crossings: readonly Crossing[]): DataflowDetail {
  const { from, to, routed } = dataflow;
  const addressed = {
    eth_dst: crossings[0]?.in.mac ?? to.mac,
    ...(routed && { eth_type: ETHERTYPE.ipv4, ip_dst: routed.address }),
  };
  const routing: Action[] = routed
    ? [
        ...crossings.map((): Action => ({ type: 'dec_ttl' })),
        setField('eth_src', routed.lastMac),
        setField('eth_dst', to.mac),
      ]
    : [];
  const retagging: Action = to.vlan ? { type: 'mod_vlan_vid', value: BigInt(to.vlan) } : { type: 'pop_vlan' };
  return {
    match: matchOf({ in_port: from.port, ...onVlan(from.vlan), eth_src: from.mac, ...addressed }),
    actions: [...routing, ...(from.vlan === to.vlan ? [] : [retagging]), output(egressOf(fabric, dataflow).port)],
  };
}

export function hopsOf(fabric: State['fabric'], dataflow: Dataflow): v1.Hop[] | undefined {
  const exits = exitsOf(fabric, dataflow);
  return exits && hopsAlong(dataflow.from, exits, egressOf(fabric, dataflow).port);
}

export function hopsAlong(from: Endpoint, exits: readonly Exit[], outPort: number): v1.Hop[] {
  return [...exits, undefined].map((exit, index) => ({
    dpid: exits[index - 1]?.to.dpid ?? from.dpid,
    inPort: exits[index - 1]?.toPort ?? from.port,
    outPort: exit?.port ?? outPort,
    link: exit?.link,
  }));
}
