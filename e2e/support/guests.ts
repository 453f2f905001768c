/** Controllers that others wrote, each listening on a free port of loopback. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { end } from './lab.ts';

export interface GuestProcess {
  /** As a slice's `controller`. */
  readonly address: string;
  readonly port: number;
  readonly child: ChildProcess;
  stop(): Promise<void>;
}

async function start(command: string, argsFor: (port: number) => string[]): Promise<GuestProcess> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const env = { ...process.env, PYTHONDONTWRITEBYTECODE: '1' };
  const child = spawn(command, argsFor(port), { env, stdio: ['pipe', 'pipe', 'ignore'] });
  return { address: `tcp:127.0.0.1:${port}`, port, child, stop: () => end(child) };
}

/** Open vSwitch's learning switch, on OpenFlow 1.0. `folder` is for its control socket. */
export function startTestController(folder: string): Promise<GuestProcess> {
  return start('ovs-testcontroller', (port) => [
    '-O',
    'OpenFlow10',
    `--unixctl=${join(folder, `guest${port}.ctl`)}`,
    `ptcp:${port}:127.0.0.1`,
  ]);
}

/** `news` has all that the application has said. */
export async function startOsKen(): Promise<GuestProcess & { news: object[]; type(line: string): void }> {
  const application = join(import.meta.dirname, 'learning_switch.py');
  const guest = await start('osken-manager', (port) => [
    '--ofp-listen-host',
    '127.0.0.1',
    '--ofp-tcp-listen-port',
    String(port),
    application,
  ]);
  const news: object[] = [];
  if (guest.child.stdout) createInterface(guest.child.stdout).on('line', (line) => news.push(JSON.parse(line)));
  return { ...guest, news, type: (line) => void guest.child.stdin?.write(`${line}\n`) };
}
