// A worker that asks a server for /healthz and for an OpenFlow echo, over and over. On any message it gives the longest
// waits. It has a thread of its own because the simulated switches keep the benchmark's busy.
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';

const PAUSE_MS = 10;
/** It never answers the request for its features, so it dials anew before the server gives up on it. */
const REDIAL_MS = 5000;
const [HELLO, ECHO_REQUEST] = [0, 2];
const message = (type) => Buffer.from([4, type, 0, 8, 0, 0, 0, 1]);
const ECHO_REPLY = message(3);

let running = true;

async function longestWait(port, greeting, question, answer) {
  let longest = 0;
  while (running) {
    const socket = connect({ host: '127.0.0.1', port, noDelay: true });
    socket.on('end', () => socket.destroy(new Error('The server closed the connection of a probe')));
    socket.write(greeting);
    for (const dialled = performance.now(); running && performance.now() - dialled < REDIAL_MS; ) {
      const asked = performance.now();
      socket.write(question);
      while (!(await once(socket, 'data'))[0].includes(answer));
      longest = Math.max(longest, performance.now() - asked);
      await sleep(PAUSE_MS);
    }
    socket.destroy();
  }
  return longest;
}

const { http, openflow } = workerData;
const waits = Promise.all([
  longestWait(http, '', `GET /healthz HTTP/1.1\r\nHost: 127.0.0.1:${http}\r\n\r\n`, 'HTTP/1.1 200'),
  longestWait(openflow, message(HELLO), message(ECHO_REQUEST), ECHO_REPLY),
]);
parentPort.postMessage('asking');
await once(parentPort, 'message');
running = false;
const [health, echo] = await waits;
parentPort.postMessage({ health, echo });
