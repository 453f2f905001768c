import { expect, test } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { type Client, ofs, startClient } from './client.testkit.ts';

runOnFakeTime();

const [RED, LAN, GW] = ['/vtns/red', '/vtns/red/vbridges/lan', '/vtns/red/vrouters/gw'];
const X1 = '/vtns/red/vexternals/x1';
const FILTER = `${X1}/interfaces/x1/flowfilters/in`;
const ENTRIES = `${FILTER}/flowfilterentries`;
const SAFE = `${X1}/interfaces/x1/safeflowfilters`;
const MATCHES = '/flowlists/ping/flowlistentries';
const RATES = '/policing/profiles/slow/profileentries';
const MAPS = '/realnetwork/pathmap/pathmapentries';
const WEIGHTS = '/realnetwork/pathpolicies/1/linkweights';

async function withPolicy(): Promise<Client> {
  const client = await startClient();
  await client.rig.land(
    add('flowlist:ping', { 'match:1': { dst: '10.0.1.0/24', protocol: 1 } }),
    add('profile:slow', { 'rate:1': { flowlist: 'ping', unit: 'kbps', cir: 1000, pir: 1000 } }),
    add('path_policy:1', {}),
    add('vtn:red', {
      'filter:in': {},
      'vbridge:lan': { 'monitor:watch': {} },
      'vrouter:gw': { 'route:spare': { destination: '10.9.0.0/16', via: '10.0.1.9', monitor: 'watch', metric: 2 } },
      'vexternal:x1': { switch: 1, port: 1 },
      'vexternal:x3': { switch: 3, port: 1, vlan: 30 },
      'vlink:x1': { vbridge: 'lan', node: 'x1' },
      'vlink:x3': { vbridge: 'lan', node: 'x3' },
    }),
  );
  await client.ok(`POST ${X1}/interfaces/x1/flowfilters`, { flowfilter: { ff_type: 'in' } });
  await client.ok(`POST ${SAFE}`, { safeflowfilter: { priority: 1, restrict: { allany: true } } });
  return client;
}

const match = (fields: object): object => ({ flowlistentry: { seqnum: 2, ...fields } });
const entry = (fields: object): object => ({ flowfilterentry: { seqnum: 1, ...fields } });
const safe = (restrict?: object): object => ({ safeflowfilter: { priority: 2, restrict } });
const safeEntry = (fields: object): object => ({ safeflowfilterentry: { entryid: 1, ...fields } });
const rate = (tworatethreecolor: object): object => ({ profileentry: { seqnum: 2, tworatethreecolor } });

const REFUSALS: [route: string, body: unknown, status: number, reason: RegExp][] = [
  ['POST /flowlists', { flowlist: { fl_name: 'a'.repeat(33) } }, 400, /1 to 32/],
  ['POST /flowlists', { flowlist: { fl_name: 'a', restrict: {} } }, 400, /one or more/],
  ['POST /flowlists', { flowlist: { fl_name: 'a', restrict: { srcip: false } } }, 400, /restrict.srcip/],
  ['POST /flowlists', { flowlist: { fl_name: 'ping' } }, 422, /already exists/],
  ['DELETE /flowlists/ping', undefined, 500, /still used by profile:slow/],
  [`POST ${MATCHES}`, match({ seqnum: 1 }), 422, /already exists/],
  [`POST ${MATCHES}`, match({ seqnum: 65536 }), 400, /1 to 65535/],
  [`POST ${MATCHES}`, match({ ipv6dstaddr: '::1' }), 400, /ip_version is ip/],
  [`POST ${MATCHES}`, match({ ipv6icmptypenum: 1 }), 400, /ip_version is ip/],
  [`POST ${MATCHES}`, match({ ipsrcaddrprefix: 8 }), 400, /needs ipsrcaddr/],
  [`POST ${MATCHES}`, match({ macethertype: '2048' }), 400, /0x0000 to 0xffff/],
  [`POST ${MATCHES}`, match({ l4dstport: 9, l4dstendport: 8 }), 400, /range/],
  [`PUT ${MATCHES}/1`, match({ ipproto: 6 }), 400, /op: it is required/],
  [`PUT ${MATCHES}/9`, match({ op: 'add', ipproto: 6 }), 500, /No Entry/],
  [`POST ${LAN}/flowfilters`, { flowfilter: { ff_type: 'out' } }, 400, /'out' is not in/],
  [`GET ${LAN}/flowfilters/out`, undefined, 400, /ff_type/],
  [`GET ${LAN}/flowfilters/in/flowfilterentries`, undefined, 500, /No Entry/],
  [`POST ${RED}/flowfilters/in/flowfilterentries`, entry({ action_type: 'drop' }), 400, /action_type/],
  [`POST ${ENTRIES}`, entry({ action_type: 'penetrate' }), 400, /action_type/],
  [`POST ${ENTRIES}`, entry({ set: { dscp: 64 } }), 400, /set.dscp.*0 to 63/],
  [`POST ${ENTRIES}`, entry({ set: [] }), 400, /one element/],
  [`POST ${ENTRIES}`, entry({ action_type: 'redirect' }), 400, /redirect needs/],
  [`POST ${ENTRIES}`, entry({ fl_name: 'none' }), 500, /No Entry/],
  [`POST ${ENTRIES}`, entry({ nmg_name: 'none' }), 500, /No Entry/],
  [`POST ${SAFE}`, safe(), 400, /restrict: it is required/],
  [`POST ${SAFE}`, safe({ allany: true, srcip: true }), 400, /stands alone/],
  [`GET ${SAFE}/4`, undefined, 400, /1 to 3/],
  [`POST ${SAFE}/1/flowfilterentries`, safeEntry({}), 400, /allany or fl_name/],
  [`POST ${SAFE}/1/flowfilterentries`, safeEntry({ allany: true, fl_name: 'ping' }), 400, /together/],
  [`POST ${SAFE}/1/flowfilterentries`, safeEntry({ allany: true, entryid: 3001 }), 400, /1 to 3000/],
  [`PUT ${LAN}/netmongroups/watch`, { netmongroup: { status: 'enable' } }, 500, /need an address/],
  [`POST ${LAN}/netmongroups/watch/moniphosts`, { host: { ipaddr: '10.0.1.9', wait_time: 61 } }, 400, /1 to 60/],
  [`DELETE ${LAN}/netmongroups/watch`, undefined, 500, /monitor:watch/],
  [`DELETE ${GW}/nmg_iproutes/10.9.0.0-10.0.1.9-255.255.0.0-watch?groupmetric=3`, undefined, 400, /does not describe/],
  ['POST /realnetwork/pathpolicies', { pathpolicy: { ppol_idx: 4 } }, 400, /1 to 3/],
  ['GET /realnetwork/pathpolicies/7', undefined, 500, /No Entry/],
  ['GET /realnetwork/pathpolicies/8', undefined, 400, /1 to 7/],
  [`PUT ${WEIGHTS}`, { linkweight: { op: 'add', dp_id: ofs(1), port_name: 'eth2' } }, 400, /weight: it is required/],
  [`POST ${MAPS}`, { pathmapentry: { seqnum: 1, ppol_idx: 2 } }, 500, /No Entry/],
  [`POST ${MAPS}`, { pathmapentry: { seqnum: 1, ppol_idx: 4 } }, 500, /No Entry/],
  [`POST ${MAPS}`, { pathmapentry: { seqnum: 1, ppol_idx: 5 } }, 400, /0 to 4/],
  ['POST /policing/profiles', { policing: {} }, 400, /profile: it is required/],
  [`GET ${RATES}/256`, undefined, 400, /1 to 255/],
  [`POST ${RATES}`, rate({ meter: { cir: 2, pir: 1 } }), 400, /above pir/],
  [`POST ${RATES}`, rate({ redaction: { ra_drop_precedence: 0 } }), 400, /1 to 3/],
  [`PUT ${X1}/policing`, { policing: { profile: { prf_name: 'none' } } }, 500, /No Entry/],
];

test("a bad policy request gets the guide's status and a cause, and changes nothing", async () => {
  const { send, rig } = await withPolicy();
  const { revision } = rig.controller.config;
  for (const [request, body, status, reason] of REFUSALS) {
    const answer = await send(request, body);
    expect.soft(answer, request).toMatchObject({ status, text: expect.stringMatching(reason) });
  }
  expect(rig.controller.config.revision).toBe(revision);
});

test('deleting policy that is not there succeeds', async () => {
  const { ok, rig } = await withPolicy();
  const { revision } = rig.controller.config;
  await ok('DELETE /realnetwork/pathpolicies/7');
  await ok('DELETE /flowlists/ping?ip_version=ipv6');
  await ok('DELETE /vtns/blue/policing');
  await ok(`DELETE ${GW}/static_iproutes/10.9.0.0-10.0.1.9-255.255.0.0?ipaddr=10.9.0.0&nexthopaddr=10.0.1.9`);
  expect(rig.controller.config.revision).toBe(revision);
});

test('an address and its prefix length are updated apart, and go together', async () => {
  const { ok } = await withPolicy();
  async function after(fields: object): Promise<unknown> {
    await ok(`PUT ${MATCHES}/1`, { flowlistentry: fields });
    return ok(`GET ${MATCHES}/1`);
  }
  const holding = (fields: object): object => ({ flowlistentry: { seqnum: '1', ipproto: '1', ...fields } });
  const ipdstaddr = '10.0.2.0';
  expect(await after({ op: 'add', ipdstaddr })).toEqual(holding({ ipdstaddr, ipdstaddrprefix: '24' }));
  expect(await after({ op: 'delete', ipdstaddrprefix: 24 })).toEqual(holding({ ipdstaddr }));
  expect(await after({ op: 'add', ipdstaddrprefix: 32 })).toEqual(holding({ ipdstaddr, ipdstaddrprefix: '32' }));
  expect(await after({ op: 'delete', ipdstaddr })).toEqual(holding({}));
});

test('updates at the same time keep each other, and what the guide has no field for', async () => {
  const { ok, rig } = await withPolicy();
  await rig.land(
    add('profile:slow,rate:2', { cir: 1, red: { action: 'drop', dscp: 1 } }),
    add('path_map:1', { description: 'mine' }),
  );
  const change = (op: string, redaction: object): Promise<unknown> =>
    ok(`PUT ${RATES}/2`, { profileentry: { op, tworatethreecolor: { redaction } } });
  await Promise.all([change('add', { ra_priority: 0 }), change('delete', { ra_dscp: 1 })]);
  await ok(`PUT ${MAPS}/1`, { pathmapentry: { op: 'add', ageout_time: 0 } });
  expect(rig.controller.config.get('profile:slow', 'rate:2')).toEqual({ cir: 1, red: { action: 'drop', priority: 0 } });
  expect(rig.controller.config.get('', 'path_map:1')).toEqual({ description: 'mine', ageout: 0 });
  expect(await ok(`GET ${MAPS}/1`)).toEqual({
    pathmapentry: { seqnum: '1', ip_version: '-', ppol_idx: '-', ppol_type: '-' },
  });
});

test('a second weight for a port replaces the first', async () => {
  const { ok } = await withPolicy();
  const port = { dp_id: ofs(1), port_name: 'eth2' };
  for (const weight of [5, 6]) await ok(`PUT ${WEIGHTS}`, { linkweight: { op: 'add', ...port, weight } });
  expect(await ok(`GET ${WEIGHTS}`)).toEqual({ linkweights: [{ ...port, weight: '6' }] });
  expect(await ok(`GET ${WEIGHTS}?dp_id=${ofs(2)}`)).toEqual({ linkweights: [] });
});

test('marks and destinations show only in details, where the flow list takes the place of its name', async () => {
  const { ok, send } = await withPolicy();
  const body = `<flowfilterentry seqnum="1" fl_name="ping" action_type="redirect">
    <set/> <redirectdst vnode_name="x3" if_name="x3" macsrcaddr="0200.0000.00AA"/> </flowfilterentry>`;
  expect((await send(`POST ${ENTRIES}`, body, { 'content-type': 'application/xml' })).status).toBe(200);
  await ok(`PUT ${ENTRIES}/1`, { flowfilterentry: { op: 'add', set: { dscp: 0 } } });
  const plain = { seqnum: '1', action_type: 'redirect' };
  const holding = (flowfilterentry: object): object => ({ flowfilter: { ff_type: 'in', flowfilterentry } });
  expect(await ok(`GET ${ENTRIES}/1`)).toEqual(holding({ ...plain, fl_name: 'ping' }));
  expect(await ok(`GET ${ENTRIES}/1/detail`)).toEqual(
    holding({
      ...plain,
      set: { dscp: '0' },
      redirectdst: { vnode_name: 'x3', if_name: 'x3', macsrcaddr: '0200.0000.00aa' },
      statistics: expect.anything(),
      flowlist: expect.objectContaining({ fl_name: 'ping' }),
    }),
  );
  await ok(`PUT ${ENTRIES}/1`, { flowfilterentry: { op: 'add', action_type: '-' } });
  expect(await ok(`GET ${ENTRIES}/1`)).toEqual(holding({ seqnum: '1', fl_name: 'ping' }));
});

test('details count the packets that a path map, a rate and a filter entry matched', async () => {
  const { ok, rig } = await withPolicy();
  await rig.ping('h1', '10.0.1.13');
  await ok(`POST ${MAPS}`, { pathmapentry: { seqnum: 1, fl_name: 'ping', ppol_idx: 1 } });
  await ok(`PUT ${X1}/policing`, { policing: { profile: { prf_name: 'slow' } } });
  expect(await rig.ping('h1', '10.0.1.13')).toBe(true);
  await pass(5000);
  const counted = (packets: string): object => ({ statistics: { existingflow: { packets }, total: { packets } } });
  expect(await ok(`GET ${MAPS}/1/detail`)).toMatchObject({ pathmapentry: counted('2') });
  const statistics = { total_packets: '1', green_yellow_packets: '1', red_packets: '0' };
  expect(await ok(`GET ${X1}/policing/detail`)).toMatchObject({
    policing: { profile: { profileentries: [{ statistics, ofses: [{ dp_id: ofs(1), statistics }] }] } },
  });
  const match = { inport: 'eth1', ethernettype: '0x0800', dstip: '10.0.1.0/24', ipprotocol: '1' };
  expect(await ok('GET /realnetwork/qosflowentries')).toMatchObject({
    qosflowentry: { qosflowentry_count: '1', ofses: [{ dp_id: ofs(1), status: 'active', match }] },
  });

  await ok(`POST ${ENTRIES}`, entry({ fl_name: 'ping', action_type: 'drop' }));
  expect(await rig.ping('h1', '10.0.1.13')).toBe(false);
  await pass(5000);
  expect(await ok(`GET ${FILTER}/detail`)).toMatchObject({
    flowfilter: { flowfilterentries: [{ ...counted('1'), flowlist: { flowlistentries: [counted('1')] } }] },
  });
});

test('a policer is down while its switch is away', async () => {
  const { ok, rig } = await withPolicy();
  await ok(`PUT ${LAN}/policing`, { policing: { profile: { prf_name: 'slow' } } });
  rig.net.switch(3).stop();
  await pass(15_000);
  const ofses = [
    { dp_id: ofs(1), policer: { vexternal: 'x1', status: 'active' } },
    { dp_id: ofs(3), policer: { id: 'N/A', vexternal: 'x3', vlan_id: '30', status: 'down(the switch is away)' } },
  ];
  expect(await ok(`GET ${LAN}/policing`)).toMatchObject({ policing: { profile: { profileentries: [{ ofses }] } } });
});
