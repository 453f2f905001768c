/** A Weft server in a process of its own, on free loopback ports. */
import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Job } from '../../src/config/job.ts';
import { end } from './lab.ts';

export interface WeftOptions {
  /** Node's arguments that run another copy of `weft`. */
  command?: string[];
  /** Added to `weft serve`. */
  args?: string[];
  /** A data folder, which is then left in place. By default a temporary one. */
  data?: string;
  /** `undefined` unsets a variable: without `WEFT_ADMIN_PASSWORD`, `password` is the generated one. */
  env?: Record<string, string | undefined>;
}

const root = resolve(import.meta.dirname, '../..');

/** Node's arguments that run the `weft` command. */
export const WEFT_COMMAND =
  process.env.WEFT_FROM_SOURCE === '1'
    ? ['--import', import.meta.resolve('tsx'), join(root, 'src/server/main.ts')]
    : [resolve(process.env.WEFT_DIST ?? join(root, 'dist'), 'server/weft.js')];

export class Weft {
  /** Such as `http://127.0.0.1:40312`. */
  url = 'http://127.0.0.1:0';
  /** Such as `tcp:127.0.0.1:40313`, as `ovs-vsctl set-controller` takes it. */
  openflow = 'tcp:127.0.0.1:0';
  /** Of the user `admin`. */
  password = 'a password for tests';
  /** All that it has printed and logged. */
  output = '';
  readonly data: string;
  private child?: ChildProcess;

  private constructor(private readonly options: WeftOptions) {
    this.data = options.data ?? mkdtempSync(join(tmpdir(), 'weft-data-'));
  }

  static async start(options: WeftOptions = {}): Promise<Weft> {
    const weft = new Weft(options);
    try {
      await weft.launch();
    } catch (error) {
      await weft.stop();
      throw error;
    }
    return weft;
  }

  get pid(): number {
    if (!this.child?.pid) throw new Error('Weft has not started');
    return this.child.pid;
  }

  get exitCode(): number | null {
    return this.child?.exitCode ?? null;
  }

  /** A request as `admin`, unless `init` has an Authorization header. `path` is whole: `/api/v1/switches`. */
  fetch(path: string, init: RequestInit = {}): Promise<Response> {
    const headers = new Headers(init.headers);
    if (!headers.has('authorization')) headers.set('authorization', `Basic ${btoa(`admin:${this.password}`)}`);
    if (init.body && !headers.has('content-type')) headers.set('content-type', 'application/json');
    return fetch(`${this.url}${path}`, { ...init, headers });
  }

  /** The JSON at a whole path. It rejects unless the status is 2xx. */
  get<T = unknown>(path: string): Promise<T> {
    return this.json(path);
  }

  /** Runs a job until it is FINISHED or ERROR. */
  job(method: string, params: object): Promise<Job> {
    return this.json('/api/v1/jobs?wait=true', { method: 'POST', body: JSON.stringify({ method, params }) });
  }

  /** For `SIGSTOP` and `SIGCONT`. */
  signal(name: NodeJS.Signals): void {
    this.child?.kill(name);
  }

  kill(): Promise<void> {
    return end(this.child);
  }

  /** Starts again on the same ports and data, after a clean shutdown if it still runs. */
  async restart(): Promise<void> {
    await this.shutDown();
    await this.launch();
  }

  async stop(): Promise<void> {
    await this.shutDown();
    if (!this.options.data) rmSync(this.data, { recursive: true, force: true });
  }

  private async shutDown(): Promise<void> {
    this.signal('SIGCONT');
    const impatience = setTimeout(() => this.child?.kill('SIGKILL'), 15_000);
    await end(this.child, 'SIGTERM');
    clearTimeout(impatience);
  }

  private async json<T>(path: string, init?: RequestInit): Promise<T> {
    const response = await this.fetch(path, init);
    if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    return response.json();
  }

  private async launch(): Promise<void> {
    const addresses = ['--http', new URL(this.url).host, '--openflow', this.openflow.replace(/^\w+:/, '')];
    const { command = WEFT_COMMAND, args: more = [] } = this.options;
    const args = [...command, 'serve', '--data', this.data, ...addresses, ...more];
    const env = { ...process.env, WEFT_ADMIN_PASSWORD: this.password, ...this.options.env };
    this.child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
    const banner = await this.banner(this.child);
    this.url = /Console +(\S+)\/ui\//.exec(banner)?.[1] ?? this.url;
    this.openflow = /OpenFlow +(\S+)/.exec(banner)?.[1] ?? this.openflow;
    this.password = /password (\S+)/.exec(banner)?.[1] ?? env.WEFT_ADMIN_PASSWORD ?? this.password;
  }

  private banner(child: ChildProcess): Promise<string> {
    return new Promise((ready, fail) => {
      let printed = '';
      child.stderr?.on('data', (chunk) => {
        this.output += chunk;
      });
      child.stdout?.on('data', (chunk) => {
        this.output += chunk;
        printed += chunk;
        if (printed.includes('Weft is ready')) ready(printed);
      });
      child.once('error', fail);
      child.once('close', (code) => fail(new Error(`Weft ended with code ${code}:\n${this.output}`)));
    });
  }
}
