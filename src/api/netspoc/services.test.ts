import { expect, test } from 'vitest';
import { add, remove, set } from '../../config/request.testkit.ts';
import { client, multi, permit } from './services.testkit.ts';

const call = (method: string, params: object) => ({ method, params });
const service = (...rules: object[]) => ({ user: 'host:h1', rules });
const N2 = add('network:n2', { ip: '10.1.2.0/24' });

test("the examples of Netspoc-API's manual", async () => {
  const { land, config } = await client();
  await land(N2, add('router:r1,interface:VIP', { ip: '10.1.2.0/24', vip: null, owner: 'o1' }));
  expect(await config('router:r1,interface:VIP')).toEqual({ ip: '10.1.2.0/24', vip: true, owner: 'o1' });

  const user = ['host:[network:n1] &! host:h4', 'interface:r1.n1'];
  await land(
    add('router:r1,interface:n2', { ip: '10.1.2.1' }),
    add('service:s1', {
      description: 'This one',
      disable_at: '2099-12-31',
      user,
      rules: [permit(['network:n2', 'host:h3'])],
    }),
    add('service:s1,user', ['host:h4', 'host:h6']),
    add('service:s1,rules', permit(['host:h5', 'interface:r1.n2'], ['udp 123', 'icmp'])),
    add('service:s1,rules', permit('user', 'ip', 'host:h1,host:h2,host:h3')),
    add('service:s1,rules,1/3,dst', 'host:h4'),
    remove('service:s1,rules,3,src', 'host:h2'),
    remove('host:h2'),
  );
  expect(await config('service:s1')).toEqual({
    description: 'This one',
    disable_at: '2099-12-31',
    user: [...user, 'host:h4', 'host:h6'],
    rules: [
      permit(['network:n2', 'host:h3', 'host:h4'], ['tcp 80'], ['user']),
      permit(['host:h5', 'interface:r1.n2'], ['udp 123', 'icmp'], ['user']),
      permit(['user'], ['ip'], ['host:h1', 'host:h3']),
    ],
  });
  expect([await config('host:h2'), await config('host:h1,ip')]).toEqual([undefined, '10.1.1.11']);

  const elements = ['host:h_10_1_2_7', 'network:n1'];
  await land(
    remove('service:s1'),
    add('network:n2,host:h_10_1_2_7', { ip: '10.1.2.7' }),
    add('group:g1', { description: 'Objects located in Europe', elements }),
    remove('group:g1,elements', 'host:h_10_1_2_7'),
    add('group:g1,elements', 'host:h_10_1_2_7'),
  );
  expect(await config('group:g1,elements')).toEqual([...elements].reverse());
  await land(set('group:g1,elements', elements));
  expect(await config('group:g1,elements')).toEqual(elements);
  await land(remove('group:g1'));
  expect([await config('group:g1'), await config('service:s1')]).toEqual([undefined, undefined]);
});

test('the deprecated methods', async () => {
  const { land, config } = await client();
  const owner = { name: 'o-2', admins: ['b@example.com'], watchers: ['c@example.com'] };
  await land(
    call('create_host', { name: 'a', ip: '10.1.1.50', network: 'n1', owner: 'o1' }),
    call('create_host', { name: 'b', ip: '10.1.3.50', network: '[auto]', mask: '255.255.255.0' }),
    call('create_owner', owner),
    multi(
      call('create_owner', { ...owner, admins: ['x@example.com'], ok_if_exists: 1 }),
      call('modify_host', { name: 'a', owner: 'o-2' }),
      add('group:g', { elements: [] }),
      call('add_to_group', { name: 'g', object: 'host:b' }),
    ),
  );
  const paths = ['network:n1,host:a', 'network:n3,host:b', 'owner:o-2,admins', 'group:g,elements'];
  expect(await Promise.all(paths.map(config))).toEqual([
    { ip: '10.1.1.50', owner: 'o-2' },
    { ip: '10.1.3.50' },
    ['b@example.com'],
    ['host:b'],
  ]);
});

test('values are found in any spelling, and rules by their number', async () => {
  const { land, config } = await client();
  await land(
    add('service:s', {
      user: ['host:[ network:n1 ]&!host:h4', 'host:h3'],
      rules: [permit('host:h3'), permit('host:h5', ['icmp 3 / 13', 'tcp 1 - 65535 : 22']), permit('host:h3')],
    }),
    remove('service:s,user', '! host:h4 & host:[network:n1]'),
    remove('service:s,rules,1/3'),
    remove('service:s,rules,1/2,prt', 'icmp 3/13'),
    set('service:s,rules,2,action', 'deny'),
    add('service:s,disabled', null),
  );
  expect(await config('service:s')).toMatchObject({
    disabled: true,
    user: ['host:h3'],
    rules: [{ prt: ['tcp 22'] }, { action: 'deny' }],
  });
  expect(await config('service:s,rules,1/2,dst')).toEqual(['host:h5']);
});

test('ID hosts, both instances of a router, and an export that `set` takes back', async () => {
  const [first, second] = [await client(), await client()];
  await first.land(
    add('network:n1,host:id:a@example.com', { ip: ['10.1.1.99'] }),
    add('network:n3,host:id:a@example.com', { range: '10.1.3.64 - 10.1.3.70' }),
    add('network:six', { ip: '2001:DB8::/64' }, { ipv6: true }),
    add('router:r1', {}, { ipv6: true }),
    add('router:r1,interface:six', { ip: '2001:db8::1' }, { ipv6: true }),
    add('router:r1', {}, { ok_if_exists: true, ipv6: false }),
    add('service:s', service(permit(['host:id:a@example.com.n3', 'interface:r1.six'], 'icmpv6'))),
    remove('network:n1,host:id:a@example.com'),
  );
  expect(await first.config('router:r1,interface:six')).toBeUndefined();
  const route = 'config?kinds=service,network,group,owner,router,router6';
  const { value } = (await first.read(route)) as { value: object };
  await second.land(multi(...Object.entries(value).map(([path, content]) => set(path, content))));
  expect(await second.read(route)).toMatchObject({ value });
});

test('references are checked at the end, so a host can move', async () => {
  const { land, config } = await client();
  await land(
    multi(add('service:s', service(permit('group:later'))), add('group:later', { elements: 'host:h3' })),
    multi(remove('host:h3'), add('network:n1,host:h3', { ip: '10.1.1.33' })),
  );
  expect(await config('host:h3')).toEqual({ ip: '10.1.1.33' });
});

test('refusals name the place and the cause, and change nothing', async () => {
  const { land, run, controller } = await client();
  await land(
    add('group:g', { elements: 'host:h3' }),
    add('service:s', { ...service(permit(['group:g', 'host:h3']), permit('interface:r1.[all]')), owner: 'o1' }),
  );
  const chain = Array.from({ length: 70 }, (_, at) => add(`group:c${at}`, { elements: at ? `group:c${at - 1}` : [] }));
  const scattered = Array.from({ length: 400 }, (_, at) => [`host:x${at}`, { ip: `10.9.${at >> 6}.${(at & 63) * 2}` }]);
  const refusals: [job: object, cause: string, message: string][] = [
    [remove('host:h3'), 'used', 'host:h3: is still used by group:g,elements; service:s,rules,1,dst'],
    [set('network:n3', { ip: '10.1.3.0/24' }), 'used', 'network:n3,host:h3: is still used by'],
    [remove('network:n1'), 'used', 'network:n1: is still used by router:r1,interface:n1'],
    [remove('owner:o1'), 'used', 'owner:o1: is still used by service:s,owner'],
    [remove('router:r1'), 'used', 'router:r1: is still used by service:s,rules,2,dst'],
    [add('group:g,elements', 'host:[network:no]'), 'missing', 'group:g,elements: there is no network:no'],
    [set('host:h1,owner', 'no'), 'missing', 'network:n1,host:h1,owner: there is no owner:no'],
    [add('router:r1,interface:no', {}), 'missing', 'router:r1,interface:no: there is no network:no'],
    [add('router:r1,interface:n3', {}, { ipv6: true }), 'missing', 'router6:r1: no such object'],
    [add('vtn:red', {}, { ipv6: true }), 'invalid', "vtn:red: 'ipv6' does not apply"],
    [remove('host:no'), 'missing', 'host:no: no such object'],
    [remove('host:id:a@example.com'), 'invalid', 'an ID host needs its network'],
    [add('network:n1', { ip: '10.1.1.0/24' }), 'exists', "'network:n1' already exists"],
    [add('network:n1,host:h3', { ip: '10.1.1.3' }), 'exists', 'network:n1,host:h3: network:n3,host:h3 already has'],
    [
      add('network:n1,host:x', { ip: '10.1.1.11' }),
      'exists',
      'host:x: network:n1,host:h1 already has the same address',
    ],
    [
      add('network:n1,host:x', { range: '10.1.1.250-10.1.2.1' }),
      'invalid',
      'host:x,range: 10.1.1.250-10.1.2.1 is outside',
    ],
    [add('network:n1,host:x', {}), 'invalid', "host:x: a host has either 'ip' or 'range'"],
    [set('network:n3,ip', '10.1.4.0/24'), 'invalid', 'host:h3,ip: 10.1.3.13 is outside network:n3'],
    [set('router:r1,interface:n1,ip', '10.2.0.1'), 'invalid', 'interface:n1,ip: 10.2.0.1 is outside network:n1'],
    [add('network:x', { ip: '10.1.2.1/24' }), 'invalid', "network:x,ip: '10.1.2.1/24' is not a network"],
    [add('network:n1,nat:out', { ip: '10.9.9.0/24' }), 'invalid', "network:n1: 'nat' is not supported"],
    [add('router:r1,interface:n1,bind_nat', 'out'), 'invalid', "interface:n1: 'bind_nat' is not supported"],
    [add('service:s,rules,1/3,dst', 'host:h4'), 'invalid', 'service:s,rules,1/3: the rule count is 2, not 3'],
    [remove('service:s,rules,3'), 'missing', 'service:s,rules,3: there is no rule 3'],
    [remove('service:s,rules,0'), 'invalid', 'expected a rule number from 1'],
    [add('service:s,rules,1', permit('host:h1')), 'exists', 'a new rule is added without a number'],
    [remove('service:s,rules,1,dst', 'host:h4'), 'missing', 'rules,1,dst: does not have the value "host:h4"'],
    [remove('service:s,rules,1,dst'), 'invalid', 'service:s,rules,1,dst: is required'],
    [remove('service:s,rules,1,prt', 'tcp 80'), 'invalid', 'service:s,rules,1,prt: a rule needs a protocol'],
    [
      add('service:s,rules', { ...permit('host:h1'), log: 'x' }),
      'invalid',
      'service:s,rules,3: Unrecognized key: "log"',
    ],
    [add('service:s,rules', permit('host:h1', 'tcp 65536')), 'invalid', 'rules,3,prt: "tcp 65536": a port is 1 to'],
    [add('service:s,rules', permit('host:h1', 'udp 9-8')), 'invalid', 'ends before it starts'],
    [add('service:s,rules', permit('host:h1', 80)), 'invalid', 'rules,3,prt: 80: expected a string'],
    [add('service:s,disable_at', '2099-02-30'), 'invalid', "service:s,disable_at: '2099-02-30' is not a date"],
    [add('service:x', { rules: [] }), 'invalid', 'service:x,user: expected array, but it is missing'],
    [add('service:s,user', 'user'), 'invalid', "'user' stands only in a rule's src and dst"],
    [add('service:s,user', '!host:h2'), 'invalid', "'!' needs a set to take from"],
    [add('service:s,user', 'host:[network:n1'), 'invalid', "expected ']', but found the end"],
    [add('service:s,user', 'interface:r1.[auto]'), 'invalid', '[auto] needs a topology'],
    [add('service:s,user', 'network:n1 &! host:h4'), 'invalid', 'takes out host:h4 but keeps network:n1'],
    [add('service:s,user', 'group:g &! network:n3'), 'invalid', 'takes out network:n3 but keeps host:h3'],
    [
      multi(add('group:a', { elements: 'group:g' }), add('group:g,elements', 'host:[group:a]')),
      'invalid',
      'group:a → group:g → group:a',
    ],
    [multi(...chain), 'invalid', 'groups are nested more than 64 deep'],
    [
      multi(
        add('network:big', { ip: '10.9.0.0/16', ...Object.fromEntries(scattered) }),
        add('service:x', {
          user: 'host:[network:big]',
          rules: Array(5000)
            .fill(permit(['user', 'host:h1']))
            .flat(),
        }),
      ),
      'invalid',
      'service:x: with it, the sets of all groups and services go through more than 2,000,000 objects',
    ],
    [call('create_host', { name: 'x', ip: '10.7.0.1', network: '[auto]', mask: 24 }), 'missing', 'the ip 10.7.0.0/24'],
    [
      call('create_host', { name: 'x', ip: '10.1.1.9', network: '[auto]' }),
      'invalid',
      'create_host,mask: [auto] needs',
    ],
    [call('create_host', { name: 'x,ip', ip: '10.1.1.9', network: 'n1' }), 'invalid', 'create_host,name: a name is'],
    [call('add_to_group', { name: 'no', object: 'host:h1' }), 'missing', 'group:no: no such object'],
  ];
  const { revision } = controller.config;
  for (const [job, cause, message] of refusals)
    expect.soft(await run(job)).toEqual({ status: 'ERROR', cause, message: expect.stringContaining(message) });
  expect(controller.config.revision).toBe(revision);
});
