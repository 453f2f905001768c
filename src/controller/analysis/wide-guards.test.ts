import { expect, test } from 'vitest';
import { guardViews } from '../../api/v1/views/preview.ts';
import { add, bridge, flowsOf, remove, router, set, vtn } from '../../config/request.testkit.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';
import { filter, office, preview, RED } from './office.testkit.ts';

runOnFakeTime();

const guard = (attributes: object) => add('guard:g', { vtn: 'red', ...attributes });
const flow = (dpid: number, ...rules: string[]) =>
  add(
    flowsOf(dpid),
    rules.map((rule, index) => `priority=${99 - index},${rule}`),
  );
const shown = (rig: Rig) => guardViews(rig.controller)[0];
const dropping = (match: object) => filter(',vbridge:a,filter:in', ['drop', match]);

async function guarded(attributes: object, ...first: object[]): Promise<Rig> {
  const rig = await office();
  if (first.length > 0) await rig.land(...first);
  expect((await rig.land(guard(attributes))).warnings).toEqual([]);
  expect(shown(rig)?.state).toBe('holds');
  return rig;
}

const DNS = { from: RED.h1, expect: 'reaches', to: RED.h2, traffic: 'udp 53' };
const ROUTED = { from: RED.h1, expect: 'reaches', to: RED.h4, traffic: 'tcp 443' };
const APART = { from: RED.h4, expect: 'never', to_vtn: 'blue', to: '10.0.1.21' };
const H1_APART = { ...APART, from: RED.h1 };
const ISOLATED = { expect: 'isolated' };
const A_TO_B = { from: 'vbridge:a', expect: 'reaches', to: 'vbridge:b', traffic: 'tcp 443' };
const UNMAP = remove('vtn:blue,vexternal:x2');
const LARGE = 'in_port=1,udp,reg1=0,actions=load:1->NXM_NX_REG1[],check_pkt_larger(1400)->NXM_NX_REG0[0],resubmit(,0)';

test.each<[string, object, object[], RegExp]>([
  ['fragments', DNS, [flow(1, 'ip,ip_frag=yes,actions=drop')], /for udp 53 fragments, at s1 table 0/],
  ['later fragments', DNS, [flow(2, 'ip,ip_frag=later,actions=drop')], /for udp 53 later fragments, at s2/],
  ['port 0, which fragments have', DNS, [flow(1, 'udp,tp_dst=0,actions=drop')], /udp 53 fragments/],
  ["a switch's fragment mode", DNS, [set('switch:2,fragments', 'drop')], /the switch drops fragments/],
  ['one TTL', DNS, [flow(1, 'ip,nw_ttl=128,actions=drop')], /for udp 53 ttl 128, /],
  ['a TTL after the vRouter', ROUTED, [flow(4, 'ip,nw_ttl=254,tcp,tp_dst=443,actions=drop')], /tcp 443 ttl 255, /],
  ['ECN with one DSCP', DNS, [flow(1, 'ip,nw_ecn=3,ip_dscp=8,actions=drop')], /udp 53 dscp 8 ecn 3/],
  ['one flag', ROUTED, [flow(1, 'tcp,tcp_flags=+fin,actions=drop')], /tcp 443 flags \+fin/],
  ['length', DNS, [flow(1, 'reg0=1,actions=drop', LARGE)], /udp 53 of 1401-65535 bytes/],
  ['one client port', DNS, [flow(1, 'udp,tp_src=40000,actions=drop')], /udp 40000:53/],
  [
    'a range of ports',
    { ...DNS, traffic: 'tcp 5000-7000' },
    dropping({ protocol: 6, dst_port: 6000, dst_port_end: 6063 }),
    /for tcp 6000-6063, at s1, vtn:red,vbridge:a,filter:in,entry:1 drops it/,
  ],
  [
    "the gateway's MAC address",
    H1_APART,
    [flow(1, 'in_port=1,actions=output:4')],
    /ping arrives: it leaves by s1 eth4/,
  ],
  ['another IP address', H1_APART, [flow(1, 'in_port=1,ip,nw_dst=224.0.0.5,actions=output:4')], /arrives/],
  ['a forged source', H1_APART, [flow(1, 'in_port=1,udp,nw_src=0.0.0.0,actions=output:4')], /udp arrives/],
  [
    'a gateway that hosts are not set up for',
    ROUTED,
    [set('vtn:red,vrouter:r,interface:a,address', '10.0.1.254/24')],
    /vtn:red,vbridge:a has no vRouter at 10.0.1.1, the sender's gateway/,
  ],
  [
    'a host that is moved out of its subnet',
    ROUTED,
    [remove('vtn:red,vlink:b1'), add('vtn:red,vlink:moved', { vbridge: 'a', node: 'b1' })],
    /knows no station that has 10.0.2.14/,
  ],
  ['ARP alone', H1_APART, [flow(1, 'in_port=1,arp,actions=output:4')], /arp arrives/],
  ['a tag', H1_APART, [flow(1, 'in_port=1,actions=push_vlan:0x8100,set_field:4196->vlan_vid,output:4')], /arrives/],
  [
    'three switches and a group',
    APART,
    [
      add('switch:5,groups', 'group_id=9,type=all,bucket=actions=set_field:9->ip_dscp,output:2'),
      flow(4, 'in_port=1,udp,nw_ttl=7,actions=dec_ttl,output:2'),
      flow(5, 'in_port=3,ip,nw_ecn=1,actions=group:9'),
      flow(1, 'in_port=3,udp,ip_dscp=9,nw_ttl=6,tp_dst=99,actions=output:4'),
    ],
    /udp 99 arrives \(in all: udp 99 ecn 1 ttl 7\): it leaves by s1 eth4/,
  ],
  [
    'a leak out of a tenant',
    ISOLATED,
    [flow(2, 'in_port=1,arp,actions=output:4')],
    /of red from s2 eth1 gets into blue/,
  ],
  ['a leak into it', ISOLATED, [flow(2, 'in_port=4,udp,actions=output:1')], /of blue from s2 eth4 gets into red/],
  [
    'a port in no tenant',
    ISOLATED,
    [UNMAP, flow(2, 'in_port=4,actions=output:1')],
    /of no tenant from s2 eth4 gets into red/,
  ],
  ['a copy to such a port', ISOLATED, [UNMAP, flow(2, 'in_port=1,actions=output:4')], /gets to a port of no tenant/],
  ['NORMAL', ISOLATED, [UNMAP, flow(2, 'in_port=4,actions=NORMAL')], /could no longer be checked.*NORMAL/],
  [
    'a silent sender',
    A_TO_B,
    dropping({ src: '10.0.1.77' }),
    /from a host at s1 eth1 to 10.0.2.14, .*entry:1 drops it/,
  ],
  ['a silent receiver', A_TO_B, dropping({ dst: '10.0.2.99' }), /to a host at s4 eth1, .*entry:1 drops it/],
  ['part of a prefix', { ...A_TO_B, from: '10.0.1.64/26' }, dropping({ src: '10.0.1.96/30' }), /entry:1 drops it/],
  ['a port', { ...A_TO_B, from: 'vexternal:a2' }, [set('switch:2,port:1,no_receive', true)], /set to refuse it/],
  ['a whole tenant', { from: 'tenant', expect: 'reaches', to: 'tenant' }, dropping({ src: RED.h3 }), /entry:1/],
  [
    'a port that is not its own',
    { from: 'tenant', expect: 'never', to: 'switch:2,port:4' },
    [flow(2, 'in_port=1,tcp,actions=output:4')],
    /from s2 eth1, tcp arrives/,
  ],
  [
    'a path that goes round',
    { ...ROUTED, to: RED.h3, expect: 'passes', via: 'switch:2' },
    [set('switch:2,avoid', true)],
    /arrives without passing s2/,
  ],
  [
    'a way round for one source port',
    { from: RED.h1, expect: 'passes', to: RED.h3, via: 'switch:2', traffic: 'udp 123' },
    [
      flow(1, 'in_port=1,udp,tp_src=123,actions=output:3'),
      ...[5, 4, 3].map((dpid) => flow(dpid, `in_port=2,vlan_tci=0,udp,actions=output:${dpid === 3 ? 1 : 3}`)),
    ],
    /udp 123:123 arrives without passing s2/,
  ],
  [
    'the loss of the spare way',
    { ...ROUTED, expect: 'survives' },
    [set('switch:2,port:2,down', true)],
    /if the link s\d eth\d – s\d eth\d failed, /,
  ],
  [
    'a rule on the spare way',
    { ...ROUTED, expect: 'survives' },
    [flow(3, 'tcp,actions=drop')],
    /failed, at s3 table 0/,
  ],
])('a guard sees %s', async (_, attributes, jobs, reason) => {
  const rig = await guarded(attributes);
  const job = await rig.job(...jobs);
  expect(job.message).toMatch(reason);
  expect(job).toMatchObject({
    cause: 'guard',
    violations: [{ witness: { packet: expect.stringMatching(/^in_port=/) } }],
  });
  expect(job.message).toContain('An admin can override');
});

test.each<[string, object, object[]]>([
  ['a rule that others hide', H1_APART, [flow(1, 'udp,actions=drop', 'in_port=1,udp,tp_dst=9,actions=output:4')]],
  [
    'rules that no packet meets both of',
    H1_APART,
    [flow(1, 'in_port=1,tcp,actions=goto_table:5', 'table=5,udp,actions=4')],
  ],
  ["a leak of another's frames", APART, [flow(1, 'in_port=1,actions=output:4')]],
  ['fragments of other traffic', DNS, [flow(1, 'tcp,ip_frag=yes,actions=drop')]],
  ['a filter on other addresses', { ...A_TO_B, from: '10.0.1.64/26' }, dropping({ src: '10.0.1.128/25' })],
  ['a filter', ISOLATED, dropping({ protocol: 17 })],
  ['a new tenant', ISOLATED, [vtn('green', bridge('x', [5, 1], [1, 1, 30]))]],
  ['a rule off the way', ROUTED, [flow(3, 'tcp,actions=drop')]],
  [
    'a select group whose buckets all deliver',
    { ...DNS, to: RED.h2 },
    [
      add(
        'switch:1,groups',
        'group_id=9,type=select,bucket=actions=output:2,bucket=actions=set_field:1->ip_dscp,output:2',
      ),
      flow(1, `in_port=1,udp,nw_dst=${RED.h2},actions=group:9`),
      flow(2, `in_port=3,vlan_tci=0,udp,nw_dst=${RED.h2},actions=output:1`),
    ],
  ],
])('a guard lets %s land', async (_, attributes, jobs) => {
  const rig = await guarded(attributes);
  await rig.land(...jobs);
  await pass(600);
  expect(shown(rig)?.state).toBe('holds');
});

test('hosts that have never spoken count, also behind a vRouter', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(vtn('red', bridge('a', [1, 1]), bridge('b', [2, 1], [3, 1])));
  const apart = guard({ from: 'vbridge:a', expect: 'never', to: 'vexternal:b2', traffic: 'tcp 22' });
  expect((await rig.land(apart)).warnings).toEqual([]);
  const routed = Object.entries(router('r', { a: '10.9.1.1/24', b: '10.9.2.1/24' })).map(([name, value]) =>
    add(`vtn:red,${name}`, value),
  );
  expect((await rig.job(...routed)).message).toContain('from s1 eth1, tcp 22 arrives');
  const allButOne = filter(',vbridge:a,filter:in', ['pass', { src: '10.9.1.77', dst: '10.9.2.88' }], ['drop', {}]);
  const job = await rig.job(...routed, ...allButOne);
  expect(job.violations?.[0]?.witness?.packet).toMatch(/nw_src=10.9.1.77,nw_dst=10.9.2.88/);
  await rig.land(...routed, ...filter(',vbridge:a,filter:in', ['drop', { protocol: 6 }]));
});

test('traffic that must pass through a station may not go round it', async () => {
  const redirect = { action: 'redirect', flowlist: 'ip', redirect: { node: 'a3', interface: 'a3' } };
  const place = 'vtn:red,vexternal:a1,interface:a1,filter:in';
  const rig = await guarded(
    { from: RED.h1, expect: 'passes', to: RED.h2, via: RED.h3 },
    add('flowlist:ip', { 'match:1': { dst: RED.h2 } }),
    add(place, { 'entry:5': redirect }),
  );
  const hole = [
    add('flowlist:dns', { 'match:1': { protocol: 17, dst_port: 53 } }),
    add(`${place},entry:1`, { flowlist: 'dns', action: 'pass' }),
  ];
  expect((await rig.job(...hole)).message).toContain('it can go round: udp 53 arrives');
  expect((await rig.job(add(`${place},entry:1`, { action: 'drop' }))).message).toContain('none of it gets there');
});

test('fragments that slip past a rule on ports are told of, and count if the guard says so', async () => {
  const telnet = { from: RED.h1, expect: 'never', to: RED.h2, traffic: 'tcp 23' };
  const rig = await guarded(telnet, ...dropping({ protocol: 6, dst_port: 23 }));
  expect(shown(rig)?.exception).toContain('fragments');
  const strict = await preview(rig, add('guard:strict', { vtn: 'red', ...telnet, fragments: true }));
  expect(strict.warnings).toEqual([
    expect.stringContaining('does not hold: tcp 23 arrives (in all: tcp 23 first fragments)'),
  ]);

  await rig.land(set('switch:1,fragments', 'nx-match'));
  await pass(600);
  expect(shown(rig)).toMatchObject({ state: 'holds', exception: undefined });
  expect((await rig.land(set('switch:1,fragments', 'normal'))).warnings).toEqual([
    expect.stringContaining('guard:g holds for whole packets only'),
  ]);
});

test('a rule that is added by hand breaks a guard that was proved, until it is gone', async () => {
  const rig = await guarded(ISOLATED);
  const leak = 'priority=50,in_port=1,udp,actions=output:4';
  rig.tamper(1, leak);
  await pass(11_000);
  expect(rig.controller.alarms.current().map(({ message }) => message)).toContainEqual(
    expect.stringMatching(/^Guard g \(tenant red stays isolated\) is broken/),
  );
  rig.tamper(1, leak, 'delete_strict');
  await pass(11_000);
  expect(shown(rig)?.state).toBe('holds');
});

test('a guard that survives is broken once the spare way has failed', async () => {
  const rig = await guarded({ ...ROUTED, expect: 'survives' });
  rig.net.cut({ dpid: dpidOf(2), port: 2 });
  await pass(2000);
  expect(shown(rig)).toMatchObject({ state: 'broken', reason: expect.stringContaining('if the link') });
});

test('what cannot be proved in time is unknown', async () => {
  const rig = await guarded(H1_APART);
  const job = await rig.job(flow(1, 'in_port=1,ip,actions=output:NXM_OF_IP_DST[]'));
  expect(job.message).toMatch(/could no longer be checked: .*in time/);
});

test.each<[object, string]>([
  [{ from: 'vbridge:z', expect: 'never', to: 'tenant' }, 'guard:g,from: there is no vtn:red,vbridge:z'],
  [{ from: '10.0.1.5/24', expect: 'never', to: 'tenant' }, "guard:g,from: '10.0.1.5/24' is not a station's"],
  [{ from: 'tenant', expect: 'never' }, 'guard:g,to: expected string, but it is missing'],
  [{ from: 'tenant', expect: 'isolated' }, "guard:g,from: a guard with 'isolated' is about all"],
  [{ ...DNS, expect: 'passes' }, 'guard:g,via: name the station or switch'],
  [{ ...DNS, via: 'switch:1' }, "guard:g,via: it applies only to a guard with 'passes'"],
])('%j is refused', async (attributes, message) => {
  const rig = await Rig.start(ring(3));
  await rig.land(vtn('red', bridge('a', [1, 1])));
  expect((await rig.job(guard(attributes))).message).toContain(message);
});

test('what a guard names stays, and a prefix must lie in the tenant', async () => {
  const rig = await guarded({ ...A_TO_B, from: 'vexternal:a2' });
  expect((await rig.job(remove('vtn:red,vexternal:a2'))).message).toBe(
    'vtn:red,vexternal:a2: is still used by guard:g',
  );
  const { warnings } = await preview(rig, add('guard:far', { vtn: 'red', ...A_TO_B, to: '0.0.0.0/0' }));
  expect(warnings).toEqual([
    'guard:far cannot be checked yet: 0.0.0.0/0 has addresses that are in no subnet or route of red',
  ]);
});
