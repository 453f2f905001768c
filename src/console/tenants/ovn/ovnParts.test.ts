import { expect, test } from 'vitest';
import type { Tenant } from '../../../api/v1/contract/network.ts';
import { jointsOf } from '../parts.ts';
import { foldPorts, ovnParts } from './ovnParts.ts';

test('of 1,000 ports the graph has a few, with the selected and the faulty one, and counts the rest', () => {
  const names = Array.from({ length: 1000 }, (_, index) => `p${index}`);
  const tenant = {
    vbridges: [{ name: 'p0', interfaces: names, presence: [] }],
    vrouters: [],
    vexternals: names.map((name) => ({ name, fault: name === 'p900' ? 'is down' : undefined })),
    vlinks: names.map((name) => ({ name, vbridge: 'p0', node: name })),
  } as unknown as Tenant;
  const drawn = jointsOf(foldPorts(ovnParts(tenant), 'vexternal:p500')).map(
    ({ node }) => node.attributes.description ?? node.name,
  );
  expect(drawn).toEqual([...names.slice(0, 10), 'p500', 'p900', '988 more ports']);
});
