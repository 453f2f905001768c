/** Flows added one at a time, each confirmed and durable, beside `ovs-ofctl add-flows` without a bundle. */
import assert from 'node:assert';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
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
      for (const [name, time, target] of [
        ['Weft', timeWeft, atMost],
        ['A bare server', timeBareServer, undefined],
      ] as const) {
        const took = await time(lab, count, connections);
        const rate = Math.round((count / took) * 1000).toLocaleString('en');
        report({
          what: `${name}: ${count.toLocaleString('en')} single adds, ${connections} at a time (${rate} a second)`,
          value: took,
          unit: 'ms',
          peer: { name: 'ovs-ofctl', value: peer },
          atMost: target,
        });
      }
    }
  } finally {
    await lab.stop();
  }
}

async function timeWeft(lab: Lab, count: number, connections: number): Promise<number> {
  const weft = await startOnBridge(lab);
  try {
    const took = await addAll(weft, count, connections);
    assert.equal((await lab.flows('br0')).length, count);
    return took;
  } finally {
    await weft.stop();
  }
}

async function timeBareServer(lab: Lab, count: number, connections: number): Promise<number> {
  const echo = createServer({ noDelay: true }, (socket) => socket.on('error', () => {}).pipe(socket));
  await once(echo.listen(0, '127.0.0.1'), 'listening');
  const args = [join(lab.folder, 'bare.log'), String((echo.address() as AddressInfo).port)];
  const server = fork(new URL('./bare-server.mjs', import.meta.url), args, { execArgv: [] });
  try {
    const [port] = await once(server, 'message');
    return await addAll({ url: `http://127.0.0.1:${port}`, password: '' }, count, connections);
  } finally {
    server.kill();
    echo.close();
  }
}

async function addAll(server: Parameters<typeof Client.to>[0], count: number, connections: number): Promise<number> {
  const clients = await Promise.all(upTo(connections).map(() => Client.to(server)));
  let next = 0;
  const addFrom = async (client: Client): Promise<void> => {
    while (next < count) await addOne(client, next++);
    client.close();
  };
  return timed(() => Promise.all(clients.map(addFrom)));
}
