/** An OVN tenant as the parts that the graph draws. */
import type { Tenant } from '../../../api/v1/contract/network.ts';
import { compareText, plural } from '../../ui/format.ts';
import { groupBy } from '../../ui/groupBy.ts';
import { jointsOf, type Part, type PartKind, routerFault } from '../parts.ts';

const NOUNS = { vbridge: 'Logical switch', vrouter: 'Router', vexternal: 'Port', vlink: 'Link' } as const;

/** The graph has room for about so many ports. The table has them all. */
const MOST_PORTS = 24;

function common<K extends PartKind>(kind: K, name: string): { kind: K } & Pick<Part, 'name' | 'id' | 'path' | 'noun'> {
  return { kind, name, id: `${kind}:${name}`, path: '', noun: NOUNS[kind] };
}

export function ovnParts({ vbridges, vrouters, vexternals, vlinks }: Tenant): Part[] {
  const addresses = new Map(vrouters.flatMap(({ interfaces }) => interfaces.map((one) => [one.name, one.address])));
  return [
    ...vbridges
      .toSorted((a, b) => compareText(a.name, b.name))
      .map(({ name, description, interfaces, presence }) => ({
        ...common('vbridge', name),
        // One without ports stands in for a link or a shared switch, and its description is no name for it.
        attributes: { description: interfaces.length > 0 ? description : undefined },
        switches: presence.map(({ dpid }) => dpid),
      })),
    ...vrouters.map((router) => ({
      ...common('vrouter', router.name),
      attributes: { description: router.description },
      fault: routerFault(router),
    })),
    ...vexternals.map(({ name, fault, interfaces: _, ...attributes }) => ({
      ...common('vexternal', name),
      attributes,
      fault: fault && `it ${fault}`,
      switches: attributes.switch ? [attributes.switch] : [],
    })),
    ...vlinks.map(({ name, ...attributes }) => ({
      ...common('vlink', name),
      attributes,
      address: addresses.get(name),
    })),
  ];
}

/** Of a switch with many ports: the selected one, then faulty ones, and one part for the rest, which selects the switch. */
export function foldPorts(parts: readonly Part[], selection = ''): readonly Part[] {
  const joints = jointsOf(parts).filter(({ node }) => node.noun && node.kind === 'vexternal');
  if (joints.length <= MOST_PORTS) return parts;
  const bySwitch = groupBy(joints, ({ bridge }) => bridge.name);
  const share = Math.max(0, Math.floor(MOST_PORTS / 2 / bySwitch.size) - 1);
  const hidden = new Set<Part>();
  const rests = [...bySwitch].flatMap(([vbridge, own]): Part[] => {
    const others = own.filter(({ node }) => node.id !== selection);
    const rest = others.sort((a, b) => Number(!a.node.fault) - Number(!b.node.fault)).slice(share);
    if (rest.length < 2) return [];
    for (const { node, part } of rest) hidden.add(node).add(part);
    const name = `ports of ${vbridge}`;
    const faulty = rest.filter(({ node }) => node.fault).length;
    const description = plural(rest.length, rest.length < own.length ? 'more port' : 'port');
    const fault = faulty > 0 ? `${faulty} of them ${faulty === 1 ? 'has' : 'have'} a fault` : undefined;
    return [
      { ...common('vexternal', name), id: `rest:vbridge:${vbridge}`, attributes: { description }, fault },
      { ...common('vlink', name), attributes: { vbridge, node: name } },
    ];
  });
  return [...parts.filter((part) => !hidden.has(part)), ...rests];
}
