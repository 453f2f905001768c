/** Puts a server together, and takes it apart in the reverse order. */
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { getConnInfo } from '@hono/node-server/conninfo';
import type { Database } from 'better-sqlite3';
import { Access } from '../api/access/access.ts';
import { type Accounts, FIRST_USER } from '../api/access/accounts.ts';
import { randomHex } from '../api/access/secrets.ts';
import { createApp } from '../api/app.ts';
import { systemClock as clock } from '../controller/clock.ts';
import { Controller } from '../controller/controller.ts';
import type { Log } from '../controller/log.ts';
import { demoNetwork } from '../simulator/index.ts';
import { type Address, formatTarget, type Target } from './addresses.ts';
import { consoleFolder, consolePages } from './console-pages.ts';
import { RunningDemo } from './demo.ts';
import { HttpServer } from './http.ts';
import { isLoopback, resolveAddress } from './listen.ts';
import { Metrics } from './metrics.ts';
import { NodeSockets } from './node-sockets.ts';
import { scryptHasher } from './scrypt.ts';
import { claimUse, lockFolder, openDatabase } from './store/database.ts';
import { SqliteAccounts } from './store/sqlite-accounts.ts';
import { SqliteStore } from './store/sqlite-store.ts';
import { SwitchSockets } from './switch-sockets.ts';

export interface ServerSettings {
  /** Without it, everything is kept in memory. */
  readonly data?: string;
  readonly http: Address;
  readonly openflow?: Address;
  readonly connect: readonly Target[];
  readonly demo?: { readonly name?: string };
  readonly discovery: boolean;
  readonly readOnly: boolean;
  readonly openOfctl?: boolean;
  readonly allowedHosts: readonly string[];
  readonly adminPassword?: string;
}

export interface RunningServer {
  readonly http: Address;
  readonly openflow?: Address;
  readonly openDemo: boolean;
  /** The first user's, if it was made up at this start. */
  readonly generatedPassword?: string;
  stop(): Promise<void>;
}

type Step = () => void | Promise<void>;

export async function startServer(settings: ServerSettings, log: Log): Promise<RunningServer> {
  const undo: Step[] = [];
  async function stop(): Promise<void> {
    for (const step of undo.splice(0).reverse()) await step();
  }
  try {
    return { ...(await assemble(settings, log, (step) => undo.push(step))), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function assemble(
  settings: ServerSettings,
  log: Log,
  atStop: (step: Step) => void,
): Promise<Omit<RunningServer, 'stop'>> {
  const address = await resolveAddress(settings.http, '--http');
  const simulated = settings.demo && demoNetwork(settings.demo.name);
  const local = isLoopback(address);
  if (settings.openOfctl && !local) {
    throw new Error('--open-ofctl lets anyone change flows, so it needs a loopback address in --http.');
  }
  const openDemo = Boolean(simulated) && local && settings.allowedHosts.length === 0 && !settings.adminPassword;

  const { database, store } = openStore(settings, log, atStop);
  const metrics = new Metrics();
  const { discovery, readOnly } = settings;
  const controller = await Controller.start({
    store: metrics.countingJobs(store),
    clock,
    log,
    discovery,
    readOnly,
    sockets: new NodeSockets(log),
    fetch,
    hashPassword: scryptHasher.hash,
  });
  const access = new Access({
    store: new SqliteAccounts(database),
    hasher: scryptHasher,
    clock,
    addressOf: (c) => getConnInfo(c).remote.address ?? '',
  });
  const ownNames = [settings.http.host, ...(local ? [] : [hostname()])];
  const app = createApp({
    controller,
    access,
    clock,
    log,
    metrics: () => metrics.text(controller),
    pages: consolePages(consoleFolder()),
    allowedHosts: [...settings.allowedHosts, ...ownNames].map((name) => name.toLowerCase()),
    demo: Boolean(simulated),
    openDemo,
    openOfctl: settings.openOfctl,
  });
  const web = new HttpServer(app, metrics, log);
  const switches = new SwitchSockets((channel) => controller.accept(channel), log);
  const demo = simulated && new RunningDemo(simulated, controller, clock);
  atStop(async () => {
    web.stopListening();
    switches.stopConnecting();
    await controller.stop();
    // The answers to jobs that have just ended leave first.
    await nextTurn();
    demo?.stop();
    switches.disconnect();
    web.disconnect();
  });

  const http = await web.listen(address);
  const openflow = settings.openflow && (await switches.listen(settings.openflow));
  controller.hosts.openflowTarget = openflow && formatTarget(openflow);
  for (const target of settings.connect) switches.dial(target);
  await demo?.start();
  // Last, so that a start that fails cannot swallow the only showing of a password.
  const generatedPassword = await makeFirstUser(access.accounts, settings.adminPassword);
  web.open();
  return { http, openflow, openDemo, generatedPassword };
}

function openStore(
  { data, demo }: ServerSettings,
  log: Log,
  atStop: (step: Step) => void,
): { database: Database; store: SqliteStore } {
  if (data !== undefined) atStop(lockFolder(data));
  const database = openDatabase(data);
  const store = new SqliteStore(database, log);
  atStop(() => store.close());
  const wanted = demo ? 'demo' : 'real';
  const use = claimUse(database, wanted);
  if (use !== wanted) {
    const owner = use === 'real' ? 'a real network' : 'a demo';
    throw new Error(`The data folder ${resolve(data ?? '')} belongs to ${owner}. Choose another with --data.`);
  }
  return { database, store };
}

/** Gives the password if it had to be made up. */
async function makeFirstUser(accounts: Accounts, given?: string): Promise<string | undefined> {
  if ((await accounts.list()).some(({ role }) => role === 'admin')) return undefined;
  const password = given ?? randomHex(12);
  await accounts.put(FIRST_USER, { role: 'admin', password });
  return given === undefined ? password : undefined;
}
