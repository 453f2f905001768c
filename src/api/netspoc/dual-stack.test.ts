import { expect, test } from 'vitest';
import { add, remove, set } from '../../config/request.testkit.ts';
import { serviceRules } from '../../config/services/permits.ts';
import { matrixSchema } from '../v1/contract/services.ts';
import { type Client, client, multi, permit } from './services.testkit.ts';

const BOTH = {
  ip: '172.17.1.0/24',
  ip6: '2001:db8:1:1::/64',
  'host:both': { ip: '172.17.1.48', ip6: '2001:db8:1:1::48' },
  'host:four': { ip: '172.17.1.49' },
  'host:pool': { range: '172.17.1.8-172.17.1.9', range6: '2001:db8:1:1::8-2001:db8:1:1::9' },
  'host:six': { ip6: '2001:db8:1:1::6' },
};

async function withBoth(): Promise<Client> {
  const weft = await client();
  await weft.land(add('network:both', BOTH), add('network:six', { ip6: ['2001:DB8:6::0/64'] }));
  return weft;
}

const matrixOf = async ({ read }: Client) => matrixSchema.parse(await read('services/matrix'));
const destinations = async (weft: Client) =>
  Object.fromEntries((await matrixOf(weft)).destinations.map(({ name, addresses }) => [name, addresses.join(' ')]));

test('objects keep both families, and paths reach each', async () => {
  const weft = await withBoth();
  expect([await weft.config('network:both'), await weft.config('network:six')]).toEqual([
    BOTH,
    { ip6: '2001:db8:6::/64' },
  ]);
  await weft.land(
    add('network:[2001:db8:1:1::7/64],host:seven', { ip6: '2001:db8:1:1::7' }),
    add('host:four,ip6', '2001:db8:1:1::49'),
    remove('host:both,ip'),
    add('router:r1,interface:both', { ip: '172.17.1.1', ip6: '2001:db8:1:1::1' }),
    add('router:r1,interface:lo', { loopback: null, ip6: '2001:db8::1' }),
    add('network:wide', { ip: '172.17.0.0/16' }),
    set('network:both,subnet_of', 'network:wide'),
    add('service:s', { user: 'network:both', rules: permit('host:[network:both],interface:r1.both,interface:r1.lo') }),
  );
  expect(await destinations(weft)).toEqual({
    'host:both': '2001:db8:1:1::48/128',
    'host:four': '172.17.1.49/32 2001:db8:1:1::49/128',
    'host:pool': '172.17.1.8/31 2001:db8:1:1::8/127',
    'host:seven': '2001:db8:1:1::7/128',
    'host:six': '2001:db8:1:1::6/128',
    'interface:r1.both': '172.17.1.1/32 2001:db8:1:1::1/128',
    'interface:r1.lo': '2001:db8::1/128',
  });
});

test('a rule holds in each family that both ends have, unless its service chooses one', async () => {
  const weft = await withBoth();
  const rules = permit('host:four,host:pool,host:six', ['icmp', 'icmpv6']);
  await weft.land(add('service:s', { user: 'host:both', rules }));
  const verdicts = async () => (await matrixOf(weft)).cells.map((cell) => `${cell.dst} ${cell.verdicts[0]?.protocols}`);
  const routed = () => serviceRules(weft.controller.config, '2000-01-01')[0]?.crossings[0];
  expect(await verdicts()).toEqual(['host:four icmp', 'host:pool icmp,icmpv6', 'host:six icmpv6']);
  const inIpv4 = routed();
  expect(inIpv4).toMatchObject({ src: [{ version: 4 }], dst: [{ length: 31 }, { length: 32 }], protocols: [{}] });

  await weft.land(add('service:s,ipv4_only', null));
  expect([await verdicts(), routed()]).toEqual([['host:four icmp', 'host:pool icmp'], inIpv4]);
  await weft.land(multi(remove('service:s,ipv4_only'), add('service:s,ipv6_only', null)));
  expect([await verdicts(), routed()?.protocols]).toEqual([['host:pool icmpv6', 'host:six icmpv6'], []]);
});

test('auto_ipv6_hosts gives an IPv6 address to hosts that have only IPv4', async () => {
  const weft = await withBoth();
  await weft.land(
    set('network:both,auto_ipv6_hosts', 'readable'),
    add('network:both,host:binary', { range: '172.17.1.16-172.17.1.19', auto_ipv6_hosts: 'binary' }),
    add('network:both,host:none', { ip: '172.17.1.51', auto_ipv6_hosts: 'none' }),
    add('service:s', { user: 'network:six', rules: permit('host:four,host:binary,host:none,host:both') }),
  );
  expect(await destinations(weft)).toEqual({
    'host:binary': '172.17.1.16/30 2001:db8:1:1::ac11:110/126',
    'host:both': '172.17.1.48/32 2001:db8:1:1::48/128',
    'host:four': '172.17.1.49/32 2001:db8:1:1:172:17:1:49/128',
    'host:none': '172.17.1.51/32',
  });
  const twin = await weft.run(add('network:both,host:x', { ip6: '2001:db8:1:1:172:17:1:49' }));
  expect(twin.message).toContain('host:four already has the same address');
});

test('what does not fit is refused at its place', async () => {
  const { run, controller } = await withBoth();
  const { revision } = controller.config;
  const mistakes: [object, string][] = [
    [add('network:x', {}), "network:x,ip: is missing; a network has 'ip', 'ip6' or both"],
    [remove('network:six,ip6'), 'network:six,ip: is missing'],
    [add('network:x', { ip6: '10.9.0.0/24' }), "network:x,ip6: expected IPv6; IPv4 goes in 'ip'"],
    [add('network:six,ip', '2001:db8:7::/64'), "network:six,ip: beside 'ip6' it must be IPv4"],
    [add('network:x', { ip: '10.9.0.0/24', ip6: '2001:db8::/96', auto_ipv6_hosts: 'binary' }), 'of /64 or wider'],
    [remove('network:both,ip6'), 'host:both,ip6: 2001:db8:1:1::48 is outside network:both'],
    [add('host:six,range6', '2001:db8:1:1::a-2001:db8:1:1::b'), "either 'ip6' or 'range6'"],
    [add('network:both,host:x', { ip: '2001:db8:1:1::6' }), 'host:six already has the same address'],
    [add('router:r1,interface:n1,ip6', '2001:db8::1'), 'interface:n1,ip6: 2001:db8::1 is outside network:n1'],
    [add('router:r1,interface:six', { negotiated6: null }), 'negotiated6'],
    [add('service:s', { user: [], rules: [], ipv4_only: null, ipv6_only: null }), 'exclude each other'],
  ];
  for (const [job, message] of mistakes) expect((await run(job)).message).toContain(message);
  expect(controller.config.revision).toBe(revision);
});
