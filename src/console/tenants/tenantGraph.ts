/** A tenant as a picture: each vBridge with its vExternals beside it, and their stations beyond those. */
import type { Station } from '../../api/v1/contract/network.ts';
import type { Point, Positions } from '../topology/layout/graph.ts';
import { sideBySide } from '../topology/layout/pack.ts';
import { plural } from '../ui/format.ts';
import { classNames, fitted, type GraphElement, shortened, textWidth } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import { stationName } from '../ui/stationName.ts';
import { type Part, vlanText } from './parts.ts';

const ROW = 42;
const BRIDGE_WIDTH = 112;
const STATION_WIDTH = 84;
const GAP = 44;
/** With more vExternals than this, half go on the vBridge's other side. */
const ONE_SIDE = 8;
const MOST_STATIONS = 2;

interface Scene {
  readonly parts: readonly Part[];
  readonly stations: readonly Station[];
  readonly switchName: (dpid: string) => string;
  readonly selection: string;
  /** Up to this width, vBridges stand side by side. */
  readonly room?: number;
}

const stationsOf = (external: string): string => `stations:${external}`;

/** Each vExternal keeps room for stations, so that one arriving moves nothing. */
function cluster(hub: string | undefined, externals: readonly string[], width: number): Positions {
  const rows = externals.length > ONE_SIDE ? Math.ceil(externals.length / 2) : externals.length;
  const positions = new Map<string, Point>(hub ? [[hub, { x: 0, y: (Math.max(0, rows - 1) * ROW) / 2 }]] : []);
  externals.forEach((name, index) => {
    const [side, y] = [index < rows ? 1 : -1, (index % rows) * ROW];
    positions.set(`vexternal:${name}`, { x: side * (BRIDGE_WIDTH / 2 + GAP + width / 2), y });
    positions.set(stationsOf(name), { x: side * (BRIDGE_WIDTH / 2 + 1.6 * GAP + width + STATION_WIDTH / 2), y });
  });
  return positions;
}

function layOutTenant({ parts, room = 0 }: Scene, width: number): Positions {
  const bridges = parts.filter(({ kind }) => kind === 'vbridge').map(({ id }) => id);
  const links = parts.filter((part) => part.kind === 'vlink');
  // A link that stays outranks one that the tray removes.
  links.sort((a, b) => Number(b.staged === 'removed') - Number(a.staged === 'removed'));
  const hubOf = new Map(links.map(({ attributes }) => [attributes.node, `vbridge:${attributes.vbridge}`]));
  const externals = parts.filter(({ kind }) => kind === 'vexternal').map(({ name }) => name);
  const byHub = groupBy(externals, (name) => bridges.find((bridge) => bridge === hubOf.get(name)));
  const clusters = [...bridges, undefined].map((hub) => cluster(hub, byHub.get(hub) ?? [], width));
  return sideBySide(
    clusters.filter(({ size }) => size > 0),
    { x: 160, y: 1.4 * ROW },
    room,
  );
}

function labelOf(part: Part, { switchName }: Scene): string {
  if (part.kind !== 'vexternal') return fitted(part.name, 14, BRIDGE_WIDTH - 32);
  const { switch: dpid, port } = part.attributes;
  const place =
    dpid && port ? [shortened(switchName(dpid), 13), shortened(port, 15), vlanText(part.attributes)] : ['no port'];
  return `${shortened(part.name, 16)}:  ${place.filter(Boolean).join(' · ')}`;
}

const MARKS = { added: '+ ', changed: '~ ', removed: '− ' };

function classesOf({ id, kind, staged, fault }: Part, selection: string): string {
  return classNames({
    [kind]: true,
    fault: fault !== undefined,
    staged: staged !== undefined,
    removed: staged === 'removed',
    selected: id === selection,
  });
}

function nodeElement(part: Part, position: Point | undefined, width: number, scene: Scene): GraphElement {
  const mark = part.staged ? MARKS[part.staged] : part.fault ? '! ' : '';
  const data = {
    id: part.id,
    label: mark + labelOf(part, scene),
    width: part.kind === 'vbridge' ? BRIDGE_WIDTH : width,
  };
  return { data, classes: classesOf(part, scene.selection), position, pannable: true };
}

function stationElements(external: string, stations: readonly Station[], at: Point, selection: string): GraphElement[] {
  const entries =
    stations.length > MOST_STATIONS
      ? [{ id: stationsOf(external), label: plural(stations.length, 'station') }]
      : stations.map((station) => ({ id: `station:${station.id}`, label: shortened(stationName(station), 17) }));
  return entries.flatMap(({ id, label }, index) => [
    {
      data: { id, label, width: Math.max(STATION_WIDTH, 14 + textWidth(label, 12)) },
      classes: classNames({ station: true, selected: id === selection }),
      position: { x: at.x, y: at.y + 21 * (index - (entries.length - 1) / 2) },
      pannable: true,
    },
    { data: { id: `to-${id}`, source: `vexternal:${external}`, target: id }, classes: 'attachment' },
  ]);
}

export function tenantElements(scene: Scene): GraphElement[] {
  const { parts, selection } = scene;
  const nodes = parts.filter(({ kind }) => kind !== 'vlink');
  const width = 36 + nodes.reduce((most, part) => Math.max(most, textWidth(labelOf(part, scene), 13)), 0);
  const positions = layOutTenant(scene, width);
  const idOf = new Map(nodes.map(({ name, id }) => [name, id]));
  const links = parts.flatMap((part): GraphElement[] => {
    if (part.kind !== 'vlink') return [];
    const [source, target] = [idOf.get(part.attributes.vbridge), idOf.get(part.attributes.node)];
    return source && target ? [{ data: { id: part.id, source, target }, classes: classesOf(part, selection) }] : [];
  });
  const stations = [...groupBy(scene.stations, ({ vexternal }) => vexternal)].flatMap(([external, behind]) => {
    const at = positions.get(stationsOf(external));
    return at ? stationElements(external, behind, at, selection) : [];
  });
  return [...nodes.map((part) => nodeElement(part, positions.get(part.id), width, scene)), ...links, ...stations];
}
