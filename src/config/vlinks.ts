/** What must hold between a VTN's nodes, their interfaces and the vLinks that join them. */
import { JobError } from './errors.ts';
import { separateOrigins } from './origins.ts';
import type { Place } from './path.ts';
import type { Attributes } from './schema.ts';
import { type Change, type ConfigReader, type Draft, listObjects, readObject } from './tree.ts';

const NODE_KINDS = ['vbridge', 'vrouter', 'vexternal'] as const;
type NodeKind = (typeof NODE_KINDS)[number];

/** Deleting a node or an interface takes the vLinks that end on it, and its place in the DHCP relay. */
export function removeAttachedLinks(draft: Draft, place: Place): void {
  const node = place.kind === 'interface' ? place.within : place;
  if (!node || !NODE_KINDS.some((kind) => kind === node.kind)) return;
  const relay =
    node.kind === 'vrouter' && node !== place ? readObject(draft, node.parent, 'vrouter', node.id) : undefined;
  if (relay?.dhcp_interfaces) {
    draft.put(node.parent, node.name, {
      ...relay,
      dhcp_interfaces: relay.dhcp_interfaces.filter((name) => name !== place.id),
    });
  }
  const endsHere = (name: string, face?: string): boolean => name === node.id && (node === place || face === place.id);
  for (const [name, link] of listObjects(draft, node.parent, 'vlink')) {
    if (endsHere(link.vbridge, link.interface) || endsHere(link.node, link.node_interface)) {
      draft.put(node.parent, `vlink:${name}`, undefined);
    }
  }
}

/** Checks a VTN's vLinks, and makes the interfaces that they leave out. */
export function completeLinks(draft: Draft, vtn: string): void {
  const kinds = nodeKinds(draft, vtn);
  const taken = new Map<string, string>();
  const made: Change[] = [];
  const links = listObjects(draft, vtn, 'vlink');
  // A renamed vLink keeps its interfaces, so the next one of its old name needs others.
  const kept = new Set(
    [...links.values()].flatMap((link) =>
      link.origin ? [`${link.vbridge},${link.interface}`, `${link.node},${link.node_interface}`] : [],
    ),
  );
  const nameFor = (link: string, node: string, path: string): string => {
    if (!kept.has(`${node},${link}`)) return link;
    for (let number = 2; ; number++) {
      const name = `${link.slice(0, 56)}_${number}`;
      if (!draft.get(path, `interface:${name}`)) return name;
    }
  };

  const attach = (link: string, node: string, given: string | undefined, bridgeEnd: boolean): string => {
    const place = `${vtn},vlink:${link}`;
    const kind = kinds.get(node);
    if (!kind) throw new JobError(place, `${vtn} has no node named '${node}'`, 'missing');
    if (bridgeEnd && kind !== 'vbridge') throw new JobError(place, `'${node}' is not a vBridge`);
    if (!bridgeEnd && kind === 'vbridge') throw new JobError(place, 'a vLink cannot join two vBridges');
    const path = `${vtn},${kind}:${node}`;
    const [only] = kind === 'vexternal' ? listObjects(draft, path, 'interface').keys() : [];
    const name = given ?? only ?? nameFor(link, node, path);
    const face = `${path},interface:${name}`;
    if (!draft.get(path, `interface:${name}`)) {
      if (given) throw new JobError(place, `there is no ${face}`, 'missing');
      draft.put(path, `interface:${name}`, {});
      made.push({ parent: path, name: `interface:${name}`, after: {} });
    }
    const other = taken.get(face);
    if (other) throw new JobError(place, `${face} already has vlink:${other}`);
    taken.set(face, link);
    return name;
  };

  for (const [name, link] of links) {
    const complete: Attributes<'vlink'> = {
      ...link,
      interface: attach(name, link.vbridge, link.interface, true),
      node_interface: attach(name, link.node, link.node_interface, false),
    };
    if (!link.interface || !link.node_interface) draft.put(vtn, `vlink:${name}`, complete);
  }
  separateOrigins(draft, made);
  for (const name of listObjects(draft, vtn, 'vexternal').keys()) {
    const path = `${vtn},vexternal:${name}`;
    if (listObjects(draft, path, 'interface').size > 1) throw new JobError(path, 'a vExternal has only one interface');
  }
}

function nodeKinds(config: ConfigReader, vtn: string): Map<string, NodeKind> {
  const kinds = new Map<string, NodeKind>();
  for (const kind of NODE_KINDS) {
    for (const name of listObjects(config, vtn, kind).keys()) {
      const other = kinds.get(name);
      if (other) throw new JobError(`${vtn},${kind}:${name}`, `${other}:${name} has the same name`, 'exists');
      kinds.set(name, kind);
    }
  }
  return kinds;
}
