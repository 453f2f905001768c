/** The time from a packet-in to its flow-mod, as a tap beside the switch sees it: through Weft, and straight to the guest. */
import assert from 'node:assert';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { add } from '../../src/config/request.testkit.ts';
import { Framer } from '../../src/openflow/wire/index.ts';
import { eventually } from '../support/eventually.ts';
import { startTestController } from '../support/guests.ts';
import { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { median, type Report } from './report.ts';

const [PACKET_IN, FLOW_MOD] = [10, 14];
const [WARM_UP, PACKETS] = [500, 500];
const mac = (number: number) =>
  `02:00:00:00:${Buffer.from([number >> 8, number])
    .toString('hex')
    .replace(/../, '$&:')}`;

/** Each packet comes from a new host and goes to a known one, so that the learning switch answers it with a flow. */
async function measure(lab: Lab, dpid: number, port: number, ready: () => Promise<unknown>): Promise<number[]> {
  const times: number[] = [];
  const sockets: Socket[] = [];
  let askedAt: number | undefined;
  const relay = (from: Socket, to: Socket, type: number, seen: (now: number) => void) => {
    const framer = new Framer();
    sockets.push(from.setNoDelay(true).on('error', () => {}));
    from.on('data', (bytes) => {
      if (framer.push(bytes).some((frame) => frame[1] === type)) seen(performance.now());
      to.write(bytes);
    });
  };
  const tap = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    relay(near, far, PACKET_IN, (now) => {
      askedAt = now;
    });
    relay(far, near, FLOW_MOD, (now) => {
      if (askedAt) times.push(now - askedAt);
      askedAt = undefined;
    });
  });
  await once(tap.listen(0, '127.0.0.1'), 'listening');
  const bridge = `s${dpid}`;
  const send = (by: number, from: number, to: number) =>
    lab.appctl('netdev-dummy/receive', `${bridge}p${by}`, `eth(src=${mac(from)},dst=${mac(to)}),eth_type(0x88b5)`);
  try {
    await lab.addBridge(bridge, { dpid, ports: 2 });
    await lab.vsctl('set-controller', bridge, `tcp:127.0.0.1:${(tap.address() as AddressInfo).port}`);
    await ready();
    await eventually(async () => {
      await send(2, 1, 0xffff);
      await send(1, 2, 1);
      assert((await lab.flows(bridge)).some((line) => line.includes('output:2')));
    });
    for (let host = 3; host < 3 + WARM_UP + PACKETS; host++) {
      const count = times.length;
      await send(1, host, 1);
      await eventually(() => times.length > count, 2000);
    }
    return times.slice(-PACKETS);
  } finally {
    await lab.vsctl('del-br', bridge);
    for (const socket of sockets) socket.destroy();
    tap.close();
  }
}

export async function benchSlices(report: Report): Promise<void> {
  const lab = await Lab.start();
  const guest = await startTestController(lab.folder);
  const weft = await Weft.start({ args: ['--discovery', 'off'] });
  try {
    const direct = await measure(lab, 1, guest.port, async () => {});
    const lent = add('slice:lab', {
      controller: guest.address,
      'flowspace:all': { priority: 1, permission: ['write'] },
    });
    const through = await measure(lab, 2, Number(weft.openflow.split(':').at(-1)), () =>
      weft.job(lent.method, lent.params),
    );
    const slowest = (times: number[]) => times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.99)] ?? 0;
    const beside = (value: number) => ({ name: 'direct', value });
    report({ what: 'Packet-in to flow-mod, median', value: median(through), unit: 'ms', peer: beside(median(direct)) });
    report({ what: 'The same, 99th percentile', value: slowest(through), unit: 'ms', peer: beside(slowest(direct)) });
    report({ what: 'What Weft adds at the median', value: median(through) - median(direct), unit: 'ms', atMost: 1 });
  } finally {
    await weft.stop();
    await guest.stop();
    await lab.stop();
  }
}
