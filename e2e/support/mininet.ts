/**
 * A machine of its own for Mininet, its Open vSwitch and a Weft: private processes, network, /run and /tmp. Mininet's
 * clean-up kills processes by name and deletes links, so it must never see the real ones. Inside, the manual's commands
 * and ports work word for word.
 */
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, realpathSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { dirname, join, resolve } from 'node:path';
import { searchPath } from '../../scripts/system.mjs';
import { eventually } from './eventually.ts';
import { end } from './lab.ts';

const ROOT = resolve(import.meta.dirname, '../..');
const HOME = '/run/home';
const ENV = { PATH: `${HOME}/bin:${dirname(process.execPath)}:${searchPath}`, HOME, PYTHONUNBUFFERED: '1' };
const PROMPT = 'mininet> ';

/** Its arguments are the build, and then the folders that must stay in sight even if they lie in /tmp. */
const BOOT = `
mount -t tmpfs none /run
mkdir -p /run/tmp /run/openvswitch ${HOME}/bin
for folder; do
  case "$folder" in /tmp/*) mkdir -p "/run$folder"; mount --rbind -o ro "$folder" "/run$folder";; esac
done
mount --rbind /run/tmp /tmp
# Mininet raises limits of the kernel, some of which no namespace confines.
mount --bind -o ro /proc/sys /proc/sys
ip link set lo up
cd ${HOME}
ln -s "$1" dist
printf '#!/bin/sh\\nexec "$@"\\n' > bin/sudo
chmod +x bin/sudo
ovsdb-tool create /run/openvswitch/conf.db
ovsdb-server /run/openvswitch/conf.db --remote=punix:/run/openvswitch/db.sock --pidfile --detach -vsyslog:off
ovs-vsctl --no-wait init
ovs-vswitchd --disable-system --pidfile --detach -vsyslog:off
echo booted
read never
`;

/** A command that runs, as in a terminal. */
export class Terminal {
  /** All that it has printed. */
  output = '';

  constructor(readonly child: ChildProcessWithoutNullStreams) {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => {
        this.output += chunk;
      });
  }

  /** Gives what it has printed since `from`, once that holds `text`. */
  async prints(text: string, from = 0): Promise<string> {
    const hasEnded = (): boolean => this.child.exitCode !== null;
    await eventually(() => this.output.includes(text, from) || hasEnded(), 120_000).catch(() => {});
    if (!this.output.includes(text, from)) throw new Error(`It did not print '${text}':\n${this.output}`);
    return this.output.slice(from);
  }

  /** Types a line at Mininet's prompt, and gives the answer. */
  async type(line: string): Promise<string> {
    await this.prints(PROMPT);
    const from = this.output.length;
    this.child.stdin.write(`${line}\n`);
    if (line !== 'exit') return this.prints(PROMPT, from);
    await once(this.child, 'exit');
    return this.output.slice(from);
  }
}

export class MininetMachine {
  /** Leads from outside to port 8080 inside. */
  url = '';
  private readonly sockets = new Set<Socket>();
  private readonly relay = createServer((socket) => {
    const { stdin, stdout } = this.enter('exec socat - TCP:127.0.0.1:8080');
    this.sockets.add(socket);
    for (const stream of [socket, stdin]) stream.on('error', () => socket.destroy());
    socket.on('close', () => stdin.end()).pipe(stdin);
    stdout.pipe(socket);
  });

  private constructor(
    private readonly holder: Terminal,
    private readonly init: string,
  ) {}

  /** It needs root. All that runs inside ends with it, or with the process that started it. */
  static async start(): Promise<MininetMachine> {
    const dist = resolve(process.env.WEFT_DIST ?? join(ROOT, 'dist'));
    const kept = [dist, ROOT, join(ROOT, 'node_modules'), dirname(process.execPath)].map((path) => realpathSync(path));
    const apart = ['unshare', '--pid', '--net', '--mount', '--fork', '--mount-proc', '--kill-child'];
    const line = ['--pdeathsig=KILL', ...apart, 'sh', '-ec', BOOT, 'boot', ...kept];
    const holder = new Terminal(spawn('setpriv', line, { env: ENV }));
    await holder.prints('booted');

    const machine = new MininetMachine(holder, String(childOf(holder.child)));
    await once(machine.relay.listen(0, '127.0.0.1'), 'listening');
    machine.url = `http://127.0.0.1:${(machine.relay.address() as AddressInfo).port}`;
    return machine;
  }

  /** Runs a line of shell in a folder that has `dist`. */
  open(line: string): Terminal {
    return new Terminal(this.enter(`exec ${line}`));
  }

  /** As Ctrl-C. `nsenter` passes no signal on, so it goes to the command itself. */
  async interrupt({ child }: Terminal): Promise<void> {
    process.kill(childOf(child), 'SIGINT');
    await once(child, 'exit');
  }

  async stop(): Promise<void> {
    this.relay.close();
    for (const socket of this.sockets) socket.destroy();
    await end(this.holder.child);
  }

  private enter(line: string): ChildProcessWithoutNullStreams {
    const inside = ['--target', this.init, '--pid', '--net', '--mount', '--wd'];
    return spawn('nsenter', [...inside, 'sh', '-c', line], { env: ENV });
  }
}

function childOf({ pid }: ChildProcessWithoutNullStreams): number {
  const child = Number.parseInt(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'), 10);
  if (!(child > 0)) throw new Error(`Process ${pid} has no child`);
  return child;
}
