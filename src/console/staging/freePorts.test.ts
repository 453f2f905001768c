import { expect, test } from 'vitest';
import { dpid, endpoint } from '../live/network.testkit.ts';
import { configOf } from './config.testkit.ts';
import { type Hold, mappingError, portHolds, whyNotFree } from './freePorts.ts';

const ports = new Map([1, 2, 3, 4, 5, 6].map((number) => [number, { number, name: `eth${number}` }]));
const lent = (match: string, permission = 'write'): object => ({
  switch: dpid(1),
  priority: 1,
  match,
  permission: [permission],
});
const config = configOf({
  'vtn:red': { 'vexternal:h1': { switch: dpid(1), port: 'eth1', vlan: 10 } },
  'trunk:lag': { members: [{ switch: dpid(1), port: 'eth2' }] },
  'slice:lab': {
    controller: 'tcp:guest.invalid',
    'flowspace:whole': lent('in_port=3,tcp,tp_dst=80'),
    'flowspace:part': lent('in_port=4,dl_vlan=30'),
    'flowspace:idle': lent('in_port=5', 'delegate'),
  },
});

function holds(number: number, except?: string, on = dpid(1)): Hold[] {
  const port = { number, name: `eth${number}`, peer: number === 6 ? endpoint(2, 1) : undefined };
  return portHolds(config, except)(on, port, ports);
}

test('a port is free for a tenant while one of its VLANs is, and for a trunk only if all are', () => {
  const answers = (wanted: Parameters<typeof whyNotFree>[1]) =>
    [...ports.keys()].map((port) => whyNotFree(holds(port), wanted));
  const [trunk, slice, link] = ['in trunk lag', 'lent to slice lab', 'on a link to another switch'];
  expect(answers('some')).toEqual([undefined, trunk, slice, undefined, undefined, link]);
  expect(answers(0)).toEqual(answers('some'));
  expect(answers(30)).toEqual([undefined, trunk, slice, `partly ${slice}`, undefined, link]);
  expect(answers('all')).toEqual(['used by red on VLAN 10', trunk, slice, `partly ${slice}`, undefined, link]);
});

test("an object is not in its own way, nor in that of another switch's port", () => {
  expect(mappingError(holds(1), 10, 'eth1')).toBe('VLAN 10 here belongs to h1 in red');
  expect(mappingError(holds(2), 10, 'eth2')).toBe('eth2 is in trunk lag; map the trunk');
  expect([holds(1, 'vtn:red,vexternal:h1'), holds(3, undefined, dpid(2))]).toEqual([[], []]);
});
