/** A whole Weft on a simulated network, with nothing from Node. */
import { Access } from '../src/api/access/access.ts';
import { AuditLog } from '../src/api/access/audit.ts';
import { randomHex } from '../src/api/access/secrets.ts';
import { createApp } from '../src/api/app.ts';
import { demoRoutes } from '../src/api/demo/routes.ts';
import { RunningDemo } from '../src/api/demo/running-demo.ts';
import type { Role } from '../src/api/v1/contract/access.ts';
import { Controller } from '../src/controller/controller.ts';
import { MemoryStore } from '../src/controller/store/memory-store.ts';
import type { Sockets } from '../src/ovsdb/sockets.ts';
import { systemClock as clock } from '../src/runtime/clock.ts';
import { type Log, silentLog } from '../src/runtime/log.ts';
import { demoNetwork, simulate } from '../src/simulator/index.ts';
import { MemoryAccounts, pageHasher } from './accounts.ts';
import { MemoryAudit } from './audit.ts';

/** Not `admin`, whose change tray a real Weft on the same origin may keep. */
export const VISITOR = 'demo-visitor';

export interface PageWeft {
  readonly controller: Controller;
  readonly demo: RunningDemo;
  /** Answers as to the visitor. `path` starts with `/api/v1`, and has its query. */
  answer(path: string, request: Request): Promise<Response>;
  stop(): Promise<void>;
}

export interface PageWeftOptions {
  readonly network?: string;
  readonly role?: Role;
  readonly visitor?: string;
}

const log: Log = { ...silentLog, error: (details, message) => console.error(message, details) };

const noSockets = (): Promise<never> => Promise.reject(new Error('a demo in a browser reaches no other machine'));
const sockets: Sockets = { dial: noSockets, listen: noSockets, receive: noSockets, ownAddressToward: noSockets };

/** Cookies do not round-trip in msw, so the visitor has a bearer token. */
async function admitVisitor(access: Access, visitor: string, role: Role): Promise<string> {
  await access.accounts.put(visitor, { role, password: randomHex(12) });
  return `Bearer ${(await access.credentials.issueToken(visitor, 'This page')).secret}`;
}

async function asReceived(path: string, request: Request, authorization: string): Promise<Request> {
  const { method, signal } = request;
  const body = method === 'GET' || method === 'HEAD' ? undefined : await request.arrayBuffer();
  const headers = new Headers({ authorization, 'content-length': String(body?.byteLength ?? 0) });
  for (const name of ['accept', 'content-type', 'idempotency-key']) {
    const value = request.headers.get(name);
    if (value) headers.set(name, value);
  }
  // A browser strips the length from a request's own headers.
  const received = new Request(`http://localhost${path}`, { method, body, signal });
  return Object.defineProperty(received, 'headers', { value: headers });
}

export async function startPageWeft({
  network,
  role = 'admin',
  visitor = VISITOR,
}: PageWeftOptions = {}): Promise<PageWeft> {
  const simulation = await simulate(demoNetwork(network), clock, sockets);
  const controller = await Controller.start({
    store: new MemoryStore(),
    clock,
    log,
    discovery: true,
    readOnly: false,
    sockets: simulation.sockets,
    observing: simulation.observing,
    hashPassword: pageHasher.hash,
  });
  const access = new Access({ store: new MemoryAccounts(), hasher: pageHasher, clock, addressOf: () => '127.0.0.1' });
  const demo = new RunningDemo(simulation, controller);
  const app = createApp({
    controller,
    access,
    audit: new AuditLog(new MemoryAudit(), clock, log),
    clock,
    log,
    metrics: async () => '',
    demo: true,
    demoRoutes: demoRoutes(demo),
  });
  const authorization = await admitVisitor(access, visitor, role);
  await demo.start();
  return {
    controller,
    demo,
    answer: async (path, request) => app.fetch(await asReceived(path, request, authorization)),
    async stop() {
      await controller.stop();
      demo.stop();
    },
  };
}
