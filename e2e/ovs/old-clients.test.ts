/** Clients that depend on how Weft speaks HTTP, each on a bare socket: to a leader and a standby, with and without TLS. */
import * as net from 'node:net';
import { text } from 'node:stream/consumers';
import * as tls from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { makeCertificate } from '../support/certificates.ts';
import { Postgres } from '../support/postgres.ts';
import { startLab } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

interface Answer {
  readonly head: string;
  readonly body: string;
}

/** Sends requests on one connection, and reads until the server closes it. */
async function exchange({ url }: Weft, ca: Buffer, ...requests: string[]): Promise<Answer> {
  const { protocol, hostname: host, port } = new URL(url);
  const address = { host, port: Number(port) };
  const socket = protocol === 'https:' ? tls.connect({ ...address, ca }) : net.connect(address);
  socket.write(requests.join(''));
  const [head = '', ...rest] = (await text(socket)).split('\r\n\r\n');
  return { head, body: rest.join('\r\n\r\n') };
}

function request(route: string, headers: string[], body = ''): string {
  const typed = body ? ['Content-Type: application/json', `Content-Length: ${Buffer.byteLength(body)}`] : [];
  return [`${route} HTTP/1.1`, 'Host: 127.0.0.1', ...headers, ...typed, '', body].join('\r\n');
}

const as = (name: string, password: string): string => `Authorization: Basic ${btoa(`${name}:${password}`)}`;

/** As Python's urllib2 does it, the password goes only to a server that has asked for it. */
async function fvctl(weft: Weft, ca: Buffer, method: string, params?: object): Promise<unknown> {
  const call = JSON.stringify({ id: 'fvctl', method, jsonrpc: '2.0', params });
  const post = (...more: string[]) =>
    exchange(weft, ca, request('POST /', ['User-Agent: Python-urllib/2.7', 'Connection: close', ...more], call));
  expect((await post()).head).toMatch(/^HTTP\/1.1 401 .*^www-authenticate: Basic realm="/ims);
  return JSON.parse((await post(as('fvadmin', weft.password))).body).result;
}

test.each(['HTTP', 'HTTPS'])("fvctl, and the WebAPI's client that reads until the close, over %s", async (scheme) => {
  const { args, ca } = await makeCertificate(await startLab());
  const postgres = await Postgres.start();
  onTestFinished(() => postgres.stop());
  const common = ['--database', await postgres.newDatabase(), ...(scheme === 'HTTPS' ? args : [])];
  for (const name of ['leader', 'standby']) {
    const weft = await Weft.start({ args: common });
    onTestFinished(() => weft.stop());
    expect(weft.output).toMatch(new RegExp(`Role +${name}`));

    const slice = { 'slice-name': name, 'controller-url': 'tcp:127.0.0.1:1', 'admin-contact': '', password: 'secret' };
    expect(await fvctl(weft, ca, 'add-slice', { ...slice, 'admin-status': false })).toBe(true);
    expect(JSON.parse(String(await fvctl(weft, ca, 'save-config')))).toHaveProperty(`slice:${name}`);

    const admin = as('admin', weft.password);
    const ask = (...parts: Parameters<typeof request>) => exchange(weft, ca, request(...parts));
    const made = await ask('POST /vtns.json', [admin], JSON.stringify({ vtn: { vtn_name: name } }));
    expect(made).toEqual({ head: expect.stringMatching(/^HTTP\/1.1 200/), body: '' });
    for (const { body } of [
      await ask('GET /vtns.json?any=thing', [admin]),
      await ask('GET /vtns', [admin, 'Accept: application/json', 'Connection: keep-alive']),
    ])
      expect(JSON.parse(body).vtns).toContainEqual({ vtn_name: name });
    expect((await ask('GET /vtns/none.json', [admin])).body).toMatch(/^\*\*\* Error: No Entry/);
    expect((await ask('GET /vtns.json', [])).body).toMatch(/^\*\*\* Error/);

    // An answer in XML has a length, and leaves the connection for the next request.
    const both = await exchange(weft, ca, request('GET /vtns.xml', [admin]), request('GET /vtns.json', [admin]));
    expect(both.head).toMatch(/^content-length: [1-9]/im);
    expect(both.body).toMatch(/^<\?xml.*<\/vtns>HTTP\/1.1 200.*\{"vtns"/s);
  }
});
