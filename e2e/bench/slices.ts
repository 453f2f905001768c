/** The time from a packet-in to its flow-mod, as a tap beside the switch sees it: through Weft, and straight to the guest. */
import assert from 'node:assert';
import { EventEmitter, once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { add } from '../../src/config/request.testkit.ts';
import { Framer } from '../../src/openflow/wire/index.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { startTestController } from '../support/guests.ts';
import { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { median, type Report } from './report.ts';

const [PACKET_IN, FLOW_MOD] = [10, 14];
const [WARM_UP, PACKETS] = [500, 500];
const PAUSE_MS = 50;
const PACES = [
  ['steady', 'one after another'],
  ['sparse', `${PAUSE_MS} ms apart`],
] as const;

type Times = Record<(typeof PACES)[number][0], number[]>;

const mac = (number: number) =>
  `02:00:00:00:${Buffer.from([number >> 8, number])
    .toString('hex')
    .replace(/../, '$&:')}`;

/** Each packet comes from a new station and goes to a known one, so that the learning switch answers it with a flow. */
async function measure(lab: Lab, dpid: number, port: number, ready: () => Promise<unknown>): Promise<Times> {
  const sockets: Socket[] = [];
  const answers = new EventEmitter();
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
      if (askedAt) answers.emit('time', now - askedAt);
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
    await eventuallyPasses(async () => {
      await send(2, 1, 0xffff);
      await send(1, 2, 1);
      assert((await lab.flows(bridge)).some((line) => line.includes('output:2')));
    });
    let station = 2;
    const series = async (packets: number, pause = 0) => {
      const times: number[] = [];
      while (times.length < packets) {
        if (pause > 0) await sleep(pause);
        const answer = once(answers, 'time', { signal: AbortSignal.timeout(2000) });
        const [[time]] = await Promise.all([answer, send(1, ++station, 1)]);
        times.push(time);
      }
      return times;
    };
    await series(WARM_UP);
    return { steady: await series(PACKETS), sparse: await series(PACKETS, PAUSE_MS) };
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
    for (const [pace, words] of PACES) {
      const [ours, theirs] = [through[pace], direct[pace]];
      const what = `Packet-in to flow-mod, ${words}`;
      report({ what: `${what}: median`, value: median(ours), unit: 'ms', peer: beside(median(theirs)) });
      report({ what: `${what}: 99th percentile`, value: slowest(ours), unit: 'ms', peer: beside(slowest(theirs)) });
      report({ what: `${what}: what Weft adds`, value: median(ours) - median(theirs), unit: 'ms', atMost: 1 });
    }
  } finally {
    await weft.stop();
    await guest.stop();
    await lab.stop();
  }
}
