/** A controller with its APIs: all of a Weft that works, but for the ports that it listens on. */

import { hostname } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import { getConnInfo } from '@hono/node-server/conninfo';
import type { Context, Hono } from 'hono';
import { Access } from '../api/access/access.ts';
import { type Accounts, FIRST_USER } from '../api/access/accounts.ts';
import { AuditLog } from '../api/access/audit.ts';
import type { ApiEnv } from '../api/access/env.ts';
import { randomHex } from '../api/access/secrets.ts';
import { createApp } from '../api/app.ts';
import { demoRoutes } from '../api/demo/routes.ts';
import { RunningDemo } from '../api/demo/running-demo.ts';
import { Controller } from '../controller/controller.ts';
import { connectAllHosts } from '../controller/upkeep/connect-hosts.ts';
import type { Sockets } from '../ovsdb/sockets.ts';
import { type Clock, guarded } from '../runtime/clock.ts';
import type { Log } from '../runtime/log.ts';
import { type Demo, simulate } from '../simulator/index.ts';
import { type Address, formatTarget } from './addresses.ts';
import { consoleFolder, consolePages } from './console-pages.ts';
import { withSimulated } from './demo.ts';
import { isLoopback } from './listen.ts';
import type { Metrics } from './metrics.ts';
import { scryptHasher } from './scrypt.ts';
import type { ServerSettings } from './settings.ts';
import type { Storage } from './store/storage.ts';

/** A server that has its ports. */
export interface Site {
  readonly settings: ServerSettings;
  readonly http: Address;
  readonly openflow?: Address;
  readonly metrics: Metrics;
  readonly log: Log;
}

export interface Surroundings {
  readonly storage: Storage;
  readonly clock: Clock;
  readonly sockets: Sockets;
  /** The network of a demo. */
  readonly simulated?: Demo;
  /** Of this spell as the leader of a pair. */
  readonly generation?: bigint;
  /** The client's address, if another Weft has passed the request on. */
  relayedFor?(c: Context): string | undefined;
}

export interface Service {
  readonly controller: Controller;
  readonly app: Hono<ApiEnv>;
  /** Gives the first user's password, if it had to be made up. */
  begin(): Promise<string | undefined>;
  stop(): Promise<void>;
}

export function isOpenDemo({ settings, http }: Pick<Site, 'settings' | 'http'>): boolean {
  return (
    settings.demo !== undefined && isLoopback(http) && settings.allowedHosts.length === 0 && !settings.adminPassword
  );
}

export async function startService(site: Site, surroundings: Surroundings): Promise<Service> {
  const { settings, http, openflow, metrics, log } = site;
  const { storage, sockets, simulated, generation, relayedFor } = surroundings;
  const clock = guarded(surroundings.clock, log);
  const { discovery, readOnly, allowedDpids } = settings;
  const limits = { memory: Math.floor(getHeapStatistics().heap_size_limit / 2 ** 20), ...settings.limits };
  const store = metrics.countingJobs(storage.store);
  const simulation = simulated && (await simulate(simulated, clock, sockets));
  const controller = await Controller.start({
    store,
    clock,
    log,
    discovery,
    readOnly,
    sockets: simulation?.sockets ?? sockets,
    observing: simulation ? withSimulated(settings.observing, simulation) : settings.observing,
    generation,
    allowedDpids,
    limits,
    fetch,
    hashPassword: scryptHasher.hash,
  });
  controller.hosts.openflowTarget = openflow && formatTarget(openflow);
  const access = new Access({
    store: storage.accounts,
    hasher: scryptHasher,
    clock,
    addressOf: (c) => relayedFor?.(c) ?? getConnInfo(c).remote.address ?? '',
  });
  const audit = new AuditLog(storage.audit, clock, log);
  const ownNames = [settings.http.host, ...(isLoopback(http) ? [] : [hostname()])];
  const demo = simulation && new RunningDemo(simulation, controller);
  const app = createApp({
    controller,
    access,
    audit,
    clock,
    log,
    metrics: () => metrics.text(controller),
    pages: consolePages(consoleFolder()),
    allowedHosts: [...settings.allowedHosts, ...ownNames].map((name) => name.toLowerCase()),
    demo: Boolean(demo),
    demoRoutes: demo && demoRoutes(demo),
    openDemo: isOpenDemo(site),
    openOfctl: settings.openOfctl,
  });
  return {
    controller,
    app,
    async begin() {
      await demo?.start();
      if (settings.connectAllHosts) await connectAllHosts(controller, log);
      // Last, so that a start that fails cannot swallow the only showing of a password.
      return makeFirstUser(access.accounts, settings.adminPassword);
    },
    async stop() {
      // Else the last that consoles and walls hear is that every switch is away.
      access.streams.close();
      await controller.stop();
      // The requests whose jobs have just ended make their entries first.
      await nextTurn();
      await audit.save();
      demo?.stop();
    },
  };
}

async function makeFirstUser(accounts: Accounts, given?: string): Promise<string | undefined> {
  if ((await accounts.list()).some(({ role }) => role === 'admin')) return undefined;
  const password = given ?? randomHex(12);
  await accounts.put(FIRST_USER, { role: 'admin', password });
  return given === undefined ? password : undefined;
}
