/** 4.5 to 4.8 and 4.12: vBridges, with their interfaces, MAC tables and L2 domains. */
import { tenantTables } from '../../v1/views/tenant-tables.ts';
import { tenantViews } from '../../v1/views/tenants.ts';
import type { Call, Resource } from '../call.ts';
import { countOf, NONE, nodeDrops, rest } from '../counts.ts';
import type { Element } from '../document.ts';
import { check } from '../errors.ts';
import { nodeAt, nodesAt, statisticsOf } from '../graph.ts';
import { linkTraffic } from '../link-traffic.ts';
import { objects } from '../patterns.ts';
import { VBRIDGE, VBRIDGE_INTERFACE, VEXTERNAL, VTN } from '../places.ts';
import { showAddress, showDpid, showMac, upOrDown } from '../spelling.ts';
import { agrees, name, oneOf } from '../values.ts';
import { INTERFACE_PREFIX, interfaceFacts, interfaceList, interfaceStatus, ipAddress, nodeList } from './nodes.ts';

export const VBRIDGES: Resource[] = [
  ...objects({
    place: VBRIDGE,
    list: (call) => nodeList(call, VBRIDGE),
    show: (call) => interfaceList(call, VBRIDGE),
    detail,
  }),
  ipAddress(VBRIDGE, 'hostaddress', (call) => showAddress(call.existing(VBRIDGE).address)),
  ...objects({
    place: VBRIDGE_INTERFACE,
    namePrefix: INTERFACE_PREFIX,
    list: (call) => interfaceList(call, VBRIDGE),
    show: (call) => interfaceFacts(call, VBRIDGE),
    detail: (call) => ({ ...interfaceFacts(call, VBRIDGE), ...interfaceStatus(call, VBRIDGE) }),
  }),
  {
    uri: `${VBRIDGE.uri}/macentries`,
    async GET(call) {
      const macentries = await macEntries(call);
      return { macentries, totalcount: { value: macentries.length } };
    },
  },
  {
    uri: `${VBRIDGE.uri}/macentries/count`,
    GET: async (call) => ({ macentry: { totalcount: (await macEntries(call)).length } }),
  },
  { uri: '/l2domains', GET: l2Domains },
];

async function detail(call: Call): Promise<Element> {
  const [bridge, { address }] = [nodeAt(call, VBRIDGE), call.existing(VBRIDGE)];
  const statistics = await statisticsOf(call);
  const own = statistics.get(bridge.name);
  return {
    status: upOrDown(bridge.up),
    interfaces: bridge.interfaces.map(({ name: if_name, up, peer }) => {
      const { toBridge, fromBridge, toMany } = linkTraffic(statistics, peer);
      // What the vBridge's own address sends is not counted apart.
      const host = address && peer ? undefined : NONE;
      const tx = { all: fromBridge, multibroad: toMany, unicast: rest(fromBridge, toMany), flooding: toMany, host };
      return { if_name, status: upOrDown(up), rx: { all: toBridge }, tx };
    }),
    flooding: own && {
      unknownunicast: { count: own.flooded.unknown.packets },
      multibroad: { count: rest(countOf(own.flooded.all), countOf(own.flooded.unknown)).packets },
    },
    // Unlike a vRouter, it holds no packet while it waits for an answer.
    drop: own && { ...nodeDrops(own), timeout: NONE },
  };
}

async function macEntries(call: Call): Promise<Element[]> {
  const { type, if_name } = call.query({ type: oneOf('dynamic', 'static').optional(), if_name: name.optional() });
  const bridge = nodeAt(call, VBRIDGE);
  const onTrunk = new Set(nodesAt(call, VEXTERNAL).flatMap((node) => (node.map?.trunk ? node.name : [])));
  const trunkFaces = new Set(
    bridge.interfaces.flatMap((face) => (onTrunk.has(face.peer?.node ?? '') ? face.name : [])),
  );
  return (await tenantTables(call.controller, call.key(VTN.key))).macs
    .filter((entry) => entry.vbridge === bridge.name && agrees(type, entry.type) && agrees(if_name, entry.interface))
    .map((entry) => ({
      macaddr: showMac(entry.mac),
      type: entry.type,
      port_name: entry.interface,
      ifkind: trunkFaces.has(entry.interface ?? '') ? 'trunk' : '',
    }));
}

function l2Domains(call: Call): Element {
  const { vtn_name, vbr_name } = call.query({ vtn_name: name.optional(), vbr_name: name.optional() });
  check(vtn_name || !vbr_name, 'vbr_name needs vtn_name');
  const l2domains = tenantViews(call.controller)
    .filter((tenant) => agrees(vtn_name, tenant.name))
    .flatMap((tenant) =>
      tenant.vbridges
        .filter((bridge) => bridge.tag !== undefined && agrees(vbr_name, bridge.name))
        .map((bridge) => ({
          domain_id: bridge.tag,
          vtninfo: { vtn_name: tenant.name, vbr_name: bridge.name },
          realnetworkinfos: bridge.presence.map(({ dpid, vlan }) => ({ dp_id: showDpid(dpid), vlan_id: vlan })),
        })),
    );
  return { count: l2domains.length, l2domains };
}
