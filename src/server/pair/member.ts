/** One of several Wefts on one PostgreSQL database. It leads, or it stands by and passes requests on. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { hostname } from 'node:os';
import type pg from 'pg';
import type { Channel } from '../../openflow/channel.ts';
import type { Log } from '../../runtime/log.ts';
import { formatAddress, withoutPassword } from '../addresses.ts';
import { type HttpServer, refuse } from '../http.ts';
import { NodeSockets } from '../node-sockets.ts';
import type { Core } from '../serve.ts';
import { type Service, type Site, startService } from '../service.ts';
import type { PairSettings } from '../settings.ts';
import type { LeaderSession } from '../store/postgres/leader-session.ts';
import { requireOwnSessions } from '../store/postgres/pooling.ts';
import { openPool } from '../store/postgres/schema.ts';
import { postgresStorage } from '../store/storage.ts';
import { Election, type Leader } from './election.ts';
import { Lobby } from './lobby.ts';
import { Relay, relayedFor, wasRelayed } from './relay.ts';
import { Term } from './term.ts';

/** How long a request waits for there to be a leader. */
const PATIENCE_MS = 15_000;

export async function joinPair(settings: PairSettings, log: Log): Promise<Core> {
  await requireOwnSessions(settings.database);
  return new Member(settings, await openPool(settings.database), log);
}

class Member implements Core {
  private readonly lobby: Lobby;
  private readonly relay = new Relay(() => this.web?.identity?.cert);
  private web?: HttpServer;
  private election?: Election;
  private term?: Term;
  private service?: Service;
  private generatedPassword?: string;
  /** Resolves when the term ends, for what would otherwise wait on its store for ever. */
  private deposed = Promise.resolve();

  constructor(
    private readonly settings: PairSettings,
    private readonly pool: pg.Pool,
    private readonly log: Log,
  ) {
    this.lobby = new Lobby(log);
  }

  async start(site: Site, web: HttpServer): ReturnType<Core['start']> {
    const { database, leaseSeconds, advertise } = this.settings;
    const isEverywhere = ['0.0.0.0', '::'].includes(site.http.host);
    const own = formatAddress(isEverywhere ? { ...site.http, host: hostname() } : site.http);
    const url = advertise ?? `${web.identity ? 'https' : 'http'}://${own}`;
    this.web = web;
    web.standIn = (...request) => this.standIn(...request);
    this.election = new Election(
      database,
      leaseSeconds * 1000,
      {
        url,
        won: (session, leader) => this.lead(site, web, session, leader),
        lost: () => this.stepDown(web),
        // Its own earlier self is no one to pass requests to.
        follow: (leader) => this.relay.follow(leader?.url === url ? undefined : leader),
      },
      this.log,
    );
    await this.election.start();
    return {
      generatedPassword: this.generatedPassword,
      role: this.service ? 'leader' : `standby behind ${this.relay.leaderUrl ?? 'another Weft'}`,
    };
  }

  accept(channel: Channel): void {
    this.lobby.accept(channel);
  }

  async stop(): Promise<void> {
    this.election?.stop();
    await Promise.race([this.service?.stop(), this.deposed]);
  }

  async close(): Promise<void> {
    this.term?.end();
    this.election?.resign();
    await this.pool.end();
  }

  private async lead(
    site: Site,
    web: HttpServer,
    session: LeaderSession,
    { generation, secret }: Leader,
  ): Promise<void> {
    const term = new Term(new NodeSockets(this.log), () => session.isValid);
    const storage = postgresStorage(this.pool, session.write);
    this.term = term;
    this.deposed = new Promise((resolve) => term.own(resolve));
    this.relay.follow(undefined);
    if ((await storage.claimUse('real')) !== 'real')
      throw new Error(`${withoutPassword(this.settings.database)} holds a demo's data.`);
    const service = await startService(site, {
      storage,
      clock: term.clock,
      sockets: term.sockets,
      generation: BigInt(generation),
      relayedFor: (c) => relayedFor((name) => c.req.header(name), secret),
    });
    if (!term.mayAct) return;
    this.lobby.open({ term, adopt: (connection) => service.controller.accept(connection) });
    this.generatedPassword = await service.begin();
    await service.controller.switchesBack();
    if (!term.mayAct) return;
    this.service = service;
    web.open(service.app);
  }

  private stepDown(web: HttpServer): void {
    this.service = undefined;
    this.lobby.open(undefined);
    this.term?.end();
    web.disconnect();
  }

  private async standIn(incoming: IncomingMessage, outgoing: ServerResponse, waited: number): Promise<boolean> {
    const hasLeader = this.relay.leaderUrl !== undefined;
    if (incoming.url?.split('?')[0] === '/healthz') {
      const health = { status: hasLeader ? 'ok' : 'no leader', role: 'standby' };
      outgoing.writeHead(hasLeader ? 200 : 503, { 'Content-Type': 'application/json' }).end(JSON.stringify(health));
    } else if (waited > PATIENCE_MS) {
      refuse(
        outgoing,
        503,
        'No Weft leads at the moment, or the leader cannot be reached from this one. Nothing was done.',
      );
    } else {
      return !wasRelayed(incoming) && this.relay.pass(incoming, outgoing);
    }
    return true;
  }
}
