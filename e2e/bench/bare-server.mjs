// The least that a confirmed, durable add takes: an HTTP request, a sync, a round trip to another process, and a sync.
// Requests that wait together share those. It parses and checks nothing. `node bare-server.mjs FILE PORT`.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { createServer } from 'node:http';
import { connect } from 'node:net';

const [path, port] = process.argv.slice(2);
const PAGE = Buffer.alloc(4096);
const log = await open(path, 'w');
const peer = connect({ host: '127.0.0.1', port: Number(port), noDelay: true });
const waiting = [];
let busy = false;

async function sync() {
  writeSync(log.fd, PAGE, 0, PAGE.length, 0);
  await log.datasync();
}

async function land() {
  busy = true;
  while (waiting.length > 0) {
    const batch = waiting.splice(0);
    await sync();
    peer.write('barrier');
    await once(peer, 'data');
    await sync();
    for (const response of batch) response.end();
  }
  busy = false;
}

const server = createServer((request, response) => {
  request.resume().once('end', () => {
    waiting.push(response);
    if (!busy) void land();
  });
});
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
