/** Links: their course, their state, and the load in each direction. */
import { isUnchecked } from '../../api/v1/contract/blind-spots.ts';
import type { Link } from '../../api/v1/contract/network.ts';
import { formatBitRate } from '../ui/format.ts';
import { classNames, type GraphElement, shortened, textWidth } from '../ui/graphElements.ts';
import { isPatch, linkStanding } from '../ui/standing.ts';
import { FULL_DETAIL } from './detail.ts';
import { type Berth, bends, loopTurn } from './geometry.ts';
import { SPACING } from './layout/graph.ts';
import { meshOf } from './mesh.ts';
import { BUSY, isBusy, laneWidth, linkRate, linkUse, loadWidth, UNUSED_WORDS } from './network.ts';
import { emphasis, type Placed, type Scene } from './scene.ts';
import { clamp, PORT, pitchOf } from './symbols.ts';

/** With more links than this, straight ones are drawn the cheapest way. */
const MANY_LINKS = 120;
/** Among many links, one longer than this recedes: it crosses much that it has nothing to do with. */
const LONG_LINK = 7.5 * SPACING;
/** In pixels: a shorter link has no room for what its ends send, and a much shorter one none for arrows. */
const ROOM_FOR = { rates: 330, ports: 150, kind: 76, lanes: 50 };
/** On an observed network, more tunnels than this cross each other, and their labels would meet. */
const FEW_TUNNELS = 3;
const LONGEST_PORT = 15;
/** In pixels, what a link needs beside its ports' names: half of each switch, the offsets, and its own label. */
const BESIDE_PORTS = 30 + 2 * PORT.offset + 64;

interface Course {
  readonly bend: number;
  readonly many: boolean;
  /** It is one of so many tunnels that each is narrow, and has no label. */
  readonly meshed: boolean;
  readonly length: number;
  /** A switch at either end is drained. */
  readonly drained: boolean;
  /** A switch at either end is in view, and near enough to be more than a dot. */
  readonly near: boolean;
  /** Of the switch at its `a` end. */
  readonly berth?: Berth;
}

/** At each end: the port's name, and what it sends. A tunnel has a label of its own between them, so they may not fit. */
function portData(link: Link, pixels: number): Partial<GraphElement['data']> {
  const labels = (rated: boolean): string[] =>
    [link.bitRateAToB, link.bitRateBToA].map(
      (sent, index) =>
        shortened((index ? link.b : link.a).portName, LONGEST_PORT) +
        (rated && laneWidth(sent) ? ` · ${formatBitRate(sent)}` : ''),
    );
  const fit = (texts: string[]): boolean =>
    !(link.tunnel || link.observed) || texts.every((text) => 2 * textWidth(text, PORT.font) + BESIDE_PORTS <= pixels);
  const [portA, portB] = [labels(pixels >= ROOM_FOR.rates), labels(false)].find(fit) ?? [];
  return portA === undefined ? {} : { portA, portB };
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

/** What an observed link is, and whether anything has checked it. Its look says the same where there is no room. */
function kindWords(link: Link, pixels: number): string {
  if (!link.observed) return link.tunnel ?? '';
  if (pixels < ROOM_FOR.kind) return '';
  const standing = linkStanding(link);
  return link.tunnel ? `${link.tunnel}\n${standing === 'up' ? 'BFD up' : standing}` : 'patch';
}

function labelOf(
  link: Link,
  { near, meshed, length }: Course,
  { selection, endLabels, detail, highlight }: Scene,
): string {
  const use = linkUse(link) ?? 0;
  if (link.state === 'down') return link.bfd === 'down' && link.carrier === 'up' ? 'BFD down' : 'down';
  if (selection === `link:${link.id}` && !endLabels) return formatBitRate(linkRate(link));
  if (use >= BUSY) return `${Math.round(100 * use)}%`;
  if (link.unused) return UNUSED_WORDS[link.unused];
  const faded = link.observed && highlight && !highlight.links.has(link.id);
  return near && !meshed && !faded ? kindWords(link, length / (detail ?? FULL_DETAIL).unit) : '';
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
    patch: isPatch(link),
    meshed: course.meshed,
    bent: !loop && bend !== 0,
    plain: many && !near && ordinary && bend === 0 && !tunnel && atSource === undefined,
    long: many && length > LONG_LINK,
  };
  const state = {
    down,
    unchecked: isUnchecked(link),
    stale: link.stale && !down,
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
  const mesh = meshOf(links);
  const chosen = new Set(
    placed.flatMap(({ each: { dpid, host } }) =>
      [`switch:${dpid}`, `host:${host}`].includes(scene.selection) ? dpid : [],
    ),
  );
  const matters = (link: Link): boolean =>
    link.state === 'down' ||
    isBusy(link) ||
    chosen.has(link.a.dpid) ||
    chosen.has(link.b.dpid) ||
    scene.selection === `link:${link.id}` ||
    Boolean(scene.highlight?.links.has(link.id));
  const drawn = links.filter(
    (link) => positions.has(link.a.dpid) && positions.has(link.b.dpid) && (!mesh.has(link.id) || matters(link)),
  );
  const crowded = links.some(({ observed }) => observed) && links.filter(({ tunnel }) => tunnel).length > FEW_TUNNELS;
  const { far, unit } = scene.detail ?? FULL_DETAIL;
  const bendOf = bends(drawn, positions, far ? 1 : unit);
  return drawn.map((link) => {
    const ends = [link.a.dpid, link.b.dpid];
    const [from, to] = ends.map((dpid) => positions.get(dpid));
    const course = {
      bend: bendOf.get(link.id) ?? 0,
      many: links.length - mesh.size > MANY_LINKS,
      meshed: crowded && link.tunnel !== undefined,
      length: from && to ? Math.hypot(from.x - to.x, from.y - to.y) : 0,
      drained: ends.some((dpid) => drained.has(dpid)),
      near: ends.some((dpid) => berthOf.has(dpid)),
      berth: berthOf.get(link.a.dpid),
    };
    return linkElement(link, course, scene);
  });
}
