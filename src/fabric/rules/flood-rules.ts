/** How a broadcast that has come along the tree leaves by a vBridge's ports. */
import { type Action, type Dpid, PORT } from '../../openflow/model.ts';
import type { Endpoint } from '../network.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import { tableOf } from '../tables.ts';
import { tallies } from '../tallies.ts';
import { type Attachment, type Bridge, switchesOf, type Tenant } from '../tenant/model.ts';
import { CASTS, dress, type Fields, noted, onVlan, output, placedOn, rulesFor, WATCH } from './vocabulary.ts';

interface Copy {
  readonly attachment: Attachment;
  readonly port: number;
}

/**
 * A switch sends nothing back out of the port that it came in by, which is all that most ports need. Not so a trunk,
 * whose other members must stay silent too, nor a port with a second VLAN in the vBridge, which must get its copy.
 */
export function hasOwnSpread({ attachments }: Bridge, source: Attachment, { dpid, port }: Endpoint): boolean {
  const sharesPort = (other: Attachment): boolean =>
    other !== source && other.members.some((end) => end.dpid === dpid && end.port === port);
  return source.trunk !== undefined || attachments.some(sharesPort);
}

export function floodRules(tenant: Tenant, bridge: Bridge): Placement[] {
  return switchesOf(bridge.attachments.flatMap(({ members }) => members)).flatMap((dpid) => {
    const copies = copiesOn(bridge, dpid);
    const spread = (priority: number, fields: Fields, source?: Attachment, inPort?: number): GeneratedRule[] =>
      spreadRules(
        tenant,
        bridge,
        priority,
        fields,
        copies.filter(({ attachment }) => attachment !== source),
        inPort,
      );
    const rules = [
      ...spread(10, onVlan(bridge.tag)),
      ...[...bridge.trunkTags].flatMap(([trunk, tag]) => spread(10, onVlan(tag), trunk)),
    ];
    for (const source of bridge.attachments) {
      for (const end of source.members.filter(
        (member) => member.dpid === dpid && hasOwnSpread(bridge, source, member),
      )) {
        const fields = {
          in_port: end.port,
          ...noted({ at: source.link }),
          ...onVlan(bridge.trunkTags.get(source) ?? bridge.tag),
        };
        rules.push(...spread(20, fields, source, end.port));
      }
    }
    return placedOn([dpid], rules);
  });
}

/** One member speaks for a trunk. Untagged copies come last, since they use up the tag. */
function copiesOn({ attachments, tag }: Bridge, dpid: Dpid): Copy[] {
  const copies = attachments.flatMap((attachment) => {
    const outlet = attachment.outlets[tag % attachment.outlets.length];
    return outlet?.dpid === dpid ? [{ attachment, port: outlet.port }] : [];
  });
  return copies.sort((a, b) => b.attachment.vlan - a.attachment.vlan || a.port - b.port);
}

function spreadRules(
  tenant: Tenant,
  bridge: Bridge,
  priority: number,
  fields: Fields,
  copies: readonly Copy[],
  inPort?: number,
): GeneratedRule[] {
  const actions = copies.flatMap(({ attachment: { vlan }, port }, index): Action[] => [
    ...(copies[index - 1]?.attachment.vlan === vlan ? [] : [dress(vlan)]),
    output(port === inPort ? PORT.IN_PORT : port),
  ]);
  return CASTS.map(([cast, rank, addressed]) => {
    const counts =
      cast === 'unicast'
        ? []
        : copies.flatMap(({ attachment }) => tallies('tx', cast, attachment.name, bridge.name, ''));
    return rulesFor(bridge.path, tenant)(
      tableOf('spread'),
      priority + rank,
      { ...fields, ...addressed },
      [...actions, WATCH],
      { counts },
    );
  });
}
