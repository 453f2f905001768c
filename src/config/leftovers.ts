/** What lies outside an object and is there for its sake. It goes with it, or it would fall on the next of that name. */
import { originName } from './origins.ts';
import type { Place } from './path.ts';
import { objectsOfKind } from './references.ts';
import { type Change, type ConfigReader, type Draft, listObjects, readObject, splitPath } from './tree.ts';

/**
 * The vBridges' interfaces that were made for the vLinks of a node, or of one of its interfaces, and hold the filters
 * that face it. One with a name of its own is the operator's, and keeps its filters.
 */
export function interfacesMadeFor(config: ConfigReader, place: Place): string[] {
  const node = place.kind === 'interface' ? place.within : place;
  if (node?.kind !== 'vexternal' && node?.kind !== 'vrouter') return [];
  return [...listObjects(config, node.parent, 'vlink')].flatMap(([name, link]) => {
    if (link.node !== node.id || (node !== place && link.node_interface !== place.id)) return [];
    const [bridge, face] = [`${node.parent},vbridge:${link.vbridge}`, `interface:${link.interface ?? name}`];
    const found = config.get(bridge, face);
    const names = [name, link.origin].map((one) => `interface:${one}`);
    return found && [face, originName(face, found)].some((one) => names.includes(one)) ? `${bridge},${face}` : [];
  });
}

/** Flowspace that a slice has handed on stays where it is, and nobody can take it back. */
export function endDelegations(draft: Draft, { kind, id }: Place): void {
  for (const { path, attributes } of kind === 'slice' ? [...objectsOfKind(draft, 'flowspace')] : []) {
    const { delegated_by, ...others } = attributes;
    if (delegated_by === id) draft.put(...splitPath(path), others);
  }
}

/** Of each new vLink that names no interface, and so gets one from before the job that has filters. */
export function inheritedFilters({ base }: Draft, changes: readonly Change[]): string[] {
  const touched = new Set(changes.map(({ parent }) => parent));
  return changes.flatMap(({ parent, name, before, after }) => {
    if (before || typeof after !== 'object' || !name.startsWith('vlink:') || after.interface) return [];
    const face = `${parent},vbridge:${after.vbridge},interface:${name.slice('vlink:'.length)}`;
    const filters = touched.has(face) ? [] : ['in', 'out'];
    return filters
      .filter((direction) => readObject(base, face, 'filter', direction))
      .map((direction) => `${parent},${name}: ${face},filter:${direction} was there already, and applies to it`);
  });
}
