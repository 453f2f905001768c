/** The lab's database file, and what is written to it before `ovs-vswitchd` starts. */
import { randomUUID } from 'node:crypto';
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { messageOf } from '../../runtime/log.ts';
import { type LabFolder, quoted } from './folder.ts';

export const DATABASE = 'conf.db';
export const ROOT_ROW = ['Open_vSwitch', '.'];

/** Named as the options of `ovs-ctl` are. */
export interface DatabaseOptions {
  /** `random` is one made-up ID for the life of the folder. Without any, the database keeps the ID that it has. */
  readonly systemId?: string;
  readonly systemType?: string;
  readonly systemVersion?: string;
  readonly externalId?: readonly (readonly [key: string, value: string])[];
  readonly dbSchema?: string;
  readonly deleteBridges?: boolean;
  readonly deleteTransientPorts?: boolean;
}

/** Creates the file, or converts it to the schema after making a copy. */
export async function prepareDatabase(
  folder: LabFolder,
  { dbSchema }: DatabaseOptions,
  say: (line: string) => void,
): Promise<void> {
  const file = folder.file(DATABASE);
  const tool = async (...args: string[]): Promise<string> => (await folder.run('ovsdb-tool', args)).trim();
  const schema = dbSchema === undefined ? [] : [dbSchema];
  if (!existsSync(file)) {
    say(`Creating empty database ${file}`);
    await tool('create', file, ...schema);
    return;
  }
  if ((await tool('needs-conversion', file, ...schema)) !== 'yes') return;
  const [checksum] = (await tool('db-cksum', file)).split(' ');
  const backup = `${file}.backup${await tool('db-version', file)}-${checksum}`;
  say(`Backing up database to ${backup}`);
  copyFileSync(file, backup);
  say('Converting database schema');
  try {
    // An old log, replayed under a schema that collects garbage, could lose a row before its first use.
    await tool('compact', file);
    await tool('convert', file, ...schema);
  } catch (error) {
    throw new Error(`${file} cannot be converted; remove it to start with an empty database. ${messageOf(error)}`);
  }
}

function randomSystemId(folder: LabFolder): string {
  const file = folder.file('system-id.conf');
  const kept = existsSync(file) ? readFileSync(file, 'utf8').trim() : '';
  const id = kept || randomUUID();
  if (!kept) writeFileSync(file, `${id}\n`);
  return id;
}

function osRelease(key: string): string {
  const text = existsSync('/etc/os-release') ? readFileSync('/etc/os-release', 'utf8') : '';
  return new RegExp(`^${key}=["']?([^"'\\n]+)`, 'm').exec(text)?.[1] ?? 'unknown';
}

export async function describeSystem(folder: LabFolder, options: DatabaseOptions): Promise<void> {
  const { systemId, systemType, systemVersion, externalId = [] } = options;
  const [banner, schemaVersion] = await Promise.all([
    folder.run('ovs-vswitchd', ['--version']),
    folder.run('ovsdb-tool', ['db-version', folder.file(DATABASE)]),
  ]);
  const id = quoted(systemId === undefined || systemId === 'random' ? randomSystemId(folder) : systemId);
  const settings = [
    `db_version=${quoted(schemaVersion.trim())}`,
    `ovs_version=${quoted(/\(Open vSwitch\) (\S+)/.exec(banner)?.[1] ?? 'unknown')}`,
    `system_type=${quoted(systemType ?? osRelease('ID'))}`,
    `system_version=${quoted(systemVersion ?? osRelease('VERSION_ID'))}`,
    `external_ids:rundir=${quoted(folder.path)}`,
    ...(systemId === undefined ? [] : [`external_ids:system-id=${id}`]),
    ...externalId.map(([key, value]) => `external_ids:${quoted(key)}=${quoted(value)}`),
  ];
  const unlessSet = ['add', ...ROOT_ROW, 'external_ids', `system-id=${id}`, `hostname=${quoted(hostname())}`];
  await folder.vsctl('--no-wait', '--', 'init', '--', ...unlessSet, '--', 'set', ...ROOT_ROW, ...settings);
}

/** Deletes the bridges or ports that meet the conditions. */
export async function deleteAll(folder: LabFolder, table: 'bridge' | 'port', ...conditions: string[]): Promise<void> {
  const command = table === 'bridge' ? 'del-br' : 'del-port';
  const names = await folder.find(table, ...conditions);
  if (names.length > 0) await folder.vsctl('--no-wait', ...names.flatMap((name) => ['--', command, name]));
}

/** Resolves once `ovs-vswitchd` has applied all that the database holds. */
export async function applied(folder: LabFolder): Promise<void> {
  const next = BigInt(await folder.vsctl('get', ...ROOT_ROW, 'next_cfg')) + 1n;
  await folder.vsctl('--no-wait', 'set', ...ROOT_ROW, `next_cfg=${next}`);
  await folder.vsctl('--no-wait', 'wait-until', ...ROOT_ROW, `cur_cfg>=${next}`);
}
