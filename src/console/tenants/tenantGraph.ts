/** A tenant as elements to draw. */

import type { Station } from '../../api/v1/contract/network.ts';
import type { Point } from '../topology/layout/graph.ts';
import { plural } from '../ui/format.ts';
import { classNames, fitted, type GraphElement, shortened, textWidth } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import { stationName } from '../ui/stationName.ts';
import { type Attachment, inUse } from './attachments.ts';
import { type Joint, jointsOf, PART_TITLES, type Part, vlanText } from './parts.ts';
import { policyTags } from './policyTags.ts';
import { BRIDGE_WIDTH, layOutTenant, ROUTER_WIDTH, STATION_WIDTH, stationsOf, TALL_ROW } from './tenantLayout.ts';

const MOST_STATIONS = 2;
const MARKS = { added: '+ ', changed: '~ ', removed: '− ' };

/** What is drawn, from the most to the least: vExternals with their ports, with only their names, and without stations. */
export const FULLNESS = ['ports', 'names', 'bare'] as const;

export interface Scene {
  readonly parts: readonly Part[];
  readonly stations: readonly Station[];
  readonly switchName: (dpid: string) => string;
  readonly attachments?: readonly Attachment[];
  readonly selection: string;
  /** The IDs of the nodes that stand out; the others fade. */
  readonly lit?: ReadonlySet<string>;
  /** Dragging from a node draws a vLink. */
  readonly linkable?: boolean;
  /** Up to this width, vBridges stand side by side. */
  readonly room?: number;
  readonly fullness?: (typeof FULLNESS)[number];
  /** The tenant's colour. */
  readonly hue?: number;
}

function labelOf(part: Part, { switchName, fullness = 'ports' }: Scene): string {
  // Neutron names all by UUID, and has what people call it as the description.
  const title = (part.noun && part.attributes.description) || part.name;
  if (part.kind === 'vrouter') return fitted(title, 14, ROUTER_WIDTH - 20);
  if (part.kind !== 'vexternal') return fitted(title, 14, BRIDGE_WIDTH - 32);
  const { switch: dpid, port, trunk, additional_info: [where] = [] } = part.attributes;
  if (part.noun) {
    const place = fullness === 'ports' && (dpid ? switchName(dpid) : where);
    return [shortened(title, 20), place && shortened(place, 22)].filter(Boolean).join(':  ');
  }
  const place =
    dpid && port
      ? [shortened(switchName(dpid), 16), shortened(port, 15)]
      : [trunk ? `trunk ${shortened(trunk, 16)}` : 'no port'];
  if (fullness !== 'ports') return part.generatedBy ? place.join(' · ') : shortened(part.name, 14);
  const name = part.generatedBy ? 'VLAN map' : shortened(part.name, 16);
  return `${name}:  ${[...place, vlanText(part.attributes)].filter(Boolean).join(' · ')}`;
}

/** What a screen reader says of a node. */
export function inWords(part: Part, { switchName }: Scene): string {
  const { switch: dpid, port, trunk } = part.kind === 'vexternal' ? part.attributes : {};
  const place = dpid && port ? `on ${switchName(dpid)} ${port}` : trunk && `on trunk ${trunk}`;
  const vlan = part.kind === 'vexternal' && vlanText(part.attributes);
  const state = [part.fault && 'fault', part.staged && 'staged'];
  return [`${part.noun ?? PART_TITLES[part.kind]} ${part.name}`, place, vlan, ...state].filter(Boolean).join(', ');
}

function emphasis(scene: Scene, ...ends: string[]): string {
  const lit = ends.every((id) => scene.lit?.has(id));
  return classNames({ lit, faded: scene.lit && !lit });
}

function stateOf({ id, staged, fault }: Part, { selection }: Scene): string {
  return classNames({
    fault: fault !== undefined,
    staged: staged !== undefined,
    removed: staged === 'removed',
    selected: id === selection,
  });
}

function nodeElement(part: Part, position: Point | undefined, width: number, scene: Scene): GraphElement {
  const mark = part.staged ? MARKS[part.staged] : part.fault ? '! ' : '';
  const generated = part.generatedBy !== undefined;
  const linkable = scene.linkable && !generated && part.staged !== 'removed';
  return {
    data: {
      id: part.id,
      label: mark + labelOf(part, scene),
      hue: scene.hue,
      width: { vbridge: BRIDGE_WIDTH, vrouter: ROUTER_WIDTH, vexternal: width, vlink: 0 }[part.kind],
    },
    classes: `${part.kind} ${classNames({ generated, linkable })} ${stateOf(part, scene)} ${emphasis(scene, part.id)}`,
    position,
    pannable: !linkable,
  };
}

function jointElement({ bridge, node, part }: Joint, scene: Scene): GraphElement {
  const kind = node.kind === 'vrouter' ? 'vlink routed' : 'vlink bridged';
  const own = part.kind === 'vlink';
  return {
    data: { id: own ? part.id : `to-${part.id}`, source: bridge.id, target: node.id, label: part.address ?? '' },
    classes: `${kind} ${own ? stateOf(part, scene) : 'generated'} ${emphasis(scene, bridge.id, node.id)}`,
  };
}

function stationElements(
  external: string,
  stations: readonly Station[],
  at: Point,
  side: number,
  scene: Scene,
): GraphElement[] {
  const source = `vexternal:${external}`;
  const folded = stations.length > MOST_STATIONS;
  const entries = folded
    ? [{ id: stationsOf(external), label: plural(stations.length, 'station') }]
    : stations.map((station) => ({ id: `station:${station.id}`, label: shortened(stationName(station), 17) }));
  return entries.flatMap(({ id, label }, index) => {
    const light = emphasis(scene, folded ? source : id);
    return [
      {
        data: { id, label, kind: 'station', hue: scene.hue },
        classes: `${classNames({ station: true, left: side < 0, selected: id === scene.selection })} ${light}`,
        position: { x: at.x - side * (STATION_WIDTH / 2 - 6), y: at.y + 19 * (index - (entries.length - 1) / 2) },
        pannable: true,
      },
      { data: { id: `to-${id}`, source, target: id }, classes: `attachment ${light}` },
    ];
  });
}

export function tenantElements(scene: Scene): GraphElement[] {
  const { parts, room = 0 } = scene;
  const nodes = parts.filter(({ kind }) => kind !== 'vlink');
  const width = 16 + nodes.reduce((most, part) => Math.max(most, textWidth(labelOf(part, scene), 13)), 0);
  const tagged = scene.attachments?.some((each) => inUse(each) && each.owners[0]?.startsWith('vexternal:'));
  const positions = layOutTenant(parts, width, room, tagged ? TALL_ROW : undefined);
  const stations = [...groupBy(scene.stations, ({ vexternal }) => vexternal)].flatMap(([external, behind]) => {
    const at = positions.get(stationsOf(external));
    const side = Math.sign((at?.x ?? 0) - (positions.get(`vexternal:${external}`)?.x ?? 0));
    return at && scene.fullness !== 'bare' ? stationElements(external, behind, at, side, scene) : [];
  });
  const drawn = nodes.map((part) => nodeElement(part, positions.get(part.id), width, scene));
  return [
    ...drawn,
    ...policyTags(scene.attachments ?? [], drawn, scene.selection),
    ...jointsOf(parts).map((joint) => jointElement(joint, scene)),
    ...stations,
  ];
}
