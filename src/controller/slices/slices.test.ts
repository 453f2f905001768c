import { expect, test } from 'vitest';
import { add, flowsOf, remove, set, tenant } from '../../config/request.testkit.ts';
import { readSliceCookie } from '../../fabric/slices/layout.ts';
import type { Message, Role } from '../../openflow/messages.ts';
import { ALL_TABLES, flow, GROUP, PORT } from '../../openflow/model.ts';
import { formatFlow, parseActions, parseFlow, parseGroup, parseMeter } from '../../openflow/text/index.ts';
import { encode, errorName } from '../../openflow/wire/index.ts';
import { buildEthernet, buildLldp } from '../../packet/index.ts';
import { dpidOf, leafSpine } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';
import { TestGuest } from './guest.testkit.ts';

runOnFakeTime();

const space = (match: string, more = {}) => ({ switch: 1, priority: 10, match, permission: ['write'], ...more });
const slice = (name: string, port: number, ports: number[], more = {}) =>
  add(`slice:${name}`, {
    controller: `tcp:127.0.0.1:${port}`,
    ...Object.fromEntries(ports.map((one) => [`flowspace:p${one}`, space(`in_port=${one}`)])),
    ...more,
  });
const FRAME = buildEthernet({ source: 0x0200_0000_0099n, destination: 0xffff_ffff_ffffn }, 0x88b5, new Uint8Array(46));
const DELETE_ALL: Message = { type: 'flow_mod', command: 'delete', flow: flow({ table: ALL_TABLES }) };
const packetOut = (actions: string, data = FRAME, inPort: number = PORT.CONTROLLER): Message => ({
  type: 'packet_out',
  inPort,
  actions: parseActions(actions),
  data,
});

/** Switch 1 has hosts h1 to h7, and its link on port 8. Slice a, on OpenFlow 1.0, has ports 1 and 2; b, on 1.3, has 3 and 4. */
async function lent(moreOfA = {}) {
  const guests = new Map<string, TestGuest>();
  const away = new Set<string>();
  const dial = async ({ target }: { target: string }) => {
    const port = target.slice(-1);
    if (away.has(port)) throw new Error('nothing listens there');
    const guest = new TestGuest(port === '1' ? 1 : 4);
    guests.set(port, guest);
    return guest.channel;
  };
  const rig = await Rig.start(leafSpine(1, 2, 7), { sockets: { dial, listen: () => Promise.reject() } });
  await rig.land(slice('a', 1, [1, 2], moreOfA), slice('b', 3, [3, 4]), tenant('red', [1, 5], [2, 1]));
  await pass(500);
  const guest = (port: string) => guests.get(port) ?? expect.unreachable();
  const rulesOf = (number: number) =>
    rig.net
      .switch(1)
      .flows()
      .filter(({ cookie }) => readSliceCookie(cookie)?.slice === number);
  /** The hosts that a frame reaches. */
  const reached = async (send: () => unknown) => {
    const stations = [1, 2, 3, 4, 5, 6, 7].map((number) => rig.net.station(`h${number}`));
    for (const station of stations) station.received.length = 0;
    await send();
    await pass(20);
    return stations.flatMap(({ received }, index) =>
      received.some(({ ethertype }) => ethertype === 0x88b5) ? index + 1 : [],
    );
  };
  return { rig, a: guest('1'), b: guest('3'), guest, away, rulesOf, reached };
}

test('a guest sees only its ports, packets and port events, and floods only to its own', async () => {
  const { rig, a, b, reached } = await lent();
  const [features] = await a.ask({ type: 'features_request' });
  expect(features).toMatchObject({ dpid: dpidOf(1), ports: [{ number: 1 }, { number: 2 }] });
  expect(await b.list('ports')).toMatchObject([{ number: 3 }, { number: 4 }]);
  expect(await b.list('port_stats')).toMatchObject([{ port: 3 }, { port: 4 }]);
  expect(await a.list('port_stats', { port: 3 })).toEqual([]);

  expect(await b.add('priority=0,cookie=7,actions=CONTROLLER')).toEqual([]);
  for (const station of ['h1', 'h3', 'h5']) rig.net.station(station).send(FRAME);
  await pass(20);
  expect(a.of('packet_in')).toMatchObject([{ inPort: 1, reason: 0, data: FRAME }]);
  expect(b.of('packet_in')).toMatchObject([{ inPort: 3, reason: 0, cookie: 7n }]);

  expect(await reached(() => a.tell(packetOut('flood')))).toEqual([1, 2]);
  await a.add('actions=flood');
  expect(await rig.ping('h1', '10.0.0.2')).toBe(true);
  expect(await rig.ping('h1', '10.0.0.3')).toBe(false);
  expect(await rig.ping('h5', '10.0.0.8')).toBe(true);

  rig.net.cut({ dpid: dpidOf(1), port: 4 });
  await pass(20);
  expect([a.of('port_status'), b.of('port_status')]).toMatchObject([[], [{ reason: 'modify', port: { number: 4 } }]]);
});

test('what lies outside gets an error, and a delete-all leaves all others’ rules', async () => {
  const { rig, a, b, rulesOf, reached } = await lent();
  await b.add('in_port=3,actions=output:4');
  const before = rig.everything(1);
  expect(await a.add('in_port=3,actions=drop', 'actions=output:3', 'actions=output:5', 'actions=NORMAL')).toEqual([
    'OFPFMFC_EPERM',
    ...Array(3).fill('OFPBAC_BAD_OUT_PORT'),
  ]);
  expect(
    await b.add('table=128,actions=drop', 'actions=goto_table:130', 'actions=group:1', 'actions=meter:57345'),
  ).toHaveLength(4);
  expect(
    await reached(() =>
      a.tell(
        packetOut('output:3'),
        packetOut('output:5'),
        packetOut('flood', FRAME, 3),
        packetOut('output:TABLE', FRAME, 5),
      ),
    ),
  ).toEqual([]);
  expect(
    await a.tell({ type: 'port_mod', port: 1, mac: '00:00:00:00:00:01', config: 1, mask: 1, advertise: 0 }),
  ).toEqual(['OFPBRC_EPERM']);
  await a.add('priority=65535,actions=output:1');
  expect(rulesOf(1).length).toBeGreaterThan(2);
  await a.tell(DELETE_ALL);
  await b.tell({ type: 'group_delete', group: GROUP.ALL }, { type: 'meter_delete', meter: 0xffffffff });
  expect(rig.everything(1)).toEqual(before);
  expect(await b.flows()).toEqual(['in_port=3 actions=output:4']);
  expect(rig.controller.slices.guestsOf('a')[0]?.record.dropped.get('flow_mod')).toBe(4);
});

test('tables, groups and meters are the guest’s own, under other numbers', async () => {
  const { b, reached, rig } = await lent();
  const group = (text: string, command: 'add' | 'modify' = 'add'): Message => ({
    type: 'group_mod',
    command,
    group: parseGroup(text),
  });
  expect(
    await b.tell(group('group_id=1,type=all,bucket=output:3,bucket=output:4'), {
      type: 'meter_mod',
      command: 'add',
      meter: parseMeter('meter=1,pktps,bands=type=drop,rate=100'),
    }),
  ).toEqual([]);
  expect(
    await b.add('actions=meter:1,write_metadata:5,goto_table:2', 'table=2,metadata=5,actions=write_actions(group:1)'),
  ).toEqual([]);
  expect(await reached(() => rig.net.station('h3').send(FRAME))).toEqual([4]);
  expect(await b.tell(group('group_id=1,type=all,bucket=output:1', 'modify'))).toEqual(['OFPBAC_BAD_OUT_PORT']);
  expect(await b.list('group_stats')).toMatchObject([{ group: 1, packets: 1n, references: 1 }]);
  expect(await b.list('meter_stats')).toMatchObject([{ meter: 1, packets: 1n }]);
  await b.tell({ type: 'group_delete', group: 1 });
  expect(await b.flows()).toHaveLength(1);
});

test('a change to a group lets no tagged frame into a link that tenants use', async () => {
  const { rig, b } = await lent();
  await rig.land(add('slice:b,flowspace:link', space('in_port=8')));
  const group = (command: 'add' | 'modify', port: number): Message => ({
    type: 'group_mod',
    command,
    group: parseGroup(`group_id=1,type=all,bucket=output:${port}`),
  });
  const tagged = () => rig.everything(1).find((rule) => rule.includes('in_port=3,vlan_tci=0x1000/0x1000'));
  await b.tell(group('add', 4));
  await b.add('in_port=3,actions=group:1');
  expect(tagged()).toContain('actions=group');
  const connection = rig.controller.network.switches.get(dpidOf(1))?.live ?? expect.unreachable();
  const sent = () => connection.log.after(0).flatMap(({ envelope }) => /^\w+_mod$/.exec(envelope.message.type) ?? []);
  expect(await b.tell(group('modify', 8))).toEqual([]);
  expect(tagged()).toContain('actions=drop');
  expect(sent().slice(-2)).toEqual(['flow_mod', 'group_mod']);
  await b.tell(group('modify', 4));
  expect(tagged()).toContain('actions=group');
});

test('a meter may not remark packets into another slice', async () => {
  const { rig, b } = await lent();
  await rig.land(add('slice:a,flowspace:x', space('in_port=4,ip,ip_dscp=12', { priority: 20 })));
  const meter = parseMeter('meter=1,pktps,bands=type=dscp_remark,rate=1,prec_level=1');
  expect(await b.tell({ type: 'meter_mod', command: 'add', meter })).toEqual(['OFPMMFC_BAD_BAND']);
  expect(rig.controller.slices.guestsOf('b')[0]?.record.refusals.at(-1)?.reason).toContain("another's");
});

test('a stale generation ID is refused, also on a later connection, and a guest chooses what it hears', async () => {
  const { rig, b, guest } = await lent();
  const role = (role: Role, generation: bigint): Message => ({ type: 'role_request', role, generation });
  expect(await b.ask(role('master', 2n ** 64n - 2n), role('master', 5n), role('nochange', 0n))).toMatchObject([
    { role: 'master' },
    { generation: 5n },
    { role: 'master', generation: 5n },
  ]);
  b.hangUp();
  await pass(2000);
  const again = guest('3');
  expect(await again.tell(role('master', 4n))).toEqual(['OFPRRFC_STALE']);
  await again.add('priority=0,actions=CONTROLLER');
  const heard = async () => {
    rig.net.station('h3').send(FRAME);
    return (await again.ask()).length;
  };
  await again.tell(role('slave', 5n));
  expect(await heard()).toBe(0);
  await again.tell({ type: 'set_async', settings: [{ type: 0, reasons: 1 }] });
  expect(await heard()).toBe(1);
});

test('flow-mods and errors follow the guest’s version', async () => {
  const { a, b } = await lent();
  const modify = (text: string): Message => ({ type: 'flow_mod', command: 'modify', flow: parseFlow(text) });
  for (const guest of [a, b]) {
    await guest.add('cookie=1,actions=drop');
    await guest.tell(modify('cookie=2,actions=flood'));
  }
  expect([await a.flows(), await b.flows()].join()).toMatch(/cookie=0x2.*FLOOD.*cookie=0x1.*FLOOD/);
  expect(await b.tell({ type: 'flow_mod', command: 'modify', flow: flow({ table: ALL_TABLES }) })).toEqual([
    'OFPFMFC_BAD_TABLE_ID',
  ]);
  expect(await a.tell(packetOut('flood', FRAME, 3))).toEqual(['OFPBRC_EPERM']);

  const exact = parseFlow('priority=3,in_port=1,tcp,actions=drop');
  const patched = (offset: number, ...bytes: number[]) => {
    const frame = encode({ version: 1 }, 7, { type: 'flow_mod', command: 'add', flow: exact });
    frame.set(bytes, offset);
    a.sayBytes(frame);
    return a.tell();
  };
  await patched(8, 0, 0, 0, 0);
  expect((await a.flows()).join()).toContain('priority=65535');
  await patched(57, 9);
  await patched(71, 4);
  expect(
    a
      .of('error')
      .slice(-2)
      .map((error) => errorName(1, error)),
  ).toEqual(['OFPFMFC_BAD_COMMAND', 'OFPFMFC_TABLE_FULL']);
});

test('counters add up over the parts of a flow, which times out only when all are idle', async () => {
  const { rig, a } = await lent();
  await a.add('idle_timeout=3,send_flow_rem,cookie=9,actions=flood', 'hard_timeout=2,priority=1,arp,actions=drop');
  for (const station of ['h1', 'h2', 'h2', 'h2']) {
    rig.net.station(station).send(FRAME);
    await pass(2000);
  }
  expect(await a.list('flows', { filter: { match: [] } })).toMatchObject([{ packets: 4n, flow: { cookie: 9n } }]);
  await pass(3000);
  expect(a.of('flow_removed')).toMatchObject([{ reason: 0, stats: { packets: 4n, flow: { cookie: 9n } } }]);
  await pass(12_000);
  expect(rig.controller.reconciler.drift.openOn(dpidOf(1)).size).toBe(0);
  expect(await a.flows()).toEqual([]);
});

test('a switch’s refusal reaches the guest, and leaves nothing', async () => {
  const { rig, a, rulesOf } = await lent();
  rig.net.switch(1).setTableLimit(
    0,
    rig.net
      .switch(1)
      .flows()
      .filter(({ table }) => table === 0).length + 1,
  );
  expect(await a.add('actions=drop')).toEqual(['OFPFMFC_TABLE_FULL']);
  expect(rulesOf(1)).toHaveLength(2);
  expect(await a.flows()).toEqual([]);
});

test('limits on flows and on rate take effect, and so does the flood permission', async () => {
  const { rig, a, reached } = await lent({ flow_limit: 2 });
  expect(
    await a.add(
      'priority=1,actions=drop',
      'priority=2,actions=drop',
      'priority=3,actions=drop',
      'priority=2,actions=flood',
    ),
  ).toEqual(['OFPFMFC_TABLE_FULL']);
  expect(await reached(() => rig.net.station('h1').send(FRAME))).toEqual([2]);
  await rig.land(set('slice:a,flood', true), set('slice:a,rate_limit', 5));
  expect(await reached(() => rig.net.station('h1').send(FRAME))).toEqual([2, 6, 7]);
  expect(await a.tell(...Array(8).fill(packetOut('output:1')))).toEqual(Array(3).fill('OFPBRC_EPERM'));
});

test('shrinking removes the rules that no longer fit, with the job; a job that fails leaves them', async () => {
  const { rig, a, rulesOf } = await lent();
  await a.add('send_flow_rem,in_port=1,actions=output:2', 'priority=1,arp,actions=drop');
  const before = rig.everything(1);
  rig.net.switch(2).setTableLimit(9, 0);
  expect((await rig.job(remove('slice:a'), add(flowsOf(2), 'table=9,actions=drop'))).status).toBe('ERROR');
  await pass(500);
  expect(rig.everything(1)).toEqual(before);
  expect(await a.flows()).toHaveLength(2);

  await rig.land(remove('slice:a,flowspace:p2'));
  expect(
    rulesOf(1)
      .map((one) => formatFlow({ ...one, cookie: 0n, priority: 1 }))
      .sort(),
  ).toEqual(['priority=1,arp,in_port=1 actions=drop', 'priority=1,in_port=1 actions=CONTROLLER:65535']);
  await pass(500);
  expect([a.of('flow_removed').length, a.of('port_status').at(-1)]).toMatchObject([
    1,
    { reason: 'delete', port: { number: 2 } },
  ]);
  await rig.land(remove('slice:a'));
  expect(rulesOf(1)).toEqual([]);
  await pass(500);
  expect(a.open).toBe(false);
});

test('flowspace may not overlap a tenant, whichever comes first, nor another slice at its priority', async () => {
  const { rig } = await lent();
  const refusal = async (edit: object) => (await rig.job(edit)).message;
  expect(await refusal(add('slice:a,flowspace:x', space('ip', { priority: 99 })))).toBe(
    `slice:a,flowspace:x: it overlaps vtn:red,vexternal:x1, on port 5 of switch ${dpidOf(1)}`,
  );
  expect(await refusal(tenant('blue', [1, 2, 30]))).toContain('slice:a,flowspace:p2: it overlaps vtn:blue');
  expect(await refusal(add('slice:a,flowspace:x', space('in_port=3,ip')))).toContain('at the same priority');
  expect(await refusal(add('slice:a,flowspace:x', space('nw_dst=10.0.0.1')))).toContain('needs ip');
  await rig.land(add('slice:a,flowspace:x', space('in_port=5,dl_vlan=7')));
});

test('a reader gets copies, and LLDP goes to its sender or to who asks; never a probe of Weft’s', async () => {
  const { rig, a, b } = await lent({ recv_lldp: true });
  await rig.land(
    add('slice:b,flowspace:peek', space('in_port=1', { permission: ['read'] })),
    add('slice:a,flowspace:link', space('in_port=8')),
  );
  rig.net.station('h1').send(FRAME);
  await pass(20);
  expect([a, b].map((guest) => guest.of('packet_in').length)).toEqual([1, 1]);
  expect(await b.add('in_port=1,actions=drop')).toEqual(['OFPFMFC_EPERM']);
  rig.net.station('h1').send(buildLldp({ source: 2n, chassis: 'h1', port: '1', description: '', ttl: 9 }));
  await pass(7000);
  expect([a, b].map((guest) => guest.of('packet_in').length)).toEqual([2, 1]);
});

test('while a guest is away its flows forward, its misses are dropped by policy, and there is an alarm', async () => {
  const { rig, a, away, guest, rulesOf, reached } = await lent();
  await a.add('in_port=2,actions=output:1');
  away.add('1');
  a.answersEchoes = false;
  await pass(9000);
  expect(a.open).toBe(false);
  expect(await reached(() => rig.net.station('h2').send(FRAME))).toEqual([1]);
  rig.net.station('h1').send(FRAME);
  await pass(300);
  expect(
    rulesOf(1)
      .map((one) => formatFlow(one))
      .join(),
  ).toMatch(/dl_src=02:00:00:00:00:99.*actions=drop/);
  await rig.land(set('slice:a,drop_policy', 'rule'));
  expect(
    rulesOf(1)
      .map((one) => formatFlow(one))
      .join(),
  ).not.toContain('CONTROLLER');
  await pass(10_000);
  expect(rig.controller.alarms.current()).toMatchObject([{ subject: { type: 'slice', id: 'a' } }]);
  away.clear();
  await pass(5000);
  expect(await guest('1').flows()).toEqual(['in_port=2 actions=output:1']);
  expect(rig.controller.alarms.current()).toEqual([]);
});

test('garbage costs a guest an error or its connection, and nobody else anything', async () => {
  const { a, b } = await lent();
  a.sayBytes(new Uint8Array([1, 14, 0, 12, 0, 0, 0, 1, 9, 9, 9, 9]));
  await pass(20);
  expect(a.of('error')).toHaveLength(1);
  a.sayBytes(new Uint8Array([1, 14, 0, 2, 0, 0, 0, 1]));
  expect(a.open).toBe(false);
  expect(await b.tell({ type: 'flow_mod', command: 'add', flow: parseFlow('actions=flood') })).toEqual([]);
});

test('a slice that is removed and made again at once starts empty', async () => {
  const { rig, a, rulesOf } = await lent();
  await a.add('priority=5,in_port=1,actions=output:2');
  const run = (request: object) => rig.controller.jobs.run({ request, user: 'ann', source: 'v1' });
  await settled(run(remove('slice:a')).then(() => run(slice('a', 7, [1, 2]))));
  await pass(500);
  expect(rig.controller.slices.guestsOf('a').map(({ lease }) => lease.flows.size)).toEqual([0]);
  expect(
    [1, 2, 3]
      .flatMap(rulesOf)
      .map((one) => formatFlow(one))
      .join(),
  ).not.toContain('output:2');
});
