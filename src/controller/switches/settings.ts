/**
 * What a switch holds beside rules: port and table settings, fragment mode, role, tunnel TLV maps.
 * A setting's key is its config path below the switch, such as `port:3,down`.
 */
import { topLevelName } from '../../config/path.ts';
import { ATTRIBUTES, type Attributes } from '../../config/schema.ts';
import type { Change, ConfigReader } from '../../config/tree.ts';
import {
  type Message,
  PORT_CONFIG,
  type PortDescription,
  TABLE_CONFIG,
  type TableDescription,
} from '../../openflow/messages.ts';
import { type Dpid, versionName } from '../../openflow/model.ts';
import { CLASSIC_PORT_CONFIG } from '../../openflow/port-settings.ts';
import { type Clock, sleep } from '../../runtime/clock.ts';
import { type Connection, Refused } from './connection.ts';
import { readPorts } from './handshake.ts';
import { readRole } from './role.ts';

/** `null` is the switch's default. */
export type Settings = Map<string, unknown>;

/** A setting as the switch has it now, and the messages that would change it. */
interface Reading<T> {
  readonly value: T | null;
  change(to: T | null): Message[];
}

type Reader<T = unknown> = (connection: Connection, number: number) => Promise<Reading<T>>;
type Of<K extends 'switch' | 'table', A extends keyof Attributes<K>> = NonNullable<Attributes<K>[A]>;

export const MISS_ACTIONS = ['controller', 'continue', 'drop'] as const;

const fragments: Reader<Of<'switch', 'fragments'>> = async (connection) => {
  const config = await connection.request({ type: 'get_config_request' }, 'get_config_reply');
  return {
    value: config.fragments === 'normal' ? null : config.fragments,
    change: (to) => [{ ...config, type: 'set_config', fragments: to ?? 'normal' }],
  };
};

const role: Reader<Of<'switch', 'role'>> = async (connection) => {
  const { role, generation } = await readRole(connection);
  const isPaired = connection.generation !== undefined;
  return {
    value: !isPaired && (role === 'master' || role === 'slave') ? role : null,
    change(to) {
      if (isPaired) throw new Refused('the leader of a standby pair is always the master');
      return [{ type: 'role_request', role: to ?? 'equal', generation }];
    },
  };
};

function portFlag(bit: number): Reader<boolean> {
  return async (connection, number) => {
    const port: PortDescription | undefined = (await readPorts(connection)).find((one) => one.number === number);
    return {
      value: port && port.config & bit ? true : null,
      change(to) {
        if (!port) throw new Refused(`it has no port ${number}`);
        const { version } = connection.dialect;
        if (version > 1 && bit & CLASSIC_PORT_CONFIG)
          throw new Refused(`OpenFlow ${versionName(version)} has no such setting; only 1.0 has`);
        return [{ type: 'port_mod', port: number, mac: port.mac, config: to ? bit : 0, mask: bit, advertise: 0 }];
      },
    };
  };
}

const miss: Reader<Of<'table', 'miss'>> = async (connection, table) => {
  const { version } = connection.dialect;
  if (version !== 2 && version !== 3) {
    throw new Refused(`OpenFlow ${versionName(version)} has no such setting; add a flow of priority 0 instead`);
  }
  const stats = (await connection.list('table_stats', {})).find((one) => one.table === table);
  const action = (stats?.legacy?.config ?? 0) & (TABLE_CONFIG.miss_continue | TABLE_CONFIG.miss_drop);
  return {
    value: action ? (MISS_ACTIONS[action] ?? null) : null,
    change: (to) => [{ type: 'table_mod', description: { table, config: MISS_ACTIONS.indexOf(to ?? 'controller') } }],
  };
};

/** One message carries both eviction and vacancy, so changing either repeats the other. */
async function readTable(
  connection: Connection,
  table: number,
  bit: number,
): Promise<Reading<Partial<TableDescription>>> {
  const found = (await connection.list('table_descriptions', {})).find((one) => one.table === table);
  if (!found) throw new Refused(`it has no table ${table}`);
  return {
    value: found.config & bit ? found : null,
    change(to) {
      const config = to ? found.config | bit : found.config & ~bit;
      const { vacancy } = { ...found, ...to };
      const limits = vacancy && config & TABLE_CONFIG.vacancy_events ? { ...vacancy, current: 0 } : undefined;
      return [{ type: 'table_mod', description: { table, config, vacancy: limits } }];
    },
  };
}

const eviction: Reader<boolean> = async (connection, table) => {
  const { value, change } = await readTable(connection, table, TABLE_CONFIG.eviction);
  return { value: value && true, change: (to) => change(to ? {} : null) };
};

const vacancy: Reader<Of<'table', 'vacancy'>> = async (connection, table) => {
  const { value, change } = await readTable(connection, table, TABLE_CONFIG.vacancy_events);
  return {
    value: value?.vacancy ? { down: value.vacancy.down, up: value.vacancy.up } : null,
    change: (to) => change(to && { vacancy: { ...to, current: 0 } }),
  };
};

const tlvMap: Reader<Attributes<'tlv'>> = async (connection, index) => {
  const { mappings } = await connection.request({ type: 'tlv_table_request' }, 'tlv_table_reply');
  const old = mappings.find((mapping) => mapping.index === index);
  return {
    value: old ? { class: old.optionClass, type: old.optionType, length: old.length } : null,
    change(to) {
      const messages: Message[] = old ? [{ type: 'tlv_table_mod', command: 'delete', mappings: [old] }] : [];
      const mapping = to && { optionClass: to.class, optionType: to.type, length: to.length, index };
      return mapping ? [...messages, { type: 'tlv_table_mod', command: 'add', mappings: [mapping] }] : messages;
    },
  };
};

/** By key, less its number. */
const READERS = new Map<string, Reader>([
  ['fragments', fragments],
  ['role', role],
  ...Object.entries(PORT_CONFIG).map(([name, bit]) => [`port:,${name}`, portFlag(bit)] as const),
  ['table:,miss', miss],
  ['table:,eviction', eviction],
  ['table:,vacancy', vacancy],
  ['tlv:', tlvMap],
]);

/** Ways to spell out a default. */
const DEFAULTS: readonly unknown[] = [false, 'normal', 'equal', 'controller'];

function read(connection: Connection, key: string): Promise<Reading<unknown>> {
  const reader = READERS.get(key.replace(/\d+/, ''));
  if (!reader) throw new Error(`No such setting: ${key}`);
  return reader(connection, Number(/\d+/.exec(key)?.[0]));
}

export async function readSetting(connection: Connection, key: string): Promise<unknown> {
  return (await read(connection, key)).value;
}

/** Open vSwitch frees a deleted flow only when its caches have let go of it, and counts its tunnel options as used till then. */
const TLV_IN_USE = 'NXTTMFC_INVALID_TLV_DEL';
const TLV_PAUSES_MS = [5, 20, 75, 200, 400, 800];

/** Gives the reason if it is refused. */
async function send(connection: Connection, messages: readonly Message[], clock: Clock): Promise<string | undefined> {
  const pauses = [...TLV_PAUSES_MS];
  for (;;) {
    const [reason] = (await connection.confirm(messages)).values();
    const pause = reason?.includes(TLV_IN_USE) && pauses.shift();
    if (!pause) return reason;
    await sleep(clock, pause);
  }
}

/** Says whether it had to change anything. It reads the setting back, since a switch may take a setting without a word and ignore it. */
export async function writeSetting(
  connection: Connection,
  key: string,
  value: unknown,
  clock: Clock,
): Promise<boolean> {
  const holds = (found: unknown): boolean => JSON.stringify(found) === JSON.stringify(value);
  const reading = await read(connection, key);
  if (holds(reading.value)) return false;
  const reason = await send(connection, reading.change(value), clock);
  if (reason) throw new Refused(reason);
  if (!holds(await readSetting(connection, key))) throw new Refused('it ignored the setting');
  return true;
}

/** Flows must be gone before the TLV map that they use, and a slave may write nothing. */
export function followsRules(key: string, value: unknown): boolean {
  return key.startsWith('tlv:') ? value === null : value === 'slave';
}

/** The settings in one config entry at or below a switch. */
function settingsIn(name: string, attributes: unknown): Settings {
  if (!attributes || typeof attributes !== 'object') return new Map();
  if (name.startsWith('tlv:')) return new Map([[name, ATTRIBUTES.tlv.parse(attributes)]]);
  const prefix = name.startsWith('switch:') ? '' : `${name},`;
  return new Map(
    Object.entries(attributes)
      .map(([attribute, value]) => [prefix + attribute, DEFAULTS.includes(value) ? null : value] as const)
      .filter(([key]) => READERS.has(key.replace(/\d+/, ''))),
  );
}

export function configuredSettings(config: ConfigReader, dpid: Dpid): Settings {
  const path = `switch:${dpid}`;
  const entries = [[path, config.get('', path)] as const, ...config.list(path)];
  return new Map(entries.flatMap(([name, attributes]) => [...settingsIn(name, attributes)]));
}

/** What the changes ask of each switch. A setting that leaves config goes back to its default. */
export function changedSettings(changes: readonly Change[]): Map<Dpid, Settings> {
  const bySwitch = new Map<Dpid, Settings>();
  for (const change of changes) {
    const dpid = topLevelName('switch', change);
    if (!dpid) continue;
    const [before, after] = [settingsIn(change.name, change.before), settingsIn(change.name, change.after)];
    for (const key of new Set([...before.keys(), ...after.keys()])) {
      if (JSON.stringify(before.get(key)) === JSON.stringify(after.get(key))) continue;
      bySwitch.set(dpid, (bySwitch.get(dpid) ?? new Map()).set(key, after.get(key) ?? null));
    }
  }
  return bySwitch;
}
