/** Keeps the connections that config and the command line ask for: to each host's database, and to its bridges. */
import { JobError } from '../../config/errors.ts';
import { databasePath, type HostAttributes } from '../../config/hosts.ts';
import { type Config, type ConfigReader, listObjects } from '../../config/tree.ts';
import type { Channel } from '../../openflow/channel.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Client } from '../../ovsdb/client.ts';
import type { Graph } from '../../ovsdb/graph.ts';
import type { Sockets } from '../../ovsdb/sockets.ts';
import type { Mirror } from '../../pipeline/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import { type Fault, fault } from '../network/fault.ts';
import type { Network, NetworkReader } from '../network/network.ts';
import type { Facts } from '../store/facts.ts';
import { BridgeLines } from './bridge-lines.ts';
import { DatabaseLink, type LinkParts, RETURN_WAIT_MS } from './link.ts';
import { MirrorIndex } from './mirrors.ts';
import { HostUndoLog } from './undo-log.ts';

const UNDO_RETRY_MS = 2000;

export interface HostsParts {
  readonly config: Config;
  readonly network: Network;
  readonly facts: Facts;
  readonly clock: Clock;
  readonly log: Log;
  readonly readOnly: boolean;
  readonly sockets: Sockets;
  /** Hosts that are no part of config. One in config with the name or the target takes their place. */
  readonly given?: ReadonlyMap<string, HostAttributes>;
  serveSwitch(channel: Channel, observed: boolean): Promise<string>;
}

export interface Host {
  readonly name: string;
  readonly attributes: HostAttributes;
  /** It is no part of config. */
  readonly given: boolean;
  readonly link: DatabaseLink;
}

const keyOf = ({ target, key, certificate, ca }: HostAttributes): string =>
  JSON.stringify([target, key, certificate, ca]);

export class Hosts {
  readonly undoLog: HostUndoLog;
  readonly wiring: LinkParts;
  readonly bridgeLines: BridgeLines;
  /** Rises with every change of a host's state or rows. */
  version = 0;
  /** Where switches reach this Weft, as a controller target. */
  openflowTarget?: string;
  /** A host's database has been read whole. */
  onArrival?: () => void;
  private readonly links = new Map<string, DatabaseLink>();
  private readonly leases = new Set<HostAttributes>();
  private readonly mirrors = new MirrorIndex();
  private mirrorsRead?: { readonly hosts: readonly Host[]; readonly version: number };
  private configured: Host[] = [];
  private revision = -1;
  private failures = 0;
  private nextUndoAt = 0;
  private stopped = false;

  constructor(private readonly parts: HostsParts) {
    this.wiring = parts;
    this.bridgeLines = new BridgeLines(parts);
    this.undoLog = new HostUndoLog({ ...this.wiring, facts: parts.facts });
  }

  get network(): NetworkReader {
    return this.parts.network;
  }

  list(): readonly Host[] {
    const { config } = this.parts;
    if (this.revision === config.revision || this.stopped) return this.configured;
    const hosts = this.hostsWith(config);
    // One that is renamed keeps its target, and is still owed its undo.
    const targets = new Set(Array.from(hosts.values(), ({ target }) => target));
    const gone = this.configured.filter(({ name, attributes }) => !hosts.has(name) && !targets.has(attributes.target));
    for (const undo of this.undoLog.owed.values())
      if (gone.some(({ name, attributes }) => name === undo.host || attributes.target === undo.attributes.target))
        this.undoLog.drop(undo);
    this.revision = config.revision;
    this.configured = Array.from(hosts, ([name, attributes]) => ({
      name,
      attributes,
      given: !config.get('', `ovs:${name}`),
      link: this.linkTo(attributes),
    }));
    return this.configured;
  }

  /** Those of a config, and those that were given beside it. */
  hostsWith(config: ConfigReader): ReadonlyMap<string, HostAttributes> {
    const hosts = new Map(listObjects(config, '', 'ovs'));
    for (const [given, attributes] of this.parts.given ?? []) {
      const [name, stored] =
        [...hosts].find(([name, { target }]) => name === given || target === attributes.target) ?? [];
      hosts.set(name ?? given, stored ? { observe: attributes.observe, ...stored } : attributes);
    }
    return hosts;
  }

  get(name: string): Host | undefined {
    return this.list().find((host) => host.name === name);
  }

  /** For a path at which config has nothing, if it is that of a host which is there all the same. */
  whyAbsent(path: string): string | undefined {
    const [object] = path.split(',');
    const host = databasePath(path) ? undefined : this.list().find(({ name }) => `ovs:${name}` === object);
    return host?.given ? 'this host comes from --ovs and is no part of config, so it has only rows' : undefined;
  }

  /** What each host holds, or last held. */
  databases(): { readonly name: string; readonly graph: Graph }[] {
    return this.list().flatMap(({ name, link: { graph } }) => (graph ? { name, graph } : []));
  }

  /** The mirrors that the switch's bridge has now. It is the same array for as long as they are unchanged. */
  mirrorsOf(dpid: Dpid): readonly Mirror[] {
    const hosts = this.list();
    if (this.mirrorsRead?.hosts !== hosts || this.mirrorsRead.version !== this.version) {
      this.mirrors.update(this.databases());
      this.mirrorsRead = { hosts, version: this.version };
    }
    return this.mirrors.of(dpid);
  }

  lease(given: HostAttributes): { link: DatabaseLink; release: () => void } {
    const attributes = { ...given };
    this.leases.add(attributes);
    const release = (): void => {
      this.leases.delete(attributes);
      this.follow();
    };
    return { link: this.linkTo(attributes), release };
  }

  /** Its connection, with a replica that is up to date and free of what a failed job left. */
  async reach(name: string, { target }: HostAttributes, link: DatabaseLink): Promise<Client> {
    const client = await link.reach();
    try {
      if (!client) throw new Error(link.error);
      if (!this.parts.readOnly) await this.settle(target, client);
      await client.transact([]);
      return client;
    } catch (error) {
      const problem = link.live ? 'an earlier job has yet to be undone' : 'the host is away';
      throw new JobError(`ovs:${name}`, `${problem}: ${messageOf(error)}`, 'away');
    }
  }

  tick(): void {
    const { clock, readOnly, log } = this.parts;
    this.follow();
    const failures = [...this.links.values()].reduce((sum, { line }) => sum + line.failures, this.bridgeLines.failures);
    if (failures !== this.failures) this.changed();
    this.failures = failures;
    for (const [target, { attributes, host }] of readOnly || clock.now() < this.nextUndoAt ? [] : this.undoLog.owed) {
      const client = this.linkTo(attributes).live;
      if (!client) continue;
      this.nextUndoAt = clock.now() + UNDO_RETRY_MS;
      this.settle(target, client).catch((error) => log.warn({ host, reason: messageOf(error) }, 'cannot undo a job'));
    }
  }

  /** Opens and closes connections, so that there are just those that config, jobs and undos need. */
  follow(): void {
    if (this.stopped) return;
    const hosts = [...this.list().map(({ attributes }) => attributes), ...this.leases];
    const needed = [...hosts, ...Array.from(this.undoLog.owed.values(), ({ attributes }) => attributes)];
    const wanted = new Set(needed.map((attributes) => this.linkTo(attributes)));
    for (const [key, link] of this.links) if (!wanted.has(link) && this.links.delete(key)) link.line.stop();
    const dialled = hosts.map((attributes) => ({ attributes, link: this.linkTo(attributes) }));
    this.bridgeLines.follow(dialled, this.openflowTarget);
  }

  *faults(): Iterable<Fault> {
    const now = this.parts.clock.now();
    for (const { name, link } of this.list()) {
      const isAwaited = !link.client && link.line.failures === 0 && now - link.since < RETURN_WAIT_MS;
      if (!link.live && !isAwaited)
        yield fault('critical', 'host', name, 'away', `Host ${name} is away: ${link.error}`);
    }
    for (const { job, host } of this.undoLog.owed.values())
      yield fault(
        'critical',
        'host',
        host,
        `undo ${job}`,
        `Job ${job} failed, and has yet to be undone on host ${host}`,
      );
  }

  stop(): void {
    this.stopped = true;
    for (const { line } of this.links.values()) line.stop();
    this.bridgeLines.stop();
  }

  private async settle(target: string, client: Client): Promise<void> {
    if (!this.undoLog.owed.has(target)) return;
    for (const loss of await this.undoLog.settle(target, client)) this.parts.log.warn({ target }, loss);
    this.changed();
  }

  private linkTo(attributes: HostAttributes): DatabaseLink {
    const link = this.links.get(keyOf(attributes)) ?? this.newLink(attributes);
    this.links.set(keyOf(attributes), link);
    return link;
  }

  /** Other changes wait for the next tick, but a host's bridges are dialled as soon as they are known. */
  private newLink(attributes: HostAttributes): DatabaseLink {
    let loaded: Client | undefined;
    const link = new DatabaseLink(this.wiring, attributes, () => {
      if (link.client !== loaded) this.parts.clock.after(0, () => this.arrived());
      loaded = link.client;
      return this.changed();
    });
    return link;
  }

  private arrived(): void {
    this.follow();
    if (!this.stopped) this.onArrival?.();
  }

  private changed(): number {
    return ++this.version;
  }
}
