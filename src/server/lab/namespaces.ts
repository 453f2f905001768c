/** A lab's network namespaces: one for its switches, and one for each station. Their devices end with them. */
import { existsSync, readdirSync } from 'node:fs';
import type { LabFolder } from './folder.ts';
import { endProcesses } from './processes.ts';

const NAMED_NAMESPACES = '/var/run/netns';

export class Namespaces {
  readonly switches: string;

  constructor(private readonly folder: LabFolder) {
    this.switches = folder.id;
  }

  ofStation(name: string): string {
    return `${this.switches}-${name}`;
  }

  stations(): string[] {
    const all = existsSync(NAMED_NAMESPACES) ? readdirSync(NAMED_NAMESPACES) : [];
    return all.filter((name) => name.startsWith(this.ofStation('')));
  }

  has(name: string): boolean {
    return existsSync(`${NAMED_NAMESPACES}/${name}`);
  }

  /** The command line that runs a command in a namespace. */
  inside(name: string, command: readonly string[]): [string, ...string[]] {
    return ['ip', 'netns', 'exec', name, ...command];
  }

  run(name: string, ...command: string[]): Promise<string> {
    const [program, ...args] = this.inside(name, command);
    return this.folder.run(program, args);
  }

  /** Runs several `ip` commands, whose words hold no spaces, in one process. */
  async configure(name: string, commands: readonly string[]): Promise<void> {
    await this.folder.run('ip', ['-n', name, '-batch', '-'], `${commands.join('\n')}\n`);
  }

  /** With IPv6 off, devices send nothing unasked. */
  async add(name: string): Promise<void> {
    await this.folder.run('ip', ['netns', 'add', name]);
    await this.run(name, 'sysctl', '-qew', 'net.ipv6.conf.default.disable_ipv6=1');
    await this.configure(name, ['link set lo up']);
  }

  /** A program that still runs in a namespace would keep it and its devices alive. */
  async remove(name: string): Promise<void> {
    if (!this.has(name)) return;
    const residents = async (): Promise<number[]> => {
      const pids = (await this.folder.run('ip', ['netns', 'pids', name])).split('\n').map(Number);
      return pids.filter((pid) => pid > 0 && pid !== process.pid);
    };
    await endProcesses(residents, ['SIGKILL']);
    await this.folder.run('ip', ['netns', 'delete', name]);
  }
}
