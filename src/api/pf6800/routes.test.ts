import { expect, test } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { basic, type Fields } from '../access/app.testkit.ts';
import { type Client, ofs, startClient } from './client.testkit.ts';

runOnFakeTime();

const [XML, JSON_TYPE] = ['application/xml', 'application/json'];
const IN_XML = { 'content-type': XML };
const [LAN, GW, X1] = ['/vtns/red/vbridges/lan', '/vtns/red/vrouters/gw', '/vtns/red/vexternals/x1'];

async function withTenant(): Promise<Client> {
  const client = await startClient();
  await client.rig.land(
    add('vtn:red', {
      'vbridge:lan': {},
      'vexternal:x1': { switch: 1, port: 1 },
      'vlink:x1': { vbridge: 'lan', node: 'x1' },
    }),
    add('vtn:red,vrouter:gw', {
      dhcp_servers: ['10.0.1.9'],
      'interface:a': { address: '10.0.1.1/24' },
      'route:to_0_0_0_0_0': { destination: '10.9.0.0/16', via: '10.0.1.9' },
    }),
    add('vtn:red,vbridge:lan,vlanmap:vlan7', { vlan: 171, switch: 10 }),
  );
  return client;
}

test.each<[string, Fields, string]>([
  ['/vtns', {}, XML],
  ['/vtns', { accept: '*/*', 'content-type': 'application/json; charset=utf-8' }, JSON_TYPE],
  ['/vtns', { accept: XML, 'content-type': JSON_TYPE }, XML],
  ['/vtns', { accept: 'application/xml;q=0.5, application/json' }, JSON_TYPE],
  ['/vtns.json', { accept: XML, 'content-type': XML }, JSON_TYPE],
  ['/vtns.xml', { accept: JSON_TYPE }, XML],
])('%s with %o is answered in %s', async (path, headers, type) => {
  const answer = await (await startClient()).send(`GET ${path}`, undefined, headers);
  expect(answer.headers.get('content-type')).toBe(type);
  expect(answer.text).toBe(
    type === XML ? '<?xml version="1.0" encoding="UTF-8" standalone="yes"?><vtns/>' : '{"vtns":[]}',
  );
});

const map = (fields: object): object => ({ ofsmap: { dp_id: ofs(1), port_name: 'eth1', ...fields } });
const address = (fields: object): object => ({ hostaddress: { ipaddr: '10.0.1.5', ...fields } });
const route = { ipaddr: '10.9.0.0', prefix: 16, nexthopaddr: '10.0.1.9' };

const REFUSALS: [route: string, body: unknown, status: number, reason: RegExp, headers?: Fields][] = [
  ['GET /vtns', undefined, 401, /Wrong name/, basic('operator', 'a guess')],
  ['POST /vtns', { vtn: { vtn_name: 'a' } }, 403, /operator role/, basic('viewer')],
  ['GET /vtns/red/nothing.json', undefined, 404, /no route/],
  ['DELETE /vtns', undefined, 405, /takes GET, POST/],
  ['POST /vtns.xml', '<vtn vtn_name="a"/>', 415, /expected application\/xml/],
  ['POST /vtns.json', '{}', 415, /not text\/plain/, { 'content-type': 'text/plain' }],
  ['POST /vtns', { vtn: { vtn_name: 'red' } }, 422, /already exists/],
  ['POST /vtns/red/vrouters', { vrouter: { vrt_name: 'lan' } }, 422, /same name/],
  [`POST ${GW}/dhcprelay/servers`, { server: { ipaddr: '10.0.1.9' } }, 422, /already has/],
  [`POST ${GW}/static_iproutes`, { static_iproute: route }, 422, /Already exists/],
  [`POST ${LAN}/vlanmaps`, { vlanmap: { vlan_id: 171, dp_id: '0000-0000-0000-000A' } }, 422, /Already exists/],
  ['GET /vtns/blue/vbridges', undefined, 500, /No Entry/],
  ['GET /vtns/red/vbridges/gw', undefined, 500, /No Entry/],
  [`GET /realnetwork/ofses/${ofs(9)}`, undefined, 500, /No Entry/],
  ['POST /vtns/blue/vbridges', { vbridge: { vbr_name: 'a' } }, 500, /No Entry/],
  ['POST /vtns', '{', 400, /cannot be read/],
  ['POST /vtns', 'null', 400, /no 'vtn'/],
  ['POST /vtns', { vtn: {} }, 400, /vtn_name: it is required/],
  ['POST /vtns', { vtn: { vtn_name: '_a' } }, 400, /not starting with _/],
  ['POST /vtns', { vtn: { vtn_name: 'a'.repeat(32) } }, 400, /1 to 31/],
  ['POST /vtns', '<vtn vtn_name="a">', 400, /cannot be read/, IN_XML],
  ['POST /vtns', '<vtn vtn_name="a"/><vtn vtn_name="b"/>', 400, /Invalid argument/, IN_XML],
  ['POST /vtns', '<vtn vtn_name="&a;"/>', 400, /not a known reference/, IN_XML],
  ['POST /vtns', '<!DOCTYPE vtn [<!ENTITY a "b">]><vtn vtn_name="&a;"/>', 400, /DTD/, IN_XML],
  ['POST /vtns', `${'<vtn>'.repeat(5000)}${'</vtn>'.repeat(5000)}`, 400, /Invalid argument/, IN_XML],
  ['DELETE /vtns/red,vbridge:lan', undefined, 400, /vtn_name/],
  ['GET /vtns/red/vexternals/%3Fx', undefined, 400, /vex_name/],
  ['GET /realnetwork/ofses/1', undefined, 400, /hhhh-hhhh/],
  ['GET /realnetwork/ofses/ffff-ffff-ffff-ffff', undefined, 400, /all F/],
  [`GET /realnetwork/dataflows?df_id=1&dp_id=${ofs(1)}`, undefined, 400, /together/],
  ['GET /realnetwork/dataflows?df_id=4294967296', undefined, 400, /1 to 4294967295/],
  ['GET /vtnstations?vlan_id=1', undefined, 400, /need dp_id/],
  ['GET /vtnstations?vtn_name=a&vtn_name=b', undefined, 400, /one string/],
  ['GET /vtns/red/topologies?vex_name=x1&if_name=x1', undefined, 400, /if_name needs/],
  [`DELETE /vlanmapinfo?dp_id=${ofs(1)}&port_name=`, undefined, 400, /port_name/],
  [`PUT ${X1}/ofsmap`, map({ vlan_id: '4096' }), 400, /1 to 4095/],
  [`PUT ${X1}/ofsmap`, map({ port_name: 'a?' }), 400, /without '\?'/],
  [`PUT ${X1}/ofsmap`, map({ trunk_port_name: 't' }), 400, /together/],
  [`PUT ${X1}/ofsmap`, map({ port_name: 'eth2', vlan_id: 5 }), 400, /has a link/],
  [`PUT ${LAN}/ipaddress`, address({}), 400, /prefix or netmask/],
  [`PUT ${LAN}/ipaddress`, address({ prefix: 31 }), 400, /1 to 30/],
  [`PUT ${LAN}/ipaddress`, address({ netmask: '255.0.255.0' }), 400, /128.0.0.0 to 255.255.255.252/],
  [`PUT ${GW}/interfaces/a/macaddress`, { interface: { macaddr: '0100.5e00.0001' } }, 400, /unicast/],
  [`POST ${LAN}/vlanmaps`, { vlanmap: { vlan_id: 1, no_vlan_id: true } }, 400, /together/],
  [`DELETE ${LAN}/vlanmaps/0000-0000-0000-000a-00ab?vlan_id=7`, undefined, 400, /does not describe/],
];

test("a bad request gets the guide's status and a cause, and changes nothing", async () => {
  const { send, rig } = await withTenant();
  const { revision } = rig.controller.config;
  for (const [request, body, status, reason, headers] of REFUSALS) {
    const answer = await send(request, body, headers);
    expect.soft(answer, request).toMatchObject({ status, text: expect.stringMatching(reason) });
    expect.soft(answer.text, request).toMatch(/^\*\*\* Error: /);
  }
  expect(rig.controller.config.revision).toBe(revision);
});

test('deleting what is not there succeeds, and leaves alone what is', async () => {
  const { ok, rig } = await withTenant();
  const { revision } = rig.controller.config;
  await ok('DELETE /vtns/blue/vbridges/lan');
  await ok(`DELETE ${GW}/interfaces/a/ipaddress?ipaddr=10.0.1.1&prefix=25`);
  await ok(`DELETE ${X1}/ofsmap?dp_id=${ofs(2)}&port_name=eth1`);
  expect(rig.controller.config.revision).toBe(revision);
  await Promise.all([ok('DELETE /vtns/red'), ok('DELETE /vtns/red')]);
  expect(await ok('GET /vtns')).toEqual({ vtns: [] });
});

test('POSTs at the same time get different names, each in one job', async () => {
  const { ok, rig } = await withTenant();
  await ok(`POST ${LAN}/interfaces`, { interface: { if_name: 'IF_WA_4' } });
  const before = rig.controller.jobs.recent().length;
  const made = await Promise.all([5, 6, 7].map(() => ok(`POST ${LAN}/interfaces`, { interface: {} })));
  expect(new Set(made)).toEqual(new Set([5, 6, 7].map((number) => ({ interface: { if_name: `IF_WA_${number}` } }))));
  expect(rig.controller.jobs.recent().slice(0, -before)).toMatchObject(
    Array(3).fill({ status: 'FINISHED', user: 'operator', source: 'pf6800' }),
  );
});

test('when the numbers run out, a name cannot be made', async () => {
  const { ok, send } = await withTenant();
  await ok(`POST ${LAN}/interfaces`, { interface: { if_name: 'IF_WA_2147483647' } });
  expect((await send(`POST ${LAN}/interfaces`, '<interface/>', IN_XML)).status).toBe(500);
});

test('VLAN maps and routes made elsewhere are shown and deleted, and their names are not in the way', async () => {
  const { ok } = await withTenant();
  await ok(`POST ${LAN}/vlanmaps`, { vlanmap: { vlan_id: 7 } });
  await ok(`POST ${LAN}/vlanmaps`, { vlanmap: { no_vlan_id: true } });
  await ok(`DELETE ${LAN}/vlanmaps/0000-0000-0000-000A-00AB`);
  expect(await ok(`GET ${LAN}/vlanmaps`)).toEqual({
    vlanmaps: [
      { vlanmap_id: 'ffff-ffff-ffff-ffff-0007', vlan_id: '7' },
      { vlanmap_id: 'ffff-ffff-ffff-ffff-ffff', no_vlan_id: 'true' },
    ],
  });
  await ok(`POST ${GW}/static_iproutes`, { static_iproute: { ...route, ipaddr: '0.0.0.0', prefix: 0 } });
  await ok(`DELETE ${GW}/static_iproutes/10.9.0.0-10.0.1.9-255.255.0.0?ipaddr=10.9.0.0&nexthopaddr=10.0.1.9`);
  expect(await ok(`GET ${GW}/static_iproutes`)).toMatchObject({ static_iproutes: [{ netmask: '0.0.0.0' }] });
});

test("a port's name stays text, and a new map replaces all of the old", async () => {
  const { ok, send } = await withTenant();
  const name = `<b>"x",'&</b>`;
  await ok(`PUT ${X1}/ofsmap`, map({ vlan_id: 9, tagged: false }));
  await ok(`PUT ${X1}/ofsmap`, map({ port_name: encodeURIComponent(name), dp_id: 'ffff-ffff-ffff-fffe', other: [] }));
  expect((await send(`GET ${X1}/ofsmap.xml`)).text).toContain(
    `dp_id="ffff-ffff-ffff-fffe" port_name="&lt;b&gt;&quot;x&quot;,'&amp;&lt;/b&gt;" vlan_tag="untagged"/>`,
  );
  await ok(`DELETE ${X1}/ofsmap?dp_id=ffff-ffff-ffff-fffe&port_name=${encodeURIComponent(name)}`);
  expect(await ok(`GET ${X1}/ofsmap`)).toEqual({ ofsmap: {} });
  expect(await ok(`GET ${X1}`)).toEqual({ vexternal: { vex_name: 'x1', interface: { if_name: 'x1' } } });
});

test('a switch that goes away shows in alarms and in the state of what is on it', async () => {
  const { ok, rig } = await withTenant();
  rig.net.switch(1).stop();
  await pass(15_000);
  expect(await ok('GET /pfc/alarms')).toEqual({
    alarms: expect.arrayContaining([
      expect.objectContaining({ type: 'occurred', severity: 'critical', alarminfo: 'Switch s1 is away' }),
    ]),
  });
  expect(await ok(`GET /realnetwork/ofses/${ofs(1)}/detail`)).toMatchObject({ ofs: { status: 'disconnected' } });
  expect(await ok(`GET ${X1}/detail`)).toMatchObject({ vexternal: { status: 'down' } });
  expect(await ok('GET /vtns/red/vlinks/x1/detail')).toMatchObject({ vlink: { status: 'down' } });
  expect(await ok('GET /vtns/red/detail')).toMatchObject({ vtn: { faultinfo: 'fault' } });
});

test('gateways are sorted by the state of their switch, and members that reach none are split', async () => {
  const { ok, rig } = await startClient();
  const gateways = { 'gateway:a': { switch: 2 }, 'gateway:b': { switch: 9, port: 'eth1' } };
  await rig.land(
    add('domain:campus', { switches: [1, 2, 3, 4, 9], 'subdomain:wing': { switches: [2, 3, 9], ...gateways } }),
  );
  rig.net.switch(2).stop();
  await pass(15_000);
  const gateway = {
    active_gateway_port_count: '0',
    connectedofses: [],
    disconnectedofses: [{ dp_id: ofs(2), port_cnt: 'all', priority: '128' }],
    configofses: [{ dp_id: ofs(9), port_cnt: '1', ports: [{ port_name: 'eth1', status: 'config' }] }],
    split: { memberofses: expect.arrayContaining([expect.objectContaining({ dp_id: ofs(3), status: 'connected' })]) },
  };
  expect(await ok('GET /realnetwork/ofsdomains/detail')).toMatchObject({
    ofsdomaininfo: { ofsdomains: [{ ofssubdomains: [{ gateway }] }] },
  });
});
