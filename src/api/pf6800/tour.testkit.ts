/** A tour of every operation: it builds a routed tenant, reads it while hosts talk, and takes it apart. */
import { add } from '../../config/request.testkit.ts';
import { ofs } from './client.testkit.ts';
import type { Element } from './document.ts';

/** A request, its body, and part of its answer. */
export type Step = readonly [route: string, body?: Element, answer?: object];

export const RED = '/vtns/red';
export const [WEB, GW] = [`${RED}/vbridges/web`, `${RED}/vrouters/gw`];
const DB = `${RED}/vbridges/db`;
export const X1 = `${RED}/vexternals/x1`;
const ROUTE = { ipaddr: '192.168.0.0', nexthopaddr: '10.0.2.12', netmask: '255.255.0.0' };
const ROUTE_ID = '192.168.0.0-10.0.2.12-255.255.0.0';

export const get = (path: string, answer: object): Step => [`GET ${path}`, undefined, answer];
export const named = (key: string, ...names: string[]): object[] => names.map((name) => ({ [key]: name }));
const face = (node: string, if_name: string): Step => [
  `POST ${node}/interfaces`,
  { interface: { if_name } },
  { interface: { if_name } },
];
const link = (vlk_name: string, vbr_name: string, if_name: string, vtnnode_name: string, other: string): Step => [
  `POST ${RED}/vlinks`,
  { vlink: { vlk_name, vbr_name, if_name, vtnnode_name, vtnnode_if_name: other } },
  { vlink: { vlk_name } },
];

/** What this API can only read. */
export const PHYSICAL_CONFIG = [
  add('domain:campus', {
    switches: [1, 2, 3, 4, 9],
    'subdomain:wing': { switches: [2], 'gateway:up': { switch: 2, port: 'eth3', priority: 200 } },
  }),
  add('trunk_group:pair', { switches: [3, 4] }),
  add('trunk:uplink', { group: 'pair', members: [3, 4].map((dpid) => ({ switch: dpid, port: 'eth4' })) }),
];

export const BUILDING: Step[] = [
  ['POST /vtns', { vtn: { vtn_name: 'red' } }],
  [`POST ${RED}/ofsdomain`, { ofs_domain: { ofs_domain_name: 'campus' } }],
  [`POST ${RED}/vbridges`, { vbridge: { vbr_name: 'web' } }],
  [`POST ${RED}/vbridges`, { vbridge: { vbr_name: 'db' } }],
  [`POST ${RED}/vrouters`, { vrouter: { vrt_name: 'gw' } }],
  [`POST ${RED}/vexternals`, { vexternal: { vex_name: 'x1' } }],
  [`POST ${RED}/vexternals`, { vexternal: { vex_name: 'x3' } }],
  ...[face(WEB, 'a'), face(WEB, 'b'), face(WEB, 'up'), face(DB, 'up'), face(GW, 'web'), face(GW, 'db')],
  face(`${RED}/vexternals/x3`, 'eth'),
  [`POST ${X1}/interfaces`, { interface: {} }, { interface: { if_name: 'IF_WA_1' } }],
  link('l1', 'web', 'a', 'x1', 'IF_WA_1'),
  link('l3', 'web', 'b', 'x3', 'eth'),
  link('r1', 'web', 'up', 'gw', 'web'),
  link('r2', 'db', 'up', 'gw', 'db'),
  [`PUT ${X1}/ofsmap`, { ofsmap: { dp_id: ofs(1), port_name: 'eth1' } }],
  [`PUT ${RED}/vexternals/x3/ofsmap`, { ofsmap: { dp_id: ofs(3), port_name: 'eth1', vlan_id: '30', tagged: 'true' } }],
  [`PUT ${X1}/additional_infos`, { additional: { op: 'add', additional_info: '<b>"a", & \'b\'</b>' } }],
  [
    `POST ${DB}/vlanmaps`,
    { vlanmap: { ofs_subdomain_name: 'wing', vlan_id: '20' } },
    { vlanmap: { vlanmap_id: 'wing-0014' } },
  ],
  [`PUT ${WEB}/ipaddress`, { hostaddress: { ipaddr: '10.0.1.250', prefix: '24' } }],
  [`PUT ${GW}/interfaces/web/ipaddress`, { interface: { ipaddr: '10.0.1.1', netmask: '255.255.255.0' } }],
  [`PUT ${GW}/interfaces/db/ipaddress`, { interface: { ipaddr: '10.0.2.1', prefix: '24' } }],
  [`PUT ${GW}/interfaces/web/macaddress`, { interface: { macaddr: '0200.00AA.0001' } }],
  [`POST ${GW}/static_iproutes`, { static_iproute: ROUTE }, { static_iproute: { static_iproute_id: ROUTE_ID } }],
  [`POST ${GW}/dhcprelay/interfaces`, { interface: { if_name: 'web' } }],
  [`POST ${GW}/dhcprelay/servers`, { server: { ipaddr: '10.0.2.12' } }],
  [`PUT ${GW}/dhcprelay`, { dhcprelay: { dhcp_relay_status: 'enable' } }],
  ['PUT /pfc/startup_configuration'],
];

const AT_H3 = `dp_id=${ofs(3)}&port_name=eth1`;
const FROM_H1 = { status: 'active', ingressofsdpid: ofs(1), inport: '1', egressofsdpid: ofs(3), outport: '1' };
const TO_H3 = { match: { inport: '1', srcmac: '0200.0000.0001' }, action: { setvlan_id: '30', outport: '1' } };
const TWO = { totalcount: { value: '2' } };
const SUBDOMAIN = { subdomain_name: 'wing', conn_ofs_count: '1', path_ctrl_method: 'pf-standard' };

const PHYSICAL: Step[] = [
  get('/pfc/alarms', {}),
  get('/pfc_webapi_version', { webapi_version: { version: 'V1.4' } }),
  get(`/realnetwork/dataflows?${AT_H3}`, { dataflows: [FROM_H1, { ingressofsdpid: ofs(3) }], ...TWO }),
  get(`/realnetwork/dataflows/detail?${AT_H3}`, { dataflows: [{ flowentryinformation: TO_H3, statistics: {} }, {}] }),
  get(`/realnetwork/dataflows/info?${AT_H3}`, {
    dataflows: [{ pathinformations: [{ hop: '1', ofs: ofs(1) }, { ofs: ofs(4) }, { hop: '3', ofs: ofs(3) }] }, {}],
  }),
  get(`/realnetwork/dataflows/count?${AT_H3}`, { dataflow: { count: '2' } }),
  get('/realnetwork/topologies', {
    topologies: [
      { ports: [{}, { port_name: 'eth2', neighbor: { dp_id: ofs(2), port_name: 'eth3' } }, {}, {}] },
      {},
      {},
      {},
    ],
  }),
  get('/realnetwork/topologies/detail', {
    topologies: [
      {
        status: 'connected',
        ports: [{ duplex: 'full' }, { neighbor: { linkstatus: 'up' } }, {}, { portstatus: 'down' }],
      },
      ...[{}, {}, {}],
    ],
  }),
  get('/realnetwork/ofses', { ofses: named('dp_id', ofs(1), ofs(2), ofs(3), ofs(4)) }),
  get('/realnetwork/ofses/description', { ofses: [{ dp_id: ofs(1), description: {} }, {}, {}, {}] }),
  get(`/realnetwork/ofses/${ofs(1)}`, { ofs: { ports: named('port_name', 'eth1', 'eth2', 'eth3', 'eth4') } }),
  get(`/realnetwork/ofses/${ofs(1)}/detail`, {
    ofs: { avoidstatus: 'off', ports: [{ id: '1', operstatus: 'up', statistics: { rx_errors: '0' } }, {}, {}, {}] },
  }),
  get(`/realnetwork/ofses/${ofs(2)}/description`, { ofs: { dp_id: ofs(2), description: {} } }),
  get('/realnetwork/ofsdomains', {
    ofsdomaininfo: {
      ofsdomains: [
        { ofssubdomains: [{ ...SUBDOMAIN, gateway: { connectedofses: [{ port_cnt: '1', active_cnt: '1' }] } }] },
      ],
      ofsdomainstatistics: { ofsdomaincount: { config_count: '1', connected_count: '4', disconnected_count: '0' } },
    },
  }),
  get('/realnetwork/ofsdomains/detail?ofs_domain_name=campus&ofs_subdomain_name=wing', {
    ofsdomaininfo: {
      ofsdomains: [
        {
          ofssubdomains: [
            {
              gateway: { connectedofses: [{ ports: [{ port_name: 'eth3', active: 'true', priority: '200' }] }] },
              vtnsubdomainmapping: { mapping: 'yes', vtns: [{ mappings: [{ vbr_name: 'db', vlan_id: '20' }] }] },
            },
          ],
        },
      ],
    },
  }),
  get('/vtnstations?ipaddr=10.0.2.12', {
    vtnstations: [{ macaddr: '0200.0000.0002', ipaddr: ['10.0.2.12'], maptype: 'vlan-map', vlan_id: '20' }],
  }),
  get('/vtnstations/detail?macaddr=0200.0000.0001', {
    vtnstations: [{ vex_name: 'x1', statistics: { openflownw: {} } }],
  }),
  get('/vtnstations/count', { count: { value: '3' } }),
  get('/realnetwork/trunkports', { trunkports: named('trunk_port_name', 'uplink') }),
  get('/realnetwork/trunkports/uplink', {
    trunk_port: { member_ports: named('dp_id', ofs(3), ofs(4)), stack_link_ports: named('direction', 'east', 'west') },
  }),
  get('/realnetwork/trunkportgroups', { trunk_port_groups: named('trunk_port_group_name', 'pair') }),
  get('/realnetwork/trunkportgroups/pair', {
    trunk_port_group: {
      shared_stack_link_ports: [{ ofs_index: 'ofs1', east: 'eth2' }, { west: 'eth3' }],
      trunk_ports: [{ load_balance: 'hash', member_ports: named('ofs_index', 'ofs1', 'ofs2') }],
    },
  }),
];

const WEB_ADDRESS = { ipaddr: '10.0.1.1', netmask: '255.255.255.0' };
const STATIC = { dstaddr: '192.168.0.0', gateway: '10.0.2.12', flags: 'UGS', if_name: 'db' };

const VIRTUAL: Step[] = [
  get('/vtns', { vtns: named('vtn_name', 'red') }),
  get(RED, { vtn: { vtn_name: 'red' } }),
  get(`${RED}/detail`, { vtn: { status: 'enable', faultinfo: 'active', statistics: { drop: { flowfilter: {} } } } }),
  get(`${RED}/dataflows`, {
    dataflows: [{ ingressvnode: 'x1', egressvnode: 'x3', egressportname: 'eth1' }, {}, {}, {}],
  }),
  get(`${RED}/dataflows/detail`, {
    dataflows: [TO_H3, { match: { vlan_id: '30' }, action: { stripvlanheader: 'true' } }, {}, {}],
  }),
  get(`${RED}/dataflows/count`, { dataflow: { count: '4' } }),
  get(`${RED}/ofsmaps`, { ofsmaps: [{ vnodename: 'x1' }, { vlan_tag: 'tagged' }, { type: 'dynamic', dp_id: ofs(2) }] }),
  get(`${RED}/ofsdomain`, { ofs_domain: { ofs_domain_name: 'campus' } }),
  get(`${RED}/vbridges`, { vbridges: named('vbr_name', 'web', 'db') }),
  get(DB, { vbridge: { interfaces: [{ if_name: 'up' }, {}] } }),
  get(`${WEB}/detail`, {
    vbridge: {
      status: 'up',
      interfaces: [{ status: 'up', tx: { flooding: {} } }, {}, { rx: { all: { packets: '3' } } }],
      flooding: { unknownunicast: {}, multibroad: {} },
    },
  }),
  get(`${WEB}/ipaddress`, { hostaddress: { ipaddr: '10.0.1.250', netmask: '255.255.255.0' } }),
  get(`${WEB}/interfaces`, { interfaces: named('if_name', 'a', 'b', 'up') }),
  get(`${WEB}/interfaces/b`, { interface: { if_name: 'b', ifindex: '2', mtu: '1500' } }),
  get(`${WEB}/interfaces/b/detail`, { interface: { adminstatus: 'up', operstatus: 'up' } }),
  get(`${WEB}/macentries?if_name=b`, { macentries: [{ macaddr: '0200.0000.0003', port_name: 'b', ifkind: '' }] }),
  get(`${WEB}/macentries/count?type=dynamic`, { macentry: { totalcount: '2' } }),
  get(`${DB}/vlanmaps`, { vlanmaps: [{ vlanmap_id: 'wing-0014', ofs_subdomain_name: 'wing', vlan_id: '20' }] }),
  get(`${X1}/ofsmap`, { ofsmap: { type: 'static', maptype: 'ofs-map', dp_id: ofs(1), vlan_tag: 'untagged' } }),
  get(`${RED}/vlinks`, { vlinks: [...named('vlk_name', 'l1', 'l3', 'r1', 'r2'), {}] }),
  get(`${RED}/vlinks/r2`, {
    vlink: { vnode1name: 'db', interface1name: 'up', vnode2name: 'gw', interface2name: 'db' },
  }),
  get(`${RED}/vlinks/r2/detail`, { vlink: { statistics: { vnode1tovnode2: { packets: '3' } } } }),
  get(`${RED}/vlinks/l1/detail`, { vlink: { status: 'up', statistics: { vnode2tovnode1: {} } } }),
  get('/l2domains?vtn_name=red&vbr_name=db', {
    count: '1',
    l2domains: [{ vtninfo: { vbr_name: 'db' }, realnetworkinfos: [{ dp_id: ofs(2), vlan_id: '20' }] }],
  }),
  get(`${RED}/topologies?vex_name=x3`, {
    topologies: [{ type: 'vexternal', interfaces: [{ connected_vnode: 'web', vlan_id: '30', vlantag: 'tagged' }] }],
  }),
  get(`${RED}/vexternals`, { vexternals: [...named('vex_name', 'x1', 'x3'), {}] }),
  get(X1, { vexternal: { vex_name: 'x1', interface: { if_name: 'IF_WA_1' } } }),
  get(`${X1}/detail`, { vexternal: { status: 'up', interface: { status: 'up', statistics: {} } } }),
  get(`${X1}/additional_infos`, { additionals: named('additional_info', '<b>"a", & \'b\'</b>') }),
  get(`${X1}/interfaces`, { interface: { if_name: 'IF_WA_1' } }),
  get(`${X1}/interfaces/IF_WA_1`, { interface: { if_name: 'IF_WA_1' } }),
  get(`${X1}/interfaces/IF_WA_1/detail`, { interface: { status: 'up', statistics: {} } }),
  get(`${RED}/vrouters`, { vrouters: named('vrt_name', 'gw') }),
  get(GW, { vrouter: { interfaces: named('if_name', 'web', 'db') } }),
  get(`${GW}/detail`, {
    vrouter: {
      status: 'up',
      interfaces: [{ rx: { all: { packets: '3' } }, tx: { forwarding: { packets: '3' } } }, {}],
      drop: { noroute: { packets: '0' } },
    },
  }),
  get(`${GW}/dhcprelay`, { dhcprelay: { dhcp_relay_status: 'active' } }),
  get(`${GW}/dhcprelay/interfaces`, { interfaces: named('if_name', 'web') }),
  get(`${GW}/dhcprelay/servers`, { servers: named('ipaddr', '10.0.2.12') }),
  get(`${GW}/interfaces`, { interfaces: named('if_name', 'web', 'db') }),
  get(`${GW}/interfaces/web`, { interface: { ifindex: '1', macaddr: '0200.00aa.0001', ...WEB_ADDRESS } }),
  get(`${GW}/interfaces/web/detail`, { interface: { operstatus: 'up', ...WEB_ADDRESS } }),
  get(`${GW}/interfaces/web/ipaddress`, { interface: { if_name: 'web', ...WEB_ADDRESS } }),
  get(`${GW}/interfaces/web/macaddress`, { interface: { if_name: 'web', macaddr: '0200.00aa.0001' } }),
  get(`${GW}/iproutes`, { iproutes: [{ gateway: '0.0.0.0', flags: 'U' }, {}, { ...STATIC, nw: 'N' }] }),
  get(`${GW}/iproutes/detail`, { iproutes: [{}, {}, { ...STATIC, netgroup_name: '-', groupmetric: '-' }] }),
  get(`${GW}/static_iproutes`, { static_iproutes: [{ static_iproute_id: ROUTE_ID, ...ROUTE }] }),
  get(`${GW}/arpentries`, { totalcount: { value: '4' } }),
  get(`${GW}/arpentries/count`, { arpentry: { totalcount: '4' } }),
];

export const READING: Step[] = [...PHYSICAL, ...VIRTUAL];

export const REMOVING: Step[] = [
  [`DELETE /vlanmapinfo?dp_id=${ofs(2)}&port_name=eth1&vlan_id=20`],
  get('/vtnstations/count', { count: { value: '2' } }),
  [`DELETE ${DB}/vlanmaps/wing-0014?ofs_subdomain_name=wing&vlan_id=20`],
  get(`${DB}/vlanmaps`, { vlanmaps: [] }),
  [`DELETE ${GW}/static_iproutes/${ROUTE_ID}?ipaddr=192.168.0.0&prefix=16&nexthopaddr=10.0.2.12`],
  get(`${GW}/static_iproutes`, { static_iproutes: [] }),
  [`DELETE ${GW}/dhcprelay/servers/10.0.2.12`],
  [`DELETE ${GW}/dhcprelay/interfaces/web`],
  [`DELETE ${GW}/interfaces/web/macaddress?macaddr=0200.00aa.0001`],
  [`DELETE ${GW}/interfaces/web/ipaddress?ipaddr=10.0.1.1&prefix=24`],
  [`DELETE ${WEB}/ipaddress?ipaddr=10.0.1.250&netmask=255.255.255.0`],
  [`DELETE ${X1}/ofsmap?dp_id=${ofs(1)}&port_name=eth1`],
  [`PUT ${X1}/additional_infos`, { additional: { op: 'delete', additional_info: '<b>"a", & \'b\'</b>' } }],
  [`DELETE ${RED}/ofsdomain/campus`],
  [`DELETE ${RED}/vlinks/r1`],
  [`DELETE ${X1}/interfaces/IF_WA_1`],
  [`DELETE ${GW}/interfaces/db`],
  [`DELETE ${WEB}/interfaces/b`],
  [`DELETE ${RED}/vexternals/x3`],
  [`DELETE ${DB}`],
];

/** What `REMOVING` leaves of the tenant. */
export const REMAINS = {
  'vbridge:web': { 'interface:a': {}, 'interface:up': {} },
  'vrouter:gw': { dhcp_relay: true, 'interface:web': {} },
  'vexternal:x1': {},
};

export const ENDING: Step[] = [
  [`DELETE ${GW}`],
  get(`${RED}/vrouters`, { vrouters: [] }),
  [`DELETE ${RED}`],
  get('/vtns', { vtns: [] }),
];
