import { resolve } from 'node:path';
import { Command } from 'commander';
import { logFailure, messageOf } from '../../runtime/log.ts';
import {
  type Address,
  formatAddress,
  formatTarget,
  OPENFLOW_PORT,
  parseAddress,
  parseTarget,
  type Target,
  withoutPassword,
} from '../addresses.ts';
import type { RunningServer, ServerSettings } from '../serve.ts';
import { type ObservingFlags, observingOf, observingOptions } from './observing.ts';
import { checked, DEFAULT_DATA, databaseOption, dataOption, listOf, meansOn, option, placeOf } from './options.ts';
import { type ProtectionFlags, protectionOf, protectionOptions } from './protection.ts';

const DEFAULT_HTTP = { host: '127.0.0.1', port: 8080 };
const DEFAULT_OPENFLOW = { host: '127.0.0.1', port: OPENFLOW_PORT };
const SHUTDOWN_TIMEOUT_MS = 10_000;

interface Flags extends ProtectionFlags, ObservingFlags {
  data?: string;
  database?: string;
  advertise?: string;
  lease: number;
  http: Address;
  openflow?: Address;
  connect?: Target[];
  demo?: string | true;
  discovery: 'on' | 'off';
  readOnly?: true;
  connectAllHosts?: true;
  openOfctl?: true;
  allowHost?: string[];
  logLevel: string;
}

export function serveCommand(): Command {
  const options = [
    dataOption(`the data folder (default: ${DEFAULT_DATA}; a demo keeps its data in memory)`),
    databaseOption('keep the data in PostgreSQL, which several Wefts can share: one leads, and the others stand by'),
    option('--advertise <url>', 'with --database: where the others reach this Weft (default: its --http)').argParser(
      checked(parseOrigin),
    ),
    option('--lease <seconds>', 'with --database: how long a silent leader keeps the lead')
      .argParser(checked(parseLease))
      .default(10),
    option('--http <host:port>', 'where the console and the APIs listen')
      .argParser(checked(parseAddress))
      .default(DEFAULT_HTTP, formatAddress(DEFAULT_HTTP)),
    option(
      '--openflow <host:port>',
      `where switches connect (default: ${formatAddress(DEFAULT_OPENFLOW)}; none for a demo)`,
    ).argParser(checked((text) => parseAddress(text, OPENFLOW_PORT))),
    option(
      '--connect <target>',
      'dial a switch at tcp:HOST[:PORT], ssl:HOST[:PORT] or unix:PATH; repeatable',
    ).argParser(listOf(parseTarget)),
    option(
      '--demo [name|file]',
      'run a simulated network: leaf-spine (the default), small, campus, cluster[:N], fat-tree[:K], large[:PODS], or a GraphML, GML or MiniEdit file',
    ),
    option('--discovery <mode>', 'find links with LLDP').choices(['on', 'off']).default('on'),
    option('--connect-all-hosts', 'put every host that is in no tenant or slice into one network, now and later'),
    option('--read-only', 'change nothing on any switch, and refuse every write'),
    option('--open-ofctl', 'serve the ofctl_rest API without credentials; on loopback only'),
    option('--allow-host <name>', 'a DNS name by which this server is reached; repeatable').argParser(
      listOf(parseHostName),
    ),
    ...observingOptions(),
    ...protectionOptions(),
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

function parseOrigin(text: string): string {
  if (!/^https?:\/\/[^/@]+\/?$/.test(text) || !URL.canParse(text))
    throw new Error('Write a URL without a path, such as http://weft1.example.net:8080.');
  return new URL(text).origin;
}

function parseLease(text: string): number {
  if (!/^\d{1,4}$/.test(text) || Number(text) < 2) throw new Error('Write a number of seconds from 2 to 9999.');
  return Number(text);
}

function pairOf({ database, advertise, lease, demo, readOnly }: Flags): ServerSettings['pair'] {
  const place = placeOf({ database });
  if ('data' in place) return undefined;
  if (demo !== undefined) throw new Error('A demo does not use --database.');
  if (readOnly) throw new Error('A Weft on a shared database may have to lead, so it cannot be --read-only.');
  return { ...place, advertise, leaseSeconds: lease };
}

function settingsOf({
  data,
  http,
  openflow,
  connect = [],
  demo,
  discovery,
  readOnly,
  connectAllHosts,
  openOfctl,
  allowHost,
}: Flags): ServerSettings {
  if (connectAllHosts && readOnly)
    throw new Error('--connect-all-hosts changes switches, so it cannot go with --read-only.');
  if (connectAllHosts && discovery === 'off')
    throw new Error(
      '--connect-all-hosts needs discovery to tell hosts from switches, so it cannot go with --discovery off.',
    );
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
    connectAllHosts,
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
  process.on('unhandledRejection', (error) => logFailure(log, 'finish work in the background', error));
  const settings = { ...settingsOf(flags), ...protectionOf(flags), observing: observingOf(flags), pair: pairOf(flags) };
  const server = await startServer(settings, log);
  // A terminal's Ctrl-C comes twice under npm, so the listeners stay.
  const signal = new Promise((stop) => process.on('SIGTERM', stop).on('SIGINT', stop));
  const renew = (): Promise<void> =>
    server.renewCertificate().then(
      () => log.info({}, 'Read the HTTPS certificate again'),
      (error) => log.error({ reason: messageOf(error) }, 'The earlier HTTPS certificate stays in use'),
    );
  if (settings.https) process.on('SIGHUP', renew);
  console.log(banner(settings, server));

  log.info({ signal: await signal }, 'Stopping');
  setTimeout(() => {
    log.error({}, 'Stopping took too long; unfinished jobs are settled at the next start');
    process.exit(1);
  }, SHUTDOWN_TIMEOUT_MS);
  await server.stop();
  process.exit(0);
}

function banner({ data, pair, demo, readOnly, https }: ServerSettings, server: RunningServer): string {
  const { http, openflow, generatedPassword, openDemo, notes = [] } = server;
  const lines = {
    Console: `${https ? 'https' : 'http'}://${formatAddress(http)}/ui/`,
    OpenFlow: openflow && formatTarget(openflow),
    Data: pair ? withoutPassword(pair.database) : data === undefined ? 'in memory' : resolve(data),
    Role: server.role,
    'Sign in': generatedPassword && `as admin with password ${generatedPassword} (shown once)`,
    Demo: demo && `the network is simulated${openDemo ? '; one click signs in' : ''}`,
    Mode: readOnly && 'read-only',
  };
  const shown = [...Object.entries(lines), ...notes.map((note) => ['Note', note] as const)].filter(
    ([, value]) => value,
  );
  return [...shown.map(([name, value]) => `${name.padEnd(10)}${value}`), 'Weft is ready.'].join('\n');
}
