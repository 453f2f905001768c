/** Stations and uplinks, in a column beyond their switch's name. Where they have no room, they fold into a count. */

import type { Station, Switch } from '../../api/v1/contract/network.ts';
import { formatCount, plural } from '../ui/format.ts';
import { classNames, fitted, type GraphElement, textWidth } from '../ui/graphElements.ts';
import { stationHome, stationName } from '../ui/stationName.ts';
import { FULL_DETAIL } from './detail.ts';
import { type Attached, fold, MOST_EACH } from './fold.ts';
import type { Berth } from './geometry.ts';
import { uplinkId } from './network.ts';
import { emphasis, type Placed, parentOf, type Scene } from './scene.ts';
import type { Space } from './space.ts';
import { captionReach } from './switchElements.ts';
import { STATION } from './symbols.ts';

/** From the end of a switch's name to the line that leads to its stations, and on to the first. */
const LEAD = 4;
const SYMBOL = STATION.side + STATION.gap;
/** An address that is cut to less than this says nothing. */
const LEAST_CUT = 84;

interface Entry {
  readonly id: string;
  readonly label: string;
  readonly caption: string;
  readonly tenant?: string;
  readonly station?: Station;
  /** Of uplinks: whether one is down. */
  readonly uplink?: { readonly down: boolean };
}

export interface Column extends Placed {
  readonly stations: readonly Station[];
  readonly berth: Berth;
  /** How many lines of the switch's name stand on the stations' side. */
  readonly lines: number;
  /** Stations may be drawn that are not lit. */
  readonly open: boolean;
  /** In pixels from the switch's centre: where the column must end. */
  readonly reach?: number;
}

const MOST_UPLINKS = 2;

function uplinkEntries({ dpid, uplinks = [] }: Switch, most: number, room: number): Entry[] {
  const entry = (id: string, lines: string[], down: boolean): Entry => ({
    id,
    label: lines.join('\n'),
    caption: lines.map((line) => fitted(line, STATION.font, Math.max(room, LEAST_CUT))).join('\n'),
    uplink: { down },
  });
  if (uplinks.length <= most)
    return uplinks.map((one) => {
      const down = one.state === 'down';
      return entry(uplinkId(dpid, one), [one.portName, down ? 'down' : (one.tunnel ?? 'uplink')], down);
    });
  const down = uplinks.filter(({ state }) => state === 'down').length;
  return [
    entry(`uplinks:${dpid}`, [plural(uplinks.length, 'uplink'), ...(down > 0 ? [`${down} down`] : [])], down > 0),
  ];
}

function entriesOf({ each, stations }: Column, { shown, folded }: Attached, room: number, scene: Scene): Entry[] {
  const entries = shown.map((station): Entry => {
    const label = fitted(stationName(station), STATION.font, Math.min(STATION.widest, Math.max(room, LEAST_CUT)));
    const home = fitted(stationHome(station), STATION.font, Math.max(room, textWidth(label, STATION.font)));
    return { id: `station:${station.id}`, label, caption: `${label}\n${home}`.trim(), tenant: station.vtn, station };
  });
  if (folded === 0 || scene.stations === 'hidden') return entries;
  const label = shown.length > 0 ? `${formatCount(folded)} more` : plural(folded, 'station');
  const caption = textWidth(label, STATION.font) <= room ? label : formatCount(folded);
  const [tenant, another] = new Set(stations.map(({ vtn }) => vtn));
  return [...entries, { id: `stations:${each.dpid}`, label, caption, tenant: another ? undefined : tenant }];
}

const widthOf = (entries: readonly Entry[]): number =>
  SYMBOL +
  Math.max(...entries.flatMap(({ caption }) => caption.split('\n').map((line) => textWidth(line, STATION.font))));

export function stationElements(column: Column, space: Space, scene: Scene): GraphElement[] {
  const { each, at, stations, berth, open, reach = Number.POSITIVE_INFINITY } = column;
  const { highlight, detail: { unit } = FULL_DETAIL } = scene;
  const room = space.widthAt(at);
  const turn = captionReach(column.lines, scene) + LEAD;
  const asideOf = (entries: readonly Entry[]): number => berth.x * (widthOf(entries) / 2 + 6);
  const takes = (entries: readonly Entry[], anyway = false): boolean => {
    const [near, far] = [berth.y * turn, berth.y * (turn + STATION.row * entries.length)];
    return (
      entries.length > 0 &&
      (anyway || Math.abs(far) <= reach) &&
      space.take(at, { width: widthOf(entries), near, far, aside: asideOf(entries) }, anyway)
    );
  };
  const entriesFor = (most: number, uplinks: number): Entry[] => [
    ...entriesOf(column, fold(stations, most, highlight?.stations), room - SYMBOL, scene),
    ...uplinkEntries(each, uplinks, room - SYMBOL),
  ];
  const [all, few] = [entriesFor(open ? MOST_EACH : 0, MOST_UPLINKS), entriesFor(0, 1)];
  const entries = widthOf(all) <= room && takes(all) ? all : takes(few, few[0]?.station !== undefined) ? few : [];
  const x = at.x + unit * (asideOf(entries) - (widthOf(entries) - STATION.side) / 2);

  return entries.flatMap(({ id, label, caption, tenant, station, uplink }, index): GraphElement[] => {
    const lit = station && highlight?.stations.has(station.id);
    const hue = tenant ? scene.hueOf?.(tenant) : undefined;
    const kind = uplink ? 'uplink' : 'station';
    const { from, to } = highlight?.motion ?? {};
    const flow = { flowing: station && [from, to].includes(station.id), inward: station && from === station.id };
    return [
      {
        data: { id, parent: parentOf(each, scene), label, caption, kind, hue },
        classes: `${kind} ${classNames({ count: !station && !uplink, down: uplink?.down, stale: each.stale })} ${emphasis(scene, id, lit)}`,
        position: { x, y: at.y + berth.y * unit * (turn + 1 + STATION.row * (index + 0.5)) },
        pannable: true,
      },
      {
        data: { id: `to-${id}`, source: `switch:${each.dpid}`, target: id, turn: unit * turn },
        classes: `attachment ${classNames(flow)} ${emphasis(scene, `to-${id}`, lit)}`,
      },
    ];
  });
}
