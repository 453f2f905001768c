import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Domain, Tenant } from '../../api/v1/contract/network.ts';
import { checkIntegrity } from '../../config/integrity.ts';
import type { Edit } from '../../config/request.ts';
import { listObjects } from '../../config/tree.ts';
import { domainEdits } from '../domains/domainEdits.ts';
import { aStation, dpid, endpoint } from '../live/network.testkit.ts';
import { clashError, networkEdits, portMapsOf } from '../tenants/forms/portMaps.ts';
import { partsOf } from '../tenants/parts.ts';
import { tenantElements } from '../tenants/tenantGraph.ts';
import { attributeEdits } from './edits.ts';
import { stagedConfig } from './stagedConfig.ts';

const red: Tenant = {
  name: 'red',
  vbridges: [{ name: 'lan', interfaces: ['h1'] }],
  vexternals: [{ name: 'h1', interfaces: ['h1'], switch: dpid(1), port: 'eth1', vlan: 10, fault: 'its port is down' }],
  vlinks: [{ name: 'h1', vbridge: 'lan', interface: 'h1', node: 'h1', node_interface: 'h1' }],
};

function stagingAfter(...edits: Edit[]): Record<string, string> {
  const parts = partsOf(stagedConfig([red], [], edits), 'red', red);
  return Object.fromEntries(parts.flatMap(({ id, staged }) => (staged ? [[id, staged]] : [])));
}

it('marks what the tray adds, changes and removes, and passes over what it cannot apply', () => {
  const path = 'vtn:red,vexternal:h1';
  expect(stagingAfter({ method: 'add', params: { path: 'vtn:red,vbridge:db' } })).toEqual({ 'vbridge:db': 'added' });
  expect(stagingAfter(...attributeEdits(path, { vlan: 10 }, { vlan: undefined }))).toEqual({
    'vexternal:h1': 'changed',
  });
  expect(stagingAfter({ method: 'delete', params: { path } })).toEqual({
    'vexternal:h1': 'removed',
    'vlink:h1': 'removed',
  });
  expect(
    stagingAfter({ method: 'add', params: { path: 'vtn:gone,vbridge:db' } }, ...attributeEdits(path, {}, { vlan: 10 })),
  ).toEqual({});
});

it('knows which traffic of a port is taken', () => {
  const maps = portMapsOf(stagedConfig([red], [], []))({ dpid: dpid(1), port: 'eth1' });
  expect([clashError(maps, 10), clashError(maps, 0)]).toEqual(['VLAN 10 here belongs to h1 in red', undefined]);
});

it('connects ports of any name into a network that the server accepts', () => {
  const names = fc.uniqueArray(
    fc.oneof(fc.string({ minLength: 1, maxLength: 64 }), fc.constantFrom('lan', '<b>x</b>', 'a,b', 'a:b')),
    { minLength: 1 },
  );
  fc.assert(
    fc.property(names, fc.string({ maxLength: 64 }), (portNames, switchName) => {
      const ports = portNames.map((port) => ({ dpid: dpid(2), port, switchName }));
      const config = stagedConfig(
        [],
        [],
        networkEdits(stagedConfig([], [], []), { vtn: 'blue', vbridge: 'lan', ports }),
      );
      checkIntegrity(config, config.changes());
      expect([...listObjects(config, 'vtn:blue', 'vexternal').values()].map(({ port }) => port)).toEqual(portNames);
      expect(listObjects(config, 'vtn:blue', 'vlink').size).toBe(ports.length);
    }),
    { seed: 1 },
  );
});

it('takes a switch out of its old domain when it joins another', () => {
  const domains: Domain[] = [
    { name: 'east', switches: [dpid(1), dpid(2)] },
    { name: 'west', switches: [dpid(3)] },
  ];
  const edits = domainEdits(stagedConfig([], domains, []), {
    name: 'west',
    description: 'Hall 2',
    switches: [dpid(2)],
  });
  expect(Object.fromEntries(listObjects(stagedConfig([], domains, edits), '', 'domain'))).toEqual({
    east: { switches: [dpid(1)] },
    west: { description: 'Hall 2', switches: [dpid(2)] },
  });
});

it('draws a tenant with its faults, and moves nothing when stations come', () => {
  const scene = { parts: partsOf(stagedConfig([red], [], []), 'red', red), switchName: () => 's1', selection: '' };
  const before = tenantElements({ ...scene, stations: [] });
  const after = tenantElements({ ...scene, stations: ['a', 'b', 'c'].map((id) => aStation(id, endpoint(1, 1))) });
  expect(after.flatMap(({ data }) => data.label ?? [])).toEqual(['lan', '! h1:  s1 · eth1 · VLAN 10', '3 stations']);
  expect(after.slice(0, before.length)).toEqual(before);
});
