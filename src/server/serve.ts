/** Puts a server together, and takes it apart in the reverse order. */
import { resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Channel } from '../openflow/channel.ts';
import { systemClock as clock } from '../runtime/clock.ts';
import type { Log } from '../runtime/log.ts';
import type { Address, Target } from './addresses.ts';
import { readIdentity } from './certificates.ts';
import { chooseDemo, ownerOf } from './demo.ts';
import { HttpServer } from './http.ts';
import { isLoopback, resolveAddress } from './listen.ts';
import { Metrics } from './metrics.ts';
import { NodeSockets } from './node-sockets.ts';
import { isOpenDemo, type Service, type Site, startService } from './service.ts';
import type { ServerSettings } from './settings.ts';
import { lockFolder } from './store/database.ts';
import { sqliteStorage } from './store/storage.ts';
import { SwitchSockets } from './switch-sockets.ts';

export type { ServerSettings } from './settings.ts';

export interface RunningServer {
  readonly http: Address;
  readonly openflow?: Address & Target;
  readonly openDemo: boolean;
  /** The first user's, if it was made up at this start. */
  readonly generatedPassword?: string;
  /** In a pair, what it was at the start. */
  readonly role?: string;
  /** Where a demo differs from its file. */
  readonly notes?: readonly string[];
  /** Reads the files for HTTPS again. If they are bad, the earlier ones stay in use. */
  renewCertificate(): Promise<void>;
  stop(): Promise<void>;
}

/** What stands behind the ports: a Weft on its own, or one of a pair. */
export interface Core {
  start(site: Site, web: HttpServer): Promise<Pick<RunningServer, 'generatedPassword' | 'role' | 'notes'>>;
  accept(channel: Channel): void;
  /** Lets the job in progress end. */
  stop(): Promise<void>;
  close(): void | Promise<void>;
}

export async function startServer(settings: ServerSettings, log: Log): Promise<RunningServer> {
  const address = await resolveAddress(settings.http, '--http');
  if (settings.openOfctl && !isLoopback(address)) {
    throw new Error('--open-ofctl lets anyone change flows, so it needs a loopback address in --http.');
  }
  const { https, openflowTls, limits } = settings;
  if (!openflowTls && settings.connect.some((target) => 'tls' in target))
    throw new Error('--connect ssl:… needs --openflow-key, --openflow-cert and --openflow-ca.');
  if (settings.demo && settings.allowedDpids) throw new Error('A demo does not use --allow-dpid.');
  const webTerms = { identity: https && (await readIdentity(https)), maxConnections: limits?.connections };
  const switchTerms = { identity: openflowTls && (await readIdentity(openflowTls)), maxCallers: limits?.switches };
  const core = settings.pair
    ? await (await import('./pair/member.ts')).joinPair(settings.pair, log)
    : await standAlone(settings, log);
  const metrics = new Metrics();
  const web = new HttpServer(metrics, log, webTerms);
  const switches = new SwitchSockets((channel) => core.accept(channel), log, switchTerms);
  const renewCertificate = async (): Promise<void> => https && web.renew(await readIdentity(https));
  async function stop(): Promise<void> {
    web.stopListening();
    switches.stopConnecting();
    await core.stop();
    // The answers to jobs that have just ended leave first.
    await nextTurn();
    switches.disconnect();
    web.disconnect();
    await core.close();
  }
  try {
    const http = await web.listen(address);
    const openflow = settings.openflow && (await switches.listen(settings.openflow));
    for (const target of settings.connect) switches.dial(target);
    const site = { settings, http, openflow, metrics, log };
    return { http, openflow, openDemo: isOpenDemo(site), ...(await core.start(site, web)), renewCertificate, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function standAlone({ data, demo }: ServerSettings, log: Log): Promise<Core> {
  // First, so that a bad name or file leaves no folder behind.
  const chosen = demo && (await chooseDemo(demo.name));
  const release = data === undefined ? undefined : lockFolder(data);
  const storage = sqliteStorage(data, log);
  const early: Channel[] = [];
  let service: Service | undefined;
  const close = (): void => {
    storage.close();
    release?.();
  };
  const wanted = chosen?.use ?? 'real';
  const use = await storage.claimUse(wanted);
  if (use !== wanted) {
    close();
    throw new Error(`The data folder ${resolve(data ?? '')} belongs to ${ownerOf(use)}. Choose another with --data.`);
  }
  return {
    async start(site, web) {
      service = await startService(site, { storage, clock, sockets: new NodeSockets(log), simulated: chosen?.demo });
      for (const channel of early.splice(0)) service.controller.accept(channel);
      const generatedPassword = await service.begin();
      web.open(service.app);
      return { generatedPassword, notes: chosen?.demo.notes };
    },
    accept: (channel) => (service ? service.controller.accept(channel) : void early.push(channel)),
    stop: async () => service?.stop(),
    close,
  };
}
