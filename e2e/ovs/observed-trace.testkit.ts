/** A read-only Weft beside a network that it does not control, and real traffic to hold its verdicts to. */
import { expect, onTestFinished } from 'vitest';
import type { TraceAnswer, TraceRequest } from '../../src/api/v1/contract/trace.ts';
import { traceSchema } from '../../src/api/v1/contract/trace.ts';
import { end, type Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';

export async function observe(flags: string[]) {
  const weft = await Weft.start({ args: ['--read-only', ...flags] });
  onTestFinished(() => weft.stop());
  const send = (request: TraceRequest) =>
    weft.fetch('/api/v1/trace', { method: 'POST', body: JSON.stringify(request) });
  const trace = async (request: TraceRequest): Promise<TraceAnswer> => {
    const response = await send(request);
    const answer = await response.json();
    expect(response.status, JSON.stringify(answer)).toBe(200);
    return traceSchema.parse(answer);
  };
  return { weft, send, trace };
}

export const works = ({ forward, reply }: TraceAnswer) =>
  forward.outcome === 'arrives' && (reply?.outcome ?? 'arrives') === 'arrives';

export async function dpidOf(lab: Lab, bridge: string) {
  return JSON.parse(await lab.vsctl('get', 'bridge', bridge, 'datapath_id')) as string;
}

/** What a host holds that only a writer would change. */
export async function heldBy(lab: Lab) {
  const bridges = (await lab.vsctl('list-br')).trim().split('\n');
  return [await lab.vsctl('show'), ...(await Promise.all(bridges.map((bridge) => lab.flows(bridge, 'OpenFlow15'))))];
}

const SERVER = `const ports = process.argv.slice(1).map(Number);
  let left = 2 * ports.length;
  const ready = () => --left || console.log('listening');
  for (const port of ports) {
    require('net').createServer((peer) => peer.on('error', () => {}).end()).listen(port, ready);
    const socket = require('dgram').createSocket('udp4');
    socket.on('message', (data, from) => socket.send(data, from.port, from.address)).bind(port, ready);
  }`;

/** Answers TCP and UDP on these ports until the test ends. */
export async function serve(lab: Lab, station: string, ports: number[]) {
  const server = lab.startOnStation(station, process.execPath, '-e', SERVER, ...ports.map(String));
  onTestFinished(() => end(server));
  await new Promise((ready, failed) => server.once('exit', failed).stdout?.once('data', ready));
}

const CLIENT = `const attempt = ({ address, traffic, patience }) => new Promise((done) => {
    const [protocol, port] = traffic.split(' ');
    if (protocol === 'ping')
      return require('child_process').execFile('ping', ['-c1', '-i.2', '-w' + patience, address], (error) => done(!error));
    setTimeout(done, 1000 * patience, false);
    if (protocol === 'tcp')
      return require('net').connect(+port, address, () => done(true)).on('error', () => done(false));
    const socket = require('dgram').createSocket('udp4').on('message', () => done(true)).on('error', () => done(false));
    socket.connect(+port, address, () => setInterval(() => socket.send('?'), 100));
  });
  Promise.all(JSON.parse(process.argv[1]).map(attempt)).then((all) => { console.log(JSON.stringify(all)); process.exit(); });`;

/** Whether each is answered. What is expected to work gets long to do so, so that a busy machine fails nothing. */
export async function attempts(
  lab: Lab,
  station: string,
  wanted: { address: string; traffic: string; expected: boolean }[],
) {
  const list = wanted.map(({ address, traffic, expected }) => ({ address, traffic, patience: expected ? 15 : 2 }));
  return JSON.parse(await lab.onStation(station, process.execPath, '-e', CLIENT, JSON.stringify(list))) as boolean[];
}
