/** The collections of the event stream: how an item is made, and what makes it out of date. */
import { isOpen } from '../../../config/job.ts';
import type { Attributes, Kind } from '../../../config/schema.ts';
import { joinPath, listObjects, readObject, splitPath } from '../../../config/tree.ts';
import { type Station, withSerial } from '../../../controller/network/station-table.ts';
import type { State } from '../../state.ts';
import type { Topic } from '../changes.ts';
import type { Items } from '../contract/events.ts';
import type { Tenant } from '../contract/network.ts';
import { domainView, trunkGroupView, trunkView } from './domains.ts';
import { hostViews } from './hosts.ts';
import { linkCounters, linkView, switchCounters, switchViewer } from './physical.ts';
import { monitorViews } from './policy.ts';
import { guardViews } from './preview.ts';
import { sliceViews } from './slices.ts';
import { dataflowCounters, dataflowView, homeOf, stationCounters, stationView } from './stations.ts';
import { tenantView } from './tenants.ts';

export interface Shown<Item> {
  readonly item: Item;
  /** Besides its own. A topic of counters renews only its counters. */
  readonly follows?: readonly Topic[];
  readonly counters?: () => Partial<Item>;
}

/** Made item by item. */
export interface KeyedView<Item> {
  /** For each of these, the topic `kind:key` brings that item about, renews it or ends it. */
  readonly kinds: readonly Topic[];
  /** These renew all items. */
  readonly follows?: readonly Topic[];
  /** These too, but a share with each event, so that more urgent news does not wait for them. */
  readonly followsSlowly?: readonly Topic[];
  keys(state: State): Iterable<string | number>;
  viewer(state: State): (key: string) => Shown<Item> | undefined;
}

/** Short, and made whole. */
export interface ListedView<Item> {
  list(state: State): Item[];
  /** In place of `list`, where that is too costly for each event. */
  latest?(state: State): Item[];
  /** One of them changes whenever the list may have. */
  versions(state: State): unknown[];
  /** Quicker to tell than the item's JSON, and the same only while that is. */
  mark?(item: Item): string | undefined;
}

export type View<Item> = KeyedView<Item> | ListedView<Item>;

export function listOf<C extends keyof Items>(name: C, state: State, views = VIEWS): Items[C][] {
  const view = views[name] as View<Items[C]>;
  if ('list' in view) return view.list(state);
  const show = view.viewer(state);
  return [...view.keys(state)].flatMap((key) => show(String(key))?.item ?? []);
}

function ofKind<K extends Kind, Item>(
  kind: K,
  follows: readonly Topic[],
  view: (state: State, name: string, attributes: Attributes<K>) => Item,
): KeyedView<Item> {
  return {
    kinds: [kind],
    follows,
    keys: ({ config }) => listObjects(config, '', kind).keys(),
    viewer: (state) => (name) => {
      const attributes = readObject(state.config, '', kind, name);
      return attributes && { item: view(state, name, attributes) };
    },
  };
}

/** A station on a trunk is counted on each of its switches. */
function countersOf({ fabric }: State, station: Station): Topic[] {
  const ends = [station, ...(fabric.portMap.find(station, station.vlan)?.members ?? [])];
  return ends.map(({ dpid }): Topic => `station counters:${dpid}`);
}

function groundsOf({ config }: State, { name, health, vbridges, vexternals, generated }: Tenant): Topic[] {
  const places = [...vexternals, ...generated].flatMap(({ switch: dpid, trunk }): Topic[] => {
    if (!trunk) return dpid ? [`switch:${dpid}`] : [];
    const { members = [] } = readObject(config, '', 'trunk', trunk) ?? {};
    return [`trunk:${trunk}`, ...members.map((member): Topic => `switch:${member.switch}`)];
  });
  const learning = vbridges.filter(({ vlanmaps }) => vlanmaps.length > 0);
  // Which of its vBridges are cut can change while its alarm stays the same.
  const paths: Topic[] = health.state === 'critical' ? ['paths:'] : [];
  return [...places, ...paths, ...learning.map((bridge): Topic => `vbridge:vtn:${name},vbridge:${bridge.name}`)];
}

type Listed = 'alarms' | 'monitors' | 'guards' | 'hosts' | 'slices' | 'jobs';

export const VIEWS: { readonly [C in keyof Items]: C extends Listed ? ListedView<Items[C]> : KeyedView<Items[C]> } = {
  switches: {
    kinds: ['switch', 'bridge'],
    follows: ['domain'],
    keys: ({ network }) => [...network.switches.keys()].sort(),
    viewer(state) {
      const view = switchViewer(state);
      return (dpid) => {
        const one = state.network.switches.get(dpid);
        const follows = [`port counters:${dpid}`, `rule counters:${dpid}`] as const;
        return one && { item: view(one), follows, counters: () => switchCounters(one) };
      };
    },
  },
  links: {
    kinds: ['link'],
    follows: ['paths'],
    keys: ({ network }) => network.links.keys(),
    viewer: (state) => (id) => {
      const link = state.network.links.get(id);
      return (
        link && {
          item: linkView(state, link),
          follows: [link.a, link.b].flatMap(({ dpid }): Topic[] => [
            `switch:${dpid}`,
            `bridge:${dpid}`,
            `port counters:${dpid}`,
          ]),
          counters: () => linkCounters(state.network, link),
        }
      );
    },
  },
  stations: {
    kinds: ['station'],
    keys: ({ network }) => Array.from(network.stations.byId.values(), ({ serial }) => serial),
    viewer: (state) => (id) => {
      const station = withSerial(state.network.stations.byId, Number(id));
      if (!station) return undefined;
      const item = stationView(state, station);
      const follows: Topic[] = [`switch:${station.dpid}`, `vtn:${item.vtn}`, ...countersOf(state, station)];
      return { item, follows, counters: () => stationCounters(station) };
    },
  },
  dataflows: {
    kinds: ['dataflow'],
    followsSlowly: ['paths'],
    keys: ({ learning }) => learning.dataflows.keys(),
    viewer: (state) => (id) => {
      const dataflow = state.learning.dataflows.get(Number(id));
      if (!dataflow) return undefined;
      const item = dataflowView(state, dataflow);
      const broken = item.state === 'broken';
      const follows = [dataflow.from, dataflow.to].flatMap((end): Topic[] => [
        `station:${end.serial}`,
        `vtn:${homeOf(end).vtn}`,
        ...countersOf(state, end),
      ]);
      return { item, follows, counters: () => dataflowCounters(state, dataflow, broken) };
    },
  },
  domains: ofKind('domain', ['paths', 'switch'], domainView),
  trunks: ofKind('trunk', ['link', 'switch'], trunkView),
  trunkGroups: ofKind('trunk_group', ['link', 'trunk'], trunkGroupView),
  tenants: {
    kinds: ['vtn'],
    keys: ({ config }) => listObjects(config, '', 'vtn').keys(),
    viewer: (state) => (name) => {
      const item = tenantView(state, name);
      return item && { item, follows: [`tenant faults:${name}`, ...groundsOf(state, item)] };
    },
  },
  alarms: {
    list: ({ alarms }) => alarms.current(),
    latest: ({ alarms }) => alarms.catchUp(),
    versions: ({ alarms }) => [alarms.catchUp()],
  },
  monitors: { list: monitorViews, versions: ({ config, monitors }) => [config.revision, monitors.version] },
  guards: { list: guardViews, versions: ({ config, analyst }) => [config.revision, analyst.guards.version] },
  hosts: {
    list: hostViews,
    versions: ({ config, network, hosts }) => [config.revision, network.version, hosts.version],
  },
  slices: {
    list: sliceViews,
    // Guests add flows and fail to answer without a change of version, so it is also looked at each second.
    versions: ({ config, slices, clock }) => [config.revision, slices.version, Math.floor(clock.now() / 1000)],
  },
  jobs: {
    list: ({ jobs }) => jobs.recent(),
    versions: ({ config, jobs }) => [config.revision, jobs.version],
    // Each may have the results of a thousand switches.
    mark: (job) => (isOpen(job) ? undefined : JSON.stringify({ ...job, switches: undefined })),
  },
  config: {
    kinds: ['config'],
    keys: ({ config }) => Array.from(config.objects(), ({ parent, name }) => joinPath(parent, name)),
    viewer:
      ({ config }) =>
      (path) => {
        const place = splitPath(path);
        const [value, stamp] = [config.get(...place), config.stamp(...place)];
        return typeof value === 'object' && stamp ? { item: { path, value, revision: stamp.revision } } : undefined;
      },
  },
};
