/** Switches and their names. `label` is what a switch is called; `caption` or `landmark` is what there is room to draw. */

import type { Link, Switch } from '../../api/v1/contract/network.ts';
import { classNames, fitted, type GraphElement, textWidth } from '../ui/graphElements.ts';
import { switchStanding } from '../ui/standing.ts';
import { FULL_DETAIL } from './detail.ts';
import type { Berth } from './geometry.ts';
import { LANDMARK_FONT, landmarks } from './landmarks.ts';
import { nameLines, withoutDomain, withoutHost } from './names.ts';
import { endsOf } from './network.ts';
import { emphasis, type Placed, parentOf, type Scene } from './scene.ts';
import type { Space } from './space.ts';
import { NAME, nameFont, switchSide } from './symbols.ts';

const WIDEST_LANDMARK = 100;
const NOTABLE = 1e6;

export interface Caption {
  readonly lines: readonly string[];
  /** Above the switch, or below. */
  readonly side: Berth['y'];
}

const stateOf = (each: Switch): string => (each.state === 'up' && each.avoid ? 'drained' : switchStanding(each));

function wordOf(each: Switch, scene: Scene): string[] {
  const word = scene.highlight?.marks?.get(`switch:${each.dpid}`)?.word ?? stateOf(each);
  return word === 'up' ? [] : [word];
}

/** Those that most deserve a name come first. */
export function byWeight(
  placed: readonly Placed[],
  links: readonly Link[],
  scene: Scene,
): (Placed & { weight: number })[] {
  const ends = endsOf(links);
  const weightOf = ({ dpid, state, avoid }: Switch): number => {
    if (scene.selection === `switch:${dpid}`) return 2 * NOTABLE;
    return state === 'away' || avoid || scene.highlight?.switches.has(dpid) ? NOTABLE : (ends.get(dpid)?.length ?? 0);
  };
  return placed.map((one) => ({ ...one, weight: weightOf(one.each) })).sort((a, b) => b.weight - a.weight);
}

/** By datapath ID: the names that are drawn from afar. A switch in a frame goes by the frame's name, unless it is notable. */
export function landmarksOf(placed: readonly Placed[], links: readonly Link[], scene: Scene): Map<string, string> {
  const { unit, rim } = scene.detail ?? FULL_DETAIL;
  const candidates = byWeight(placed, links, scene).flatMap(({ each, at, weight }) => {
    if (weight < NOTABLE && parentOf(each, scene)) return [];
    const name = fitted(each.name, LANDMARK_FONT, WIDEST_LANDMARK);
    const reach = (unit * textWidth(name, LANDMARK_FONT)) / 2;
    const cutOff = rim && weight < NOTABLE && (at.x - reach < rim.x1 || at.x + reach > rim.x2);
    return cutOff ? [] : { id: each.dpid, name, weight, ...at };
  });
  const named = landmarks(candidates, unit);
  return new Map(candidates.flatMap(({ id, name }) => (named.has(id) ? [[id, name]] : [])));
}

/** In pixels from a switch's centre to the end of its caption. */
export function captionReach(lines: number, { detail = FULL_DETAIL }: Scene): number {
  return switchSide(detail) / 2 + NAME.gap + NAME.line * lines;
}

/** By datapath ID. A name goes on the side that has fewer links, or else on the other, or else nowhere. */
export function captionsOf(
  weighed: readonly Placed[],
  berthOf: ReadonlyMap<string, Berth>,
  space: Space,
  scene: Scene,
): Map<string, Caption> {
  const font = nameFont(scene.detail ?? FULL_DETAIL);
  const roomed = weighed.map((one) => ({ ...one, room: space.widthAt(one.at) }));
  // All or none, so that like names stay alike.
  const brief = roomed.some(({ each, room }) => withoutDomain(each) !== each.name && textWidth(each.name, font) > room);
  const captions = new Map<string, Caption>();
  for (const { each, at, room } of roomed) {
    const notes = scene.notes?.(each.dpid, (line) => textWidth(line, font) <= room) ?? [];
    const whole = scene.frames?.has(each.dpid) ? withoutHost(each) : each.name;
    const name = nameLines(brief ? withoutDomain({ ...each, name: whole }) : whole, font, room);
    const own = berthOf.get(each.dpid)?.y ?? 1;
    const tries = [[...name, ...wordOf(each, scene), ...notes], name].flatMap((lines) =>
      [own, -own as Berth['y']].map((side) => ({ lines, side })),
    );
    const caption = tries.find(({ lines, side }) =>
      space.take(at, {
        width: Math.max(...lines.map((line) => textWidth(line, font))),
        near: side * captionReach(0, scene),
        far: side * captionReach(lines.length, scene),
      }),
    );
    if (caption) captions.set(each.dpid, caption);
  }
  return captions;
}

export function switchElement(
  { each, at }: Placed,
  { caption, landmark }: { caption?: Caption; landmark?: string },
  scene: Scene,
): GraphElement {
  const id = `switch:${each.dpid}`;
  const lit = scene.highlight?.switches.has(each.dpid);
  return {
    data: {
      id,
      parent: parentOf(each, scene),
      label: [each.name, ...wordOf(each, scene)].join('\n'),
      kind: scene.detail?.far ? undefined : 'switch',
      caption: caption?.lines.join('\n') ?? '',
      landmark,
    },
    classes: `switch ${stateOf(each)} ${classNames({ above: caption?.side === -1 })} ${emphasis(scene, id, lit)}`,
    position: at,
  };
}
