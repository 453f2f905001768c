/** A closed domain is one tile that tells what is wrong inside, and its links to each neighbour are one bundle. */
import { isAttached } from '../../api/v1/contract/blind-spots.ts';
import type { Alarm, Link, Switch } from '../../api/v1/contract/network.ts';
import { plural } from '../ui/format.ts';
import { classNames, fitted, type GraphElement, textWidth } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import { type Groups, NO_DOMAIN } from './folding.ts';
import type { Point, Positions } from './layout/graph.ts';
import { boxOf } from './layout/pack.ts';
import { isBusy, linkRate, loadWidth, type Network } from './network.ts';

const TILE = { widest: 124, narrowest: 30, aspect: 1.4, lettersAcross: 8, leastFont: 10.5 };
const MOST_LINES = 3;
/** More bundles than this go without a label, unless one of their links is down. */
const FEW_BUNDLES = 4;

export interface Folding {
  readonly groups: Groups;
  readonly closed: ReadonlySet<string>;
  readonly alarms: readonly Alarm[];
}

interface Setting {
  readonly positions: Positions;
  readonly unit: number;
  readonly countStations: boolean;
  emphasis(id: string, members: readonly Switch[]): string;
}

export const groupLabel = (name: string): string => (name === NO_DOMAIN ? 'No domain' : name);

/** By datapath ID: the closed domain that hides it. */
export function hiddenIn({ groups, closed }: Folding): Map<string, string> {
  return new Map([...closed].flatMap((name) => groups.get(name)?.map(({ dpid }) => [dpid, name] as const) ?? []));
}

function centresOf(groups: Groups, positions: Positions): Map<string, Point> {
  return new Map(
    [...groups].flatMap(([name, members]) => {
      const points = members.flatMap(({ dpid }) => positions.get(dpid) ?? []);
      const { left, right, top, bottom } = boxOf(points);
      return points.length > 0 ? [[name, { x: (left + right) / 2, y: (top + bottom) / 2 }] as const] : [];
    }),
  );
}

/** As wide as the two nearest domains leave room for, within what reads well on screen. */
function tileWidth(centres: readonly Point[], unit: number): number {
  let room = Number.POSITIVE_INFINITY;
  for (const a of centres)
    for (const b of centres)
      if (a !== b) room = Math.min(room, Math.max(Math.abs(a.x - b.x), TILE.aspect * Math.abs(a.y - b.y)));
  return Math.round(Math.max(TILE.narrowest * unit, Math.min(TILE.widest * unit, 0.88 * room)));
}

/** Counts by closed domain. A link between two counts in both. */
function tally({ links, stations }: Network, folding: Folding): Record<string, Map<string | undefined, unknown[]>> {
  const home = hiddenIn(folding);
  const homesOf = ({ a, b }: Link): (string | undefined)[] => [...new Set([home.get(a.dpid), home.get(b.dpid)])];
  const alarmed = folding.alarms.flatMap(({ subject: { type, id } }) => {
    if (type === 'link') return links.filter((link) => link.id === id).flatMap(homesOf);
    return type === 'switch' ? home.get(id) : type === 'domain' ? id : [];
  });
  return {
    down: groupBy(links.filter(({ state }) => state === 'down').flatMap(homesOf), (name) => name),
    busy: groupBy(links.filter(isBusy).flatMap(homesOf), (name) => name),
    alarms: groupBy(alarmed, (name) => name),
    stations: groupBy(stations, ({ at }) => home.get(at.dpid)),
  };
}

function tiles(network: Network, folding: Folding, setting: Setting): GraphElement[] {
  const centres = centresOf(folding.groups, setting.positions);
  const width = tileWidth([...centres.values()], setting.unit);
  const height = Math.round(width / TILE.aspect);
  const font = Math.max(TILE.leastFont * setting.unit, width / TILE.lettersAcross);
  const room = width - 3 * setting.unit;
  const tallies = tally(network, folding);
  return [...centres]
    .filter(([name]) => folding.closed.has(name))
    .map(([name, position]) => {
      const [id, members] = [`domain:${name}`, folding.groups.get(name) ?? []];
      const count = (what: string): number => tallies[what]?.get(name)?.length ?? 0;
      const told = (number: number, word: string): string[] => (number > 0 ? [`${number} ${word}`] : []);
      const faults = [
        ...told(members.filter(({ state }) => state === 'away').length, 'away'),
        ...told(count('down'), count('down') === 1 ? 'link down' : 'links down'),
      ];
      const warnings = [
        ...told(count('alarms'), count('alarms') === 1 ? 'alarm' : 'alarms'),
        ...told(members.filter(({ stale }) => stale).length, 'stale'),
        ...told(members.filter((one) => !isAttached(one)).length, 'unattached'),
        ...told(count('busy'), 'nearly full'),
        ...told(members.filter(({ avoid }) => avoid).length, 'drained'),
      ];
      const sizes = [
        plural(members.length, 'switch', 'switches'),
        ...(setting.countStations && count('stations') > 0 ? [plural(count('stations'), 'station')] : []),
      ];
      const lines = [...faults, ...warnings, ...sizes].slice(0, MOST_LINES);
      const caption = [fitted(groupLabel(name), font, room), ...lines.filter((line) => textWidth(line, font) <= room)]
        .slice(0, Math.max(1, Math.floor(height / font / 1.25)))
        .join('\n');
      const tone = classNames({ troubled: faults.length > 0, doubted: faults.length === 0 && warnings.length > 0 });
      return {
        data: { id, label: [groupLabel(name), ...lines].join('\n'), caption, width, height, font },
        classes: `tile closed ${tone} ${setting.emphasis(id, members)}`,
        position,
        pannable: true,
      };
    });
}

function bundles(links: readonly Link[], folding: Folding, positions: Positions): GraphElement[] {
  const home = hiddenIn(folding);
  const nodeOf = (dpid: string): string => (home.has(dpid) ? `domain:${home.get(dpid)}` : `switch:${dpid}`);
  const crossing = links.filter(
    ({ a, b }) => home.get(a.dpid) !== home.get(b.dpid) && positions.has(a.dpid) && positions.has(b.dpid),
  );
  const byEnds = groupBy(crossing, ({ a, b }) => [nodeOf(a.dpid), nodeOf(b.dpid)].sort().join(' '));
  return Array.from(byEnds, ([ends, members]) => {
    const [source, target] = ends.split(' ');
    const down = members.filter(({ state }) => state === 'down').length;
    const size = plural(members.length, 'link');
    return {
      data: {
        id: `bundle:${ends}`,
        source,
        target,
        label: down > 0 ? `${down} of ${size} down` : byEnds.size <= FEW_BUNDLES ? size : '',
        width: loadWidth(members.reduce((sum, link) => sum + linkRate(link), 0)),
      },
      classes: classNames({ bundle: true, closed: true, down: down > 0, busy: down === 0 && members.some(isBusy) }),
    };
  });
}

export function closedElements(network: Network, folding: Folding, setting: Setting): GraphElement[] {
  if (folding.closed.size === 0) return [];
  return [...tiles(network, folding, setting), ...bundles(network.links, folding, setting.positions)];
}

/** The domains that an element stands for: a tile or a frame for one, a bundle for those at its ends. */
export function domainsBehind(id: string): string[] {
  return Array.from(id.matchAll(/domain:(\S+)/g), ([, name = '']) => name);
}
