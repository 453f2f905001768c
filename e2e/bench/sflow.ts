/** The collector under a steady stream of samples from two hosts, with a console open. The hosts' databases are real. */
import assert from 'node:assert';
import { createSocket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Dataflow, Station } from '../../src/api/v1/contract/network.ts';
import { datagram, flowSample } from '../../src/controller/sampling/datagram.testkit.ts';
import { addressOf, frame, tunnel } from '../../src/controller/sampling/sampling.testkit.ts';
import { formatMac } from '../../src/openflow/addresses.ts';
import { seededRandom } from '../../src/simulator/random.ts';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';
import { collectorOf } from '../support/sflow.ts';
import type { Weft } from '../support/weft.ts';
import { median, type Report, setting, timed } from './report.ts';
import { cpuSecondsOf, heapMegabytesOf, startWeft } from './server.ts';

const HOSTS = [1, 2];
const PORTS = 100;
const DATAFLOWS = 2000;
/** As many as Open vSwitch fits into a datagram. */
const BATCH = 6;
const SAMPLING = 400;
const READINGS = 6;
const SECONDS = setting('WEFT_SFLOW_SECONDS', 120);

const stationAt = (host: number, port: number) => ({
  mac: 0x0200_0000_0000 + 256 * host + port,
  ip: `10.0.${host}.${port}`,
});

async function addBridge(lab: Lab, host: number): Promise<void> {
  await lab.addBridge('br', { dpid: host, ports: PORTS });
  const naming = Array.from({ length: PORTS }, (_, index) => {
    const [port, mac] = [index + 1, formatMac(BigInt(stationAt(host, index + 1).mac))];
    return `set interface brp${port} options:ifindex=${port} external_ids:iface-id=vm${host}-${port} external_ids:attached-mac="${mac}"`;
  });
  const ends = `options:local_ip=${addressOf(host)} options:remote_ip=${addressOf(3 - host)}`;
  const commands = [...naming, 'add-port br far', `set interface far type=geneve ${ends}`];
  await lab.vsctl(...commands.flatMap((command) => ['--', ...command.split(' ')]));
}

/** Each pair is what the sender's host and the receiver's sample of the same packets. */
function steadyDatagrams(): Uint8Array[] {
  const random = seededRandom(1);
  return Array.from({ length: DATAFLOWS }, (_, index) => {
    const host = 1 + (index % 2);
    const packets = Array.from({ length: BATCH }, () => {
      const dataflow = Math.floor((random() * DATAFLOWS) / 2);
      const [input, output] = [1 + (dataflow % PORTS), 1 + Math.floor(dataflow / PORTS)];
      const ports = [32768 + Math.floor(random() * 28_000), 443];
      return { input, output, bytes: frame(stationAt(host, input), stationAt(3 - host, output), { ports, flags: 16 }) };
    });
    const way = tunnel(host, 3 - host);
    const sent = packets.map(({ bytes, input }) => flowSample(bytes, { input, egress: way, rate: SAMPLING }));
    const received = packets.map(({ bytes, output }) => flowSample(bytes, { output, ingress: way, rate: SAMPLING }));
    return [datagram(sent, { agent: addressOf(host) }), datagram(received, { agent: addressOf(3 - host) })];
  }).flat();
}

/** Every sample has a source MAC address and IP addresses that were never seen before. */
function randomDatagrams(): (count: number) => Uint8Array {
  const random = seededRandom(2);
  const bytes = frame(stationAt(1, 1), stationAt(2, 1));
  const patterns = Array.from({ length: PORTS }, (_, index) => {
    const sample = flowSample(bytes, { input: index + 1, egress: tunnel(1, 2), rate: SAMPLING });
    return Buffer.from(datagram(new Array(BATCH).fill(sample), { agent: addressOf(1) }));
  });
  return (count) => {
    const copy = Buffer.from(patterns[count % PORTS] ?? []);
    for (let start = copy.indexOf(bytes); start >= 0; start = copy.indexOf(bytes, start))
      for (const at of [8, 9, 10, 11, 27, 28, 29, 31, 32, 33]) copy[start + at] = 256 * random();
    return copy;
  };
}

async function measure(weft: Weft, what: string, rate: number, next: (count: number) => Uint8Array, report: Report) {
  const port = Number((await collectorOf(weft)).address?.split(':')[1]);
  const socket = createSocket('udp4');
  const start = performance.now();
  let sent = 0;
  const sending = setInterval(() => {
    const due = (rate * (performance.now() - start)) / 1000 / BATCH;
    while (sent < due) socket.send(next(sent++), port, '127.0.0.1');
  }, 2);
  const heaps: number[] = [];
  let [cpu, elapsed] = [0, 0];
  try {
    while (heaps.length < READINGS) {
      const before = await cpuSecondsOf(weft);
      elapsed += await timed(() => sleep((1000 * SECONDS) / READINGS));
      cpu += (await cpuSecondsOf(weft)) - before;
      heaps.push(await heapMegabytesOf(weft));
    }
  } finally {
    clearInterval(sending);
    await sleep(200);
    socket.close();
  }
  const { samples, unplaced, unread } = await collectorOf(weft);
  assert.equal(unplaced + unread, 0);
  const { length } = await weft.get<Dataflow[]>('/api/v1/dataflows?observed=true');
  const name = `${rate.toLocaleString('en')} samples a second, ${what}`;
  report({ what: `${name}: CPU`, value: (100_000 * cpu) / elapsed, unit: '% of a core', atMost: 50 });
  report({ what: `${name}: samples taken`, value: (100 * samples) / (sent * BATCH), unit: '%', atLeast: 99 });
  report({
    what: `${name}: heap with ${length} dataflows (${heaps.map((heap) => heap.toFixed(1)).join(', ')})`,
    value: median(heaps.slice(-3)),
    unit: 'MB',
    peer: { name: 'before', value: median(heaps.slice(0, 3)) },
    atMost: 1.1,
  });
}

export async function benchSflow(report: Report): Promise<void> {
  const labs = await Promise.all(HOSTS.map(() => Lab.start()));
  const steady = steadyDatagrams();
  const inTurn = (count: number) => steady[count % steady.length] ?? new Uint8Array();
  const runs = [
    ['steady', 2000, inTurn],
    ['steady', 20_000, inTurn],
    ['random addresses', 20_000, randomDatagrams()],
  ] as const;
  try {
    for (const [index, lab] of labs.entries()) await addBridge(lab, index + 1);
    const flags = labs.flatMap(({ folder }, index) => ['--ovs', `hv${index + 1}=unix:${folder}/db.sock`]);
    for (const [what, rate, next] of runs) {
      const weft = await startWeft('--read-only', '--sflow', '127.0.0.1:0', ...flags);
      try {
        await eventually(
          async () => (await weft.get<Station[]>('/api/v1/stations?observed=true')).length === 2 * PORTS,
        );
        const events = await weft.fetch('/api/v1/console/events?observed=true');
        events.body?.pipeTo(new WritableStream()).catch(() => {});
        await measure(weft, what, rate, next, report);
      } finally {
        await weft.stop();
      }
    }
  } finally {
    await Promise.all(labs.map((lab) => lab.stop()));
  }
}
