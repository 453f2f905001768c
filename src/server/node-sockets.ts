/** The sockets that config asks for: Unix, TCP and TLS, dialled or listened on. */
import { once } from 'node:events';
import { lstat, unlink } from 'node:fs/promises';
import * as net from 'node:net';
import * as tls from 'node:tls';
import { MAX_SOCKET_PATH } from '../config/hosts.ts';
import type { Channel } from '../openflow/channel.ts';
import { type Endpoint, type Listener, parseTarget, type Sockets, type Target } from '../ovsdb/sockets.ts';
import type { Log } from '../runtime/log.ts';
import { formatTarget } from './addresses.ts';
import { ANY_NAME, type Identity, readIdentity, SIGNED_CLIENTS } from './certificates.ts';
import { dialControlSocket } from './control-socket.ts';
import { SocketChannel } from './socket-channel.ts';
import { codeOf, explaining } from './system-errors.ts';
import { ownAddressToward, receiveDatagrams } from './udp.ts';

const DIAL_TIMEOUT_MS = 5000;

function targetOf({ target }: Endpoint, listens: boolean): Target {
  const parsed = parseTarget(target);
  if (parsed?.listens !== listens) throw new Error('it is no such target');
  if ('path' in parsed && Buffer.byteLength(parsed.path) > MAX_SOCKET_PATH) throw new Error('the path is too long');
  return parsed;
}

function credentials({ key = '', certificate = '', ca = '' }: Endpoint): Promise<Identity> {
  return readIdentity({ key, certificate, ca });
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
      const socket = secure ? tls.connect({ ...target, ...secure, ...ANY_NAME }) : net.connect(target);
      const timer = setTimeout(() => socket.destroy(new Error('no answer')), DIAL_TIMEOUT_MS);
      await once(socket, secure ? 'secureConnect' : 'connect').finally(() => clearTimeout(timer));
      return new SocketChannel(socket, endpoint.target, this.log, () => this.dial(endpoint));
    });
  }

  readonly ownAddressToward = ownAddressToward;

  readonly receive: Sockets['receive'] = (address, take) => receiveDatagrams(address, take, this.log);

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
      const secure = 'tls' in target && target.tls ? await credentials(endpoint) : undefined;
      const server = secure ? tls.createServer({ ...secure, ...SIGNED_CLIENTS }, take) : net.createServer(take);
      if ('path' in target) await removeDeadSocket(target.path);
      await once(server.listen(target), 'listening');
      server.on('error', ({ message }) =>
        this.log.warn({ target: endpoint.target, reason: message }, 'Could not accept a connection'),
      );
      return { close: () => void server.close() };
    });
  }
}
