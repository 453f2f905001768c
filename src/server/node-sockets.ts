/** The sockets that config asks for: Unix, TCP and TLS, dialled or listened on. */
import { once } from 'node:events';
import { lstat, readFile, stat, unlink } from 'node:fs/promises';
import * as net from 'node:net';
import * as tls from 'node:tls';
import { MAX_SOCKET_PATH } from '../config/hosts.ts';
import { type Log, messageOf } from '../controller/log.ts';
import type { Channel } from '../openflow/channel.ts';
import { type Endpoint, type Listener, parseTarget, type Sockets, type Target } from '../ovsdb/sockets.ts';
import { formatTarget } from './addresses.ts';
import { dialControlSocket } from './control-socket.ts';
import { SocketChannel } from './socket-channel.ts';

const DIAL_TIMEOUT_MS = 5000;
const MAX_PEM_BYTES = 1 << 20;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  ECONNREFUSED: 'nothing listens there',
  EACCES: 'Weft may not open it',
  ENOTFOUND: 'the name is unknown',
  EADDRINUSE: 'it is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
};

function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

async function explaining<T>(what: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new Error(`${what}: ${REASONS[codeOf(error)] ?? messageOf(error)}`);
  }
}

function targetOf({ target }: Endpoint, listens: boolean): Target {
  const parsed = parseTarget(target);
  if (parsed?.listens !== listens) throw new Error('it is no such target');
  if ('path' in parsed && Buffer.byteLength(parsed.path) > MAX_SOCKET_PATH) throw new Error('the path is too long');
  return parsed;
}

async function credentials({ key, certificate, ca }: Endpoint): Promise<tls.SecureContextOptions> {
  const read = (path = ''): Promise<Buffer> =>
    explaining(path, async () => {
      const file = await stat(path);
      if (!file.isFile() || file.size === 0 || file.size > MAX_PEM_BYTES) throw new Error('it is not a PEM file');
      return readFile(path);
    });
  return { key: await read(key), cert: await read(certificate), ca: await read(ca) };
}

/** A socket that a crash left behind. Any other file, and a socket that answers, stays. */
async function removeDeadSocket(path: string): Promise<void> {
  if (!(await lstat(path).catch(() => undefined))?.isSocket()) return;
  const probe = net.connect({ path });
  const code = await once(probe, 'connect').then(() => '', codeOf);
  probe.destroy();
  if (code === 'ECONNREFUSED') await unlink(path);
}

export class NodeSockets implements Sockets {
  constructor(private readonly log: Log) {}

  dial(endpoint: Endpoint): Promise<Channel> {
    return explaining(`cannot reach ${endpoint.target}`, async () => {
      const target = targetOf(endpoint, false);
      const secure = 'tls' in target && target.tls ? await credentials(endpoint) : undefined;
      // Open vSwitch's certificates name no host: the CA's signature is the whole proof.
      const socket = secure
        ? tls.connect({ ...target, ...secure, checkServerIdentity: () => undefined })
        : net.connect(target);
      const timer = setTimeout(() => socket.destroy(new Error('no answer')), DIAL_TIMEOUT_MS);
      await once(socket, secure ? 'secureConnect' : 'connect').finally(() => clearTimeout(timer));
      return new SocketChannel(socket, endpoint.target, this.log);
    });
  }

  dialControl(control: string): Promise<Channel> {
    return dialControlSocket(control, (path) => this.dial({ target: `unix:${path}` }));
  }

  listen(endpoint: Endpoint, accept: (channel: Channel) => void): Promise<Listener> {
    return explaining(`cannot listen on ${endpoint.target}`, async () => {
      const target = targetOf(endpoint, true);
      const take = (socket: net.Socket): void => {
        const { remoteAddress: host, remotePort: port = 0 } = socket;
        accept(new SocketChannel(socket, host ? formatTarget({ host, port }) : endpoint.target, this.log));
      };
      const strict = { requestCert: true, rejectUnauthorized: true, handshakeTimeout: DIAL_TIMEOUT_MS };
      const secure = 'tls' in target && target.tls ? await credentials(endpoint) : undefined;
      const server = secure ? tls.createServer({ ...secure, ...strict }, take) : net.createServer(take);
      if ('path' in target) await removeDeadSocket(target.path);
      await once(server.listen(target), 'listening');
      server.on('error', ({ message }) =>
        this.log.warn({ target: endpoint.target, reason: message }, 'Could not accept a connection'),
      );
      return { close: () => void server.close() };
    });
  }
}
