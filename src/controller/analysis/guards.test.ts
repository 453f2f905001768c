import { expect, test } from 'vitest';
import { guardViews } from '../../api/v1/views/preview.ts';
import { exportConfig } from '../../config/export.ts';
import { add, flowsOf, remove, set } from '../../config/request.testkit.ts';
import { dpidOf } from '../../simulator/index.ts';
import { pass, type Rig, runOnFakeTime, settled } from '../rig.testkit.ts';
import { claimAddress, filter, office, preview, RED } from './office.testkit.ts';

runOnFakeTime();

const WEB = add('guard:web', { vtn: 'red', from: RED.h1, expect: 'reaches', to: RED.h4, traffic: 'tcp 443' });
const APART = add('guard:apart', { vtn: 'red', from: RED.h1, expect: 'never', to_vtn: 'blue', to: '10.0.1.21' });
const NEAR = add('guard:near', { vtn: 'red', from: RED.h1, expect: 'reaches', to: RED.h2 });
const BLOCK_WEB = filter(',vbridge:a,filter:in', ['drop', { protocol: 6, dst_port: 443 }]);

const states = (rig: Rig) => Object.fromEntries(guardViews(rig.controller).map(({ name, state }) => [name, state]));
const alarms = (rig: Rig) => rig.controller.alarms.current().filter(({ subject }) => subject.type === 'guard');

async function guarded(...guards: object[]): Promise<Rig> {
  const rig = await office();
  expect((await rig.land(...guards)).warnings).toEqual([]);
  return rig;
}

test('a job that would break a guard is ERROR with the trace, and changes nothing', async () => {
  const rig = await guarded(WEB);
  const before = rig.everything(1);
  expect((await preview(rig, ...BLOCK_WEB)).violations).toMatchObject([{ guard: 'web' }]);
  const job = await rig.job(...BLOCK_WEB);
  expect(job).toMatchObject({ status: 'ERROR', cause: 'guard', violations: [{ guard: 'web' }] });
  expect(job.message).toMatch(
    /^guard:web: '10.0.1.11 reaches 10.0.2.14 on tcp 443' would no longer hold.*entry:1 drops it.*Trace: s1: in by/,
  );
  expect(rig.everything(1)).toEqual(before);

  const reply = await rig.job(add(flowsOf(4), 'priority=99,tcp,tp_src=443,actions=drop'));
  expect(reply.message).toContain('the reply is lost');
  expect((await rig.job(remove('guard:web'), ...BLOCK_WEB)).cause).toBe('guard');
  await rig.land(...filter(',vbridge:a,filter:in', ['drop', { protocol: 6, dst_port: 80 }]));
});

test('a rule that was added by hand a moment ago counts for guards', async () => {
  const rig = await guarded(WEB);
  rig.tamper(1, 'priority=50,tcp,tp_dst=443,actions=drop');
  const job = await rig.job(add(flowsOf(1), 'priority=99,tcp,tp_dst=443,actions=drop'));
  // The guard was broken already, so this job is not what breaks it.
  expect(job.status).toBe('FINISHED');
});

test('with an override it lands on record, and the guard then stops nothing else', async () => {
  const rig = await guarded(WEB);
  const request = { method: 'multi_job', params: { jobs: BLOCK_WEB } };
  const job = await settled(rig.controller.jobs.run({ request, user: 'admin', source: 'v1', override: 'Incident' }));
  expect(await rig.store.job(job.id)).toMatchObject({
    status: 'FINISHED',
    override: 'Incident',
    violations: [{ guard: 'web' }],
  });
  await pass(1000);
  expect(alarms(rig)).toMatchObject([{ severity: 'critical', subject: { id: 'web' } }]);
  await rig.land(add(flowsOf(1), 'table=5,actions=drop'));
});

test('of jobs that wait together, only the one that breaks a guard fails', async () => {
  const rig = await guarded(WEB);
  const jobs = ['tcp,tp_dst=22', 'tcp,tp_dst=443', 'udp'].map((match) =>
    rig.controller.jobs.run({
      request: add(flowsOf(1), `priority=99,${match},actions=drop`),
      user: 'test',
      source: 'v1',
    }),
  );
  expect((await settled(Promise.all(jobs))).map(({ status }) => status)).toEqual(['FINISHED', 'ERROR', 'FINISHED']);
});

test("'never' covers any port that a rule opens, and a range covers all its ports", async () => {
  const range = add('guard:range', {
    vtn: 'red',
    from: RED.h1,
    expect: 'reaches',
    to: RED.h2,
    traffic: 'udp 5000-5010',
  });
  const rig = await guarded(APART, range);
  const opened = await rig.job(
    add(flowsOf(1), 'priority=99,in_port=1,udp,tp_dst=4711,actions=mod_dl_dst:02:00:00:00:01:01,output:4'),
  );
  expect(opened.message).toContain('udp 4711 arrives');
  expect((await rig.job(add(flowsOf(2), 'priority=99,udp,tp_dst=5007,actions=drop'))).cause).toBe('guard');
  const allButFirst = filter(
    ',vbridge:a,filter:in',
    ['pass', { protocol: 17, dst_port: 5000 }],
    ['drop', { protocol: 17 }],
  );
  expect((await rig.job(...allButFirst)).cause).toBe('guard');
});

test('a fault that breaks a guard raises an alarm, which ends with it', async () => {
  const rig = await guarded(WEB);
  const cuts = [
    { dpid: dpidOf(3), port: 2 },
    { dpid: dpidOf(4), port: 2 },
  ] as const;
  rig.net.cut(cuts[0]);
  await pass(2000);
  expect(alarms(rig)).toEqual([]);
  rig.net.cut(cuts[1]);
  await pass(2000);
  expect(alarms(rig)[0]?.message).toMatch(/^Guard web .* is broken/);
  for (const end of cuts) rig.net.restore(end);
  await pass(5000);
  expect(alarms(rig)).toEqual([]);

  rig.net.cut({ dpid: dpidOf(4), port: 1 });
  await pass(2000);
  expect(alarms(rig)[0]?.message).toContain('the port is down');
});

test('a guard holds jobs to it while its stations are silent, also after a restart', async () => {
  const rig = await guarded(WEB);
  await pass(500);
  rig.controller.forgetStations(() => true);
  await pass(500);
  rig.crash();
  await rig.boot();
  await pass(1000);
  expect(states(rig)).toEqual({ web: 'holds' });
  expect(alarms(rig)).toEqual([]);
  expect((await rig.job(...BLOCK_WEB)).cause).toBe('guard');
});

test('a new guard that does not hold, or names nobody, lands with a warning; a malformed one is refused', async () => {
  const rig = await office();
  const guard = { vtn: 'red', from: RED.h1, expect: 'never', to: RED.h2 };
  const { warnings } = await rig.land(add('guard:a', guard), add('guard:b', { ...guard, to: '10.9.9.9' }));
  expect(warnings).toEqual([
    'guard:a does not hold: ping arrives',
    'guard:b cannot be checked yet: no station 10.9.9.9 has been seen in red',
  ]);
  expect(states(rig)).toEqual({ a: 'broken', b: 'unknown' });
  expect((await rig.job(add('guard:c', { ...guard, traffic: 'tcp 70000' }))).message).toBe(
    'guard:c,traffic: a port is 1 to 65535',
  );
  expect((await rig.job(add('guard:c', { ...guard, vtn: 'pink' }))).message).toBe('guard:c,vtn: there is no vtn:pink');
});

test('deleting a guarded tenant says what to do first', async () => {
  const rig = await guarded(WEB);
  expect((await rig.job(remove('vtn:red'))).message).toContain('guard:web');
  expect((await rig.job(remove('guard:web'), remove('vtn:red'))).message).toContain(
    'delete it first, in a job of its own',
  );
  await rig.land(remove('guard:web'));
  await rig.land(remove('vtn:red'));
});

test('a revert, a restore and an import are held to guards', async () => {
  const rig = await office();
  const { revision } = await rig.land(...BLOCK_WEB);
  const blocked = exportConfig(rig.controller.config, '');
  const opening = await rig.land(remove('vtn:red,vbridge:a,filter:in'));
  await rig.land(WEB);
  const revert = await rig.job({ method: 'revert', params: { job: opening.id } });
  expect([revert.cause, revert.message?.includes('of its own')]).toEqual(['guard', false]);
  expect((await rig.job({ method: 'restore', params: { revision } })).cause).toBe('guard');
  expect((await rig.job({ method: 'import', params: { value: blocked } })).cause).toBe('guard');
});

test('neighbours that lose ARP do not reach each other', async () => {
  const rig = await guarded(NEAR);
  const onlyIp = filter(',vbridge:a,filter:in', ['drop', { ethertype: 0x0806 }]);
  expect((await rig.job(...onlyIp)).message).toContain('its ARP request is lost');
});

const TO_BLUE = 'mod_dl_dst:02:00:00:00:01:01,output:4';
const neverOn = (traffic: string) =>
  add('guard:apart', { vtn: 'red', from: RED.h1, expect: 'never', to_vtn: 'blue', to: '10.0.1.21', traffic });

test.each<[string, object, number, string[], RegExp]>([
  ['one DSCP of its port', WEB, 1, ['tcp,ip_dscp=46,actions=drop'], /tcp 443 dscp 46/],
  ['some ports of clients', WEB, 1, ['tcp,tp_src=0xe000/0xe000,actions=drop'], /would no longer hold/],
  ['segments after the handshake', WEB, 1, ['tcp,tcp_flags=-syn,actions=drop'], /its ACK is lost/],
  ['ARP for the gateway', WEB, 4, ['arp,actions=drop'], /its ARP request for the gateway is lost/],
  ['ARP replies', NEAR, 2, ['arp,arp_op=2,actions=drop'], /the ARP reply is lost/],
  ['one source port', neverOn('udp 53'), 1, [`in_port=1,udp,tp_src=53,actions=${TO_BLUE}`], /arrives/],
  [
    'ports below a range',
    neverOn('tcp'),
    1,
    ['tcp,tp_dst=0x8000/0x8000,actions=drop', `in_port=1,tcp,actions=${TO_BLUE}`],
    /tcp 1 arrives/,
  ],
  [
    'protocols that no rule names',
    APART,
    1,
    ['tcp,actions=drop', 'udp,actions=drop', 'icmp,actions=drop', `in_port=1,ip,actions=${TO_BLUE}`],
    /proto 253 arrives/,
  ],
])('a guard sees rules for %s', async (_, guard, dpid, rules, reason) => {
  const rig = await guarded(guard);
  const flows = rules.map((rule, index) => `priority=${99 - index},${rule}`);
  expect(await rig.job(add(flowsOf(dpid), flows))).toMatchObject({
    cause: 'guard',
    message: expect.stringMatching(reason),
  });
});

test('a filter of source ports that no client has breaks no guard', async () => {
  const rig = await guarded(WEB);
  await rig.land(add(flowsOf(1), 'priority=99,in_port=1,tcp,tp_src=19,actions=drop'));
  expect(states(rig)).toEqual({ web: 'holds' });
});

test.each(['bucket=actions=drop,bucket=actions=TO', 'bucket=actions=TO,bucket=actions=drop'])(
  "a way through one bucket of an operator's select group is not ruled out: %s",
  async (buckets) => {
    const rig = await guarded(APART);
    const job = await rig.job(
      add('switch:1,groups', `group_id=7,type=select,${buckets.replace('TO', TO_BLUE)}`),
      add(flowsOf(1), 'priority=99,in_port=1,udp,tp_dst=9,actions=group:7'),
    );
    expect(job.message).toContain('only some buckets of select group 7');
  },
);

test('of jobs that wait together, one cannot break again what another has mended', async () => {
  const rig = await office();
  const block = (priority: number) => add(flowsOf(1), `priority=${priority},tcp,tp_dst=443,actions=drop`);
  await rig.land(block(99));
  await rig.land(WEB);
  const jobs = [
    add(flowsOf(1), 'table=5,actions=drop'),
    remove(flowsOf(1), 'priority=99,tcp,tp_dst=443'),
    block(98),
  ].map((request) => rig.controller.jobs.run({ request, user: 'test', source: 'v1' }));
  expect((await settled(Promise.all(jobs))).map(({ status }) => status)).toEqual(['FINISHED', 'FINISHED', 'ERROR']);
});

test('a guard follows a station that is forgotten and comes back elsewhere, with another address', async () => {
  const rig = await office();
  await rig.land(
    add('vtn:red,vexternal:new', { switch: 5, port: 'eth1' }),
    add('vtn:red,vlink:new', { vbridge: 'a', node: 'new' }),
  );
  await rig.land(WEB);
  await pass(500);
  rig.net.moveStation('h1', dpidOf(5), 1);
  await pass(1000);
  rig.controller.forgetStations(() => true);
  await pass(500);
  await claimAddress(rig, 'h1', '10.0.1.99');
  await pass(1000);
  expect(guardViews(rig.controller)).toMatchObject([{ state: 'holds', switches: [5, 4].map(dpidOf) }]);
  expect((await rig.job(set('switch:5,port:1,down', true))).cause).toBe('guard');
});

test("'never' covers each address of a station that is named by its MAC address", async () => {
  const rig = await office();
  for (const address of ['10.0.1.98', '10.0.1.99']) await claimAddress(rig, 'h1', address);
  await rig.land(...filter(',vbridge:a,filter:in', ['drop', { dst: RED.h2 }]));
  await rig.land(add('guard:apart', { vtn: 'red', from: '02:00:00:00:00:01', expect: 'never', to: RED.h2 }));
  const hole = [
    add('flowlist:hole', { 'match:1': { src: '10.0.1.98' } }),
    set('vtn:red,vbridge:a,filter:in', {
      'entry:1': { flowlist: 'hole', action: 'pass' },
      'entry:2': { flowlist: 'f0', action: 'drop' },
    }),
  ];
  expect((await rig.job(...hole)).cause).toBe('guard');
});

test.each([2, 3])('a flood that s%i drops is blamed on that rule, not on its longest branch', async (dpid) => {
  const rig = await office();
  const { effect } = await preview(rig, add(flowsOf(dpid), 'priority=99,arp,arp_op=1,actions=drop'));
  const reasons = effect?.pairs.map(({ reason }) => reason) ?? [];
  expect(reasons.length).toBeGreaterThan(3);
  expect(reasons.filter((reason) => !reason?.includes(`at s${dpid} table 0, the rule sends it nowhere`))).toEqual([]);
});

test('a flood that ends as it should is not called a fault', async () => {
  const rig = await guarded(
    add('guard:apart', { vtn: 'blue', from: '10.0.1.21', expect: 'never', to_vtn: 'red', to: RED.h3 }),
  );
  expect(guardViews(rig.controller)[0]?.trace.at(-1)).toBe('It ends: it is flooded, and no copy comes to its receiver');
});

test('a frame that keeps an MPLS label does not reach its host', async () => {
  const rig = await guarded(NEAR);
  const labelled = `priority=99,ip,nw_dst=${RED.h2},actions=pop_vlan,mod_dl_dst:02:00:00:00:00:02,push_mpls:0x8847,output:1`;
  const job = await rig.job(add(flowsOf(2), `vlan_tci=0x1000/0x1000,${labelled}`));
  expect(job).toMatchObject({ cause: 'guard', message: expect.stringContaining('with another Ethertype') });
});

test('a rule on one SCTP port counts for a guard, whose traffic may be in capitals', async () => {
  const rig = await guarded(
    add('guard:sctp', { vtn: 'red', from: RED.h1, expect: 'reaches', to: RED.h2, traffic: 'Proto 132' }),
  );
  expect((await rig.job(add(flowsOf(1), 'priority=99,sctp,tp_dst=2905,actions=drop'))).cause).toBe('guard');
});

test.each([
  ['ping', 'ip', 'mod_nw_src:9.9.9.9', 'ip_src'],
  ['tcp 443', 'tcp', 'mod_tp_src:7', 'tcp_src'],
  ['udp 53', 'udp', 'mod_tp_dst:54', 'udp_dst'],
])('%s that arrives rewritten is not taken to work', async (traffic, protocol, rewrite, field) => {
  const rig = await guarded(add('guard:web', { vtn: 'red', from: RED.h1, expect: 'reaches', to: RED.h2, traffic }));
  const match = `priority=99,vlan_tci=0x1000/0x1000,${protocol},nw_dst=${RED.h2}`;
  const delivers = 'pop_vlan,mod_dl_dst:02:00:00:00:00:02,output:1';
  const job = await rig.job(add(flowsOf(2), `${match},actions=${rewrite},${delivers}`));
  expect(job).toMatchObject({ cause: 'guard', message: expect.stringContaining(`with another ${field}`) });
  expect((await rig.job(add(flowsOf(2), `${match},actions=${delivers}`))).status).toBe('FINISHED');
});
