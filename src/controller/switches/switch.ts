/** One switch, for as long as Weft knows it: through any number of connections, and between them. */
import { selects } from '../../openflow/match.ts';
import {
  type MessageOf,
  type Multipart,
  type MultipartKind,
  PORT_CONFIG,
  PORT_STATE,
  type PortDescription,
  type PortStats,
  type TableFeatures,
  type TlvMapping,
} from '../../openflow/messages.ts';
import { ALL_TABLES, type Dpid, type FlowFilter } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import { Lock } from '../../runtime/lock.ts';
import { messageOf } from '../../runtime/log.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import { type Connection, ConnectionLost, ifSupported, Refused } from './connection.ts';
import { readPorts, type SwitchProfile } from './handshake.ts';
import { Holdings } from './holdings.ts';
import { isInstalled } from './installed.ts';

import type { LogEntry } from './message-log.ts';
import { followsRules, readSetting, type Settings, writeSetting } from './settings.ts';

import type { Traffic } from './traffic.ts';
import { type Refusal, type Write, type WriteMode, writeRules } from './writer.ts';

/** Beyond this many, one dump of everything is quicker than a request for each. */
const MAX_SINGLE_READS = 16;
const FEW_WRITES = 64;
const LARGE_TABLE = 1000;

export interface PortTraffic {
  stats: PortStats;
  readonly received: Traffic;
  readonly sent: Traffic;
}

/** What others may know of a switch's connection. Only the switch's own methods send on it. */
export type ConnectionState = Readonly<Pick<Connection, 'dialect' | 'address' | 'open' | 'reachesOldest'>>;

export function isPortUp({ config, state }: PortDescription): boolean {
  return !(config & PORT_CONFIG.down) && !(state & PORT_STATE.link_down);
}

export class Switch {
  readonly dpid: Dpid;
  /** Replaced whenever a port changes. */
  ports: ReadonlyMap<number, PortDescription> = new Map();
  readonly portTraffic = new Map<number, PortTraffic>();
  readonly holdings: Holdings;
  /** Held by a job from its first write to its end, and by an audit, so that neither sees the other half done. */
  readonly claim = new Lock();
  /** What it would not take when Weft last put its rules right, and has not taken since, by key. */
  readonly refused = new Map<string, string>();
  /** Its rules have been read and repaired on this connection. */
  synced = false;
  /** What someone else changes on it is left as it is. */
  reportsOnly = false;
  /** Away for long enough that traffic is led around it. */
  lost = false;
  /** Known from before the start, and still within its time to return. */
  awaited = false;
  /** At any time since the start. */
  hasConnected = false;
  countedAt?: number;
  /** As last read. The reply is large, so it is read only when someone needs it. */
  tableFeatures: readonly TableFeatures[] = [];

  /** Reads and writes take turns, so that `holdings` follows the switch's own order of events. */
  private readonly wire = new Lock();
  private current?: Connection;
  private otherChanges = 0;
  private nextDump?: Promise<void>;

  constructor(
    public profile: SwitchProfile,
    /** When it connected or went away. */
    public since: number,
    private readonly clock: Clock,
  ) {
    this.dpid = profile.dpid;
    this.holdings = new Holdings(clock);
  }

  get connected(): boolean {
    return this.connection?.open ?? false;
  }

  /** Rises whenever its rules, ports or settings change. */
  get changes(): number {
    return this.otherChanges + this.holdings.changes;
  }

  changed(): void {
    this.otherChanges++;
  }

  /** Gives it the connection that now speaks for it, or none. */
  use(connection: Connection | undefined): void {
    this.current = connection;
    this.hasConnected ||= connection !== undefined;
  }

  get connection(): ConnectionState | undefined {
    return this.current;
  }

  /** Throws while it is away. */
  get live(): ConnectionState {
    return this.opened;
  }

  private get opened(): Connection {
    if (!this.current?.open) throw new ConnectionLost(`switch ${this.dpid} is away`);
    return this.current;
  }

  /** The latest messages on its connection. */
  messagesAfter(sequence: number): LogEntry[] {
    return this.opened.log.after(sequence);
  }

  async list<K extends MultipartKind>(kind: K, request: Multipart[K]['request']): Promise<Multipart[K]['item'][]> {
    return this.opened.list(kind, request);
  }

  /** The parts of the reply as they came. */
  async listUndecoded<K extends MultipartKind>(kind: K, request: Multipart[K]['request']): Promise<Uint8Array[]> {
    return this.opened.listUndecoded(kind, request);
  }

  async readFeatures(): Promise<MessageOf<'features_reply'>> {
    return this.opened.request({ type: 'features_request' }, 'features_reply');
  }

  async readPorts(): Promise<readonly PortDescription[]> {
    return readPorts(this.opened);
  }

  async readSetting(key: string): Promise<unknown> {
    return readSetting(this.opened, key);
  }

  async readConfig(): Promise<MessageOf<'get_config_reply'>> {
    return this.opened.request({ type: 'get_config_request' }, 'get_config_reply');
  }

  async readRole(): Promise<MessageOf<'role_reply'>> {
    return this.opened.request({ type: 'role_request', role: 'nochange', generation: 0n }, 'role_reply');
  }

  /** `undefined` from a switch that has no such map. */
  async readTlvMap(): Promise<readonly TlvMapping[] | undefined> {
    return (await ifSupported(this.opened.request({ type: 'tlv_table_request' }, 'tlv_table_reply')))?.mappings;
  }

  async readQueues(port: number): Promise<MessageOf<'queue_config_reply'>> {
    return this.opened.request({ type: 'queue_config_request', port }, 'queue_config_reply');
  }

  async barrier(): Promise<void> {
    return this.opened.barrier();
  }

  /** Waits for no answer. While it is away, the packet is lost. */
  sendPacket(packet: Omit<MessageOf<'packet_out'>, 'type'>): void {
    this.current?.send({ type: 'packet_out', ...packet });
  }

  /** Sends what is neither a rule nor a setting of config's, and throws if the switch refuses it. */
  async tell(message: MessageOf<'packet_out' | 'experimenter' | 'tlv_table_mod'>): Promise<void> {
    const [reason] = (await this.opened.confirm([message])).values();
    if (reason) throw new Refused(reason);
  }

  /** All its flows, from a dump that starts after this call. Callers who wait together share one. */
  readAllFlows(): Promise<void> {
    this.nextDump ??= this.wire.run(async () => {
      this.nextDump = undefined;
      return this.holdings.readAllFlows(this.opened);
    });
    return this.nextDump;
  }

  /** A switch may refuse a match in a request, such as one on a tunnel option that it has no map for yet. */
  async readFlows(filter: FlowFilter): Promise<void> {
    const read = (): Promise<boolean> => this.holdings.readFlows(this.opened, filter).then(() => true);
    const everything = (filter.table ?? ALL_TABLES) === ALL_TABLES && filter.match.length === 0;
    if (everything || !(await ifSupported(this.wire.run(read)))) await this.readAllFlows();
  }

  /** Brings `holdings` up to date for the flows with these keys. Gives the keys that it has read, which may be all. */
  async readSomeFlows(keys: readonly string[]): Promise<Pick<ReadonlySet<string>, 'has'>> {
    const readEach = async (): Promise<boolean> => {
      for (const key of keys) await this.holdings.readFlow(this.opened, key);
      return true;
    };
    if (keys.length <= MAX_SINGLE_READS && (await ifSupported(this.wire.run(readEach)))) return new Set(keys);
    await this.readAllFlows();
    return { has: () => true };
  }

  /** Open vSwitch walks its whole table to find one flow, so a few writes to a large table may go by the last audit. */
  isCostlyToRead(writes: number): boolean {
    return writes <= FEW_WRITES && this.holdings.flows.size > LARGE_TABLE;
  }

  /** Counting is cheap. If it holds more or fewer of these flows than was thought, all its rules are read again. */
  async rereadIfMiscounted(filter: FlowFilter): Promise<boolean> {
    const miscounted = await this.wire.run(async () => {
      const [total] = (await ifSupported(this.opened.list('aggregate', { filter }))) ?? [];
      let expected = 0;
      await forEachInTurns(this.clock, this.holdings.flows.values(), ({ flow }) => {
        if (selects(filter, flow, false)) expected++;
      });
      return total !== undefined && total.flows !== expected;
    });
    if (miscounted) await Promise.all([this.readGroupsAndMeters(), this.readAllFlows()]);
    return miscounted;
  }

  async readPortCounters(): ReturnType<Connection['readPortCounters']> {
    return this.opened.readPortCounters();
  }

  async readCounters(tables: readonly number[]): ReturnType<Holdings['readCounters']> {
    return this.holdings.readCounters(this.opened, tables);
  }

  readGroupsAndMeters(): Promise<void> {
    return this.wire.run(() => this.holdings.readGroupsAndMeters(this.opened));
  }

  async readTableFeatures(): Promise<void> {
    this.tableFeatures = (await ifSupported(this.opened.list('table_features', {}))) ?? [];
  }

  /** Runs `work` while no rule is being read or written. */
  inTurn(work: () => Promise<void>): Promise<void> {
    return this.wire.run(work);
  }

  /** Resolves once all that has been asked of it so far is done. */
  idle(): Promise<void> {
    return this.wire.run(async () => {});
  }

  /** `writes` is asked when its turn comes, so that it can say what is wanted by then. */
  write(mode: WriteMode, writes: () => Iterable<Write>, settings: Settings = new Map()): Promise<Refusal[]> {
    return this.wire.run(async () => {
      const connection = this.opened;
      const steps = [
        () => this.writeSettings(connection, settings, false),
        () => this.writeRules(connection, writes(), mode),
        () => this.writeSettings(connection, settings, true),
      ];
      let refusals: Refusal[] = [];
      for (const step of steps) {
        if (refusals.length === 0 || mode === 'each') refusals = refusals.concat(await step());
      }
      return refusals;
    });
  }

  private async writeRules(connection: Connection, asked: Iterable<Write>, mode: WriteMode): Promise<Refusal[]> {
    const writes: Write[] = [];
    await forEachInTurns(this.clock, asked, (write) => writes.push(write));
    this.holdings.sending(writes);
    const refusals = await writeRules(connection, this.holdings, writes, mode);
    await this.holdings.settle(connection.dialect);
    if (this.refused.size > 0)
      for (const { key, rule } of writes)
        if (isInstalled(connection.dialect, rule, this.holdings.get(key))) this.refused.delete(key);
    return refusals;
  }

  private async writeSettings(connection: Connection, settings: Settings, afterRules: boolean): Promise<Refusal[]> {
    const refusals: Refusal[] = [];
    for (const [key, value] of settings) {
      if (followsRules(key, value) !== afterRules) continue;
      try {
        if (await writeSetting(connection, key, value, this.clock)) this.changed();
      } catch (error) {
        if (error instanceof ConnectionLost) throw error;
        refusals.push({ key, reason: messageOf(error) });
      }
    }
    return refusals;
  }
}
