/** A webhook's receiver, on loopback. */
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type RequestListener } from 'node:http';
import { createServer as createSecureServer, type ServerOptions } from 'node:https';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

export interface Receiver {
  readonly url: string;
  /** What it answers with. It keeps a post's text only with 200. */
  status: number;
  answer: string;
  location?: string;
  readonly texts: string[];
  readonly posts: { readonly headers: IncomingHttpHeaders; readonly body: unknown }[];
  stop(): void;
}

/** With a key and a certificate it speaks HTTPS. */
export async function startReceiver(tls?: ServerOptions): Promise<Receiver> {
  const receive: RequestListener = async (request, response) => {
    const body = (await json(request)) as { text: string };
    const { answer, location } = receiver;
    const status = request.url === '/hook/s3cret' ? receiver.status : 404;
    receiver.posts.push({ headers: request.headers, body });
    if (status === 200) receiver.texts.push(body.text);
    response.writeHead(status, location ? { location } : {}).end(answer);
  };
  const server = (tls ? createSecureServer(tls, receive) : createServer(receive)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const receiver: Receiver = {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}/hook/s3cret`,
    status: 200,
    answer: '',
    texts: [],
    posts: [],
    stop: () => server.close().closeAllConnections(),
  };
  return receiver;
}
