/** The rules of filters, policing, path maps and services. They grow with the clauses, never with the stations. */
import { type Action, PORT } from '../../openflow/model.ts';
import { meterRule } from '../../openflow/rule.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import { LOCATOR_TAGS, NODE } from '../layout.ts';
import { endpointKey } from '../network.ts';
import type { Clause, Effect, Marks, Post } from '../policy/clause.ts';
import { alternativesOf } from '../policy/flow-list.ts';
import type { Annotations, GeneratedRule, Placement } from '../rulebook.ts';
import { firstUsed, isHopStage, type Stage, tableOf } from '../tables.ts';
import { hitTallies, tallies } from '../tallies.ts';
import { hopsOf, type RedirectTarget, type Tenant } from '../tenant/model.ts';
import { tableAfterVerdict, verdictTable } from './class-rules.ts';
import {
  ANY_TAG,
  DROP,
  dress,
  type Fields,
  goTo,
  joined,
  note,
  noted,
  onTo,
  onVlan,
  output,
  placedOn,
  rulesFor,
  setField,
  setVlan,
} from './vocabulary.ts';

const IP_TYPES: readonly unknown[] = [ETHERTYPE.ipv4, ETHERTYPE.ipv6];

const onward = ({ stages }: Tenant, stage: Stage, hop: number): Action =>
  goTo(firstUsed(stages, tableOf(stage, hop) + 1));

const inPlane = (plane: number): Action[] => [
  setVlan(LOCATOR_TAGS.value + plane),
  note({ at: plane }),
  goTo(tableOf('address')),
];

/** What no clause matches goes on; and what was redirected leaves by its target. */
export function policyFrameRules(tenant: Tenant): Placement[] {
  const rule = rulesFor(`vtn:${tenant.name}`, tenant);
  const ours = { ...noted({ tenant: tenant.number }), ...ANY_TAG };
  const passing = [...tenant.stages]
    .filter((stage) => stage !== 'path')
    .flatMap((stage) =>
      (isHopStage(stage) ? hopsOf(tenant) : [0]).map((hop) =>
        rule(tableOf(stage, hop), 1, ours, [onward(tenant, stage, hop)]),
      ),
    );
  // What a vRouter says itself, or has held while it asked for an address, needs no permit.
  const ownWords = tenant.stages.has('services')
    ? hopsOf(tenant).map((hop) =>
        rule(tableOf('services', hop), 50, { ...ours, in_port: PORT.CONTROLLER }, [onward(tenant, 'services', hop)]),
      )
    : [];
  const byDefault = tenant.stages.size > 0 ? [rule(tableOf('path'), 1, ours, inPlane(tenant.plane))] : [];
  return [
    ...placedOn(tenant.edges, [...passing, ...ownWords, ...byDefault]),
    ...tenant.targets.flatMap((target) => targetRules(tenant, target)),
  ];
}

/** Nothing is redirected back to where it came from; only to another VLAN of that port. */
function targetRules(tenant: Tenant, { tag, attachment }: RedirectTarget): Placement[] {
  const { name, vlan, link, outlets } = attachment;
  const [outlet] = outlets;
  if (!outlet) return [];
  const rule = rulesFor(`vtn:${tenant.name},vexternal:${name}`, tenant);
  const table = tableOf('forward');
  const on = (at: number): Fields => ({ ...onVlan(tag), ...noted({ tenant: tenant.number, at }) });
  const send = (port: number): [Action[], Annotations] => [
    [dress(vlan), output(port)],
    { counts: tallies('tx', 'unicast', name, '') },
  ];
  const onSamePort = tenant.attachments.filter(
    (other) => other.link !== link && other.members.some((end) => endpointKey(end) === endpointKey(outlet)),
  );
  return placedOn(
    [outlet.dpid],
    [
      rule(table, 30, onVlan(tag), ...send(outlet.port)),
      ...onSamePort.map((other) => rule(table, 31, { ...on(other.link), in_port: outlet.port }, ...send(PORT.IN_PORT))),
    ],
  );
}

export function clauseRules(tenant: Tenant, clause: Clause): Placement[] {
  const { post, effect, priority, path } = clause;
  const rule = rulesFor(path.startsWith('vtn:') ? path : `${post.place} by ${path}`, tenant);
  const scope = {
    ...noted({ tenant: tenant.number, ...(post.link && { at: post.link }), ...(post.classed && { toNode: 0 }) }),
    ...(post.tag ? onVlan(post.tag) : ANY_TAG),
  };
  const marks = 'marks' in effect ? effect.marks : undefined;
  const meter = effect.kind === 'pass' ? effect.meter : undefined;
  const rules = post.hops.flatMap((hop) => {
    const rest = actionsOf(tenant, effect, post, hop);
    const drops =
      rest.length === 0
        ? tallies('drop', effect.kind === 'drop' ? effect.reason : 'filter', ...new Set([post.node, '']))
        : [];
    return alternativesOf(clause.list).flatMap(({ number, fields }) =>
      markings(fields, rest.length > 0 ? marks : undefined).map(([rank, narrowed, marking]) =>
        rule(
          post.classed ? verdictTable(hop) : tableOf(post.stage, hop),
          priority + rank,
          joined(narrowed, scope),
          [...(meter ? [{ type: 'meter', meter: meter.id } as const] : []), ...marking, ...rest],
          {
            counts: [...hitTallies(clause, number), ...drops],
          },
        ),
      ),
    );
  });
  const meters: GeneratedRule[] = meter ? [{ ...meterRule(meter), purpose: `${post.place} by ${path}` }] : [];
  return placedOn(post.dpids, [...meters, ...rules]);
}

/** Only IP has a DSCP, so a match on any kind of frame is split: IP is marked, and the rest goes on as it is. */
function markings(
  fields: Fields,
  { priority, dscp }: Marks = {},
): (readonly [rank: number, fields: Fields, actions: Action[]])[] {
  const tag = priority === undefined ? [] : [setField('vlan_pcp', priority)];
  if (dscp === undefined) return [[0, fields, tag]];
  const both = [...tag, setField('ip_dscp', dscp)];
  if (fields.eth_type !== undefined) return [IP_TYPES.includes(fields.eth_type) ? [1, fields, both] : [0, fields, tag]];
  return [
    [0, fields, tag],
    ...[ETHERTYPE.ipv4, ETHERTYPE.ipv6].map((type) => [1, { ...fields, eth_type: type }, both] as const),
  ];
}

/** None is a drop. */
function actionsOf(tenant: Tenant, effect: Effect, { stage, classed }: Post, hop: number): readonly Action[] {
  if (effect.kind === 'drop') return DROP;
  if (effect.kind === 'pass') return [classed ? goTo(tableAfterVerdict(hop)) : onward(tenant, stage, hop)];
  if (effect.kind === 'path') return inPlane(effect.plane);
  const { tag, into, source, destination } = effect;
  const rewrites = [
    ...(source === undefined ? [] : [setField('eth_src', source)]),
    ...(destination === undefined ? [] : [setField('eth_dst', destination)]),
  ];
  // With `from` cleared, nothing is learned from a frame that is no longer as its sender made it.
  if (tag) return [...rewrites, setVlan(tag), note({ from: 0, to: 0 }), goTo(tableOf('forward'))];
  const router = tenant.routers.find(({ name }) => name === into?.router);
  const entry = tableOf(stage, hop) < tableOf('router_in', hop) ? hop : hop + 1;
  if (!into || !router || entry >= tenant.depth) return DROP;
  return [
    ...rewrites,
    setVlan(into.tag),
    note({ from: 0, at: into.link, to: NODE.router + router.number }),
    onTo(tenant, 'router_in', entry),
  ];
}
