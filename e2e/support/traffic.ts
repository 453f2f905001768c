/** Real traffic between a lab's stations. */
import { end, type Lab } from './lab.ts';

export function ping(lab: Lab, station: string, address: string, count = 1): Promise<string> {
  return lab.onStation(station, 'ping', '-c', String(count), '-i', '0.02', '-W', '1', address);
}

export async function received(lab: Lab, station: string): Promise<number> {
  return Number(await lab.onStation(station, 'cat', '/sys/class/net/eth0/statistics/rx_packets'));
}

const SERVER = `require('net').createServer((peer) => peer.on('error', () => {}).end(Buffer.alloc(+process.argv[2])))
  .listen(+process.argv[1], () => console.log('listening'))`;

const CLIENT = `let bytes = 0;
  const done = () => { console.log(String(bytes)); process.exit(); };
  require('net').connect(+process.argv[2], process.argv[1]).on('data', (data) => { bytes += data.length; })
    .on('error', done).on('end', done);
  setTimeout(done, +process.argv[3]);`;

/** Fetches bytes over TCP from a server on another station, and gives how many came in time. */
export async function transfer(
  lab: Lab,
  client: string,
  server: string,
  address: string,
  port: number,
  bytes = 1000,
  milliseconds = 10_000,
): Promise<number> {
  const listener = lab.startOnStation(server, process.execPath, '-e', SERVER, String(port), String(bytes));
  try {
    await new Promise((ready, failed) => listener.once('exit', failed).stdout?.once('data', ready));
    return Number(
      await lab.onStation(client, process.execPath, '-e', CLIENT, address, String(port), String(milliseconds)),
    );
  } finally {
    await end(listener);
  }
}

const SINK = `let bytes = 0;
  const socket = require('dgram').createSocket({ type: 'udp4', recvBufferSize: 1 << 22 });
  socket.on('message', (data) => { bytes += data.length; }).bind(9000, () => console.log('listening'));
  process.on('SIGUSR2', () => console.log(String(bytes)));`;

const SOURCE = `const [address, megabits, seconds] = process.argv.slice(1);
  const [socket, data, start] = [require('dgram').createSocket('udp4'), Buffer.alloc(1250), Date.now()];
  let sent = 0;
  setInterval(() => {
    if (Date.now() - start > seconds * 1000) process.exit();
    for (; sent < (Date.now() - start) * megabits / 10; sent++) socket.send(data, 9000, address);
  }, 2);`;

/** Sends UDP at a steady rate, and gives the Mbit/s that arrived. Unlike TCP, it does not back off from a policer. */
export async function offer(lab: Lab, from: string, to: string, address: string, megabits: number): Promise<number> {
  const seconds = 3;
  const sink = lab.startOnStation(to, process.execPath, '-e', SINK);
  const says = () => new Promise((resolve, failed) => sink.once('exit', failed).stdout?.once('data', resolve));
  try {
    await says();
    await lab.onStation(from, process.execPath, '-e', SOURCE, address, String(megabits), String(seconds));
    sink.kill('SIGUSR2');
    return (Number(String(await says())) * 8) / seconds / 1e6;
  } finally {
    await end(sink);
  }
}
