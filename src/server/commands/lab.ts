import { homedir } from 'node:os';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { type Address, formatAddress, OPENFLOW_PORT, parseAddress, parseTarget } from '../addresses.ts';
import type { LabActions, StartFlags } from '../lab/actions.ts';
import { checked } from './options.ts';

const DEFAULT_CONTROLLER = { host: '127.0.0.1', port: OPENFLOW_PORT };

type Pair = readonly [string, string];

function given(text: string): string {
  if (text === '') throw new Error('It cannot be empty.');
  return text;
}

function parsePair(text: string): Pair {
  const at = text.indexOf('=');
  if (at < 1) throw new Error('Write KEY=VALUE.');
  return [text.slice(0, at), text.slice(at + 1)];
}

function parseController(text: string): Address | 'none' {
  if (text === 'none') return text;
  const target = parseTarget(/^(tcp|unix):/.test(text) ? text : `tcp:${text}`);
  if ('path' in target) throw new Error('Write HOST[:PORT], or none.');
  return target;
}

function folderOption(): Option {
  const description = "the lab's folder (default: $WEFT_LAB_DIR, else ~/.local/state/weft/lab)";
  return new Option('--dir <folder>', description).argParser(checked(given));
}

function startOptions(): Option[] {
  return [
    new Option(
      '--topology <shape|file>',
      'ring[:N], leaf-spine[:SPINES,LEAVES,HOSTS], torus[:W,H], or a GraphML, GML, MiniEdit or JSON file',
    ),
    new Option('--controller <host:port|none>', "where a topology's bridges find Weft")
      .argParser(checked(parseController))
      .default(DEFAULT_CONTROLLER, formatAddress(DEFAULT_CONTROLLER)),
    new Option('--datapath <type>', 'default: netdev for a topology as root, else dummy').choices(['dummy', 'netdev']),
    new Option('--system-id <uuid|random>', 'kept for later starts; random at first').argParser(checked(given)),
    new Option('--system-type <type>', 'default: from /etc/os-release'),
    new Option('--system-version <version>', 'default: from /etc/os-release'),
    new Option('--external-id <key=value>', "add to the database's external_ids; repeatable").argParser(
      (text, earlier: Pair[] = []) => [...earlier, checked(parsePair)(text)],
    ),
    new Option('--db-schema <file>', "create or convert the database to this schema, not Open vSwitch's own"),
    new Option('--delete-bridges', 'delete all bridges before ovs-vswitchd starts'),
    new Option('--delete-transient-ports', 'delete the ports that have other_config:transient=true'),
  ];
}

export function labCommand(): Command {
  const lab = new Command('lab')
    .description('run a private Open vSwitch in a folder of its own')
    .addOption(folderOption())
    .enablePositionalOptions();
  const subcommand = (name: string, description: string): Command =>
    lab.command(name).description(description).addOption(folderOption());
  const actionsFor = async (command: Command): Promise<LabActions> => {
    const named: string | undefined = command.getOptionValue('dir') ?? lab.getOptionValue('dir');
    const state = process.env.XDG_STATE_HOME || join(homedir(), '.local/state');
    const { LabActions } = await import('../lab/actions.ts');
    return new LabActions(named ?? (process.env.WEFT_LAB_DIR || join(state, 'weft/lab')), named !== undefined);
  };

  for (const [name, description] of [
    ['start', 'start what does not run yet'],
    ['restart', 'restart the daemons, and keep flows, groups, meters and TLV maps'],
  ] as const) {
    const command = subcommand(name, description);
    for (const each of startOptions()) command.addOption(each);
    command.action(async (flags: StartFlags) => (await actionsFor(command)).start(name, flags));
  }
  for (const [name, description] of [
    ['stop', 'end its processes, and remove its namespaces, devices and sockets'],
    ['status', 'say which daemons run; exit code 0 if all do'],
    ['version', "print the daemons' versions"],
  ] as const) {
    const command = subcommand(name, description);
    command.action(async () => (await actionsFor(command))[name]());
  }
  const exec = subcommand('exec <command...>', 'run a command, such as ovs-vsctl, against the lab')
    .option('--host <name>', "run it on one of the topology's hosts")
    .passThroughOptions();
  exec.action(async (words: string[], { host }: { host?: string }) => (await actionsFor(exec)).exec(words, host));

  // `start` runs this as a daemon, and appends the options by which it knows its daemons.
  lab
    .command('relay <socket> <controller>', { hidden: true })
    .option('--pidfile <file>')
    .option('--log-file <file>')
    .action(async (socket: string, controller: string) =>
      (await import('../lab/relay.ts')).runRelay(socket, parseAddress(controller)),
    );
  return lab;
}
