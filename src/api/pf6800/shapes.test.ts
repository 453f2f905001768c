/** Whole answers with data in them, in both formats. The order of XML's elements is the guide's. */
import { expect, test } from 'vitest';
import { set } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { dpidOf } from '../../simulator/index.ts';
import { type Client, ofs, startClient } from './client.testkit.ts';
import { alarmText } from './resources/system.ts';
import { BUILDING, PHYSICAL_CONFIG, RED, WEB, X1 } from './tour.testkit.ts';

runOnFakeTime();

async function built(): Promise<Client> {
  const client = await startClient();
  await client.rig.land(...PHYSICAL_CONFIG);
  for (const [route, body] of BUILDING) await client.ok(route, body);
  return client;
}

async function talk({ rig }: Client): Promise<void> {
  await rig.ping('h1', '10.0.1.13');
  expect(await rig.ping('h1', '10.0.1.13')).toBe(true);
  await pass(5000);
}

async function xmlOf({ send }: Client, path: string): Promise<string> {
  return (await send(`GET ${path}.xml`)).text.replace(/^<\?xml.*?\?>/, '');
}

const tight = (xml: string): string => xml.trim().replace(/>\s+</g, '><').replace(/\s+/g, ' ');
const attributes = (fields: object): string =>
  Object.entries(fields)
    .map(([name, value]) => `${name}="${value}"`)
    .join(' ');
const tags = (name: string, ...items: object[]): string => items.map((one) => `<${name} ${attributes(one)}/>`).join('');
const children = (elements: object): string =>
  Object.entries(elements)
    .map(([name, fields]) => tags(name, fields))
    .join('');

test('a trunk and its group, with one stack link and with a ring of two (3.9, 3.10)', async () => {
  const client = await built();
  const [trunk, group] = ['/realnetwork/trunkports/uplink', '/realnetwork/trunkportgroups/pair'];
  expect(await client.ok(`GET ${group}`)).toMatchObject({
    trunk_port_group: {
      shared_stack_link_ports: [
        { ofs_index: 'ofs1', east: 'eth2', west: 'eth2' },
        { ofs_index: 'ofs2', east: 'eth3', west: 'eth3' },
      ],
    },
  });

  const ring = await startClient([{ a: { dpid: dpidOf(3), port: 5 }, b: { dpid: dpidOf(4), port: 5 } }]);
  await ring.rig.land(...PHYSICAL_CONFIG);
  const member_ports = [3, 4].map((number) => ({ dp_id: ofs(number), port_name: 'eth4' }));
  const stack_link_ports = [
    { dp_id: ofs(3), port_name: 'eth2', direction: 'east' },
    { dp_id: ofs(4), port_name: 'eth3', direction: 'west' },
    { dp_id: ofs(4), port_name: 'eth5', direction: 'east' },
    { dp_id: ofs(3), port_name: 'eth5', direction: 'west' },
  ];
  expect(await ring.ok(`GET ${trunk}`)).toEqual({
    trunk_port: { trunk_port_name: 'uplink', member_ports, stack_link_ports },
  });
  expect(await xmlOf(ring, trunk)).toBe(
    tight(`<trunk_port trunk_port_name="uplink">
      <member_ports>${tags('member_port', ...member_ports)}</member_ports>
      <stack_link_ports>${tags('stack_link_port', ...stack_link_ports)}</stack_link_ports>
    </trunk_port>`),
  );

  const member_ofses = [1, 2].map((index) => ({ ofs_index: `ofs${index}`, dp_id: ofs(index + 2) }));
  const members = member_ofses.map(({ ofs_index }) => ({ ofs_index, port_name: 'eth4' }));
  const shared = [
    { ofs_index: 'ofs1', east: 'eth2', west: 'eth5' },
    { ofs_index: 'ofs2', east: 'eth5', west: 'eth3' },
  ];
  expect(await ring.ok(`GET ${group}`)).toEqual({
    trunk_port_group: {
      trunk_port_group_name: 'pair',
      member_ofses,
      shared_stack_link_ports: shared,
      trunk_ports: [{ trunk_port_name: 'uplink', load_balance: 'hash', member_ports: members }],
    },
  });
  expect(await xmlOf(ring, group)).toBe(
    tight(`<trunk_port_group trunk_port_group_name="pair">
      <member_ofses>${tags('member_ofs', ...member_ofses)}</member_ofses>
      <shared_stack_link_ports>${tags('shared_stack_link_port', ...shared)}</shared_stack_link_ports>
      <trunk_ports><trunk_port trunk_port_name="uplink" load_balance="hash">
        <member_ports>${tags('member_port', ...members)}</member_ports>
      </trunk_port></trunk_ports>
    </trunk_port_group>`),
  );
});

test("a tenant's alarm as it occurs and recovers (3.2)", async () => {
  const client = await built();
  await client.rig.land(set('vtn:red,vexternal:x1,port', 'gone'));
  await pass(15_000);
  await client.rig.land(set('vtn:red,vexternal:x1,port', 'eth1'));
  await pass(15_000);
  const { alarms } = (await client.ok('GET /pfc/alarms')) as { alarms: Record<string, string>[] };
  expect(alarms.filter(({ vtn_name }) => vtn_name).slice(-2)).toEqual(
    ['occurred', 'recovered'].map((type) => ({
      date: expect.stringMatching(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/),
      severity: 'warning',
      alarmnumber: expect.stringMatching(/^\d+$/),
      type,
      vtn_name: 'red',
      alarminfo: expect.stringContaining('gone'),
    })),
  );
  expect(await xmlOf(client, '/pfc/alarms')).toBe(`<alarms>${tags('alarm', ...alarms)}</alarms>`);
  expect(alarmText('a\n'.repeat(200))).toBe(`${'a\n'.repeat(84)}a`);
  expect(alarmText('🚀'.repeat(200))).toBe('🚀'.repeat(126));
});

test("a dataflow's idle timeout is the time after which it ends (4.2)", async () => {
  const client = await built();
  const timeouts = (idletimeout: string) => ({ dataflows: Array(2).fill({ hardtimeout: '0', idletimeout }) });
  await talk(client);
  expect(await client.ok(`GET ${RED}/dataflows`)).toMatchObject(timeouts('60'));
  await pass(70_000);
  expect(await client.ok(`GET ${RED}/dataflows`)).toEqual({ dataflows: [] });
  await client.ok(`POST ${RED}/pathmap/pathmapentries`, { pathmapentry: { seqnum: 1, ppol_idx: 0, ageout_time: 0 } });
  await talk(client);
  await pass(70_000);
  expect(await client.ok(`GET ${RED}/dataflows`)).toMatchObject(timeouts('0'));
});

test('flood policing, with what its meters have counted (8.3)', async () => {
  const client = await built();
  const tworatethreecolor = {
    meter: { rateunit: 'kbps', cir: '1000', cbs: '1000', pir: '2000', pbs: '2000' },
    greenaction: { green_action: 'pass' },
    yellowaction: { yellow_action: 'pass' },
    redaction: { red_action: 'drop' },
  };
  await client.ok('POST /policing/profiles', { policing: { profile: { prf_name: 'flood' } } });
  await client.ok('POST /policing/profiles/flood/profileentries', { profileentry: { seqnum: 1, tworatethreecolor } });
  await talk(client);
  client.rig.net.switch(2).stop();
  await pass(15_000);

  const counted = (packets: number, bytes: number) => ({
    total_packets: `${packets}`,
    total_bytes: `${bytes}`,
    green_yellow_packets: `${packets}`,
    green_yellow_bytes: `${bytes}`,
    red_packets: '0',
    red_bytes: '0',
  });
  const active = { id: '58368', status: 'active' };
  const ofses = [
    { dp_id: ofs(1), policer: active, statistics: counted(2, 166) },
    { dp_id: ofs(3), policer: active, statistics: counted(2, 162) },
    { dp_id: ofs(2), policer: { id: 'N/A', status: 'down(the switch is away)' } },
  ];
  const answer = (entry: object) => ({
    policing: { profile: { prf_name: 'flood', profileentry: { tworatethreecolor, ...entry } } },
  });
  expect(await client.ok('GET /flooding/policing')).toEqual(
    answer({ ofses: ofses.map(({ dp_id, policer }) => ({ dp_id, policer })) }),
  );
  expect(await client.ok('GET /flooding/policing/detail')).toEqual(answer({ statistics: counted(4, 328), ofses }));
  expect(await xmlOf(client, '/flooding/policing/detail')).toBe(
    tight(`<policing><profile prf_name="flood"><profileentry>
      <tworatethreecolor>${children(tworatethreecolor)}</tworatethreecolor>
      ${tags('statistics', counted(4, 328))}
      <ofses>${ofses.map(({ dp_id, ...inner }) => `<ofs dp_id="${dp_id}">${children(inner)}</ofs>`).join('')}</ofses>
    </profileentry></profile></policing>`),
  );
});

test.each([
  ['a vBridge (7.3, 7.4)', `${WEB}/interfaces/a`, 'in'],
  ['a vExternal (7.5, 7.6)', `${X1}/interfaces/IF_WA_1`, 'out'],
])('a filter entry with every field, on the interface of %s', async (_, place, ff_type) => {
  const client = await built();
  const { ok } = client;
  await talk(client);
  const match = { seqnum: '5', macethertype: '0x0800', ipproto: '1', ipdstaddr: '10.0.1.0', ipdstaddrprefix: '24' };
  const head = { seqnum: '7', action_type: 'redirect', nmg_name: 'watch' };
  const marks = { priority: '3', dscp: '46' };
  const redirectdst = { vnode_name: 'x3', if_name: 'eth', macdstaddr: '0200.0000.0003', macsrcaddr: '0200.0000.0001' };
  const brief = { seqnum: '7', action_type: 'redirect', fl_name: 'ping', nmg_name: 'watch' };
  const [filter, entry] = [`${place}/flowfilters/${ff_type}`, `${place}/flowfilters/${ff_type}/flowfilterentries/7`];
  await ok('POST /flowlists', { flowlist: { fl_name: 'ping' } });
  await ok('POST /flowlists/ping/flowlistentries', { flowlistentry: match });
  await ok(`POST ${WEB}/netmongroups`, { netmongroup: { name: 'watch' } });
  await ok(`POST ${place}/flowfilters`, { flowfilter: { ff_type } });
  await ok(`POST ${filter}/flowfilterentries`, { flowfilterentry: { ...brief, set: marks, redirectdst } });
  await client.rig.ping('h1', '10.0.1.13');
  await pass(5000);

  const [none, hit] = [
    { packets: '0', octets: '0' },
    // An echo of 98 bytes, with the tag that it has inside the network.
    { packets: '1', octets: '102' },
  ];
  const statistics = { software: none, existingflow: hit, expiredflow: none, total: hit };
  const flowlist = { fl_name: 'ping', ip_version: 'ip', flowlistentries: [{ ...match, statistics }] };
  const detail = { ...head, redirectdst, statistics, set: marks, flowlist };
  const counted = `<statistics>${children(statistics)}</statistics>`;
  const detailXml = `<flowfilterentry ${attributes(head)}>
    ${tags('redirectdst', redirectdst)} ${counted} ${tags('set', marks)}
    <flowlist fl_name="ping" ip_version="ip">
      <flowlistentries><flowlistentry ${attributes(match)}>${counted}</flowlistentry></flowlistentries>
    </flowlist>
  </flowfilterentry>`;
  const answers: [path: string, json: object, xml: string][] = [
    [
      filter,
      { flowfilterentries: [brief] },
      `<flowfilterentries>${tags('flowfilterentry', brief)}</flowfilterentries>`,
    ],
    [`${filter}/detail`, { flowfilterentries: [detail] }, `<flowfilterentries>${detailXml}</flowfilterentries>`],
    [entry, { flowfilterentry: brief }, tags('flowfilterentry', brief)],
    [`${entry}/detail`, { flowfilterentry: detail }, detailXml],
  ];
  for (const [path, json, xml] of answers) {
    expect(await ok(`GET ${path}`), path).toEqual({ flowfilter: { ff_type, ...json } });
    expect(await xmlOf(client, path), path).toBe(tight(`<flowfilter ff_type="${ff_type}">${xml}</flowfilter>`));
  }
});
