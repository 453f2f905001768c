/** The tour's steps for chapters 7 and 8, on the tenant that its other steps build. */
import { ofs } from './client.testkit.ts';
import type { Element } from './document.ts';
import { GW, get, named, RED, type Step, WEB, X1 } from './tour.testkit.ts';

const ECHO = { seqnum: '10', ipdstaddr: '10.0.1.0', ipdstaddrprefix: '24', ipproto: '1' };
const WIDE = {
  seqnum: '2',
  macdstaddr: '0200.0000.00aa',
  macsrcaddr: '0200.0000.00bb',
  macethertype: '0x86dd',
  macvlanpriority: '0',
  ipv6dstaddr: '2001:db8::',
  ipv6dstaddrprefix: '32',
  ipv6srcaddr: '2001:db8::1',
  ipproto: '6',
  ipdscp: '0',
  l4dstport: '1024',
  l4dstendport: '2047',
  l4srcport: '0',
};
const RESTRICT = { dstip: 'true', ipproto: 'true' };
const SET = { priority: '0', dscp: '46' };
const REDIRECT = { vnode_name: 'x3', if_name: 'eth', macdstaddr: '0200.0000.0003' };
const WEIGHT = { dp_id: ofs(2), port_name: 'eth2', weight: '4294967295' };
const METER = { rateunit: 'kbps', cir: '1000', cbs: '1000', pir: '2000', pbs: '2000' };
const COLOURS = { meter: METER, greenaction: { green_action: 'pass' }, redaction: { red_action: 'drop' } };
const ROUTE = { ipaddr: '172.16.0.0', nexthopaddr: '10.0.2.12', netmask: '255.240.0.0' };
const ROUTE_ID = '172.16.0.0-10.0.2.12-255.240.0.0-watch';

const WATCH = `${WEB}/netmongroups/watch`;
const POLICY = '/realnetwork/pathpolicies/1';
const PROFILE = '/policing/profiles/slow';
const SAFE = `${X1}/interfaces/IF_WA_1/safeflowfilters`;

const FILTERED = [RED, WEB, `${WEB}/interfaces/a`, `${GW}/interfaces/web`, `${X1}/interfaces/IF_WA_1`];
const MAPPED = ['/realnetwork/pathmap', `${RED}/pathmap`];
const POLICED = [RED, WEB, X1];

const ZERO = { packets: '0', octets: '0' };
const COUNTED = { statistics: { software: ZERO, existingflow: {}, expiredflow: ZERO, total: {} } };
const MATCHED = {
  ...COUNTED,
  flowlist: { fl_name: 'ping', ip_version: 'ip', flowlistentries: [{ ...ECHO, ...COUNTED }] },
};

const post = (path: string, body: Element): Step => [`POST ${path}`, body];
const put = (path: string, body: Element): Step => [`PUT ${path}`, body];
const remove = (...paths: string[]): Step[] => paths.map((path) => [`DELETE ${path}`]);
const profile = (prf_name: string): Element => ({ policing: { profile: { prf_name } } });

export const POLICY_BUILDING: Step[] = [
  post('/flowlists', { flowlist: { fl_name: 'ping', restrict: RESTRICT } }),
  post('/flowlists/ping/flowlistentries', { flowlistentry: { seqnum: '10', ipdstaddr: '10.0.1.0' } }),
  put('/flowlists/ping/flowlistentries/10', { flowlistentry: { op: 'add', ipdstaddrprefix: '24', ipproto: '1' } }),
  post('/flowlists', { flowlist: { fl_name: 'six', ip_version: 'ipv6' } }),
  post('/flowlists/six/flowlistentries', { flowlistentry: { seqnum: '10', ipv6icmptypenum: '128' } }),
  post('/flowlists/six/flowlistentries', { flowlistentry: WIDE }),
  post(`${WEB}/netmongroups`, { netmongroup: { name: 'watch' } }),
  post(`${WATCH}/moniphosts`, { host: { ipaddr: '10.0.1.11', health_interval: '600' } }),
  put(WATCH, { netmongroup: { status: 'enable' } }),
  [
    `POST ${GW}/nmg_iproutes`,
    { nmg_iproute: { ...ROUTE, netgroup_name: 'watch', groupmetric: '5' } },
    { nmg_iproute: { nmg_iproute_id: ROUTE_ID } },
  ],
  ...FILTERED.flatMap((place) => [
    post(`${place}/flowfilters`, { flowfilter: { ff_type: 'in' } }),
    post(`${place}/flowfilters/in/flowfilterentries`, {
      flowfilterentry: { seqnum: '7', fl_name: 'ping', nmg_name: 'watch' },
    }),
    put(`${place}/flowfilters/in/flowfilterentries/7`, {
      flowfilterentry: { op: 'add', action_type: 'pass', set: SET },
    }),
  ]),
  post(SAFE, { safeflowfilter: { priority: '3', restrict: RESTRICT } }),
  post(`${SAFE}/3/flowfilterentries`, {
    safeflowfilterentry: { entryid: '3000', fl_name: 'ping', action_type: 'drop' },
  }),
  put(`${SAFE}/3/flowfilterentries/3000`, {
    safeflowfilterentry: { op: 'add', action_type: 'redirect', redirectdst: REDIRECT },
  }),
  post('/realnetwork/pathpolicies', { pathpolicy: { ppol_idx: '1' } }),
  put(`${POLICY}/linkweights`, { linkweight: { op: 'add', ...WEIGHT } }),
  ...MAPPED.flatMap((map) => [
    post(`${map}/pathmapentries`, { pathmapentry: { seqnum: '1', fl_name: 'ping', ageout_time: '60' } }),
    put(`${map}/pathmapentries/1`, { pathmapentry: { op: 'add', ppol_idx: '1' } }),
  ]),
  post('/policing/profiles', profile('slow')),
  post(`${PROFILE}/profileentries`, { profileentry: { seqnum: '255', tworatethreecolor: COLOURS } }),
  put(`${PROFILE}/profileentries/255`, { profileentry: { op: 'add', fl_name: 'ping' } }),
  ...POLICED.map((place) => put(`${place}/policing`, profile('slow'))),
  post('/policing/profiles', profile('flood')),
  post('/policing/profiles/flood/profileentries', { profileentry: { seqnum: '1', tworatethreecolor: COLOURS } }),
];

function filterReading(place: string): Step[] {
  const filter = `${place}/flowfilters/in`;
  const brief = { seqnum: '7', fl_name: 'ping', action_type: 'pass', nmg_name: 'watch' };
  const detail = { seqnum: '7', action_type: 'pass', nmg_name: 'watch', set: SET, ...MATCHED };
  return [
    get(`${place}/flowfilters`, { flowfilters: named('ff_type', 'in') }),
    get(filter, { flowfilter: { ff_type: 'in', flowfilterentries: [brief] } }),
    get(`${filter}/detail`, { flowfilter: { ff_type: 'in', flowfilterentries: [detail] } }),
    get(`${filter}/flowfilterentries`, { flowfilterentries: named('seqnum', '7') }),
    get(`${filter}/flowfilterentries/7`, {
      flowfilter: { ff_type: 'in', flowfilterentry: { ...brief, ...([RED, WEB].includes(place) && { set: SET }) } },
    }),
    get(`${filter}/flowfilterentries/7/detail`, { flowfilter: { ff_type: 'in', flowfilterentry: detail } }),
  ];
}

function mapReading(map: string): Step[] {
  const policy = { seqnum: '1', ppol_idx: '1', ppol_type: 'link-weights' };
  const brief = { ...policy, fl_name: 'ping', ip_version: 'ip' };
  const detail = { ...policy, ...MATCHED, linkweights: [WEIGHT] };
  return [
    get(map, { pathmap: { pathmapentries: [brief] } }),
    get(`${map}/detail`, { pathmap: { pathmapentries: [detail] } }),
    get(`${map}/pathmapentries`, { pathmapentries: named('seqnum', '1') }),
    get(`${map}/pathmapentries/1`, { pathmapentry: brief }),
    get(`${map}/pathmapentries/1/detail`, { pathmapentry: detail }),
  ];
}

function policingReading(place: string): Step[] {
  const rate = (more: object): object => ({
    policing: {
      profile: { prf_name: 'slow', profileentries: [{ seqnum: '255', tworatethreecolor: COLOURS, ...more }] },
    },
  });
  const policer = { vexternal: 'x1', port: 'eth1', status: 'active' };
  return [
    get(`${place}/policing?seqnum=255`, rate(place === X1 ? { ofses: [{ dp_id: ofs(1), policer }] } : {})),
    get(`${place}/policing/detail`, rate({ statistics: { red_packets: '0' } })),
  ];
}

const TARGET = { ipaddr: '10.0.1.11', health_interval: '600', wait_time: '2' };
const HEALTHY = { ipaddr: '10.0.1.11', status: 'health', pingtrbl: '0' };
const SAFE_BRIEF = { entryid: '3000', fl_name: 'ping', action_type: 'redirect' };
const SAFE_DETAIL = { ...SAFE_BRIEF, status: 'active', redirectdst: REDIRECT, ...MATCHED };
const RATE = { seqnum: '255', fl_name: 'ping', tworatethreecolor: COLOURS };

export const POLICY_READING: Step[] = [
  get('/flowlists', { flowlists: named('fl_name', 'ping', 'six') }),
  get('/flowlists/ping', { flowlist: { ip_version: 'ip', restrict: RESTRICT, flowlistentries: [ECHO] } }),
  get('/flowlists/six', { flowlist: { ip_version: 'ipv6', flowlistentries: [WIDE, { ipv6icmptypenum: '128' }] } }),
  get('/flowlists/six/flowlistentries', { flowlistentries: named('seqnum', '2', '10') }),
  get('/flowlists/six/flowlistentries/2', { flowlistentry: WIDE }),
  ...FILTERED.flatMap(filterReading),
  get(SAFE, { safeflowfilters: named('priority', '3') }),
  get(`${SAFE}/3`, { safeflowfilter: { priority: '3', safeflowfilterentries: [SAFE_BRIEF] } }),
  get(`${SAFE}/3/detail`, { safeflowfilter: { restrict: RESTRICT, safeflowfilterentries: [SAFE_DETAIL] } }),
  get(`${SAFE}/3/flowfilterentries`, { safeflowfilterentries: named('entryid', '3000') }),
  get(`${SAFE}/3/flowfilterentries/3000`, {
    safeflowfilter: { safeflowfilterentry: { ...SAFE_BRIEF, redirectdst: REDIRECT } },
  }),
  get(`${SAFE}/3/flowfilterentries/3000/detail`, {
    safeflowfilter: { restrict: RESTRICT, safeflowfilterentry: SAFE_DETAIL },
  }),
  get(`${WEB}/netmongroups`, { netmongroups: named('name', 'watch') }),
  get(WATCH, { netmongroup: { name: 'watch', hosts: [TARGET] } }),
  get(`${WATCH}/detail`, { netmongroup: { status: 'health', hosts: [HEALTHY] } }),
  get(`${WATCH}/moniphosts`, { hosts: named('ipaddr', '10.0.1.11') }),
  get(`${WATCH}/moniphosts/10.0.1.11`, { host: TARGET }),
  get(`${WATCH}/moniphosts/10.0.1.11/detail`, { netmongroup: { name: 'watch', status: 'health', host: HEALTHY } }),
  get(`${GW}/nmg_iproutes`, { nmg_iproutes: [{ nmg_iproute_id: ROUTE_ID, ...ROUTE }] }),
  get(`${GW}/static_iproutes`, { static_iproutes: [{ ipaddr: '192.168.0.0' }] }),
  get(`${GW}/iproutes`, { iproutes: [{}, {}, {}, { dstaddr: '172.16.0.0', nw: 'Y' }] }),
  get(`${GW}/iproutes/detail`, { iproutes: [{}, {}, {}, { netgroup_name: 'watch', groupmetric: '5' }] }),
  get('/realnetwork/pathpolicies', { pathpolicies: named('ppol_idx', '1') }),
  get(POLICY, { pathpolicy: { ppol_idx: '1', linkweights: [WEIGHT] } }),
  get(`${POLICY}/linkweights?dp_id=${ofs(2)}&port_name=eth2`, { linkweights: [WEIGHT] }),
  get('/realnetwork/topologies/detail', {
    topologies: [
      {},
      { ports: [{}, { neighborpolicy: { policyindex0: '1', policyindex1: WEIGHT.weight } }, {}, {}] },
      {},
      {},
    ],
  }),
  ...MAPPED.flatMap(mapReading),
  get('/policing/profiles', { policing: { profiles: named('prf_name', 'slow', 'flood') } }),
  get(PROFILE, { policing: { profile: { prf_name: 'slow', profileentries: [RATE] } } }),
  get(`${PROFILE}/profileentries`, { profileentries: named('seqnum', '255') }),
  get(`${PROFILE}/profileentries/255`, { profileentry: RATE }),
  ...POLICED.flatMap(policingReading),
  get('/flooding/policing', {
    policing: { profile: { prf_name: 'flood', profileentry: { tworatethreecolor: COLOURS } } },
  }),
  get('/flooding/policing/detail', { policing: { profile: { profileentry: { statistics: { red_bytes: '0' } } } } }),
  get(`/realnetwork/qosflowentries?dp_id=${ofs(1)}`, { qosflowentry: {} }),
];

export const POLICY_REMOVING: Step[] = [
  ...POLICED.flatMap((place) => remove(`${place}/policing`)),
  ...remove(`${PROFILE}/profileentries/255`, PROFILE, '/policing/profiles/flood'),
  ...MAPPED.flatMap((map) => remove(`${map}/pathmapentries/1`)),
  put(`${POLICY}/linkweights`, { linkweight: { op: 'delete', ...WEIGHT } }),
  get(`${POLICY}/linkweights`, { linkweights: [] }),
  ...remove(POLICY, `${SAFE}/3/flowfilterentries/3000`, `${SAFE}/3`),
  ...FILTERED.flatMap((place) => remove(`${place}/flowfilters/in/flowfilterentries/7`, `${place}/flowfilters/in`)),
  ...remove(`${GW}/nmg_iproutes/${ROUTE_ID}?ipaddr=172.16.0.0&prefix=12&nexthopaddr=10.0.2.12&netgroup_name=watch`),
  ...remove(`${WATCH}/moniphosts/10.0.1.11?health_interval=600`, WATCH),
  ...remove('/flowlists/six/flowlistentries/2', '/flowlists/six?ip_version=ipv6', '/flowlists/ping'),
  get('/flowlists', { flowlists: [] }),
];
