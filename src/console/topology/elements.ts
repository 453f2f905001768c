/** The map's last step: the network, its positions and the selection, as elements to draw. */
import type { Link, Switch } from '../../api/v1/contract/network.ts';
import { formatBitRate, formatCount, plural } from '../ui/format.ts';
import { classNames, fitted, type GraphElement, textWidth } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import { stationName } from '../ui/stationName.ts';
import { closedElements, type Folding, groupLabel, hiddenIn } from './closed.ts';
import { type Detail, FULL_DETAIL, isWithin } from './detail.ts';
import { type Attached, foldStations, MOST_EACH } from './fold.ts';
import { NO_DOMAIN } from './folding.ts';
import { type Berth, bends, berths, elbow, loopTurn, stationPosition } from './geometry.ts';
import type { Highlight } from './highlight.ts';
import { landmarks } from './landmarks.ts';
import { type Point, type Positions, SPACING } from './layout/graph.ts';
import { BUSY, linkRate, linkUse, loadWidth, type Network, UNUSED_WORDS } from './network.ts';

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
  readonly large?: boolean;
  readonly detail?: Detail;
  readonly folding?: Folding;
}

/** With more links than this, straight ones are drawn the cheapest way. */
const MANY_LINKS = 400;
/** Among many links, one longer than this recedes: it crosses much that it has nothing to do with. */
const LONG_LINK = 7.5 * SPACING;
/** From farther than this, a switch in a frame goes by the frame's name. */
const NAMES_IN_FRAMES_UNIT = 3.5;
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

function groupOf({ domain }: Switch, { folding }: Scene): string | undefined {
  return domain ?? (folding?.groups.has(NO_DOMAIN) ? NO_DOMAIN : undefined);
}

function parentOf(each: Switch, scene: Scene): string | undefined {
  const group = groupOf(each, scene);
  return each.subdomain ? `subdomain:${each.subdomain}` : group && `domain:${group}`;
}

function regionElements(switches: readonly Switch[], scene: Scene): GraphElement[] {
  const { unit } = scene.detail ?? FULL_DETAIL;
  const region = (kind: string, name: string, parent?: string): GraphElement => {
    const [id, split] = [`${kind}:${name}`, parent !== undefined && scene.split?.has(name)];
    return {
      data: { id, parent, label: split ? `${name}: split` : groupLabel(name) },
      classes: classNames({
        region: true,
        [kind]: true,
        closable: !parent,
        named: unit < NAMES_IN_FRAMES_UNIT,
        split,
        selected: scene.selection === id,
      }),
      pannable: true,
    };
  };
  const homes = new Map(switches.flatMap(({ domain, subdomain }) => (subdomain ? [[subdomain, domain]] : [])));
  return [
    ...[...new Set(switches.flatMap((each) => groupOf(each, scene) ?? []))].map((name) => region('domain', name)),
    ...[...homes].map(([name, domain]) => region('subdomain', name, `domain:${domain}`)),
  ];
}

interface Placed {
  readonly each: Switch;
  readonly at: Point;
}

interface Lettering {
  /** The size of a name on a wall. */
  readonly font?: number;
  /** The switches that have their names from afar. */
  readonly named?: ReadonlySet<string>;
}

function letteringOf(placed: readonly Placed[], links: readonly Link[], scene: Scene): Lettering {
  const { far, unit } = scene.detail ?? FULL_DETAIL;
  if (!far) {
    const widest = scene.large && Math.max(...placed.map(({ each }) => textWidth(each.name, 14)));
    return widest ? { font: Math.max(14, Math.min(22, Math.floor((14 * SPACING) / widest))) } : {};
  }
  const ends = groupBy(
    links.flatMap(({ a, b }) => [a.dpid, b.dpid]),
    (dpid) => dpid,
  );
  const candidates = placed.flatMap(({ each, at }) => {
    const { dpid, name, state, avoid } = each;
    const asked = scene.selection === `switch:${dpid}`;
    const notable = asked || state === 'away' || avoid || scene.highlight?.switches.has(dpid);
    if (!notable && unit >= NAMES_IN_FRAMES_UNIT && groupOf(each, scene)) return [];
    const weight = asked ? 2e6 : notable ? 1e6 : (ends.get(dpid)?.length ?? 0);
    return { id: dpid, name: fitted(name, 14, LABEL_ROOM), weight, ...at };
  });
  return { named: landmarks(candidates, unit) };
}

function switchElement({ each, at }: Placed, { font, named }: Lettering, scene: Scene): GraphElement {
  const id = `switch:${each.dpid}`;
  const name = fitted(each.name, 14, LABEL_ROOM);
  const state = each.state === 'up' && each.avoid ? 'drained' : each.state;
  const word = scene.highlight?.marks?.get(id)?.word ?? (state === 'up' ? undefined : state);
  const label = word ? `${name}\n${word}` : name;
  return {
    data: {
      id,
      parent: parentOf(each, scene),
      label,
      font,
      landmark: named?.has(each.dpid) ? name : undefined,
      width: font ? SPACING - 8 : Math.max(76, 16 + textWidth(name, 14), 20 + textWidth(word ?? '', 14)),
    },
    classes: `switch ${state} ${emphasis(scene, id, scene.highlight?.switches.has(each.dpid))}`,
    position: at,
  };
}

interface Course {
  readonly bend: number;
  readonly many: boolean;
  readonly long: boolean;
  /** A switch at either end is drained. */
  readonly drained: boolean;
  /** Of the switch at its `a` end. */
  readonly berth?: Berth;
}

function linkElement(link: Link, { bend, many, long, drained, berth }: Course, scene: Scene): GraphElement {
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
    plain: many && !loop && bend === 0 && !senders && atSource === undefined && !down && !link.unused && !drained,
    long: many && long,
  };
  const state = {
    down,
    weighted: atSource !== undefined,
    ...(drained && !down && { unused: true, avoided: true }),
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
      width: loadWidth(linkRate(link)),
      atSource,
      atTarget,
      bend: loop ? 48 + 4 * bend : bend,
      turn: loop ? loopTurn(berth) : undefined,
    },
    classes: `link ${classNames({ ...shape, ...state })} ${emphasis(scene, id, senders !== undefined)}`,
  };
}

function stationElements(
  device: Switch,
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
    entries.push({ id: `stations:${device.dpid}`, label, kind: 'station count', lit: false });
  }
  return entries.flatMap(({ id, label, kind, lit }, index): GraphElement[] => {
    const width = 10 + textWidth(label, 12);
    const position = stationPosition(at, berth, index, width);
    const column = classNames({ below: berth.x === 0 && berth.y > 0, above: berth.x === 0 && berth.y < 0 });
    return [
      {
        data: { id, parent: parentOf(device, scene), label, width },
        classes: `${kind} ${emphasis(scene, id, lit)}`,
        position,
        pannable: true,
      },
      {
        data: { id: `to-${id}`, source: `switch:${device.dpid}`, target: id, ...elbow(at, position) },
        classes: `attachment ${column} ${emphasis(scene, `to-${id}`, lit)}`,
      },
    ];
  });
}

/** The switches that show their stations: none from afar, and on a large map only those in view. */
function edgesAmong(placed: readonly Placed[], { detail: { far, window } = FULL_DETAIL }: Scene): Placed[] {
  return placed.filter(({ at }) => !far && (!window || isWithin(window, at)));
}

function linkElements(
  links: readonly Link[],
  placed: readonly Placed[],
  berthOf: ReadonlyMap<string, Berth>,
  scene: Scene,
): GraphElement[] {
  const positions = new Map(placed.map(({ each, at }) => [each.dpid, at]));
  const drained = new Set(placed.flatMap(({ each }) => (each.avoid ? each.dpid : [])));
  const drawn = links.filter(({ a, b }) => positions.has(a.dpid) && positions.has(b.dpid));
  const bendOf = bends(drawn, positions);
  return drawn.map((link) => {
    const [from, to] = [positions.get(link.a.dpid), positions.get(link.b.dpid)];
    const course = {
      bend: bendOf.get(link.id) ?? 0,
      many: links.length > MANY_LINKS,
      long: from !== undefined && to !== undefined && Math.hypot(from.x - to.x, from.y - to.y) > LONG_LINK,
      drained: drained.has(link.a.dpid) || drained.has(link.b.dpid),
      berth: berthOf.get(link.a.dpid),
    };
    return linkElement(link, course, scene);
  });
}

function foldedElements(network: Network, folding: Folding, scene: Scene): GraphElement[] {
  const isLit = ({ dpid }: Switch): boolean | undefined => scene.highlight?.switches.has(dpid);
  return closedElements(network, folding, {
    positions: scene.positions,
    unit: (scene.detail ?? FULL_DETAIL).unit,
    countStations: scene.stations !== 'hidden',
    emphasis: (id, members) => emphasis(scene, id, members.some(isLit)),
  });
}

export function mapElements(network: Network, scene: Scene): GraphElement[] {
  const hidden = scene.folding && hiddenIn(scene.folding);
  // A switch that has just come has no position until the next layout is done.
  const placed = network.switches.flatMap((each) => {
    const at = scene.positions.get(each.dpid);
    return at && !hidden?.has(each.dpid) ? [{ each, at }] : [];
  });
  const edges = edgesAmong(placed, scene);
  const berthOf = berths(network.links, scene.positions, new Set(edges.map(({ each }) => each.dpid)));
  const attached = foldStations(
    network.stations.filter(({ at }) => berthOf.has(at.dpid)),
    {
      room: (dpid) => (scene.stations !== 'each' ? 0 : berthOf.get(dpid)?.x === 0 ? MOST_EACH : 1),
      lit: scene.highlight?.stations,
    },
  );
  const lettering = letteringOf(placed, network.links, scene);
  return [
    ...regionElements(
      placed.map(({ each }) => each),
      scene,
    ),
    ...placed.map((one) => switchElement(one, lettering, scene)),
    ...edges.flatMap(({ each, at }) => {
      const [berth, stations] = [berthOf.get(each.dpid), attached.get(each.dpid)];
      return berth && stations ? stationElements(each, at, berth, stations, scene) : [];
    }),
    ...linkElements(network.links, placed, berthOf, scene),
    ...(scene.folding ? foldedElements(network, scene.folding, scene) : []),
  ];
}
