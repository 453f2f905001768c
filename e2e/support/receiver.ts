/** A webhook's receiver, on loopback. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

export interface Receiver {
  readonly url: string;
  /** What it answers with. It keeps a post only with 200. */
  status: number;
  readonly texts: string[];
  stop(): void;
}

export async function startReceiver(): Promise<Receiver> {
  const server = createServer(async (request, response) => {
    const { text } = (await json(request)) as { text: string };
    const status = request.url === '/hook/s3cret' ? receiver.status : 404;
    if (status === 200) receiver.texts.push(text);
    response.writeHead(status).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const receiver: Receiver = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook/s3cret`,
    status: 200,
    texts: [],
    stop: () => server.close().closeAllConnections(),
  };
  return receiver;
}
