/** What a selection lights on the map. A selection is `kind:id`, the same as the ID of its element. */
import type { Dataflow, Station } from '../../api/v1/contract/network.ts';
import type { Network } from './network.ts';

export interface Highlight {
  readonly switches: ReadonlySet<string>;
  readonly stations: ReadonlySet<string>;
  /** By link: the switches from which the lit traffic enters it. */
  readonly links: ReadonlyMap<string, ReadonlySet<string>>;
  /** The traffic is under way, between the stations with these IDs. */
  readonly motion?: Pick<Dataflow, 'from' | 'to'>;
  /** By element, such as `switch:<dpid>`: what a trace says of it. */
  readonly marks?: ReadonlyMap<string, Mark>;
}

/** `here` is where the packet is, or the hop that is open; `word` stands under a switch's name. */
export interface Mark {
  readonly here?: boolean;
  readonly tone?: 'reached' | 'stopped' | 'doubted' | 'unreached';
  readonly word?: string;
}

export function splitSelection(selection: string): [kind: string, id: string] {
  const [kind = '', ...id] = selection.split(':');
  return [kind, id.join(':')];
}

export function dataflowsOf(dataflows: readonly Dataflow[], station: string): Dataflow[] {
  return dataflows.filter(({ from, to }) => from === station || to === station);
}

export function lightUp(
  stations: readonly Station[],
  dataflows: readonly (Pick<Dataflow, 'path'> & Partial<Dataflow>)[],
): Highlight {
  const hops = dataflows.flatMap(({ path }) => path);
  const links = new Map<string, Set<string>>();
  for (const { link, dpid } of hops) if (link) links.set(link, (links.get(link) ?? new Set<string>()).add(dpid));
  return {
    switches: new Set([...stations.map(({ at }) => at.dpid), ...hops.map(({ dpid }) => dpid)]),
    stations: new Set([
      ...stations.map(({ id }) => id),
      ...dataflows.flatMap(({ from, to }) => (from && to ? [from, to] : [])),
    ]),
    links,
  };
}

/** `undefined` leaves the map as it is. */
export function highlightOf(selection: string, { stations, dataflows }: Network): Highlight | undefined {
  const [kind, id] = splitSelection(selection);
  if (kind === 'station') {
    const station = stations.find((each) => each.id === id);
    return station && lightUp([station], dataflowsOf(dataflows, id));
  }
  const dataflow = kind === 'dataflow' ? dataflows.find((each) => each.id === id) : undefined;
  const ends = dataflow ? stations.filter((each) => each.id === dataflow.from || each.id === dataflow.to) : [];
  if (!dataflow) return undefined;
  const { state, from, to } = dataflow;
  const marks = state === 'broken' ? new Map([[`station:${to}`, { tone: 'stopped' } as const]]) : undefined;
  return { ...lightUp(ends, [dataflow]), marks, motion: state === 'active' ? { from, to } : undefined };
}
