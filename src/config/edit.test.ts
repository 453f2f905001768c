import { expect, test } from 'vitest';
import { editAttribute, editObject } from './edit.ts';
import { exportConfig } from './export.ts';
import { checkIntegrity } from './integrity.ts';
import { parsePath } from './path.ts';
import { editsOf } from './request.ts';
import { Config, Draft } from './tree.ts';

type Step = [method: string, path: string, value?: unknown, more?: object];

const ONE = '0000000000000001';
const RED = {
  'vbridge:web': {},
  'vexternal:h1': { switch: 1, port: 'eth1' },
  'vlink:l1': { vbridge: 'web', node: 'h1' },
};

function apply(config: Config, ...steps: Step[]): Config {
  const draft = new Draft(config);
  const jobs = steps.map(([method, path, value, more]) => ({ method, params: { path, value, ...more } }));
  for (const edit of editsOf({ method: 'multi_job', params: { jobs } })) {
    const { place, attribute } = parsePath(edit.params.path);
    if (attribute) editAttribute(draft, place, attribute, edit);
    else editObject(draft, place, edit);
  }
  checkIntegrity(draft, draft.changes());
  config.apply(draft.changes(), { revision: config.revision + 1, at: 0 });
  return config;
}

const start = () => apply(new Config(), ['add', 'vtn:red', RED], ['add', 'domain:east', { switches: [1] }]);

test('a vLink gets its interfaces, and an export goes back in unchanged', () => {
  const value = exportConfig(start(), 'vtn:red');
  expect(value).toEqual({
    'vbridge:web': { 'interface:l1': {} },
    'vexternal:h1': { switch: ONE, port: 'eth1', 'interface:l1': {} },
    'vlink:l1': { vbridge: 'web', interface: 'l1', node: 'h1', node_interface: 'l1' },
  });
  expect(exportConfig(apply(new Config(), ['set', 'vtn:red', value]), 'vtn:red')).toEqual(value);
});

test.each(['vtn:red,vbridge:web', 'vtn:red,vexternal:h1', 'vtn:red,vbridge:web,interface:l1'])(
  'deleting %s takes its vLink',
  (path) => {
    expect(exportConfig(apply(start(), ['delete', path]), 'vtn:red,vlink:l1')).toBeUndefined();
  },
);

test('a list takes and gives up values in any spelling', () => {
  const config = apply(
    start(),
    ['add', 'domain:east,switches', ['0x1a', '2']],
    ['delete', 'domain:east,switches', '0000-0000-0000-001a'],
  );
  expect(exportConfig(config, 'domain:east,switches')).toEqual([ONE, '0000000000000002']);
});

test('ok_if_exists leaves a top-level object as it is', () => {
  expect(exportConfig(apply(start(), ['add', 'domain:east', {}, { ok_if_exists: true }]), 'domain:east')).toEqual({
    switches: [ONE],
  });
});

test('set replaces an object with all that it holds', () => {
  expect(exportConfig(apply(start(), ['set', 'vtn:red', { description: 'x' }]), 'vtn:red')).toEqual({
    description: 'x',
  });
});

test.each<[Step, string]>([
  [['add', 'vtn:red'], "'vtn:red' already exists"],
  [['add', 'vtn:red,vbridge:web', {}, { ok_if_exists: true }], 'already exists'],
  [['add', 'vnt:blue'], "vnt:blue: unknown kind of object 'vnt'; did you mean 'vtn'?"],
  [['add', 'vtn:_blue'], 'vtn:_blue: a name is'],
  [['add', 'vtn:blue', { descripton: '' }], "did you mean 'description'?"],
  [['add', 'vtn:blue', JSON.parse('{"__proto__": {}}')], "unknown attribute '__proto__'"],
  [['add', 'vtn:blue', 'text'], 'must be a JSON object'],
  [['add', 'vtn:blue,vbridge:web'], 'vtn:blue: no such object'],
  [['add', 'switch:0x1ffffffffffffffff'], 'not a datapath ID'],
  [['add', 'vtn:red,vexternal:h1,port', 'eth2'], "use 'set'"],
  [['set', 'vtn:red,vexternal:h1,vlan', 5000], 'vtn:red,vexternal:h1,vlan: Too big'],
  [['set', 'vtn:red,description'], 'missing'],
  [['delete', 'vtn:red,description'], 'is not set'],
  [['delete', 'vtn:red,vexternal:h1,port'], "needs both 'switch' and 'port'"],
  [['delete', 'domain:east,switches', 2], 'does not have the value'],
  [['add', 'domain:west', { switches: [ONE] }], 'already in domain:east'],
  [
    ['add', 'vtn:blue', RED],
    'vtn:blue,vexternal:h1: untagged traffic on port eth1 of switch 0000000000000001 already belongs to vtn:red,vexternal:h1',
  ],
  [['add', 'vtn:red,vlink:l2', { vbridge: 'web', node: 'h1' }], 'already has vlink:l1'],
  [['add', 'vtn:red,vlink:l2', { vbridge: 'web', node: 'h9' }], "no node named 'h9'"],
  [['add', 'vtn:red,vbridge:h1'], 'has the same name'],
  [['set', 'vtn:red,domain', 'west'], 'there is no domain:west'],
  [['set', 'vtn:red,vbridge:web,address', '10.0.0.0/24'], "not a host's IPv4 address"],
  [['set', 'vtn:red,vbridge:web,interface:l1,address', '10.0.0.1/24'], "only a vRouter's interface"],
  [['add', 'vtn:red,vrouter:r', { 'route:a': { destination: '10.0.0.1/8', via: '10.0.0.2' } }], 'no bits set beyond'],
  [
    [
      'add',
      'vtn:red,vrouter:r',
      { 'interface:a': { address: '10.0.0.1/8' }, 'interface:b': { address: '10.1.0.1/24' } },
    ],
    'overlaps',
  ],
  [['add', 'vtn:red,vrouter:r', { 'interface:a': { mac: '01:00:00:00:00:01' } }], 'not a unicast MAC'],
  [['add', 'vtn:red,vrouter:r', { dhcp_interfaces: ['a'] }], 'there is no interface:a'],
  [
    ['add', 'vtn:red,vbridge:b', { 'vlanmap:a': { vlan: 5 }, 'vlanmap:b': { vlan: 5 } }],
    'VLAN 5 on every switch already belongs',
  ],
  [['add', 'domain:east,subdomain:s', { switches: [2] }], 'is not in domain:east'],
  [['add', 'domain:east,subdomain:s', { 'gateway:g': { switch: 1 } }], 'is not in domain:east,subdomain:s'],
  [['add', 'trunk:t', { members: [{ switch: 1, port: 'eth1' }] }], 'is a member of trunk:t; map the trunk'],
  [['add', 'trunk:t', { members: [2, 3, 4].map((dpid) => ({ switch: dpid, port: 'p' })) }], 'one switch or two'],
])('refuses %j', (step, reason) => {
  expect(() => apply(start(), step)).toThrow(reason);
});
