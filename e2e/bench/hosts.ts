/** A host with 1,000 ports: from adding it to having its rows, beside `ovs-vsctl list interface`. */
import assert from 'node:assert/strict';
import type { HostRows } from '../../src/api/v1/contract/hosts.ts';
import { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { medianOf, type Report, timed } from './report.ts';

const PORTS = 1000;
const RUNS = 7;

export async function benchHosts(report: Report): Promise<void> {
  const lab = await Lab.start();
  const weft = await Weft.start();
  const land = async (method: string, params: object) =>
    assert.equal((await weft.job(method, params)).message, undefined);
  const load = async () => {
    const { tables } = await weft.get<HostRows>('/api/v1/hosts/h1/rows');
    assert.equal(tables.Interface?.length, PORTS + 1);
  };
  try {
    await lab.addBridge('br1', { dpid: 1, ports: PORTS });
    const listing = await medianOf(RUNS, () => timed(() => lab.vsctl('list', 'interface')));
    const beside = { unit: 'ms', peer: { name: '`ovs-vsctl list interface`', value: listing }, atMost: 3 };
    const host = { path: 'ovs:h1', value: { target: `unix:${lab.folder}/db.sock` } };
    const fresh = await medianOf(RUNS, async (run) => {
      if (run > 0) await land('delete', { path: host.path });
      return timed(() => land('add', host).then(load));
    });
    report({ what: 'Add a host with 1,000 ports, and read all its rows', value: fresh, ...beside });
    report({ what: 'Read them again', value: await medianOf(RUNS, () => timed(load)), ...beside });
    const tag = (run: number) => land('set', { path: 'ovs:h1,port:br1p1,tag', value: run + 1 });
    report({
      what: "Set a port's VLAN there",
      value: await medianOf(RUNS, (run) => timed(() => tag(run))),
      unit: 'ms',
      peer: {
        name: '`ovs-vsctl set`',
        value: await medianOf(RUNS, (run) => timed(() => lab.vsctl('set', 'port', 'br1p2', `tag=${run + 1}`))),
      },
    });
  } finally {
    await weft.stop();
    await lab.stop();
  }
}
