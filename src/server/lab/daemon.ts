/** A process of a lab that outlives the command that started it. */
import { spawn } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import type { LabFolder } from './folder.ts';
import { endProcesses, haveEnded, processesWith, waitFor } from './processes.ts';

const START_TIMEOUT_MS = 60_000;

export class Daemon {
  /** The end of its command line, by which it is known. No system's Open vSwitch has its log beside its pidfile. */
  private readonly signature: string[];

  constructor(
    readonly name: string,
    private readonly folder: LabFolder,
    /** It dies with this process, and is killed rather than asked to end. */
    private readonly tied: boolean,
  ) {
    this.signature = [`--pidfile=${folder.file(`${name}.pid`)}`, `--log-file=${folder.file(`${name}.log`)}`];
  }

  pid(): number | undefined {
    return processesWith(this.signature)[0];
  }

  /** In the words of `ovs-ctl status`. */
  status(): { running: boolean; text: string } {
    const pid = this.pid();
    const pidfile = this.folder.file(`${this.name}.pid`);
    if (pid) return { running: true, text: `${this.name} is running with pid ${pid}` };
    const text = existsSync(pidfile) ? `Pidfile for ${this.name} (${pidfile}) is stale` : `${this.name} is not running`;
    return { running: false, text };
  }

  /** Resolves once it listens on `socket`, which by default is its control socket. */
  async start(command: readonly string[], socket?: string): Promise<void> {
    this.folder.remove(`${this.name}.pid`, ...(socket ? [socket] : []));
    const [program = '', ...args] = [...(this.tied ? ['setpriv', '--pdeathsig=KILL'] : []), ...command];
    const logFile = this.folder.file(`${this.name}.log`);
    const log = openSync(logFile, 'a');
    const child = spawn(program, [...args, ...this.signature], {
      env: this.folder.env,
      detached: !this.tied,
      stdio: ['ignore', 'ignore', log],
    });
    closeSync(log);
    child.unref();
    let failure: string | undefined;
    child.once('error', (error) => {
      failure = error.message;
    });
    child.once('exit', () => {
      failure = existsSync(logFile) ? readFileSync(logFile, 'utf8').trim().split('\n').at(-1) : 'it ended';
      failure ||= 'it ended';
    });
    const listens = (): boolean => existsSync(this.folder.file(socket ?? this.controlSocket(child.pid)));
    const settled = await waitFor(() => failure !== undefined || listens(), START_TIMEOUT_MS);
    if (failure || !settled) throw new Error(`${this.name} did not start: ${failure ?? 'it takes too long'}`);
  }

  /** `farewell` is a command for its control socket, which is tried before any signal. */
  async stop(...farewell: string[]): Promise<void> {
    const pid = this.pid();
    if (pid && farewell.length > 0 && !this.tied) {
      const target = `--target=${this.folder.file(this.controlSocket(pid))}`;
      await this.folder.run('ovs-appctl', ['--timeout=3', target, ...farewell]).then(
        () => haveEnded([pid]),
        () => false,
      );
    }
    if (pid) await endProcesses(() => processesWith(this.signature), this.tied ? ['SIGKILL'] : ['SIGTERM', 'SIGKILL']);
    this.folder.remove(`${this.name}.pid`, this.controlSocket(pid));
  }

  private controlSocket(pid: number | undefined): string {
    return `${this.name}.${pid}.ctl`;
  }
}
