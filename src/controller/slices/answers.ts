/** What a guest is told of its switch: its own ports, rules and counters, and nothing else. */
import { Denied } from '../../fabric/slices/denied.ts';
import { GUEST_GROUPS, GUEST_METADATA, GUEST_METERS } from '../../fabric/slices/layout.ts';
import type {
  Message,
  Multipart,
  MultipartKind,
  MultipartRequest,
  PortDescription,
  TableStats,
} from '../../openflow/messages.ts';
import { ALL_QUEUES, type FlowFilter, GROUP, METER, PORT, type Version } from '../../openflow/model.ts';
import { groupKey, meterKey } from '../../openflow/rule.ts';
import { ifSupported } from '../switches/connection.ts';
import { addCounters } from '../switches/traffic.ts';
import { type GuestFlow, NO_COUNTS } from './guest-flows.ts';
import type { GuestNumbered } from './guest-numbered.ts';
import { guestProperties } from './guest-tables.ts';
import type { Lease } from './lease.ts';

export interface Asking {
  readonly lease: Lease;
  readonly version: Version;
  /** Whether the description names the slice, and how old counters may be, in milliseconds. */
  readonly describesSlice: boolean;
  readonly maxAge: number;
}

type Items<K extends MultipartKind> = Multipart[K]['item'][];
type Answers = {
  [K in MultipartKind]?: (asking: Asking, request: Multipart[K]['request']) => Items<K> | Promise<Items<K>>;
};

/** Statistics of flows, tables, ports and queues; from OpenFlow 1.1, of groups too. */
const CAPABILITIES = { 1: 0x47, later: 0x4f } as const;
const ACTIONS_OF_1_0 = 0xfff;
const WILDCARDS_OF_1_0 = 0x3f_ffffn;
const DEFAULT_CAPACITY = 100_000;
const CHAINING = 4 | 8;

export function portsOf({ estate, target }: Lease): PortDescription[] {
  return estate.plot.ports.flatMap((port) => target.ports.get(port) ?? []);
}

export function featuresOf(lease: Lease, version: Version): Message {
  const common = { type: 'features_reply', dpid: lease.target.dpid, buffers: 0, auxiliaryId: 0 } as const;
  return version === 1
    ? { ...common, tables: 1, capabilities: CAPABILITIES[1], actions: ACTIONS_OF_1_0, ports: portsOf(lease) }
    : { ...common, tables: lease.estate.tables, capabilities: CAPABILITIES.later };
}

export function mayUseQueue({ estate }: Lease, queue: number): boolean {
  return (
    queue === 0 || estate.plot.areas.some(({ queues, forcedQueue }) => queue === forcedQueue || queues.includes(queue))
  );
}

function seenPorts({ estate }: Lease, port: number = PORT.ANY): readonly number[] {
  return estate.plot.ports.filter((own) => port === PORT.ANY || port === own);
}

async function counted({ lease, maxAge }: Asking, filter: FlowFilter): Promise<GuestFlow[]> {
  await lease.count(maxAge);
  return lease.flows.select(filter, false);
}

function tablesOf({ lease, version }: Asking): number[] {
  return Array.from({ length: version === 1 ? 1 : lease.estate.tables }, (_, table) => table);
}

function chosen<T extends { readonly id: number }>(
  own: GuestNumbered<T>,
  id: number | undefined,
  all: number,
): ReturnType<typeof own.all> {
  return own.all().filter(({ written }) => id === undefined || id === all || id === written.id);
}

const ANSWERS: Answers = {
  description({ lease: { target, slice }, describesSlice }) {
    const { description } = target.profile;
    return [
      describesSlice
        ? {
            ...description,
            manufacturer: 'Weft',
            hardware: 'Slice',
            datapath: `Slice ${slice.name} of switch ${target.dpid}`,
          }
        : description,
    ];
  },
  flows: async (asking, { filter }) => (await counted(asking, filter)).map((flow) => asking.lease.flows.statsOf(flow)),
  async aggregate(asking, { filter }) {
    const flows = await counted(asking, filter);
    return [{ flows: flows.length, ...flows.reduce((sum, { counters }) => addCounters(sum, counters), NO_COUNTS) }];
  },
  async table_stats(asking) {
    const flows = await counted(asking, { match: [] });
    const legacy = {
      name: 'slice',
      maxEntries: asking.lease.flowLimit ?? DEFAULT_CAPACITY,
      wildcards: WILDCARDS_OF_1_0,
    };
    return tablesOf(asking).map((table): TableStats => {
      const own = flows.filter(({ written }) => written.table === table);
      const matches = own.reduce((sum, { counters }) => sum + counters.packets, 0n);
      return { table, active: own.length, lookups: matches, matches, ...(asking.version === 1 && { legacy }) };
    });
  },
  async table_features(asking, { tables }) {
    if (tables?.length) throw new Denied('OFPTFFC_EPERM', 'a guest cannot change tables');
    const { lease } = asking;
    if (lease.target.tableFeatures.length === 0) await lease.target.readTableFeatures();
    const own = tablesOf(asking);
    return own.map((table) => ({
      table,
      name: '',
      metadataMatch: GUEST_METADATA,
      metadataWrite: GUEST_METADATA,
      config: 0,
      maxEntries: lease.flowLimit ?? DEFAULT_CAPACITY,
      properties: guestProperties(lease.target.tableFeatures[0]?.properties ?? [], own.slice(table + 1)),
    }));
  },
  ports: ({ lease }) => portsOf(lease),
  async port_stats({ lease }, { port }) {
    const seen = seenPorts(lease, port);
    return (await lease.target.list('port_stats', {})).filter((stats) => seen.includes(stats.port));
  },
  async queue_stats({ lease }, { port, queue = ALL_QUEUES }) {
    const seen = seenPorts(lease, port);
    const all = (await ifSupported(lease.target.list('queue_stats', {}))) ?? [];
    return all.filter(
      (one) => seen.includes(one.port) && mayUseQueue(lease, one.queue) && [ALL_QUEUES, one.queue].includes(queue),
    );
  },
  groups: ({ lease }, { group }) => chosen(lease.groups, group, GROUP.ALL).map(({ written }) => written),
  meters: ({ lease }, { meter }) => chosen(lease.meters, meter, METER.ALL).map(({ written }) => written),
  async group_stats({ lease }, { group }) {
    const all = (await ifSupported(lease.target.list('group_stats', {}))) ?? [];
    return chosen(lease.groups, group, GROUP.ALL).flatMap(({ id, written }) =>
      all.flatMap((stats) =>
        stats.group === id
          ? { ...stats, group: written.id, references: lease.usersOf(groupKey(written.id)).length }
          : [],
      ),
    );
  },
  async meter_stats({ lease }, { meter }) {
    const all = (await ifSupported(lease.target.list('meter_stats', {}))) ?? [];
    return chosen(lease.meters, meter, METER.ALL).flatMap(({ id, written }) =>
      all.flatMap((stats) =>
        stats.meter === id ? { ...stats, meter: written.id, flows: lease.usersOf(meterKey(written.id)).length } : [],
      ),
    );
  },
  group_features: async ({ lease }) =>
    (await lease.target.list('group_features', {})).map((features) => ({
      ...features,
      capabilities: features.capabilities & ~CHAINING,
      maxGroups: features.maxGroups.map((most) => Math.min(most, GUEST_GROUPS)),
    })),
  meter_features: async ({ lease }) =>
    (await lease.target.list('meter_features', {})).map((features) => ({
      ...features,
      maxMeters: Math.min(features.maxMeters, GUEST_METERS),
    })),
};

export async function answer<K extends MultipartKind>(asking: Asking, request: MultipartRequest<K>): Promise<Message> {
  const items = await (ANSWERS[request.kind] as Answers[K])?.(asking, request);
  if (!items) throw new Denied('OFPBRC_BAD_STAT', `a guest cannot ask for ${request.kind}`);
  return { type: 'multipart_reply', kind: request.kind, more: false, items } as Message;
}
