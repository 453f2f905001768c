/** The map's last step: the network, its positions and the selection, as elements to draw. */
import type { Link, Switch } from '../../api/v1/contract/network.ts';
import { formatBitRate, formatCount, plural } from '../ui/format.ts';
import { classNames, fitted, type GraphElement, textWidth } from '../ui/graphElements.ts';
import { stationName } from '../ui/stationName.ts';
import { type Attached, foldStations, MOST_EACH } from './fold.ts';
import { type Berth, bends, berths, elbow, loopTurn, stationPosition } from './geometry.ts';
import type { Highlight } from './highlight.ts';
import { type Point, type Positions, SPACING } from './layout/graph.ts';
import { linkRate, linkUse, type Network } from './network.ts';

export type StationDetail = 'each' | 'counts' | 'hidden';

export interface Scene {
  readonly positions: Positions;
  readonly stations: StationDetail;
  readonly selection: string;
  readonly highlight?: Highlight;
  /** The names of the subdomains that are split. */
  readonly split?: ReadonlySet<string>;
  /** By link: what stands at its `a` end and at its `b` end. */
  readonly endLabels?: ReadonlyMap<string, readonly [string, string]>;
}

/** A link's width by its load. Steps, so that most readings restyle nothing. */
export const LOAD_STEPS = [
  { from: 0, width: 1.2 },
  { from: 1e4, width: 1.7 },
  { from: 1e6, width: 2.3 },
  { from: 1e8, width: 3.2 },
  { from: 5e8, width: 5.2 },
  { from: 5e9, width: 7.5 },
] as const;
const UNUSED_WORDS = { avoided: 'drained', standby: 'standby', blocked: 'blocked' };
export const BUSY = 0.8;
/** With more links than this, straight ones are drawn the cheapest way. */
const MANY_LINKS = 800;
/** A wider label would reach into the next switch's place. */
const LABEL_ROOM = SPACING - 22;

function emphasis({ selection, highlight }: Scene, id: string, lit: boolean | undefined): string {
  const { here, tone } = highlight?.marks?.get(id) ?? {};
  const traced = lit && highlight?.marks !== undefined;
  return classNames({
    selected: id === selection || here,
    lit,
    faded: highlight && !lit,
    traced,
    ...(tone && { [tone]: true }),
  });
}

function parentOf({ domain, subdomain }: Switch): string | undefined {
  return subdomain ? `subdomain:${subdomain}` : domain && `domain:${domain}`;
}

function regionElements(switches: readonly Switch[], scene: Scene): GraphElement[] {
  const region = (kind: string, name: string, parent?: string): GraphElement => {
    const [id, split] = [`${kind}:${name}`, parent !== undefined && scene.split?.has(name)];
    return {
      data: { id, parent, label: split ? `${name}: split` : name },
      classes: classNames({ region: true, [kind]: true, split, selected: scene.selection === id }),
      pannable: true,
    };
  };
  const homes = new Map(switches.flatMap(({ domain, subdomain }) => (subdomain ? [[subdomain, domain]] : [])));
  return [
    ...[...new Set(switches.flatMap(({ domain }) => domain ?? []))].map((name) => region('domain', name)),
    ...[...homes].map(([name, domain]) => region('subdomain', name, `domain:${domain}`)),
  ];
}

function switchElement(each: Switch, position: Point, scene: Scene): GraphElement {
  const id = `switch:${each.dpid}`;
  const name = fitted(each.name, 14, LABEL_ROOM);
  const state = each.state === 'up' && each.avoid ? 'drained' : each.state;
  const word = scene.highlight?.marks?.get(id)?.word ?? (state === 'up' ? undefined : state);
  const label = word ? `${name}\n${word}` : name;
  return {
    data: {
      id,
      parent: parentOf(each),
      label,
      width: Math.max(76, 16 + textWidth(name, 14), 20 + textWidth(word ?? '', 14)),
    },
    classes: `switch ${state} ${emphasis(scene, id, scene.highlight?.switches.has(each.dpid))}`,
    position,
  };
}

interface Course {
  readonly bend: number;
  readonly many: boolean;
  /** Of the switch at its `a` end. */
  readonly berth?: Berth;
}

function linkElement(link: Link, { bend, many, berth }: Course, scene: Scene): GraphElement {
  const { a, b } = link;
  const id = `link:${link.id}`;
  const [down, use, loop] = [link.state === 'down', linkUse(link) ?? 0, a.dpid === b.dpid];
  const senders = scene.highlight?.links.get(link.id);
  const load =
    id === scene.selection && !scene.endLabels
      ? formatBitRate(linkRate(link))
      : use >= BUSY
        ? `${Math.round(100 * use)}%`
        : '';
  const [atSource, atTarget] = scene.endLabels?.get(link.id) ?? [];
  const shape = {
    loop,
    bent: !loop && bend !== 0,
    plain: many && !loop && bend === 0 && !senders && atSource === undefined && !down && !link.unused,
  };
  const state = {
    down,
    weighted: atSource !== undefined,
    ...(link.unused && !down && { unused: true, [link.unused]: true }),
    adjacent: [a, b].some(({ dpid }) => scene.selection === `switch:${dpid}`),
    busy: !down && use >= BUSY,
    forward: senders?.has(a.dpid),
    backward: !loop && senders?.has(b.dpid),
  };
  return {
    data: {
      id,
      source: `switch:${a.dpid}`,
      target: `switch:${b.dpid}`,
      label: down ? 'down' : load || (link.unused ? UNUSED_WORDS[link.unused] : ''),
      width: LOAD_STEPS.findLast(({ from }) => linkRate(link) >= from)?.width,
      atSource,
      atTarget,
      bend: loop ? 48 + 4 * bend : bend,
      turn: loop ? loopTurn(berth) : undefined,
    },
    classes: `link ${classNames({ ...shape, ...state })} ${emphasis(scene, id, senders !== undefined)}`,
  };
}

function stationElements(
  host: Switch,
  at: Point,
  berth: Berth,
  { shown, folded }: Attached,
  scene: Scene,
): GraphElement[] {
  const entries = shown.map((station) => ({
    id: `station:${station.id}`,
    label: fitted(stationName(station), 12, LABEL_ROOM),
    kind: 'station',
    lit: scene.highlight?.stations.has(station.id),
  }));
  if (folded > 0 && scene.stations !== 'hidden') {
    const label = shown.length > 0 ? `${formatCount(folded)} more` : plural(folded, 'station');
    entries.push({ id: `stations:${host.dpid}`, label, kind: 'station count', lit: false });
  }
  return entries.flatMap(({ id, label, kind, lit }, index): GraphElement[] => {
    const width = 10 + textWidth(label, 12);
    const position = stationPosition(at, berth, index, width);
    const column = classNames({ below: berth.x === 0 && berth.y > 0, above: berth.x === 0 && berth.y < 0 });
    return [
      {
        data: { id, parent: parentOf(host), label, width },
        classes: `${kind} ${emphasis(scene, id, lit)}`,
        position,
        pannable: true,
      },
      {
        data: { id: `to-${id}`, source: `switch:${host.dpid}`, target: id, ...elbow(at, position) },
        classes: `attachment ${column} ${emphasis(scene, `to-${id}`, lit)}`,
      },
    ];
  });
}

export function mapElements(network: Network, scene: Scene): GraphElement[] {
  // A switch that has just come has no position until the next layout is done.
  const placed = network.switches.flatMap((each) => {
    const at = scene.positions.get(each.dpid);
    return at ? [{ each, at }] : [];
  });
  const positions = new Map(placed.map(({ each, at }) => [each.dpid, at]));
  const links = network.links.filter(({ a, b }) => positions.has(a.dpid) && positions.has(b.dpid));
  const [bendOf, berthOf] = [bends(links, positions), berths(links, positions)];
  const attached = foldStations(network.stations, {
    room: (dpid) => (scene.stations !== 'each' ? 0 : berthOf.get(dpid)?.x === 0 ? MOST_EACH : 1),
    lit: scene.highlight?.stations,
  });
  return [
    ...regionElements(
      placed.map(({ each }) => each),
      scene,
    ),
    ...placed.map(({ each, at }) => switchElement(each, at, scene)),
    ...placed.flatMap(({ each, at }) => {
      const [berth, stations] = [berthOf.get(each.dpid), attached.get(each.dpid)];
      return berth && stations ? stationElements(each, at, berth, stations, scene) : [];
    }),
    ...links.map((link) =>
      linkElement(
        link,
        { bend: bendOf.get(link.id) ?? 0, many: links.length > MANY_LINKS, berth: berthOf.get(link.a.dpid) },
        scene,
      ),
    ),
  ];
}
