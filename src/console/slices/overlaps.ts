/** What a flowspace entry shares with other slices and with tenants. */
import type { Port } from '../../api/v1/contract/network.ts';
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, type Draft, listObjects, readObject } from '../../config/tree.ts';
import { type Entry, type Ground, intersection, survey } from '../../fabric/slices/territory.ts';
import { portFor } from '../../openflow/port-names.ts';
import { formatMatch, parseMatch } from '../../openflow/text/index.ts';

export interface Space extends Entry {
  readonly name: string;
  readonly dpid?: string;
}

export type Mapping = Ground['mappings'][number] & { readonly dpid: string; readonly portName: string };

export interface Overlap {
  /** The other entry's or the tenant's mapping's. */
  readonly path: string;
  /** `shares` is where one of the two only reads. A `conflict` is refused. */
  readonly outcome: 'wins' | 'loses' | 'shares' | 'conflict';
  readonly words: string;
}

/** An entry that can only be delegated takes no packets. */
export function spaceOf(slice: string, name: string, entry: Attributes<'flowspace'>): Space | undefined {
  if (entry.permission.every((one) => one === 'delegate')) return undefined;
  return {
    slice,
    name,
    path: `slice:${slice},flowspace:${name}`,
    dpid: entry.switch,
    priority: entry.priority,
    match: entry.match ? parseMatch(entry.match) : [],
    writes: entry.permission.includes('write'),
    queues: [],
  };
}

export function spacesIn(config: ConfigReader): Space[] {
  return [...listObjects(config, '', 'slice').keys()].flatMap((slice) =>
    [...listObjects(config, `slice:${slice}`, 'flowspace')].flatMap(
      ([name, entry]) => spaceOf(slice, name, entry) ?? [],
    ),
  );
}

/** What the server says of the switch's ports, corrected by what the tray does to tenants. */
export function mappingsOn(config: Draft, dpid: string, ports: readonly Port[]): Mapping[] {
  const mapping = (port: Port, vtn: string, name: string, vlan = 0): Mapping => ({
    dpid,
    port: port.number,
    portName: port.name,
    vlan,
    path: `vtn:${vtn},vexternal:${name}`,
  });
  const externalIn = (reader: ConfigReader, vtn: string, name: string): unknown =>
    readObject(reader, `vtn:${vtn}`, 'vexternal', name);
  const isStaged = (vtn: string, name: string): boolean =>
    externalIn(config, vtn, name) !== externalIn(config.base, vtn, name);
  const kept = ports.flatMap((port) =>
    port.mappings
      .filter(({ vtn, vexternal }) => config.get('', `vtn:${vtn}`) && !isStaged(vtn, vexternal))
      .map(({ vtn, vexternal, vlan }) => mapping(port, vtn, vexternal, vlan)),
  );
  const numbered = new Map(ports.map((port) => [port.number, port]));
  const staged = [...listObjects(config, '', 'vtn').keys()].flatMap((vtn) =>
    [...listObjects(config, `vtn:${vtn}`, 'vexternal')].flatMap(([name, external]) => {
      const port =
        external.switch === dpid && isStaged(vtn, name) && numbered.get(portFor(numbered, external.port ?? '') ?? -1);
      return port ? mapping(port, vtn, name, external.vlan) : [];
    }),
  );
  return [...kept, ...staged];
}

function verdict(own: Space, other: Space): [Overlap['outcome'], string] {
  if (!own.writes) return ['shares', 'this entry only reads'];
  if (!other.writes) return ['shares', `${other.slice} only reads`];
  if (own.priority === other.priority) return ['conflict', `both have priority ${own.priority}`];
  const [winner, loser] = own.priority > other.priority ? [own, other] : [other, own];
  return [
    winner === own ? 'wins' : 'loses',
    `${winner.slice} has them, by priority ${winner.priority} over ${loser.priority}`,
  ];
}

function withSlice(own: Space, other: Space): Overlap | undefined {
  const meet = other.slice !== own.slice && (!own.dpid || !other.dpid || own.dpid === other.dpid);
  const shared = meet && intersection(own.match, other.match);
  if (!shared) return undefined;
  const [outcome, why] = verdict(own, other);
  const packets = shared.length > 0 ? `packets with ${formatMatch(shared)}` : 'all packets';
  return {
    path: other.path,
    outcome,
    words: `Shares ${packets} with entry ${other.name} of slice ${other.slice}: ${why}`,
  };
}

function withTenant(own: Space, mapping: Mapping): Overlap | undefined {
  const { dpid, port, portName, vlan, path } = mapping;
  if ((own.dpid ?? dpid) !== dpid) return undefined;
  const ground = { dpid, ports: [port], mappings: [mapping], fabricPorts: [], hasPipeline: true };
  if (survey([own], ground).problems.length === 0) return undefined;
  const [tenant, external] = path.replace(/\w+:/g, '').split(',');
  const frames = vlan ? `VLAN ${vlan}` : 'the untagged frames';
  return {
    path,
    outcome: 'conflict',
    words: `Tenant ${tenant} has ${frames} on ${portName} of switch ${dpid}, for ${external}`,
  };
}

/** Conflicts first. */
export function overlapsOf(own: Space, spaces: readonly Space[], mappings: readonly Mapping[]): Overlap[] {
  const rank = ({ outcome }: Overlap): number => Number(outcome !== 'conflict');
  return [
    ...spaces.flatMap((other) => withSlice(own, other) ?? []),
    ...mappings.flatMap((mapping) => withTenant(own, mapping) ?? []),
  ].sort((a, b) => rank(a) - rank(b));
}
