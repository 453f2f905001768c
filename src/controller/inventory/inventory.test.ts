import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Entry, Graph } from '../../ovsdb/graph.ts';
import type { Row } from '../../ovsdb/schema.ts';
import type { BoundPort } from '../ovn/ovn.ts';
import { addressesOf } from './addresses.ts';
import { hostRowsOf, portsOn, type ReadHost } from './host-rows.ts';
import { linksOf } from './links.ts';
import { namedStationsOf } from './stations.ts';

let bridges = 0;

/** Each bridge is its interfaces by name. */
function host(name: string, described: Record<string, Record<string, Row>>, externalIds = {}): ReadHost {
  const entries = new Map<string, Entry>();
  const put = (table: string, row: Row) => {
    const uuid = `${table} ${row.name}`;
    return entries.set(uuid, { uuid, table, row }) && uuid;
  };
  put('Open_vSwitch', { external_ids: externalIds });
  for (const [bridge, faces] of Object.entries(described)) {
    const ports = Object.entries(faces).map(([face, row], index) =>
      put('Port', { name: face, interfaces: [put('Interface', { name: face, ofport: index + 1, ...row })] }),
    );
    put('Bridge', { name: bridge, ports, datapath_id: (++bridges).toString(16).padStart(16, '0') });
  }
  return { ...hostRowsOf(new Graph({ name: '', version: '', tables: {} }, entries)), name, away: false };
}

const vxlan = (remote_ip: string, options = {}, more = {}) => ({
  type: 'vxlan',
  options: { remote_ip, ...options },
  ...more,
});
const patch = (peer: string) => ({ type: 'patch', options: { peer } });
const at = (address: string) => ({ 'weft-addresses': address });

function links(...hosts: ReadHost[]) {
  const names = new Map(
    hosts.flatMap((one) => portsOn(one).map(({ dpid, port, name }) => [`${dpid} ${port}`, `${one.name} ${name}`])),
  );
  return linksOf(hosts, addressesOf(hosts), 0).map((link) => ({
    ...link,
    ends: [link.a, link.b]
      .map(({ dpid, port }) => names.get(`${dpid} ${port}`))
      .sort()
      .join(' - '),
  }));
}

test('patch ports are a link only if each names the other', () => {
  const one = host('h', { a: { p: patch('q'), r: patch('q'), s: patch('s'), t: patch('gone') }, b: { q: patch('p') } });
  expect(links(one)).toMatchObject([{ ends: 'h p - h q', source: 'patch', up: true }]);
});

test.each([
  ['the same key in two spellings', { key: '0x10' }, { key: '16' }, true],
  ['keys that cross', { in_key: '1', out_key: '2' }, { in_key: '2', out_key: '1' }, true],
  ['a key by flows', { key: 'flow' }, { key: '7' }, true],
  ['the usual port, spelled out', { dst_port: '4789' }, {}, true],
  ['other keys', { key: '1' }, { key: '2' }, false],
  ['keys that fit one way', { in_key: '1', out_key: '2' }, { key: '2' }, false],
  ['another port', { dst_port: '8472' }, {}, false],
  ['a source that the other does not expect', { local_ip: '192.0.2.9' }, {}, false],
])('tunnels with %s', (_, near, far, meet) => {
  const one = host('a', { br: { t: vxlan('192.0.2.2', near) } }, at('192.0.2.1'));
  const other = host('b', { br: { t: vxlan('192.0.2.1', far) } }, at('192.0.2.2'));
  expect(links(one, other).map(({ ends }) => ends)).toEqual(meet ? ['a t - b t'] : []);
});

test('tunnels side by side pair off by their keys, and an IPv6 address may be spelled in any way', () => {
  const [toB, toA] = ['2001:DB8:0::2', '2001:db8::0001'];
  const one = host('a', { br: { any: vxlan(toB, { key: 'flow' }), t1: vxlan(toB, { key: '1' }) } }, at('2001:db8::1'));
  const other = host('b', { br: { t1: vxlan(toA, { key: '1' }), t2: vxlan(toA, { key: '2' }) } }, at('2001:db8::2'));
  expect(
    links(one, other)
      .map(({ ends }) => ends)
      .sort(),
  ).toEqual(['a any - b t2', 'a t1 - b t1']);
});

test.each([
  [{}, { up: true, bfd: undefined }],
  [
    { bfd: { enable: 'true' }, bfd_status: { forwarding: 'true' } },
    { up: true, bfd: 'up' },
  ],
  [
    { bfd: { enable: 'true' }, bfd_status: { forwarding: 'false' } },
    { up: false, bfd: 'down', carrier: true },
  ],
  [{ status: { tunnel_egress_iface_carrier: 'down' } }, { up: false, carrier: false }],
])('a tunnel whose one end has %j', (state, expected) => {
  const pair = [host('a', { br: { t: vxlan('192.0.2.2', {}, state) } }), host('b', { br: { t: vxlan('192.0.2.1') } })];
  expect(links(...pair)).toMatchObject([{ ...expected, inferred: true }]);
});

test('hosts whose tunnels all lead to a stranger are not joined, nor is an address that two claim given to either', () => {
  const spokes = ['a', 'b', 'c'].map((name) => host(name, { br: { t: vxlan('192.0.2.9') } }));
  expect(links(...spokes)).toEqual([]);
  const apart = [1, 2].map((one) =>
    host(`h${one}`, { br: { t: vxlan(`192.0.2.1${one}`, { local_ip: `192.0.2.${one}` }) } }),
  );
  expect([...addressesOf(apart).keys()]).toEqual(['192.0.2.1', '192.0.2.2']);
  const twins = ['a', 'b'].map((name) => host(name, { br: {} }, at('192.0.2.1')));
  expect(addressesOf(twins).size).toBe(0);
});

test("a hub's tunnel to a spoke that Weft was not given is not joined to one that it was", () => {
  const hub = host('hub', { br: { stranger: vxlan('192.0.2.9'), t: vxlan('192.0.2.2') } });
  const spoke = host('spoke', { br: { t: vxlan('192.0.2.1') } });
  expect(links(hub, spoke)).toEqual([]);
  expect(links(hub, { ...spoke, reachedAt: '192.0.2.2' })).toMatchObject([{ ends: 'hub t - spoke t' }]);
});

test.each(['gre', 'ip6gre', 'geneve'])('%s tunnels meet if only one has a local_ip', (type) => {
  const one = host('a', { br: { t: vxlan('2001:db8::2', { local_ip: '2001:db8::1' }, { type }) } });
  const other = host('b', { br: { t: vxlan('2001:db8::1', {}, { type }) } });
  expect(links(one, other)).toMatchObject([{ ends: 'a t - b t', tunnel: type, inferred: true }]);
});

test("a pod's addresses are taken without their prefix lengths", () => {
  const pod = { external_ids: { 'iface-id': 'pod', ip_addresses: '10.0.0.7/24,FD00::7/64,none' } };
  expect(namedStationsOf([host('h', { br: { pod } })], { portsOf: () => [] })).toMatchObject([
    { addresses: ['10.0.0.7', 'fd00::7'] },
  ]);
});

test('with all hosts known, no inferred address is wrong, and a full mesh is found whole', () => {
  const pairs = fc.uniqueArray(
    fc.tuple(fc.nat(6), fc.nat(6)).filter(([a, b]) => a < b),
    { selector: String, minLength: 1 },
  );
  const network = (edges: number[][]) =>
    [...new Set(edges.flat())].map((own) => {
      const far = edges.filter((edge) => edge.includes(own)).map(([a = 0, b = 0]) => a + b - own);
      return host(`h${own}`, { br: Object.fromEntries(far.map((one) => [`to${one}`, vxlan(`192.0.2.${one}`)])) });
    });
  const property = fc.property(pairs, (edges) => {
    for (const { address, host } of addressesOf(network(edges)).values())
      expect(host).toBe(`h${address.split('.')[3]}`);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  const mesh = [0, 1, 2, 3, 4].flatMap((a) => [0, 1, 2, 3, 4].flatMap((b) => (a < b ? [[a, b]] : [])));
  expect(links(...network(mesh))).toHaveLength(10);
});

test('an uplink is a real device, or one on a bridge that leads out; never a station', () => {
  const one = host(
    'h',
    {
      'br-int': { nic: { status: { driver_name: 'ixgbe' } }, tap: { status: { driver_name: 'tun' } } },
      'br-ex': { veth: { status: { driver_name: 'veth' } }, vm: { external_ids: { 'iface-id': 'vm' } }, p: patch('q') },
    },
    { 'ovn-bridge-mappings': 'public:br-ex' },
  );
  expect(portsOn(one).flatMap(({ name, uplink }) => (uplink ? name : []))).toEqual(['nic', 'veth']);
});

test('a station that migrates is where OVN has bound it, and equal MAC addresses stay apart', () => {
  const vm = { external_ids: { 'iface-id': 'web', 'attached-mac': '02:00:00:00:00:01' } };
  const nameless = { external_ids: { 'attached-mac': '02:00:00:00:00:09' } };
  const hosts = ['a', 'b'].map((name) => host(name, { br: { vm, nameless, plain: {} } }, { 'system-id': name }));
  const bound: BoundPort = { name: 'web', chassis: 'b', addresses: ['10.0.0.1'], vlan: 0 };
  const stations = namedStationsOf(hosts, { portsOf: (id) => (id === 'web' ? [bound] : []) });
  expect(stations).toMatchObject([
    { id: 'iface:web', dpid: hosts[1]?.bridges[0]?.dpid, sources: ['iface-id', 'attached-mac', 'ovn'] },
    { id: 'mac:02:00:00:00:00:09', sources: ['attached-mac'] },
    { id: expect.stringMatching(/^mac:02:00:00:00:00:09@/) },
  ]);
});
