/** A PostgreSQL server of the test's own, which listens only on a socket in its folder. */
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { eventually } from './eventually.ts';
import { end } from './lab.ts';

/** Where Debian keeps each version's programs. */
const VERSIONS = '/usr/lib/postgresql';
const NOBODY = 65534;

/** The one user who is asked for a password. */
export const GUARDED_USER = 'guarded';

export class Postgres {
  private readonly folder = mkdtempSync(join(tmpdir(), 'weft-pg-'));
  private readonly programs = join(VERSIONS, String(Math.max(...readdirSync(VERSIONS).map(Number))), 'bin');
  /** PostgreSQL refuses to run as root. */
  private readonly owner = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  private server?: ChildProcess;
  private readonly poolers: ChildProcess[] = [];
  private databases = 0;

  static async start(): Promise<Postgres> {
    const postgres = new Postgres();
    const { folder, programs, owner } = postgres;
    if (owner) chownSync(folder, owner.uid, owner.gid);
    const args = ['-D', 'data', '-U', 'weft', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'];
    execFileSync(join(programs, 'initdb'), args, { cwd: folder, ...owner, stdio: 'pipe' });
    const rules = join(folder, 'data/pg_hba.conf');
    writeFileSync(rules, `local all ${GUARDED_USER} scram-sha-256\n${readFileSync(rules, 'utf8')}`);
    await postgres.launch();
    return postgres;
  }

  /** Gives the URL of an empty database. */
  async newDatabase(): Promise<string> {
    const name = `weft${++this.databases}`;
    await this.query(`CREATE DATABASE ${name}`);
    return this.urlOf(name);
  }

  /** Starts a PgBouncer on loopback with these settings, and gives the URL of the same database behind it. */
  async behindPgBouncer(url: string, ...settings: string[]): Promise<string> {
    const { folder, owner } = this;
    const listener = createServer().listen(0, '127.0.0.1');
    await once(listener, 'listening');
    const { port } = listener.address() as AddressInfo;
    await once(listener.close(), 'close');
    const file = join(folder, `pgbouncer-${port}.ini`);
    const own = ['listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir =', 'auth_type = any'];
    writeFileSync(file, ['[databases]', `* = host=${folder} user=weft`, '[pgbouncer]', ...own, ...settings].join('\n'));
    this.poolers.push(spawn('/usr/sbin/pgbouncer', [file], { cwd: folder, ...owner, stdio: 'ignore' }));
    const pooled = `postgres://weft@127.0.0.1:${port}/${/\/(\w+)\?/.exec(url)?.[1]}`;
    await eventually(() => this.query('SELECT 1', pooled));
    return pooled;
  }

  async query(text: string, url = this.urlOf('postgres')): Promise<pg.QueryResultRow[]> {
    const client = new pg.Client(url).on('error', () => {});
    try {
      await client.connect();
      return (await client.query(text)).rows;
    } finally {
      await client.end();
    }
  }

  /** As in a crash. */
  async restart(meanwhile: () => Promise<unknown>): Promise<void> {
    await end(this.server, 'SIGQUIT');
    await meanwhile();
    await this.launch();
  }

  async stop(): Promise<void> {
    for (const pooler of this.poolers) await end(pooler);
    await end(this.server, 'SIGQUIT');
    rmSync(this.folder, { recursive: true, force: true });
  }

  private urlOf(database: string): string {
    return `postgres://weft@/${database}?host=${encodeURIComponent(this.folder)}`;
  }

  private async launch(): Promise<void> {
    const { folder, programs, owner } = this;
    const args = ['-D', 'data', '-k', folder, '-c', 'listen_addresses='];
    this.server = spawn(join(programs, 'postgres'), args, { cwd: folder, ...owner, stdio: 'ignore' });
    await eventually(() => this.query('SELECT 1'));
  }
}
