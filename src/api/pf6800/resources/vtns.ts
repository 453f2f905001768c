/** 4.1, 4.4 and 5.1: VTNs, the domain that one is bound to, and its topology. */
import type { NodeStatistics } from '../../v1/contract/network.ts';
import { tenantCounters } from '../../v1/views/tenant-tables.ts';
import type { Call, Resource } from '../call.ts';
import { countOf, NONE, rest } from '../counts.ts';
import type { Element } from '../document.ts';
import { check, named } from '../errors.ts';
import { nodesOf, tenantOf } from '../graph.ts';
import { Attribute, keyed, objects } from '../patterns.ts';
import { VTN } from '../places.ts';
import { showTime, upOrDown } from '../spelling.ts';
import { checkAtMostOne, name } from '../values.ts';
import { portMapFields } from './port-maps.ts';

const domain = new Attribute(VTN, 'domain');

export const VTNS: Resource[] = [
  ...objects({
    place: VTN,
    list: (call) => ({ vtns: keyed(VTN.key, call.children(undefined, 'vtn').keys()) }),
    show: times,
    detail: async (call) => ({
      status: 'enable',
      faultinfo: tenantOf(call).fault ? 'fault' : 'active',
      ...times(call),
      statistics: statistics((await tenantCounters(call.controller, call.key(VTN.key))).total),
    }),
  }),
  {
    uri: `${VTN.uri}/ofsdomain`,
    GET: (call) => ({ ofs_domain: { ofs_domain_name: domain.values(call)[0] } }),
    POST: async (call) => domain.add(call, (await call.body('ofs_domain', { ofs_domain_name: name })).ofs_domain_name),
  },
  {
    uri: `${VTN.uri}/ofsdomain/{ofs_domain_name}`,
    DELETE: (call) => domain.remove(call, call.key('ofs_domain_name')),
  },
  { uri: `${VTN.uri}/topologies`, GET: topologies },
];

function times(call: Call): Element {
  const { createdAt, changedAt } = tenantOf(call);
  return { createdtime: showTime(createdAt), lastcommittedtime: showTime(changedAt) };
}

/** Nothing in a VTN can be busy or switched off, so nothing is dropped for those reasons. */
function statistics({ rx, tx, drop }: NodeStatistics): Element {
  const byAddress = ({ all, multicast, broadcast }: NodeStatistics['rx']): Element => ({
    all: countOf(all),
    multicast: countOf(multicast),
    broadcast: countOf(broadcast),
  });
  const reasons = {
    vtnbusy: NONE,
    vtnrxdisabled: NONE,
    vtntxdisabled: NONE,
    vnodestatusdown: NONE,
    interfacestatusdown: NONE,
    vpacketloopcounter: countOf(drop.loop),
    routenotfound: countOf(drop.noRoute),
    flowfilter: countOf(drop.filter),
    congestioncontrol: countOf(drop.policing),
  };
  const all = countOf(drop.all);
  return {
    rx: byAddress(rx),
    tx: byAddress(tx),
    drop: { all, ...reasons, otherreason: rest(all, ...Object.values(reasons)) },
  };
}

function topologies(call: Call): Element {
  const optional = name.optional();
  const { if_name, ...given } = call.query({
    vbr_name: optional,
    vrt_name: optional,
    vex_name: optional,
    if_name: optional,
  });
  checkAtMostOne(given);
  check(!if_name || given.vbr_name || given.vrt_name, 'if_name needs vbr_name or vrt_name');
  const wanted = { vbridge: given.vbr_name, vrouter: given.vrt_name, vexternal: given.vex_name };
  const [kind, only] = Object.entries(wanted).find(([, one]) => one) ?? [];
  const all = nodesOf(tenantOf(call));
  const ofKind = all.filter((node) => node.kind === kind);
  return {
    topologies: (kind && only ? [named(ofKind, only, kind)] : all).map((node) => ({
      vtnnode: node.name,
      type: node.kind,
      status: upOrDown(node.up),
      interfaces: (if_name ? [named(node.interfaces, if_name, 'interface')] : node.interfaces).map((face) => ({
        if_name: face.name,
        status: upOrDown(face.up),
        connected_vnode: face.peer?.node,
        connected_vnode_interface: face.peer?.interface,
        ...(node.map && portMapFields(node.map, 'vlantag')),
      })),
    })),
  };
}
