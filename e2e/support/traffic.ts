/** Real traffic between a lab's hosts. */
import { end, type Lab } from './lab.ts';

export function ping(lab: Lab, host: string, address: string, count = 1): Promise<string> {
  return lab.onHost(host, 'ping', '-c', String(count), '-i', '0.02', '-W', '1', address);
}

export async function received(lab: Lab, host: string): Promise<number> {
  return Number(await lab.onHost(host, 'cat', '/sys/class/net/eth0/statistics/rx_packets'));
}

const SERVER = `require('net').createServer((peer) => peer.on('error', () => {}).end(Buffer.alloc(+process.argv[2])))
  .listen(+process.argv[1], () => console.log('listening'))`;

const CLIENT = `let bytes = 0;
  const done = () => { console.log(String(bytes)); process.exit(); };
  require('net').connect(+process.argv[2], process.argv[1]).on('data', (data) => { bytes += data.length; })
    .on('error', done).on('end', done);
  setTimeout(done, +process.argv[3]);`;

/** Fetches bytes over TCP from a server on another host, and gives how many came in time. */
export async function transfer(
  lab: Lab,
  client: string,
  server: string,
  address: string,
  port: number,
  bytes = 1000,
  milliseconds = 10_000,
): Promise<number> {
  const listener = lab.startOnHost(server, process.execPath, '-e', SERVER, String(port), String(bytes));
  try {
    await new Promise((ready, failed) => listener.once('exit', failed).stdout?.once('data', ready));
    return Number(
      await lab.onHost(client, process.execPath, '-e', CLIENT, address, String(port), String(milliseconds)),
    );
  } finally {
    await end(listener);
  }
}
