import { expect, it } from 'vitest';
import type { Link } from '../../src/api/v1/contract/network.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { startHypervisors } from './preview-hosts.testkit.ts';

it('tells a tunnel from a patch, for as long as the host at one end is known', async () => {
  const { weft } = await startHypervisors();
  const tunnels = async (): Promise<string[]> =>
    (await weft.get<Link[]>('/api/v1/links')).map(({ a, tunnel }) => `${a.portName} ${tunnel ?? 'none'}`).sort();
  // The job that adds a host does not wait for its database.
  await eventuallyPasses(async () => expect(await tunnels()).toEqual(['to3 none', 'vx1 vxlan', 'vx2 vxlan']));
  await weft.job('delete', { path: 'ovs:hv2' });
  expect(await tunnels()).toEqual(['to3 none', 'vx1 vxlan', 'vx2 vxlan']);
});
