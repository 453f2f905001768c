/** What the recorded ofctl_rest scenarios leave out, on a real Open vSwitch with a bridge of each version. */
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';

/** The bridge `b13` speaks OpenFlow 1.3, and has datapath ID 13. */
const VERSIONS = [10, 11, 12, 13, 14, 15];
const IPV4 = { eth_type: 0x800 };
const TCP = { ...IPV4, ip_proto: 6 };
const ICMPV6 = { eth_type: 0x86dd, ip_proto: 58 };
const output = (port: unknown): object => ({ type: 'OUTPUT', port });

type Row = Record<string, unknown>;

let lab: Lab;
let weft: Weft;

const ofctl = (version: number, command: string, ...args: string[]): Promise<string> =>
  lab.ofctl('-O', `OpenFlow${version}`, '--no-stats', '--no-names', command, `b${version}`, ...args);
const held = (version: number): Promise<string[]> => lab.flows(`b${version}`, `OpenFlow${version}`);

function post(path: string, body: object | string | Uint8Array<ArrayBuffer>): Promise<Response> {
  const asSent = typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body);
  return weft.fetch(`/stats/${path}`, { method: 'POST', body: asSent, headers: { 'content-type': 'text/plain' } });
}

async function write(path: string, body: Parameters<typeof post>[1]): Promise<Response> {
  const response = await post(path, body);
  expect([response.status, await response.text()]).toEqual([200, '']);
  return response;
}

async function read(resource: string, dpid: number, rest = ''): Promise<Row[]> {
  return (await weft.get<Record<string, Row[]>>(`/stats/${resource}/${dpid}${rest}`))[dpid] ?? [];
}

beforeAll(async () => {
  [lab, weft] = await Promise.all([Lab.start(), Weft.start({ args: ['--discovery', 'off'] })]);
  for (const version of VERSIONS) {
    await lab.addBridge(`b${version}`, { dpid: version, protocols: `OpenFlow${version}`, ports: 3 });
    await lab.vsctl('set-controller', `b${version}`, weft.openflow);
  }
  await eventually(async () => (await weft.get<number[]>('/stats/switches')).length === VERSIONS.length);
});

afterAll(() => Promise.all([weft?.stop(), lab?.stop()]));

beforeEach(async () => {
  for (const dpid of VERSIONS) {
    expect((await weft.fetch(`/stats/flowentry/clear/${dpid}`, { method: 'DELETE' })).status).toBe(200);
  }
});

describe('flows', () => {
  // biome-ignore format: a table reads best with one row a line
  test.each<[number, object, string, object?]>([
    [10, { dl_type: 0x806, nw_proto: 2, nw_src: '10.0.0.0/8' }, 'arp,arp_spa=10.0.0.0/8,arp_op=2'],
    [10, { dl_type: 0x800, nw_proto: 1, tp_src: 8, in_port: 'LOCAL' }, 'icmp,in_port=LOCAL,icmp_type=8'],
    [10, { dl_vlan: 0xffff }, 'vlan_tci=0x0000'],
    [10, { dl_vlan_pcp: 3 }, 'dl_vlan_pcp=3'],
    [11, { dl_vlan: 5, in_port: 'b11p2' }, 'in_port=2,dl_vlan=5', { dl_vlan: '5', in_port: 2 }],
    [13, { metadata: '0x12/0xff', tunnel_id: '7/15' }, 'tun_id=0x7/0xf,metadata=0x12/0xff', { metadata: '18/255', tunnel_id: '7/15' }],
    [13, { tp_dst: '0x400/0xfc00', ...TCP }, 'tcp,tp_dst=0x400/0xfc00', { dl_type: 2048, nw_proto: 6, tp_dst: '1024/64512' }],
    [13, { dl_type: 2048, nw_dst: '10.0.0.255/32' }, 'ip,nw_dst=10.0.0.255', { dl_type: 2048, nw_dst: '10.0.0.255' }],
    [13, { ct_state: '+trk-new', reg3: 5 }, 'ct_state=-new+trk,reg3=0x5', { ct_state: '32/33', reg3: 5 }],
    [14, { vlan_vid: '3', vlan_pcp: 4 }, 'dl_vlan=3,dl_vlan_pcp=4'],
    [14, { ...IPV4, ip_proto: 132, sctp_dst: 9, ip_ecn: 1 }, 'sctp,nw_ecn=1,tp_dst=9'],
    [14, { ...IPV4, ip_proto: 1, icmpv4_type: 3, icmpv4_code: 1 }, 'icmp,icmp_type=3,icmp_code=1'],
    [14, { eth_type: 0x806, arp_op: 1, arp_sha: '02:00:00:00:00:01' }, 'arp,arp_op=1,arp_sha=02:00:00:00:00:01'],
    [14, { ...ICMPV6, ipv6_flabel: 2, icmpv6_type: 136, ipv6_nd_tll: '02:00:00:00:00:01' }, 'icmp6,ipv6_label=0x00002,icmp_type=136,nd_tll=02:00:00:00:00:01'],
    [15, { eth_type: 0x8847, mpls_label: 3, mpls_bos: 1 }, 'mpls,mpls_label=3,mpls_bos=1'],
    [15, { ...TCP, tcp_flags: 2, actset_output: 3 }, 'actset_output=3,tcp,tcp_flags=syn'],
    [15, { packet_type: [1, 0x894f] }, 'packet_type=(1,0x894f)'],
  ])('OpenFlow %i matches %j', async (dpid, match, text, shown = match) => {
    await write('flowentry/add', { dpid, priority: 40000, match });
    expect(await held(dpid)).toEqual([`priority=40000,${text} actions=drop`]);
    expect((await read('flow', dpid)).map((flow) => flow.match)).toEqual([shown]);
    await write('flowentry/delete_strict', { dpid, priority: 40000, match: shown });
    expect(await held(dpid)).toEqual([]);
  });

  test('a Python literal in UTF-16 adds a flow, and a warning comes in a header', async () => {
    const body = `\ufeff{'dpid': '0x0d', 'match': {'in_port': 0o2,}, 'actions': (  # tag it\r
      {'type': 'PUSH_VLAN', 'ethertype': 0x8100}, {'type': 'SET_FIELD', 'field': 'vlan_vid', 'value': 4596},
      {'type': 'OUTPUT', 'port': 2})}`;
    const { headers } = await write('flowentry/add', new Uint8Array(Buffer.from(body, 'utf16le')));
    expect(await held(13)).toEqual(['priority=0,in_port=2 actions=push_vlan:0x8100,set_field:4596->vlan_vid,output:2']);
    expect(headers.get('weft-warning')).toContain('in_port');
    expect(await weft.get(`/api/v1/jobs/${headers.get('weft-job')}`)).toMatchObject({ source: 'ofctl', user: 'admin' });
  });

  test.each([10, 12, 13, 14, 15])('OpenFlow %i shows the extensions that ovs-ofctl added', async (dpid) => {
    await ofctl(dpid, 'add-flow', 'ip,reg0=7,actions=ct(commit),resubmit(,3)');
    const [flow] = await read('flow', dpid);
    expect(flow?.match).toMatchObject({ reg0: 7 });
    if (dpid < 14) expect(flow?.actions).toEqual(['NX: {ct(commit)}', 'NX: {resubmit(,3)}']);
    else expect(flow?.instructions).toMatchObject([{ actions: [{ text: 'ct(commit)' }, { text: 'resubmit(,3)' }] }]);
  });

  test.each([14, 15])('OpenFlow %i takes back a flow as it showed it', async (dpid) => {
    await write('meterentry/add', { dpid, meter_id: 9, bands: [{ type: 'DROP', rate: 5, burst_size: 1 }] });
    const actions = 'move:eth_src->eth_dst,set_field:1/3->reg1,resubmit(,3),CONTROLLER:65535,write_actions(output:1)';
    await ofctl(dpid, 'add-flow', `importance=4,ip,actions=meter:9,${actions},write_metadata:1/3,goto_table:2`);
    const [before, [flow]] = [await held(dpid), await read('flow', dpid)];
    await ofctl(dpid, 'del-flows');
    await write('flowentry/add', { dpid, ...flow });
    expect(await held(dpid)).toEqual(before);
  });

  test('a delete keeps to table 0 unless it names another', async () => {
    for (const table_id of [0, 1, 2]) await write('flowentry/add', { dpid: 13, table_id });
    await write('flowentry/delete', { dpid: 13 });
    expect((await read('flow', 13)).map((flow) => flow.table_id)).toEqual([1, 2]);
    await write('flowentry/delete', { dpid: 13, table_id: 'ALL' });
    expect(await held(13)).toEqual([]);
  });

  test('a modify that finds no flow adds one only up to OpenFlow 1.1', async () => {
    for (const dpid of [10, 13]) await write('flowentry/modify', { dpid, actions: [output(65533)] });
    expect([await held(10), await held(13)]).toEqual([['actions=CONTROLLER:65509'], []]);
  });

  test.each([10, 13, 15])('OpenFlow %i lists 5,000 flows', async (dpid) => {
    const ids = Array.from({ length: 5000 }, (_, index) => index);
    const lines = ids.map((id) => `priority=${id},in_port=1,actions=output:2`).join('\n');
    await lab.run('ovs-ofctl', ['-O', `OpenFlow${dpid}`, 'add-flows', `b${dpid}`, '-'], lines);
    expect(new Set((await read('flow', dpid)).map((flow) => flow.priority))).toEqual(new Set(ids));
  });

  test.each([0xfffffffffffffffen, 1234567890123456n])('datapath ID %s and a cookie keep every digit', async (dpid) => {
    await lab.addBridge('wide', { dpid });
    onTestFinished(async () => void (await lab.vsctl('del-br', 'wide')));
    await lab.vsctl('set-controller', 'wide', weft.openflow);
    await eventually(async () => (await (await weft.fetch('/stats/switches')).text()).includes(`${dpid}`));
    await write('flowentry/add', `{"dpid": ${dpid}, "cookie": 4611686018427387909}`);
    const reply = await (await weft.fetch(`/stats/flow/${dpid}`)).text();
    expect(reply).toMatch(new RegExp(`^{"${dpid}":.*"cookie":4611686018427387909,`));
  });
});

// biome-ignore format: a table reads best with one row a line
test.each<[string, object, number, string]>([
  ['flowentry/add', { match: { ...IPV4, ipv4_dts: '10.0.0.1' } }, 400, 'match: unknown field "ipv4_dts"; did you mean "ipv4_dst"'],
  ['flowentry/add', { match: { nw_dst: '192.0.2.9' } }, 400, 'match: nw_dst needs ip'],
  ['flowentry/add', { match: { ...IPV4, nw_src: '10.1.0.0/40' } }, 400, 'match.nw_src: a prefix length'],
  ['flowentry/add', { match: { ...IPV4, nw_src: '10/1.0.0/24' } }, 400, 'match.nw_src: "10/1.0.0" is not'],
  ['flowentry/add', { match: { eth_type: 0x806, dl_type: 0x800 } }, 400, 'two different values'],
  ['flowentry/add', { match: { in_port: '1,actions=drop' } }, 400, 'match.in_port: unknown port'],
  ['flowentry/add', { match: { vlan_vid: 9000 } }, 400, 'match.vlan_vid: 9000 is not from 0'],
  ['flowentry/delete', { mtach: { in_port: 1 } }, 400, 'did you mean "match"'],
  ['flowentry/delete', { match: null }, 400, 'match: expected an object'],
  ['flowentry/add', { priority: 70000 }, 400, 'priority: 70000 is not from 0 to 65535'],
  ['flowentry/add', { buffer_id: 7 }, 400, 'buffer_id'],
  ['flowentry/add', { actions: [{ type: 'OUTPTU', port: 1 }] }, 400, 'actions[0].type: unknown action "OUTPTU"; did you mean "OUTPUT"'],
  ['flowentry/add', { actions: [{ type: 'OUTPUT' }] }, 400, 'actions[0].port: missing'],
  ['flowentry/add', { match: ICMPV6, actions: [{ type: 'SET_FIELD', field: 'ipv4_dst', value: '192.0.2.1' }] }, 400, 'does not fit the match'],
  ['flowentry/add', { actions: [{ type: 'EXPERIMENTER', experimenter: 101, data: 'AAECAwQFBgc=', data_type: 'base64' }] }, 422, 'refused'],
  ['flowentry/add', { dpid: 10, actions: [{ type: 'GROUP', group_id: 1 }] }, 422, 'OpenFlow 1.0 has no groups'],
  ['flowentry/add', { dpid: 'one' }, 400, 'dpid: expected an integer'],
  ['meterentry/add', { dpid: 10, meter_id: 1 }, 422, 'OpenFlow 1.0 has no meters'],
  ['meterentry/add', { meter_id: 1, bands: [{ type: 'DSCP_REMARK', rate: 1, prec_level: 1 }] }, 422, 'band'],
  ['groupentry/modify', { group_id: 77 }, 404, 'there is no group_id=77'],
  ['portdesc/modify', { port_no: 9, config: 1, mask: 1 }, 404, 'no port 9'],
  ['portdesc/modify', { port_no: 1, config: 16, mask: 16 }, 400, 'OpenFlow 1.3 has no setting 0x10'],
  ['experimenter/13', { experimenter: 1, exp_type: 1, data: 'data' }, 422, 'The switch refused'],
])('%s refuses %j', async (path, body, status, reason) => {
  await write('flowentry/add', { dpid: 13, priority: 1 });
  const response = await post(path, { dpid: 13, ...body });
  expect([response.status, await response.json()]).toEqual([status, { error: expect.stringContaining(reason) }]);
  expect([await held(10), await held(13)]).toEqual([[], ['priority=1 actions=drop']]);
});

describe.each(VERSIONS)('OpenFlow %i', (dpid) => {
  test('answers each read that it has, and explains the others', async () => {
    const since = {
      desc: 10,
      aggregateflow: 10,
      table: 10,
      port: 10,
      portdesc: 10,
      queue: 10,
      group: 11,
      groupdesc: 11,
    };
    const later = { groupfeatures: 12, role: 12, tablefeatures: 13, meter: 13, meterconfig: 13, meterdesc: 13 };
    const last = { meterfeatures: 13, queuedesc: 14, queueconfig: dpid < 14 ? 10 : 99 };
    for (const [resource, first] of Object.entries({ ...since, ...later, ...last })) {
      const response = await weft.fetch(`/stats/${resource}/${dpid}/`);
      const expected = dpid >= first ? { [dpid]: expect.anything() } : { error: expect.stringContaining('OpenFlow') };
      expect.soft([response.status, await response.json()], resource).toEqual([dpid >= first ? 200 : 422, expected]);
    }
  });

  test('lists queues, and takes the optional parts of a path', async () => {
    expect(await read('queue', dpid, '/2/0')).toMatchObject([{ port_no: 2, queue_id: 0 }]);
    expect(await read('queue', dpid, '/ALL/0')).toHaveLength(4);
    expect(await read('portdesc', dpid, '/LOCAL')).toMatchObject([{ port_no: 'LOCAL', name: `b${dpid}` }]);
    if (dpid < 14)
      expect(await read('queueconfig', dpid, '/1')).toMatchObject([{ port: 1, queues: [{ queue_id: 0 }] }]);
    else expect(await read('queuedesc', dpid, '/1/0')).toMatchObject([{ port_no: 1, queue_id: 0, len: 16 }]);
  });

  test('sets a port down again after someone else set it up', async () => {
    const change = { dpid, port_no: 3, config: 1, mask: 0xffffffff };
    await write('portdesc/modify', change);
    await ofctl(dpid, 'mod-port', '3', 'up');
    await write('portdesc/modify', change);
    expect(await read('portdesc', dpid, '/3')).toMatchObject([{ config: 1 }]);
  });

  if (dpid > 10)
    test('keeps a fast-failover group', async () => {
      const watch = dpid === 15 ? { properties: [{ type: 'WATCH_PORT', watch: 1 }] } : { watch_port: 1 };
      await write('groupentry/add', { dpid, group_id: 3, type: 'FF', buckets: [{ ...watch, actions: [output(1)] }] });
      const actions = [dpid < 14 ? 'OUTPUT:1' : { type: 'OUTPUT', port: 1, len: 16 }];
      expect(await read('groupdesc', dpid, '/3')).toMatchObject([
        { type: 'FF', buckets: [{ watch_port: 1, actions }] },
      ]);
      expect(await read('groupdesc', dpid, '/4')).toEqual([]);
    });

  if (dpid > 11)
    test('changes role', async () => {
      for (const role of ['MASTER', 'SLAVE', 'EQUAL']) {
        await write('role', { dpid, role });
        expect(await read('role', dpid)).toMatchObject([{ role }]);
      }
    });
});

test('tables and ports are described in the words of ofctl_rest', async () => {
  expect((await read('table', 10))[0]?.wildcards).toContain('NW_SRC');
  expect((await read('table', 12))[0]?.match).toContain('IPV4_SRC');
  expect((await read('portdesc', 15, '/1'))[0]?.properties).toMatchObject([{ type: 'ETHERNET', length: 32, curr: 0 }]);
  expect((await read('tablefeatures', 13))[0]?.properties).toEqual(
    expect.arrayContaining([
      { type: 'INSTRUCTIONS', instruction_ids: expect.arrayContaining([{ type: 1, len: 4 }]) },
      { type: 'NEXT_TABLES', table_ids: expect.arrayContaining([1, 253]) },
      { type: 'MATCH', oxm_ids: expect.arrayContaining([{ type: 'ipv4_src', hasmask: 1, length: 8 }]) },
    ]),
  );
});

test('an experimenter message reaches the switch', async () => {
  const mapGeneveOption = Buffer.from('0000000000000000ffff010400000000', 'hex').toString('base64');
  await write('experimenter/13', { experimenter: 0x2320, exp_type: 24, data_type: 'base64', data: mapGeneveOption });
  expect(await ofctl(13, 'dump-tlv-map')).toContain('tun_metadata0');
});

describe('access', () => {
  test('needs credentials by default', async () => {
    expect((await fetch(`${weft.url}/stats/switches`)).status).toBe(401);
  });

  test('--open-ofctl opens this API alone, and not to other sites; --read-only keeps its filters', async () => {
    const args = ['--open-ofctl', '--read-only', '--connect', lab.target('b13')];
    const open = await Weft.start({ args });
    onTestFinished(() => open.stop());
    const status = async (path: string, init?: RequestInit): Promise<number> =>
      (await fetch(open.url + path, init)).status;
    await eventually(async () => (await status('/stats/flow/13', { method: 'POST', body: '{}' })) === 200);
    expect(await status('/stats/flowentry/add', { method: 'POST', body: '{"dpid": 13}' })).toBe(403);
    expect(await status('/stats/flow/13', { method: 'POST', headers: { origin: 'http://other.example' } })).toBe(403);
    expect(await status('/stats/switches', { headers: { authorization: `Basic ${btoa('admin:wrong')}` } })).toBe(401);
    expect(await status('/api/v1/switches')).toBe(401);
  });

  test('--open-ofctl is refused beyond loopback', async () => {
    await expect(Weft.start({ args: ['--open-ofctl', '--http', '192.0.2.1:0'] })).rejects.toThrow(/--open-ofctl/);
  });
});
