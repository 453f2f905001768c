/** How a broadcast that has come along the tree leaves by a vBridge's ports. */
import { type Action, type Dpid, PORT } from '../../openflow/model.ts';
import { type Endpoint, endpointKey } from '../network.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import { COPY_TABLES, tableOf } from '../tables.ts';
import { tallies } from '../tallies.ts';
import { type Attachment, type Bridge, switchesOf, type Tenant } from '../tenant/model.ts';
import { untaggedCopy } from './copy-groups.ts';
import {
  CASTS,
  dress,
  type Fields,
  goTo,
  note,
  noted,
  onVlan,
  output,
  placedOn,
  rulesFor,
  WATCH,
} from './vocabulary.ts';

export interface Copy {
  readonly attachment: Attachment;
  readonly port: number;
}

/**
 * A switch sends nothing back out of the port that it came in by, which is all that most ports need. Not so a trunk,
 * whose other members must stay silent too, nor a port with a second VLAN in the vBridge, which must get its copy.
 */
export function hasOwnSpread(bridge: Bridge, source: Attachment, end: Endpoint): boolean {
  return source.trunk !== undefined || sharedPortsOf(bridge).has(endpointKey(end));
}

const sharedPorts = new WeakMap<Bridge, Set<string>>();

function sharedPortsOf(bridge: Bridge): ReadonlySet<string> {
  const known = sharedPorts.get(bridge);
  if (known) return known;
  const [seen, shared] = [new Set<string>(), new Set<string>()];
  for (const { members } of bridge.attachments)
    for (const key of members.map(endpointKey)) (seen.has(key) ? shared : seen).add(key);
  return sharedPorts.set(bridge, shared) && shared;
}

export function floodRules(tenant: Tenant, bridge: Bridge): Placement[] {
  return switchesOf(bridge.attachments.flatMap(({ members }) => members)).flatMap((dpid) => {
    const all = copiesOn(bridge, dpid);
    const free = all.filter(({ attachment }) => !tenant.guards.has(attachment.name));
    const spread = (priority: number, fields: Fields, source?: Attachment, inPort?: number): GeneratedRule[] => {
      const copies = free.filter(({ attachment }) => attachment !== source);
      const sent = copies.map(({ attachment, port }) => ({ attachment, port: port === inPort ? PORT.IN_PORT : port }));
      // Copies that a filter decides on follow in tables of their own, which know the vBridge and the source by these notes.
      const next =
        free.length < all.length
          ? [note({ to: bridge.tag, ...(source && { at: source.link }) }), goTo(COPY_TABLES.first)]
          : undefined;
      return spreadRules(tenant, bridge, priority, fields, sent, next);
    };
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
export function copiesOn({ attachments, tag }: Bridge, dpid: Dpid): Copy[] {
  const copies = attachments.flatMap((attachment) => {
    const outlet = attachment.outlets[tag % attachment.outlets.length];
    return outlet?.dpid === dpid ? [{ attachment, port: outlet.port }] : [];
  });
  return copies.sort((a, b) => b.attachment.vlan - a.attachment.vlan || a.port - b.port);
}

/** Sends a copy, and leaves the frame with its tag and so with its priority. */
export function sendKeepingTag({ attachment: { vlan }, port }: Copy): { actions: Action[]; groups: GeneratedRule[] } {
  return vlan ? { actions: [dress(vlan), output(port)], groups: [] } : untaggedCopy(port);
}

function spreadRules(
  tenant: Tenant,
  bridge: Bridge,
  priority: number,
  fields: Fields,
  copies: readonly Copy[],
  next?: readonly Action[],
): GeneratedRule[] {
  const kept = next ? copies.map(sendKeepingTag) : [];
  const direct = (): Action[] =>
    copies.flatMap(({ attachment: { vlan }, port }, index) => [
      ...(copies[index - 1]?.attachment.vlan === vlan ? [] : [dress(vlan)]),
      output(port),
    ]);
  const actions = next ? [...kept.flatMap((copy) => copy.actions), ...next] : [...direct(), WATCH];
  const flows = CASTS.map(([cast, rank, addressed]) => {
    const counts = copies.flatMap(({ attachment }) => tallies('tx', cast, attachment.name, bridge.name, ''));
    return rulesFor(bridge.path, tenant)(tableOf('spread'), priority + rank, { ...fields, ...addressed }, actions, {
      counts,
    });
  });
  return [...kept.flatMap(({ groups }) => groups), ...flows];
}
