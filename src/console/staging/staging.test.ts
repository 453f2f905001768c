import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Tenant } from '../../api/v1/contract/network.ts';
import { checkIntegrity } from '../../config/integrity.ts';
import type { Edit } from '../../config/request.ts';
import { listObjects } from '../../config/tree.ts';
import { moveEdits } from '../domains/domainEdits.ts';
import { aStation, dpid, endpoint } from '../live/network.testkit.ts';
import { networkEdits } from '../tenants/forms/portMaps.ts';
import { partsOf } from '../tenants/parts.ts';
import { tenantElements } from '../tenants/tenantGraph.ts';
import { layOutTenant } from '../tenants/tenantLayout.ts';
import { configOf } from './config.testkit.ts';
import { attributeEdits } from './edits.ts';
import { stagedConfig } from './stagedConfig.ts';

const red: Tenant = {
  name: 'red',
  createdAt: 0,
  changedAt: 0,
  vrouters: [],
  generated: [],
  vbridges: [{ name: 'lan', interfaces: ['h1'], vlanmaps: [], presence: [] }],
  vexternals: [{ name: 'h1', interfaces: ['h1'], switch: dpid(1), port: 'eth1', vlan: 10, fault: 'its port is down' }],
  vlinks: [{ name: 'h1', vbridge: 'lan', interface: 'h1', node: 'h1', node_interface: 'h1' }],
};

const redConfig = configOf({
  'vtn:red': {
    'vbridge:lan': {},
    'vexternal:h1': { switch: dpid(1), port: 'eth1', vlan: 10 },
    'vlink:h1': { vbridge: 'lan', node: 'h1' },
  },
});

function stagingAfter(...edits: Edit[]): Record<string, string> {
  const parts = partsOf(stagedConfig(redConfig, edits), 'red', red);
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

it('connects ports of any name into a network that the server accepts', () => {
  const names = fc.uniqueArray(
    fc.oneof(fc.string({ minLength: 1, maxLength: 64 }), fc.constantFrom('lan', '<b>x</b>', 'a,b', 'a:b')),
    { minLength: 1 },
  );
  fc.assert(
    fc.property(names, fc.string({ maxLength: 64 }), (portNames, switchName) => {
      const ports = portNames.map((port) => ({ dpid: dpid(2), port, switchName }));
      const config = stagedConfig(
        configOf(),
        networkEdits(stagedConfig(configOf(), []), { vtn: 'blue', vbridge: 'lan', ports }),
      );
      checkIntegrity(config, config.changes());
      expect([...listObjects(config, 'vtn:blue', 'vexternal').values()].map(({ port }) => port)).toEqual(portNames);
      expect(listObjects(config, 'vtn:blue', 'vlink').size).toBe(ports.length);
    }),
    { seed: 1 },
  );
});

it('takes a switch out of its old domain and subdomain, with its gateway, when it joins another', () => {
  const annex = { switches: [dpid(2)], 'gateway:out': { switch: dpid(2), priority: 1 } };
  const domains = configOf({
    'domain:east': { switches: [dpid(1), dpid(2)], 'subdomain:annex': annex },
    'domain:west': { switches: [dpid(3)] },
  });
  const config = stagedConfig(domains, [
    ...moveEdits(stagedConfig(domains, []), 'domain', 'domain:west', [dpid(2)]),
    ...attributeEdits('domain:west', {}, { switches: [dpid(2)] }),
  ]);
  checkIntegrity(config, config.changes());
  expect(Object.fromEntries(listObjects(config, '', 'domain'))).toEqual({
    east: { switches: [dpid(1)] },
    west: { switches: [dpid(2)] },
  });
});

it('lays out a chain of routers from end to end, with each router between its vBridges', () => {
  const joints = { r1: ['left', 'a_transit'], r2: ['a_transit', 'b_right'] };
  const objects = Object.entries(joints).flatMap(([node, bridges]) => [
    [`vrouter:${node}`, {}],
    ...bridges.flatMap((vbridge) => [
      [`vbridge:${vbridge}`, {}],
      [`vlink:${node}_${vbridge}`, { vbridge, node }],
    ]),
  ]);
  const config = stagedConfig(configOf(), [
    { method: 'add', params: { path: 'vtn:t', value: Object.fromEntries(objects) } },
  ]);
  const downward = [...layOutTenant(partsOf(config, 't', undefined), 100, 0)].sort(([, a], [, b]) => a.y - b.y);
  expect(downward.map(([id]) => id.split(':')[1]).join(' ')).toMatch(
    /^(left r1 a_transit r2 b_right|b_right r2 a_transit r1 left)$/,
  );
});

it('draws a tenant with its faults, and moves nothing when stations come', () => {
  const scene = {
    parts: partsOf(stagedConfig(redConfig, []), 'red', red),
    switchName: () => 's1',
    selection: '',
  };
  const before = tenantElements({ ...scene, stations: [] });
  const after = tenantElements({ ...scene, stations: ['a', 'b', 'c'].map((id) => aStation(id, endpoint(1, 1))) });
  expect(after.flatMap(({ data }) => data.label || [])).toEqual(['lan', '! h1:  s1 · eth1 · VLAN 10', '3 stations']);
  expect(after.slice(0, before.length)).toEqual(before);
});
