import { expect, test } from 'vitest';
import { Client } from '../../ovsdb/client.ts';
import { NO_SOCKETS } from '../../ovsdb/sockets.ts';
import { systemClock } from '../../runtime/clock.ts';
import { silentLog } from '../../runtime/log.ts';
import { SimulatedCluster } from '../../simulator/host/cluster.ts';
import { dpidOf } from '../../simulator/index.ts';
import { demoNetwork } from '../../simulator/networks/named.ts';
import { Controller } from '../controller.ts';
import { until } from '../hosts/link.ts';
import { pass, runOnFakeTime, settled } from '../rig.testkit.ts';
import { MemoryStore } from '../store/memory-store.ts';

runOnFakeTime();

const UPLINK_BRIDGE = dpidOf(0x104);
const targetOf = (host: string) => ({ target: `unix:/simulated/${host}/db.sock` });

async function stage() {
  const { plan, hosts = [] } = demoNetwork('cluster');
  const cluster = new SimulatedCluster({ ...plan, hosts }, systemClock);
  const sockets = cluster.management.sockets(NO_SOCKETS);
  await pass(10);
  const parts = { store: new MemoryStore(), clock: systemClock, log: silentLog, discovery: false, sockets };
  return {
    /** The host `none` can never be read. */
    observe(...names: string[]) {
      const hosts = new Map(names.map((name) => [name, { ...targetOf(name), observe: true }]));
      return Controller.start({ ...parts, readOnly: false, observing: { hosts } });
    },
    async deleteBridge() {
      const { uuid } = cluster.host('hv1').database.graph.named('Bridge', 'br-phy')[0] ?? {};
      const client = new Client(await sockets.dial(targetOf('hv1')), () => {});
      const mutations = [['bridges', 'delete', ['uuid', uuid]]];
      await settled(client.transact([{ op: 'mutate', table: 'Open_vSwitch', where: [], mutations }]));
    },
  };
}

test.each([0, 1000])(
  'a bridge that is deleted %i ms after it was dialled leaves, though another host is away',
  async (ms) => {
    const { observe, deleteBridge } = await stage();
    const { network } = await observe('hv1', 'none');
    expect(await settled(until(systemClock, 1000, () => network.switches.has(UPLINK_BRIDGE)))).toBe(true);
    await pass(ms);
    await deleteBridge();
    await pass(1000);
    expect(network.switches.has(UPLINK_BRIDGE)).toBe(false);
  },
);

test('after a restart, a bridge that no host has is missed until every host has been read', async () => {
  const { observe } = await stage();
  const isKnownTo = async (...hosts: string[]) => {
    const controller = await observe(...hosts);
    await pass(1000);
    await settled(controller.stop());
    return controller.network.switches.has(UPLINK_BRIDGE);
  };
  expect([await isKnownTo('hv1'), await isKnownTo('hv2', 'none'), await isKnownTo('hv2')]).toEqual([true, true, false]);
});
