import { describe, expect, test } from 'vitest';
import { add, remove, set } from '../../../config/request.testkit.ts';
import { type Endpoint, endpointKey } from '../../../fabric/network.ts';
import { PORT } from '../../../openflow/model.ts';
import type { Graph } from '../../../ovsdb/graph.ts';
import { type Alterations, NO_ALTERATIONS } from '../../plan/alterations.ts';
import { edited, empty, running, settled } from '../database.testkit.ts';
import { alterationsOf, type HostDatabase } from './index.ts';

const WEFT = 'tcp:192.0.2.100:6653';
const dpidOf = (number: number): string => String(number).padStart(16, '0');
const port = (name: string, number?: number, type = '', options = {}) => ({
  [`port:${name}`]: { [`interface:${name}`]: { ofport_request: number, type, options } },
});
const newPort = (bridge: string, ...given: Parameters<typeof port>) =>
  add(`bridge:${bridge},port:${given[0]}`, Object.values(port(...given))[0]);
const bridge = (name: string, number: number, ...parts: object[]) =>
  add(
    `bridge:${name}`,
    Object.assign({ other_config: { 'datapath-id': dpidOf(number) }, fail_mode: 'secure' }, ...parts),
  );
const patch = (name: string, number: number, peer: string) => port(name, number, 'patch', { peer });
const option = (name: string, key: string, value: unknown) => set(`interface:${name},options,${key}`, value);

/** Switches 1 and 2 are on hv1, beside a bridge that is not Weft's; switch 3 is on hv2, and 4 on no known host. */
const HV1 = edited(
  empty,
  bridge(
    'a',
    1,
    { [`controller:${WEFT}`]: {} },
    port('p1', 1),
    port('p2', 2),
    port('vx', 3, 'vxlan', { remote_ip: '192.0.2.2', key: 7 }),
    patch('ab', 4, 'ba'),
    patch('ab2', 5, 'ba2'),
    port('cable', 6),
    port('out', 7, 'gre', { remote_ip: '192.0.2.4' }),
    { 'port:bond': { 'interface:e8': { ofport_request: 8 }, 'interface:e9': { ofport_request: 9 } } },
  ),
  bridge('b', 2, patch('ba', 1, 'ab'), patch('ba2', 2, 'ab2')),
  bridge('phy', 99, port('eth0', 1)),
);
const HV2 = edited(empty, bridge('c', 3, port('vx', 1, 'vxlan', { remote_ip: '192.0.2.1', key: 7 })));
const LINKS = ['1:3-3:1', '1:4-2:1', '1:5-2:2', '1:6-4:1', '1:7-4:2'].map((link) =>
  link.split('-').map((end): Endpoint => ({ dpid: dpidOf(Number(end[0])), port: Number(end[2]) })),
);

interface Scene {
  readonly hv1?: Graph;
  readonly hv2?: Graph;
  readonly onHv2?: object[];
  readonly sendsTo?: number[];
  readonly keepFlows?: string[];
  readonly dial?: HostDatabase['dial'];
}

/** Weft dials switch 2, and is the controller of the others. */
function alterations(edits: object[], scene: Scene = {}): Alterations {
  const { hv1 = running(HV1), hv2 = running(HV2), onHv2 = [], dial = { before: ['b'], after: ['b'] } } = scene;
  const first = { name: 'hv1', graph: edited(hv1, ...edits), keepFlows: new Set(scene.keepFlows), dial };
  const second = { name: 'hv2', graph: edited(hv2, ...onHv2), dial: { before: [], after: [] } };
  const [changed, others] = onHv2.length > 0 ? [[first, second], []] : [[first], [second]];
  return alterationsOf(changed, others, {
    weftTarget: WEFT,
    switchAt: (dpid) =>
      Number(dpid) > 4
        ? undefined
        : { version: 4, isDialled: Number(dpid) === 2, sendsTo: (to) => scene.sendsTo?.includes(to) ?? false },
    farEnd: (end) => {
      const isEnd = (one: Endpoint): boolean => endpointKey(one) === endpointKey(end);
      return LINKS.find((ends) => ends.some(isEnd))?.find((one) => !isEnd(one));
    },
  });
}

/** A line for each finding. */
function told(edits: object[], scene?: Scene): string[] {
  const found = alterations(edits, scene);
  const short = ({ dpid, port: number }: Endpoint): string => `${Number(dpid)}:${number}`;
  return [
    ...found.deadPorts.map((end) => `dead ${short(end)}`).sort(),
    ...found.doubtfulPorts.map((end) => `doubtful ${short(end)}`).sort(),
    ...found.newLinks.map((ends) => `link ${ends.map(short).join('-')}`).sort(),
    ...found.goneSwitches.map(({ dpid }) => `gone ${Number(dpid)}`),
    ...found.erasedSwitches.map(
      (one) => `erased ${Number(one.dpid)}${one.isRefilled ? ' refilled' : ''}${one.isNormal ? ' normal' : ''}`,
    ),
    ...Array.from(found.mirrors, ([dpid, list]) => `mirrors ${Number(dpid)} to ${list.map(({ output }) => output)}`),
    ...found.unjudged.map(({ what, dpids }) => `${what} [${dpids.map(Number)}]`),
  ];
}

type Case = [name: string, edits: object[], expected: string[], scene?: Scene];

function cases(subject: string, list: Case[]): void {
  describe(subject, () => {
    for (const [name, edits, expected, scene] of list) test(name, () => expect(told(edits, scene)).toEqual(expected));
  });
}

const prepared = (...edits: object[]): Scene => ({ hv1: running(edited(HV1, ...edits)) });

test('what cannot bear on traffic alters nothing', () => {
  const edits = [
    set('bridge:a,external_ids,owner', 'me'),
    set('interface:eth0,external_ids,owner', 'me'),
    set('bridge:a,sflow', { targets: '192.0.2.9:6343' }),
    set('bridge:a,flow_tables,0', { name: 'acl' }),
    set(`bridge:a,controller:${WEFT},inactivity_probe`, 9000),
    set('bridge:a,fail_mode', 'standalone'),
    set('bridge:a,other_config,stp-priority', 1),
    set('bridge:a,protocols', ['OpenFlow13', 'OpenFlow14', 'OpenFlow15']),
    set('port:p1,tag', 5),
    set('port:p1,protected', true),
    remove('interface:p1,ofport_request'),
    option('vx', 'csum', true),
    option('vx', 'dst_port', 4789),
    option('vx', 'key', '0x7'),
    newPort('a', 'plain', 20),
    add('qos:new', { rate: 1 }),
    add('bridge:spare'),
  ];
  expect(alterations(edits)).toEqual(NO_ALTERATIONS);
});

test('a cause names the object, and has its path', () => {
  const cause = { why: 'tunnel vx of hv1 is deleted', path: 'ovs:hv1,bridge:a,port:vx,interface:vx' };
  expect(alterations([remove('bridge:a,port:vx')]).deadPorts).toContainEqual({ dpid: dpidOf(1), port: 3, ...cause });
});

cases('an interface', [
  ['is deleted', [remove('bridge:a,port:p1')], ['dead 1:1']],
  ['leaves a bond', [remove('port:bond,interface:e8')], ['dead 1:8']],
  ['is deleted with its link', [remove('bridge:a,port:cable')], ['dead 1:6', 'dead 4:1']],
  ['is deleted and made again', [remove('bridge:a,port:p1'), newPort('a', 'p1')], []],
  ['hands its number on', [remove('bridge:a,port:p1'), newPort('a', 'heir', 1)], ['doubtful 1:1']],
  ['gets another type', [set('interface:cable,type', 'internal')], ['doubtful 1:6', 'doubtful 4:1']],
  [
    'is renumbered',
    [set('interface:cable,ofport_request', 30)],
    ['dead 1:6', 'doubtful 4:1', 'what interface cable of hv1 carries once it becomes port 30 [1]'],
  ],
  [
    'moves to another bridge',
    [remove('bridge:a,port:p1'), newPort('b', 'p1')],
    ['dead 1:1', 'what interface p1 of hv1 carries once it moves to bridge b [2]'],
  ],
  [
    'comes where rules send',
    [newPort('a', 'p20', 20)],
    ['the new interface p20 of hv1, to whose number 20 rules already send [1]'],
    { sendsTo: [20] },
  ],
]);

const ASTRAY = ['dead 1:3', 'dead 3:1', 'where tunnel vx of hv1 leads afterwards [1,3]'];
const DOUBTFUL = ['doubtful 1:3', 'doubtful 3:1'];
const both = (name: string, edit: object, expected: string[]): Case => [name, [edit], expected, { onHv2: [edit] }];

cases('a tunnel', [
  ['gets another key', [option('vx', 'key', 8)], ['dead 1:3', 'dead 3:1']],
  ['gets another port', [option('vx', 'dst_port', 5000)], ['dead 1:3', 'dead 3:1']],
  ['gets another type', [set('interface:vx,type', 'geneve')], ['dead 1:3', 'dead 3:1']],
  ['works only one way', [option('vx', 'out_key', 8)], ASTRAY],
  ['points elsewhere', [option('vx', 'remote_ip', '192.0.2.9')], ASTRAY],
  ['is bound to an address that its other end does not use', [option('vx', 'local_ip', '192.0.2.9')], ASTRAY],
  ['is bound to the address that its other end uses', [option('vx', 'local_ip', '192.0.2.1')], []],
  ['leaves its key to flows', [option('vx', 'key', 'flow')], DOUBTFUL],
  both('gets one new key at both ends', option('vx', 'key', 8), []),
  both('gets one new type at both ends', set('interface:vx,type', 'geneve'), DOUBTFUL),
  both('gets new addresses at both ends', option('vx', 'remote_ip', '198.51.100.1'), DOUBTFUL),
  ['to an unknown host gets another key', [option('out', 'key', 8)], ['doubtful 1:7', 'doubtful 4:2']],
  ['is new', [newPort('b', 'vx2', undefined, 'vxlan')], ['where the new tunnel vx2 of hv1 leads [2]']],
  ['gets a secret, which is not told', [option('vx', 'psk', 'hush')], ['the IPsec of interface vx on hv1 [1]']],
  [
    'gets the key of another tunnel of the far host',
    [option('vx', 'key', 8)],
    ['dead 1:3', 'dead 3:1', 'whether tunnel vx8 of hv2 takes the frames of tunnel vx of hv1 [1,3]'],
    { hv2: running(edited(HV2, newPort('c', 'vx8', 2, 'vxlan', { remote_ip: '192.0.2.1', key: 8 }))) },
  ],
  [
    'is deleted beside one that takes any key',
    [remove('bridge:a,port:vx')],
    ['dead 1:3', 'dead 3:1', 'whether tunnel any of hv1 takes the frames of tunnel vx of hv2 [1,3]'],
    prepared(newPort('b', 'any', 5, 'vxlan', { remote_ip: 'flow', key: 'flow' })),
  ],
]);

const RELINKED = [
  ...['dead 1:5', 'dead 2:1', 'link 1:4-2:2'],
  ...['ab', 'ba2'].map((name) => `the seconds until Weft finds the new link of patch port ${name} of hv1 [1,2]`),
];

cases('a patch port', [
  ['names a peer that does not name it', [option('ab', 'peer', 'ba2')], ['dead 1:4', 'dead 2:1']],
  ['takes the peer of another', [option('ab', 'peer', 'ba2'), option('ba2', 'peer', 'ab')], RELINKED],
  [
    'takes the peer of one that is deleted',
    [remove('bridge:a,port:ab2'), option('ab', 'peer', 'ba2'), option('ba2', 'peer', 'ab')],
    RELINKED,
  ],
  [
    'gets a new port as its peer',
    [option('ab', 'peer', 'fresh'), newPort('b', 'fresh', 9, 'patch', { peer: 'ab' })],
    ['dead 2:1', 'doubtful 1:4', 'where the new patch port fresh of hv1 leads [2]'],
  ],
]);

const mirror = (columns: object) => add('bridge:a,mirror:m', { select_src_port: 'p1', ...columns });
const COPIES = 'the copies that the mirrors of bridge a of hv1 make [1]';

cases('a mirror', [
  ['is added', [mirror({ output_port: 'p2' })], ['mirrors 1 to 2']],
  ['is deleted', [remove('bridge:a,mirror:m')], ['mirrors 1 to '], prepared(mirror({ output_port: 'p2' }))],
  ['takes a link as its output', [mirror({ output_port: 'cable' })], ['doubtful 1:6', 'mirrors 1 to 6']],
  ['cuts its copies short', [mirror({ output_port: 'p2', snaplen: 64 })], ['doubtful 1:2', 'mirrors 1 to ', COPIES]],
  ['goes to another VLAN', [set('mirror:m,output_vlan', 6)], [COPIES], prepared(mirror({ output_vlan: 5 }))],
  [
    'loses its output',
    [remove('bridge:a,port:p2')],
    ['dead 1:2', 'mirrors 1 to '],
    prepared(mirror({ output_port: 'p2' })),
  ],
]);

const NO_CONTROLLER = remove(`bridge:a,controller:${WEFT}`);
const OTHER = 'tcp:192.0.2.200:6653';
const LOST = (name: string, number: number): string =>
  `what bridge ${name} of hv1 forwards once Weft may no longer be its controller [${number}]`;

cases('a bridge', [
  ['is deleted', [remove('bridge:b')], ['dead 1:4', 'dead 1:5', 'gone 2']],
  [
    'gets another datapath ID',
    [set('bridge:b,other_config,datapath-id', '0x22')],
    ['gone 2', 'what bridge b of hv1 forwards under its new datapath ID [2]'],
  ],
  ['gets its datapath ID in another spelling', [set('bridge:b,other_config,datapath-id', '0x2')], []],
  ['loses its controller', [NO_CONTROLLER], ['erased 1']],
  ['loses its controller and is not secure', [NO_CONTROLLER, remove('bridge:a,fail_mode')], ['erased 1 normal']],
  ['loses its controller and keeps its flows', [NO_CONTROLLER], [LOST('a', 1)], { keepFlows: ['a'] }],
  [
    'loses its controller and is dialled',
    [NO_CONTROLLER],
    ['erased 1 refilled'],
    { dial: { before: [], after: ['a'] } },
  ],
  [
    'gets another controller in place of Weft',
    [NO_CONTROLLER, add(`bridge:a,controller:${OTHER}`)],
    [LOST('a', 1), 'the controllers of bridge a of hv1 [1]'],
  ],
  ['gets Weft as its first controller', [add(`bridge:b,controller:${WEFT}`)], ['erased 2 refilled']],
  ['gets Weft and keeps its flows', [add(`bridge:b,controller:${WEFT}`)], [], { keepFlows: ['b'] }],
  ['changes its fail mode without a controller', [remove('bridge:b,fail_mode')], ['erased 2 refilled normal']],
  [
    'changes its fail mode and keeps its flows',
    [remove('bridge:b,fail_mode')],
    ['the flow with the action NORMAL that bridge b of hv1 gets [2]'],
    { keepFlows: ['b'] },
  ],
  ['is no longer dialled', [], [LOST('b', 2)], { dial: { before: ['b'], after: [] } }],
  [
    'drops the version in use',
    [set('bridge:a,protocols', 'OpenFlow10')],
    ['the OpenFlow versions of bridge a of hv1 [1]'],
  ],
  [
    'becomes a switch',
    [],
    ["bridge phy of hv1, which may become a switch of Weft's [1,2]"],
    { dial: { before: ['b'], after: ['b', 'phy'] } },
  ],
]);

test('a datapath ID that is not set follows the addresses of the ports', () => {
  const graph = running(HV1);
  for (const { uuid } of graph.named('Bridge', 'a')) graph.setColumn(uuid, 'other_config', undefined);
  for (const { uuid } of graph.named('Interface', 'p1')) graph.setColumn(uuid, 'mac_in_use', '00:00:00:00:00:01');
  const scene = { hv1: settled(graph) };
  expect(told([remove('bridge:a,port:p1')], scene)).toContain('gone 1');
  expect(told([remove('bridge:a,port:p2'), newPort('a', 'inner', 20, 'internal')], scene)).toEqual(['dead 1:2']);
  expect(told([newPort('a', 'eth9')], scene)).toEqual([expect.stringMatching(/^the datapath ID of bridge a/)]);
});

cases('what is not modelled is named', [
  ['a higher MTU', [set('interface:p1,mtu_request', 9000)], ['the MTU of interface p1 on hv1 [1]']],
  ['a lower MTU', [set('interface:p1,mtu_request', 1400)], ['doubtful 1:1', 'the MTU of interface p1 on hv1 [1]']],
  ['policing', [set('interface:p1,ingress_policing_rate', 9)], ['the policing of interface p1 on hv1 [1]']],
  ['a QoS', [set('port:p1,qos,rate', 2)], ['the QoS of port p1 on hv1 [1]'], prepared(set('port:p1,qos', { rate: 1 }))],
  ['a limit', [set('bridge:a,flow_tables,0', { flow_limit: 9 })], ['the flow table limits of bridge a on hv1 [1]']],
  ['STP', [set('bridge:b,stp_enable', true)], ['the spanning tree of bridge b on hv1 [2]']],
  ['a tag, with NORMAL', [set('port:p1,tag', 0)], ['the VLANs of port p1 on hv1 [1]'], { sendsTo: [PORT.NORMAL] }],
  [
    'trunks, with a mirror',
    [set('port:bond,trunks', 5)],
    ['the VLANs of port bond on hv1 [1]'],
    prepared(mirror({ output_port: 'p2' })),
  ],
  [
    'a second protected port',
    [set('port:p2,protected', true)],
    ['the protection of port p2 on hv1 [1]'],
    prepared(set('port:p1,protected', true)),
  ],
  [
    'a key of the host',
    [set('open_vswitch:.,other_config,vlan-limit', 2)],
    ['the setting other_config:vlan-limit of hv1 [1,2]'],
  ],
  ['a column of a newer version', [set('port:p1,ids,new', 1)], ['the setting ids:new of port p1 on hv1 [1]']],
  ['a table of a newer version', [add('future:new', { level: 1 })], ['the Future table of hv1 [1,2]']],
  ['a port of the underlay', [remove('bridge:phy,port:eth0')], ['the ports of bridge phy of hv1 [1,2]']],
  ['a tag in the underlay', [set('port:eth0,tag', 5)], ['the VLANs of port eth0 on hv1 [1,2]']],
  ['the deletion of the underlay', [remove('bridge:phy')], ['the deletion of bridge phy of hv1 [1,2]']],
]);
