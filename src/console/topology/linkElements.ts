/** Links: their course, their state, and the load in each direction. */
import type { Link } from '../../api/v1/contract/network.ts';
import { formatBitRate } from '../ui/format.ts';
import { classNames, type GraphElement, shortened } from '../ui/graphElements.ts';
import { FULL_DETAIL } from './detail.ts';
import { type Berth, bends, loopTurn } from './geometry.ts';
import { SPACING } from './layout/graph.ts';
import { BUSY, laneWidth, linkRate, linkUse, loadWidth, UNUSED_WORDS } from './network.ts';
import { emphasis, type Placed, type Scene } from './scene.ts';
import { clamp, pitchOf } from './symbols.ts';

/** With more links than this, straight ones are drawn the cheapest way. */
const MANY_LINKS = 120;
/** Among many links, one longer than this recedes: it crosses much that it has nothing to do with. */
const LONG_LINK = 7.5 * SPACING;
/** In pixels: a shorter link has no room for what its ends send, and a much shorter one none for arrows. */
const ROOM_FOR = { rates: 330, ports: 150, lanes: 50 };
const LONGEST_PORT = 15;

interface Course {
  readonly bend: number;
  readonly many: boolean;
  readonly length: number;
  /** A switch at either end is drained. */
  readonly drained: boolean;
  /** A switch at either end is in view, and near enough to be more than a dot. */
  readonly near: boolean;
  /** Of the switch at its `a` end. */
  readonly berth?: Berth;
}

/** At each end: the port's name, and what it sends. */
function portData(link: Link, pixels: number): Partial<GraphElement['data']> {
  const words = (port: string, sent: number): string =>
    shortened(port, LONGEST_PORT) + (pixels >= ROOM_FOR.rates && laneWidth(sent) ? ` · ${formatBitRate(sent)}` : '');
  return { portA: words(link.a.portName, link.bitRateAToB), portB: words(link.b.portName, link.bitRateBToA) };
}

/** See `paintLanes`. */
function laneData({ bitRateAToB, bitRateBToA, speed }: Link, unit: number): Partial<GraphElement['data']> {
  const [forth, back] = [bitRateAToB, bitRateBToA].map((rate) => speed > 0 && rate / speed >= BUSY);
  const full = forth && back ? 'both' : forth ? 'forth' : back ? 'back' : undefined;
  return {
    forth: laneWidth(bitRateAToB),
    back: laneWidth(bitRateBToA),
    full,
    unit: unit * clamp(pitchOf({ unit }) / 90, 0.55, 1),
  };
}

function labelOf(link: Link, { near }: Course, { selection, endLabels }: Scene): string {
  const use = linkUse(link) ?? 0;
  if (link.state === 'down') return 'down';
  if (selection === `link:${link.id}` && !endLabels) return formatBitRate(linkRate(link));
  if (use >= BUSY) return `${Math.round(100 * use)}%`;
  return link.unused ? UNUSED_WORDS[link.unused] : (near && link.tunnel) || '';
}

function linkElement(link: Link, course: Course, scene: Scene): GraphElement {
  const { a, b } = link;
  const { bend, many, length, drained, near, berth } = course;
  const { unit, ports } = scene.detail ?? FULL_DETAIL;
  const [id, pixels] = [`link:${link.id}`, length / unit];
  const [down, loop, tunnel] = [link.state === 'down', a.dpid === b.dpid, link.tunnel !== undefined];
  const senders = scene.highlight?.links.get(link.id);
  const [atSource, atTarget] = scene.endLabels?.get(link.id) ?? [];
  const ordinary = !loop && !senders && !down && !link.unused && !drained;
  const shape = {
    loop,
    tunnel,
    bent: !loop && bend !== 0,
    plain: many && !near && ordinary && bend === 0 && !tunnel && atSource === undefined,
    long: many && length > LONG_LINK,
  };
  const state = {
    down,
    weighted: atSource !== undefined,
    ported: near && ports && pixels >= ROOM_FOR.ports,
    ...(drained && !down && { unused: true, avoided: true }),
    ...(link.unused && !down && { unused: true, [link.unused]: true }),
    adjacent: [a, b].some(({ dpid }) => scene.selection === `switch:${dpid}`),
    busy: !down && (linkUse(link) ?? 0) >= BUSY,
    forward: senders?.has(a.dpid),
    backward: !loop && senders?.has(b.dpid),
    flowing: senders && !down && scene.highlight?.motion !== undefined,
  };
  const lanes = near && ordinary && pixels >= ROOM_FOR.lanes;
  return {
    data: {
      id,
      source: `switch:${a.dpid}`,
      target: `switch:${b.dpid}`,
      label: labelOf(link, course, scene),
      width: loadWidth(lanes ? 0 : linkRate(link)),
      atSource,
      atTarget,
      bend: loop ? unit * (40 + 4 * bend) : bend,
      turn: loop ? loopTurn(berth) : undefined,
      ...(near && portData(link, pixels)),
      ...(lanes && laneData(link, unit)),
    },
    classes: `link ${classNames({ ...shape, ...state })} ${emphasis(scene, id, senders !== undefined)}`,
  };
}

/** `berthOf` has the switches that are near. */
export function linkElements(
  links: readonly Link[],
  placed: readonly Placed[],
  berthOf: ReadonlyMap<string, Berth>,
  scene: Scene,
): GraphElement[] {
  const positions = new Map(placed.map(({ each, at }) => [each.dpid, at]));
  const drained = new Set(placed.flatMap(({ each }) => (each.avoid ? each.dpid : [])));
  const drawn = links.filter(({ a, b }) => positions.has(a.dpid) && positions.has(b.dpid));
  const { far, unit } = scene.detail ?? FULL_DETAIL;
  const bendOf = bends(drawn, positions, far ? 1 : unit);
  return drawn.map((link) => {
    const ends = [link.a.dpid, link.b.dpid];
    const [from, to] = ends.map((dpid) => positions.get(dpid));
    const course = {
      bend: bendOf.get(link.id) ?? 0,
      many: links.length > MANY_LINKS,
      length: from && to ? Math.hypot(from.x - to.x, from.y - to.y) : 0,
      drained: ends.some((dpid) => drained.has(dpid)),
      near: ends.some((dpid) => berthOf.has(dpid)),
      berth: berthOf.get(link.a.dpid),
    };
    return linkElement(link, course, scene);
  });
}
