/** A lab's folder, and programs that are pointed at it instead of the system's directories. */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:net';
import { basename, dirname, join, resolve } from 'node:path';
import { MAX_SOCKET_PATH } from '../../config/hosts.ts';
import { waitFor } from './processes.ts';

const MARKER = '.weft-lab';
const LONGEST_SOCKET = '/ovs-vswitchd.4194304.ctl';
const LOCK_WAIT_MS = 120_000;

/** One folder has one name, whichever link leads to it, also before it exists and after it was removed. */
function canonical(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(canonical(dirname(path)), basename(path));
}

export class LabFolder {
  readonly path: string;
  /** Follows from the path alone, so that what a lab has made is found even when its files are gone. */
  readonly id: string;
  readonly env: NodeJS.ProcessEnv;

  constructor(path: string) {
    this.path = canonical(resolve(path));
    this.id = `weft-${createHash('sha256').update(this.path).digest('hex').slice(0, 10)}`;
    this.env = {
      ...process.env,
      PATH: `${process.env.PATH ?? '/usr/bin:/bin'}:/usr/local/sbin:/usr/sbin:/sbin`,
      OVS_RUNDIR: this.path,
      OVS_DBDIR: this.path,
      OVS_LOGDIR: this.path,
      OVS_SYSCONFDIR: this.path,
    };
  }

  file(name: string): string {
    return join(this.path, name);
  }

  /** Refuses a folder that has another use, such as the run directory of the system's Open vSwitch. */
  check(): void {
    const found = statSync(this.path, { throwIfNoEntry: false });
    if (!found) return;
    if (!found.isDirectory()) throw new Error(`${this.path} is not a folder`);
    if (found.uid !== process.geteuid?.()) throw new Error(`${this.path} belongs to another user (ID ${found.uid})`);
    if (!existsSync(this.file(MARKER)) && this.names().length > 0) {
      throw new Error(`${this.path} is not a lab's folder, and not empty. Name a new or empty one with --dir.`);
    }
  }

  claim(): void {
    const most = MAX_SOCKET_PATH - LONGEST_SOCKET.length;
    if (Buffer.byteLength(this.path) > most) {
      throw new Error(`${this.path} is too long for the sockets in it: a lab's path has at most ${most} bytes`);
    }
    mkdirSync(this.path, { recursive: true, mode: 0o700 });
    this.check();
    writeFileSync(this.file(MARKER), '');
  }

  /** Runs `work` while no other command changes this lab. The kernel frees an abstract socket when its holder dies. */
  async exclusively<T>(work: () => Promise<T>): Promise<T> {
    const take = (): Promise<Server | undefined> =>
      new Promise((done) => {
        const server = createServer().once('error', () => done(undefined));
        server.listen(`\0${this.id}`, () => done(server));
      });
    const lock = await waitFor(take, LOCK_WAIT_MS);
    if (!lock) throw new Error(`Another command is still at work on the lab in ${this.path}`);
    try {
      this.check();
      return await work();
    } finally {
      lock.close();
    }
  }

  remove(...names: string[]): void {
    for (const name of names) rmSync(this.file(name), { force: true });
  }

  removeSockets(): void {
    this.remove(...this.names().filter((name) => statSync(this.file(name), { throwIfNoEntry: false })?.isSocket()));
  }

  /** Rejects, with the program's own words, unless its exit code is 0. */
  run(program: string, args: readonly string[], input?: string): Promise<string> {
    return new Promise((done, fail) => {
      const options = { env: this.env, maxBuffer: 1 << 28, timeout: 120_000 };
      const child = execFile(program, args, options, (error, stdout, stderr) => {
        if (!error) return done(stdout);
        const message = error.code === 'ENOENT' ? `${program} is not installed` : stderr.trim() || error.message;
        fail(Object.assign(new Error(message), { code: error.code, stdout }));
      });
      child.stdin?.on('error', () => {}).end(input);
    });
  }

  vsctl(...args: string[]): Promise<string> {
    return this.run('ovs-vsctl', ['--timeout=30', ...args]);
  }

  /** The names of the rows of a table that meet the conditions. */
  async find(table: string, ...conditions: string[]): Promise<string[]> {
    const found = await this.vsctl('--format=json', '--columns=name', 'find', table, ...conditions);
    const { data }: { data: string[][] } = JSON.parse(found);
    return data.flat();
  }

  private names(): string[] {
    return existsSync(this.path) ? readdirSync(this.path) : [];
  }
}

/** As `ovs-vsctl` reads a string, whatever is in it. */
export function quoted(text: string): string {
  return JSON.stringify(text);
}
