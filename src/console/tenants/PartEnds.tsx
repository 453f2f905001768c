import { Fragment, type ReactNode } from 'react';
import { SelectLink } from '../topology/details/parts.tsx';
import { TrunkLink } from '../ui/links.tsx';
import { NamedPortLink } from '../ui/NamedPortLink.tsx';
import { jointsOf, type Part, vlanText } from './parts.ts';

function linksTo(nodes: readonly Part[], separator: string): ReactNode {
  return [...new Set(nodes)].map(({ id, name }, index) => (
    <Fragment key={id}>
      {index > 0 && separator}
      <SelectLink select={id}>{name}</SelectLink>
    </Fragment>
  ));
}

/** What a part joins: a switch port, a trunk, or other nodes. */
export function PartEnds({ part, parts }: { part: Part; parts: readonly Part[] }): ReactNode {
  if (part.kind === 'vexternal') {
    const { switch: dpid, port, trunk } = part.attributes;
    const vlan = vlanText(part.attributes);
    return (
      <>
        {dpid && port ? (
          <NamedPortLink dpid={dpid} port={port} />
        ) : trunk ? (
          <>
            trunk <TrunkLink name={trunk} />
          </>
        ) : (
          'no port'
        )}
        {vlan && ` · ${vlan}`}
      </>
    );
  }
  const joints = jointsOf(parts);
  const own = joints.find((joint) => joint.part.id === part.id);
  if (own) return linksTo([own.bridge, own.node], ' – ');
  const routed = joints.filter(({ node }) => node.kind === 'vrouter');
  return linksTo(
    routed.flatMap(({ bridge, node }) => (bridge.id === part.id ? node : node.id === part.id ? bridge : [])),
    ', ',
  );
}
