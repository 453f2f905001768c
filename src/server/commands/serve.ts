import { resolve } from 'node:path';
import { Command } from 'commander';
import {
  type Address,
  formatAddress,
  formatTarget,
  OPENFLOW_PORT,
  parseAddress,
  parseTarget,
  type Target,
} from '../addresses.ts';
import type { RunningServer, ServerSettings } from '../serve.ts';
import { checked, DEFAULT_DATA, dataOption, listOf, meansOn, option } from './options.ts';

const DEFAULT_HTTP = { host: '127.0.0.1', port: 8080 };
const DEFAULT_OPENFLOW = { host: '127.0.0.1', port: OPENFLOW_PORT };
const SHUTDOWN_TIMEOUT_MS = 10_000;

interface Flags {
  data?: string;
  http: Address;
  openflow?: Address;
  connect?: Target[];
  demo?: string | true;
  discovery: 'on' | 'off';
  readOnly?: true;
  openOfctl?: true;
  allowHost?: string[];
  logLevel: string;
}

export function serveCommand(): Command {
  const options = [
    dataOption(`the data folder (default: ${DEFAULT_DATA}; a demo keeps its data in memory)`),
    option('--http <host:port>', 'where the console and the APIs listen')
      .argParser(checked(parseAddress))
      .default(DEFAULT_HTTP, formatAddress(DEFAULT_HTTP)),
    option(
      '--openflow <host:port>',
      `where switches connect (default: ${formatAddress(DEFAULT_OPENFLOW)}; none for a demo)`,
    ).argParser(checked((text) => parseAddress(text, OPENFLOW_PORT))),
    option('--connect <target>', 'dial a switch at tcp:HOST[:PORT] or unix:PATH; repeatable').argParser(
      listOf(parseTarget),
    ),
    option('--demo [name]', 'run a simulated network'),
    option('--discovery <mode>', 'find links with LLDP').choices(['on', 'off']).default('on'),
    option('--read-only', 'change nothing on any switch, and refuse every write'),
    option('--open-ofctl', 'serve the ofctl_rest API without credentials; on loopback only'),
    option('--allow-host <name>', 'a DNS name by which this server is reached; repeatable').argParser(
      listOf(parseHostName),
    ),
    option('--log-level <level>', 'what is logged').choices(['info', 'warn', 'error', 'silent']).default('info'),
  ];
  const command = new Command('serve').description('run the controller, the APIs and the console');
  for (const each of options) command.addOption(each);
  return command
    .addHelpText(
      'after',
      '\nThe first user is admin. Its password is WEFT_ADMIN_PASSWORD, or is made up and shown once.',
    )
    .action(serve);
}

function parseHostName(text: string): string {
  if (!/^[\w.-]+(:\d+)?$/.test(text)) throw new Error('Write a name alone, such as weft.example.net, or NAME:PORT.');
  return text;
}

function settingsOf({
  data,
  http,
  openflow,
  connect = [],
  demo,
  discovery,
  readOnly,
  openOfctl,
  allowHost,
}: Flags): ServerSettings {
  const simulated = demo !== undefined;
  return {
    data: data ?? (simulated ? undefined : DEFAULT_DATA),
    http,
    openflow: openflow ?? (simulated ? undefined : DEFAULT_OPENFLOW),
    // Two connections to one switch would look like two switches with one datapath ID.
    connect: [...new Map(connect.map((target) => [formatTarget(target), target])).values()],
    demo: simulated ? { name: demo === true || meansOn(demo) ? undefined : demo } : undefined,
    discovery: discovery === 'on',
    readOnly: readOnly ?? false,
    openOfctl,
    allowedHosts: allowHost ?? [],
    adminPassword: process.env.WEFT_ADMIN_PASSWORD || undefined,
  };
}

async function serve(flags: Flags): Promise<void> {
  const [{ startServer }, { default: pino }] = await Promise.all([import('../serve.ts'), import('pino')]);
  // A log that cannot be written, as on a full disk, must not end the controller.
  const stderr = pino.destination({ dest: 2, sync: true, maxLength: 1 << 20 }).on('error', () => {});
  const log = pino({ level: flags.logLevel, base: null }, stderr);
  const settings = settingsOf(flags);
  const server = await startServer(settings, log);
  // A terminal's Ctrl-C comes twice under npm, so the listeners stay.
  const signal = new Promise((stop) => process.on('SIGTERM', stop).on('SIGINT', stop));
  console.log(banner(settings, server));

  log.info({ signal: await signal }, 'Stopping');
  setTimeout(() => {
    log.error({}, 'Stopping took too long; unfinished jobs are settled at the next start');
    process.exit(1);
  }, SHUTDOWN_TIMEOUT_MS);
  await server.stop();
  process.exit(0);
}

function banner({ data, demo, readOnly }: ServerSettings, server: RunningServer): string {
  const { http, openflow, generatedPassword, openDemo } = server;
  const lines = {
    Console: `http://${formatAddress(http)}/ui/`,
    OpenFlow: openflow && formatTarget(openflow),
    Data: data === undefined ? 'in memory' : resolve(data),
    'Sign in': generatedPassword && `as admin with password ${generatedPassword} (shown once)`,
    Demo: demo && `the network is simulated${openDemo ? '; one click signs in' : ''}`,
    Mode: readOnly && 'read-only',
  };
  const shown = Object.entries(lines).filter(([, value]) => value);
  return [...shown.map(([name, value]) => `${name.padEnd(10)}${value}`), 'Weft is ready.'].join('\n');
}
