/** What each `weft lab` command does and prints. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { unknownWord } from '../../config/errors.ts';
import { shellWord } from '../../runtime/shell-word.ts';
import { type Address, formatAddress } from '../addresses.ts';
import type { DatabaseOptions } from './database.ts';
import { type LabState, PrivateOvs } from './lab.ts';
import { isListening } from './relay.ts';
import type { Datapath } from './wiring.ts';

export interface StartFlags extends DatabaseOptions {
  readonly topology?: string;
  readonly datapath?: Datapath;
  readonly controller: Address | 'none';
}

export class LabActions {
  private readonly ovs: PrivateOvs;

  /** `named` says that the user has to name the folder in each command. */
  constructor(
    folder: string,
    private readonly named: boolean,
  ) {
    this.ovs = new PrivateOvs(folder, { say: console.log });
  }

  async start(how: 'start' | 'restart', flags: StartFlags): Promise<void> {
    if (flags.datapath === 'netdev' && process.geteuid?.() !== 0) throw new Error('--datapath netdev needs root');
    const note = (text: string): void => console.log(`Note: ${text}`);
    const plan =
      flags.topology === undefined ? undefined : await (await import('./plans.ts')).loadPlan(flags.topology, note);
    const topology = plan && { plan, controller: flags.controller === 'none' ? undefined : flags.controller };
    const state = await this.ovs[how]({ ...flags, topology });
    console.log(`\n${this.guide(state)}`);
    const controller = state.topology?.controller;
    if (controller && !(await isListening(controller))) {
      const address = formatAddress(controller);
      console.error(`Nothing listens at ${address}. The bridges attach once you run: weft serve --openflow ${address}`);
    }
  }

  stop(): Promise<void> {
    return this.ovs.stop();
  }

  status(): void {
    const daemons = this.ovs.status();
    for (const { text } of daemons) console.log(text);
    if (!daemons.every(({ running }) => running)) process.exitCode = 1;
  }

  async version(): Promise<void> {
    for (const { name } of [this.ovs.database, this.ovs.switches]) {
      process.stdout.write(await this.ovs.folder.run(name, ['--version']));
    }
  }

  /** Ends with the command's own exit code, or as a shell does for a signal. */
  async exec(command: readonly string[], station: string | undefined): Promise<void> {
    const [program = '', ...args] = this.commandLine(command, station);
    // A terminal sends Ctrl-C to the command too, which decides what it means.
    process.on('SIGINT', () => {});
    const child = spawn(program, args, { env: this.ovs.folder.env, stdio: 'inherit' });
    process.on('SIGTERM', () => child.kill());
    await once(child, 'exit').catch((error: NodeJS.ErrnoException) => {
      throw new Error(`${program} cannot be run (${error.code})`);
    });
    process.exitCode = child.signalCode ? 128 + constants.signals[child.signalCode] : (child.exitCode ?? 1);
  }

  private commandLine(command: readonly string[], station: string | undefined): readonly string[] {
    const { folder, namespaces } = this.ovs;
    folder.check();
    const state = this.ovs.state();
    if (!state) throw new Error(`No lab runs in ${folder.path}`);
    if (state.datapath === 'dummy') {
      if (station !== undefined)
        throw new Error('This lab has dummy ports, not hosts. Hosts need root and --topology.');
      return command;
    }
    const stations = state.topology?.plan.hosts.map(({ name }) => name) ?? [];
    if (station !== undefined && !stations.includes(station)) throw new Error(unknownWord('host', station, stations));
    return namespaces.inside(station === undefined ? namespaces.switches : namespaces.ofStation(station), command);
  }

  private guide({ datapath, topology }: LabState): string {
    const { folder } = this.ovs;
    const weft = (command: string): string =>
      `weft lab ${command}${this.named ? ` --dir ${shellWord(folder.path)}` : ''}`;
    const { switches = [], links = [], hosts: stations = [] } = topology?.plan ?? {};
    const [first, second] = stations;
    const value = { target: `unix:${folder.file('db.sock')}`, control: folder.path };
    const kind = datapath === 'netdev' ? 'in namespaces' : 'as dummy ports';
    const lines = {
      Folder: folder.path,
      Network: topology && `bridges: ${switches.length}, links: ${links.length}, hosts ${kind}: ${stations.length}`,
      Controller: topology?.controller && formatAddress(topology.controller),
      Look: `${weft('exec')} ovs-vsctl show`,
      'New bridge': !topology && `${weft('exec')} ovs-vsctl add-br br0 -- set bridge br0 datapath_type=${datapath}`,
      Ping:
        datapath === 'netdev' &&
        first &&
        second &&
        `${weft('exec')} --host ${first.name} ping ${second.address.split('/')[0]}  (once a tenant or flows join them)`,
      Manage: `add a host in Weft with the job ${JSON.stringify({ method: 'add', params: { path: 'ovs:lab', value } })}`,
      Stop: weft('stop'),
    };
    const shown = Object.entries(lines).filter(([, text]) => text);
    return shown.map(([name, text]) => `${name.padEnd(12)}${text}`).join('\n');
  }
}
