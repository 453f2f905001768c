/** 3.8: stations. */
import type { Station } from '../../v1/contract/network.ts';
import { shortStationId, stationViews } from '../../v1/views/stations.ts';
import { tenantViews } from '../../v1/views/tenants.ts';
import type { Call, Resource } from '../call.ts';
import { countOf, NONE } from '../counts.ts';
import { type Element, Texts } from '../document.ts';
import { check } from '../errors.ts';
import { portFilter } from '../port-filter.ts';
import { showDpid, showMac, showTime, upOrDown } from '../spelling.ts';
import { agrees, dpid, ipv4, name, portName, stationMac, vlanId } from '../values.ts';

const QUERY = {
  macaddr: stationMac.optional(),
  ipaddr: ipv4.optional(),
  dp_id: dpid.optional(),
  port_name: portName.optional(),
  vlan_id: vlanId.optional(),
  vtn_name: name.optional(),
};

export const STATIONS: Resource[] = [
  { uri: '/vtnstations', GET: (call) => stations(call) },
  { uri: '/vtnstations/detail', GET: (call) => stations(call, statistics) },
  { uri: '/vtnstations/count', GET: ({ controller }) => ({ count: { value: stationViews(controller).length } }) },
];

function chosenStations(call: Call): Station[] {
  const query = call.query(QUERY);
  check(query.dp_id || !(query.port_name || query.vlan_id), 'port_name and vlan_id need dp_id');
  const isAtPort = portFilter(call, query.dp_id, query.port_name);
  return stationViews(call.controller).filter(
    (station) =>
      agrees(query.macaddr, station.mac) &&
      (!query.ipaddr || station.ipv4.includes(query.ipaddr)) &&
      agrees(query.dp_id, station.at.dpid) &&
      isAtPort(station.at) &&
      agrees(query.vlan_id, station.vlan) &&
      agrees(query.vtn_name, station.vtn),
  );
}

function stations(call: Call, more?: (station: Station) => Element): Element {
  const down = new Set(
    tenantViews(call.controller).flatMap((tenant) =>
      tenant.vexternals.filter(({ fault }) => fault).map((external) => `${tenant.name},${external.name}`),
    ),
  );
  return {
    vtnstations: chosenStations(call).map((station) => ({
      stationid: shortStationId(station.id),
      createdtime: showTime(station.firstSeen),
      macaddr: showMac(station.mac),
      ipaddr: new Texts(station.ipv4),
      ipv6addr: new Texts(station.ipv6),
      maptype: station.vexternal.startsWith('?') ? 'vlan-map' : 'ofs-map',
      // A station is forgotten with the map that it came in by.
      mapstatus: 'valid',
      vtn_name: station.vtn,
      vex_name: station.vexternal,
      vexternalstatus: upOrDown(!down.has(`${station.vtn},${station.vexternal}`)),
      dp_id: showDpid(station.at.dpid),
      port_name: station.at.portName,
      vlan_id: station.vlan,
      statistics: more?.(station),
    })),
  };
}

/**
 * `rx` is what the network receives. The controller forwards nothing, and a station's rules last as long as it does,
 * so none of them has expired.
 */
function statistics({ sent, received }: Station): Element {
  const [rx, tx] = [countOf(sent), countOf(received)];
  const expired = { expiredrx: NONE, expiredtx: NONE, expireddroprx: NONE };
  return {
    openflowcontroller: { allrx: NONE, alltx: NONE },
    openflownw: { allrx: rx, alltx: tx, existingrx: rx, existingtx: tx, ...expired },
  };
}
