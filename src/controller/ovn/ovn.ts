/** OVN's databases, which Weft only reads. */
import { parseMac } from '../../openflow/addresses.ts';
import type { Endpoint } from '../../ovsdb/sockets.ts';
import type { LinkParts } from '../hosts/link.ts';
import type { Fault } from '../network/fault.ts';
import type { Network } from '../network/network.ts';
import { replaceAll } from '../network/observed/replacing.ts';
import type { NamedStation } from '../network/observed/stations.ts';
import type { Switch } from '../switches/switch.ts';
import type { DatabaseName } from './databases.ts';
import { OvnLink } from './link.ts';
import { LogicalNetwork } from './logical-network.ts';
import type { LogicalTenant } from './model.ts';
import type { Rows } from './replica.ts';
import { type Stages, stagesOf } from './stages.ts';

/** Each database has the servers of its cluster. None is no database. */
export type OvnTargets = Readonly<Record<DatabaseName, readonly Endpoint[]>>;

/** A logical port that a VM or a container has. */
export interface BoundPort extends Pick<NamedStation, 'description' | 'addresses' | 'vlan' | 'logical'> {
  readonly name: string;
  readonly mac?: bigint;
  /** The `system-id` of the host that has claimed it. */
  readonly chassis?: string;
}

interface OvnParts extends LinkParts {
  readonly network: Network;
  readonly targets?: OvnTargets;
}

export class Ovn {
  /** Rises whenever `portsOf` may answer otherwise. */
  version = 0;
  readonly links: readonly OvnLink[];
  /** As of the last tick. It stays while a database is away. */
  logical = new LogicalNetwork();
  readonly tenants = new Map<string, LogicalTenant>();
  /** When Weft first saw each tenant, and its last change. */
  readonly times = new Map<string, { readonly createdAt: number; readonly changedAt: number }>();
  private readonly stages = new WeakMap<Switch, { readonly state: string; readonly stages: Stages }>();
  private changes = 0;
  private built = 0;
  private states = '';

  constructor(private readonly parts: OvnParts) {
    this.links = (['northbound', 'southbound'] as const).flatMap((name) => {
      const [first, ...others] = parts.targets?.[name] ?? [];
      return first ? new OvnLink(parts, name, [first, ...others], () => ++this.changes) : [];
    });
  }

  /** The databases that Weft was told of and does not hear. */
  get away(): OvnLink[] {
    return this.links.filter(({ live }) => !live);
  }

  rowsOf(name: DatabaseName): Rows | undefined {
    return this.links.find((link) => link.name === name)?.client?.rows;
  }

  /** By the flows that the bridge was last seen to hold. Empty unless it is an integration bridge. */
  stagesOn(bridge: Switch): Stages {
    const link = this.links.find(({ name }) => name === 'southbound');
    if (!link?.client) return new Map();
    const state = [link.changes, link.client.updates, bridge.holdings.changes].join();
    const last = this.stages.get(bridge);
    const stages = last?.state === state ? last.stages : stagesOf(link.client.rows, bridge.holdings.flows.values());
    this.stages.set(bridge, { state, stages });
    return stages;
  }

  /** The logical port with this `iface-id`, and those of the containers behind it. */
  portsOf(ifaceId: string): readonly BoundPort[] {
    return this.logical.stationsBehind(ifaceId).map(({ port, datapath }) => ({
      name: port.name,
      description: port.description,
      mac: parseMac(port.mac ?? ''),
      addresses: port.addresses,
      vlan: (port.parent && port.tag) || 0,
      chassis: port.chassis,
      logical: this.logical.homeOf(datapath),
    }));
  }

  /** Costs nothing while only logical flows and MAC bindings change. */
  tick(): void {
    if (this.built === this.changes) return;
    this.built = this.changes;
    this.logical = new LogicalNetwork(this.rowsOf('northbound'), this.rowsOf('southbound'));
    this.version++;
    const changed = replaceAll(this.tenants, new Map(this.logical.tenants.map((one) => [one.name, one])));
    const now = this.parts.clock.now();
    for (const name of changed) {
      if (this.tenants.has(name)) this.times.set(name, { createdAt: now, ...this.times.get(name), changedAt: now });
      else this.times.delete(name);
    }
    const states = this.links.map(({ live, client }) => [!live, !client]).join();
    const told = states === this.states ? changed : new Set([...changed, ...this.tenants.keys()]);
    this.states = states;
    for (const name of told) this.parts.network.observed.tell('observed tenant', name);
  }

  faults(): Iterable<Fault> {
    return this.links.flatMap((link) => [...link.faults()]);
  }

  stop(): void {
    for (const { line } of this.links) line.stop();
  }
}
