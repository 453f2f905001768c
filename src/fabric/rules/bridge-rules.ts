/** How frames enter a vBridge, and where those go that are not for a station. These rules are on edge switches only. */
import { PORT } from '../../openflow/model.ts';
import { NODE, STRANGER } from '../layout.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import { ENTRY_TABLE, type Stage, tableOf } from '../tables.ts';
import { tallies } from '../tallies.ts';
import { type Attachment, type Bridge, hopsOf, type Speaker, type Tenant } from '../tenant/model.ts';
import { hasOwnSpread } from './flood-rules.ts';
import {
  ANY_TAG,
  CASTS,
  DROP,
  ENTRY_PRIORITY,
  type Fields,
  goTo,
  note,
  noted,
  onTo,
  onVlan,
  placedOn,
  rulesFor,
  setVlan,
  tagged,
  WATCH,
} from './vocabulary.ts';

export function bridgeRules(tenant: Tenant, bridge: Bridge): Placement[] {
  const rule = rulesFor(bridge.path, tenant);
  const flood = hopsOf(tenant).map((hop) =>
    rule(tableOf('lookup', hop), 5, onVlan(bridge.tag), [onTo(tenant, 'police_flood')]),
  );
  return [
    ...bridge.attachments.flatMap((attachment) => entryRules(tenant, bridge, attachment)),
    ...placedOn(bridge.edges, [
      ...flood,
      ...bridge.speakers.flatMap((speaker) => speakerRules(tenant, bridge, speaker)),
    ]),
  ];
}

function entryRules(tenant: Tenant, bridge: Bridge, attachment: Attachment): Placement[] {
  const rule = rulesFor(bridge.path, tenant);
  const { link, vlan, name } = attachment;
  const here = { tenant: tenant.number, at: link };
  const trunkTag = bridge.trunkTags.get(attachment);
  const noteArrival = note({ ...here, from: STRANGER | vlan, to: 0 });
  // A tag with VLAN 0 only gives a priority, so such a frame belongs with the untagged ones.
  const ways: [Fields, Stage][] = vlan
    ? [[onVlan(vlan), 'untag']]
    : [
        [onVlan(0), 'retag'],
        [tagged({ value: 0, mask: 0xfff }), 'untag'],
      ];
  const flood = [...(trunkTag ? [setVlan(trunkTag)] : []), onTo(tenant, 'police_flood')];
  const stranger = rule(tableOf('source'), 5, { ...noted(here), ...ANY_TAG }, [
    setVlan(bridge.tag),
    note({ to: 0 }),
    onTo(tenant, 'safe'),
  ]);
  // What is said to the host address passes no filter: a redirect must not change what a monitor group hears.
  const toOwnAddress = bridge.speakers
    .filter(({ router }) => !router)
    .map((own) =>
      rule(tableOf('source'), 30, { ...noted(here), eth_dst: own.mac }, [note({ at: own.link, to: NODE.own }), WATCH]),
    );
  return attachment.members.flatMap((end) => {
    const echoes = hasOwnSpread(bridge, attachment, end) || tenant.guards.has(name) ? [] : [name, bridge.name, ''];
    const byCast = CASTS.flatMap(([cast, rank, addressed]) => [
      ...ways.map(([tag, stage]) =>
        rule(
          ENTRY_TABLE,
          ENTRY_PRIORITY.admit + rank,
          { in_port: end.port, ...tag, ...addressed },
          [noteArrival, goTo(tableOf(stage))],
          {
            counts: tallies('rx', cast, name, bridge.name, ''),
          },
        ),
      ),
      rule(tableOf('lookup'), 6 + rank, { in_port: end.port, ...noted(here), ...ANY_TAG, ...addressed }, flood, {
        counts: [...tallies('flood', cast, bridge.name), ...tallies('echo', cast, ...echoes)],
      }),
    ]);
    return placedOn([end.dpid], [...byCast, stranger, ...toOwnAddress]);
  });
}

/** The controller speaks for it: its frames come in as if from its vLink, and so meet the same filters as any. */
function speakerRules(tenant: Tenant, bridge: Bridge, speaker: Speaker): GeneratedRule[] {
  const rule = rulesFor(bridge.path, tenant);
  const { link, mac } = speaker;
  const router = tenant.routers.find(({ name }) => name === speaker.router);
  const addressed = { ...onVlan(bridge.tag), eth_dst: mac };
  const arrive = note({ at: link, to: router ? NODE.router + router.number : NODE.own });
  const speak = rule(
    ENTRY_TABLE,
    ENTRY_PRIORITY.admit,
    { in_port: PORT.CONTROLLER, ...onVlan(bridge.tag), eth_src: mac },
    [note({ tenant: tenant.number, at: link, from: 0, to: 0 }), onTo(tenant, router ? 'router_out' : 'lookup')],
  );
  if (!router)
    return [speak, ...hopsOf(tenant).map((hop) => rule(tableOf('lookup', hop), 20, addressed, [arrive, WATCH]))];
  const handedOver = [
    ...tallies('rx', 'unicast', router.name, `${router.name}.${speaker.interface}`),
    ...tallies('tx', 'unicast', bridge.name),
  ];
  return [
    speak,
    // Routing would hide who sent it, so a sender that is not known yet is learned first.
    rule(tableOf('lookup'), 30, { ...addressed, ...noted({ stranger: 1 }) }, [arrive, WATCH]),
    ...hopsOf(tenant).map((hop) =>
      hop < tenant.depth
        ? rule(tableOf('lookup', hop), 20, addressed, [arrive, onTo(tenant, 'bridge_to_router', hop)], {
            counts: handedOver,
          })
        : rule(tableOf('lookup', hop), 20, addressed, DROP, { counts: tallies('drop', 'loop', router.name, '') }),
    ),
  ];
}
