/** Flows added one at a time, each confirmed and durable, beside `ovs-ofctl add-flows` without a bundle. */
import assert from 'node:assert';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Lab } from '../support/lab.ts';
import { addOne, address, emptyBridge, startOnBridge } from './bridge.ts';
import { Client } from './client.ts';
import { upTo } from './large-network.ts';
import { medianOf, type Report, setting, timed } from './report.ts';

export async function benchAdds(report: Report): Promise<void> {
  const count = setting('WEFT_ADDS', 10_000);
  const lab = await Lab.start();
  try {
    await lab.addBridge('br0', { dpid: 1, protocols: 'OpenFlow13', ports: 4 });
    const file = join(lab.folder, 'flows.txt');
    const lines = upTo(count).map((index) => `table=20,ip,nw_dst=${address(index)},actions=output:1`);
    writeFileSync(file, lines.join('\n'));
    const peer = await medianOf(3, async () => {
      await emptyBridge(lab);
      return timed(() => lab.ofctl('-O', 'OpenFlow13', 'add-flows', 'br0', file));
    });
    for (const [connections, atMost] of [
      [1, 10],
      [8, 4],
    ] as const) {
      const took = await addAll(lab, count, connections);
      const rate = Math.round((count / took) * 1000).toLocaleString('en');
      report({
        what: `${count.toLocaleString('en')} single adds, ${connections} at a time (${rate} a second)`,
        value: took,
        unit: 'ms',
        peer: { name: 'ovs-ofctl', value: peer },
        atMost,
      });
    }
  } finally {
    await lab.stop();
  }
}

async function addAll(lab: Lab, count: number, connections: number): Promise<number> {
  const weft = await startOnBridge(lab);
  try {
    const clients = await Promise.all(upTo(connections).map(() => Client.to(weft)));
    let next = 0;
    const addFrom = async (client: Client): Promise<void> => {
      while (next < count) await addOne(client, next++);
      client.close();
    };
    const took = await timed(() => Promise.all(clients.map(addFrom)));
    assert.equal((await lab.flows('br0')).length, count);
    return took;
  } finally {
    await weft.stop();
  }
}
