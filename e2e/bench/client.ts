/** A bare HTTP client on one kept-alive connection. `fetch` would take a large share of the two cores for itself. */
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import type { Weft } from '../support/weft.ts';

export class Client {
  private constructor(
    private readonly socket: Socket,
    private readonly headers: string,
  ) {}

  static async to(weft: Pick<Weft, 'url' | 'password'>): Promise<Client> {
    const { hostname, port, host } = new URL(weft.url);
    const socket = connect({ host: hostname, port: Number(port), noDelay: true });
    await once(socket, 'connect');
    return new Client(socket, `Host: ${host}\r\nAuthorization: Basic ${btoa(`admin:${weft.password}`)}\r\n`);
  }

  /** For answers that are short enough to come in one piece. It rejects unless the status is 200. */
  async post(path: string, body: string): Promise<void> {
    this.socket.write(`POST ${path} HTTP/1.1\r\n${this.headers}Content-Length: ${body.length}\r\n\r\n${body}`);
    const answer = String(await once(this.socket, 'data'));
    if (!answer.startsWith('HTTP/1.1 200')) throw new Error(answer);
  }

  close(): void {
    this.socket.destroy();
  }
}
