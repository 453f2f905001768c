/** The rules of one station and of its dataflows. */
import { isUsableIn } from '../../config/prefix.ts';
import { parseIpv4 } from '../../openflow/addresses.ts';
import { type Action, type Dpid, PORT } from '../../openflow/model.ts';
import { groupRule } from '../../openflow/rule.ts';
import { ARP_OPERATION, ETHERTYPE } from '../../packet/index.ts';
import { GROUP_RANGE, LOCATOR_TAGS, locator } from '../layout.ts';
import type { Endpoint, SeenDataflow, SeenStation } from '../network.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import { firstUsed, tableOf, WATCH_TABLE } from '../tables.ts';
import { tallies } from '../tallies.ts';
import { type Attachment, type Bridge, hopsOf, switchesOf, type Tenant } from '../tenant/model.ts';
import { PORTS_IN_A_GROUP_ID } from './route-rules.ts';
import { neighbourRules } from './router-rules.ts';
import {
  ANY_TAG,
  DROP,
  dress,
  goTo,
  note,
  noted,
  onTo,
  onVlan,
  output,
  placedOn,
  rulesFor,
  setField,
  setVlan,
  WATCH,
} from './vocabulary.ts';

/** A station, and where in its tenant it is. */
export interface Resident {
  readonly tenant: Tenant;
  readonly bridge: Bridge;
  readonly attachment: Attachment;
  readonly station: SeenStation;
}

export function stationRules(resident: Resident, numberOf: (dpid: Dpid) => number): Placement[] {
  const { tenant, bridge, attachment, station } = resident;
  const lookups = new Map<Dpid, GeneratedRule[]>();
  const neighbours = routedAddresses(resident).flatMap((address) =>
    neighbourRules(tenant, bridge, address, station.mac, 10),
  );
  const everywhere = bridge.edges.flatMap((dpid) => {
    const egress = outletFor(attachment, station.id, dpid).dpid;
    const rules = lookups.get(egress) ?? [
      ...lookupRules(resident, egress, locator(numberOf(egress), station.id)),
      ...neighbours,
    ];
    lookups.set(egress, rules);
    return placedOn([dpid], rules);
  });
  return [
    ...attachment.members.flatMap((end) => placedOn([end.dpid], sourceRules(resident, end))),
    ...switchesOf(attachment.members).flatMap((dpid) =>
      placedOn([dpid], deliveryRules(resident, dpid, locator(numberOf(dpid), station.id))),
    ),
    ...everywhere,
  ];
}

/** Stations are dealt to a trunk's members in turn, among those on the ingress switch if it has any. */
export function outletFor({ outlets, members }: Attachment, station: number, ingress: Dpid): Endpoint {
  const near = outlets.filter(({ dpid }) => dpid === ingress);
  const among = near.length > 0 ? near : outlets;
  return among[station % among.length] ?? (members[0] as Endpoint);
}

/** It only counts: the packet has left by the time it gets here. */
export function dataflowRules(
  { tenant, bridge, attachment, station }: Resident,
  { to, plane }: SeenDataflow,
): Placement[] {
  const counting = rulesFor(bridge.path, tenant)(
    WATCH_TABLE,
    20,
    noted({ from: station.id, to: to.id, at: plane }),
    DROP,
  );
  return placedOn(switchesOf(attachment.members), [counting]);
}

function routedAddresses({ bridge, station }: Resident): bigint[] {
  const addresses = station.addresses.flatMap((address) => parseIpv4(address) ?? []);
  return addresses.filter((address) =>
    bridge.speakers.some(({ router, prefix }) => router && isUsableIn(prefix, address)),
  );
}

function lookupRules(
  { tenant, bridge, attachment, station }: Resident,
  egress: Dpid,
  address: bigint,
): GeneratedRule[] {
  const rule = rulesFor(bridge.path, tenant);
  const known = { ...onVlan(bridge.tag), eth_dst: station.mac };
  const send = (...first: Action[]): Action[] => [setField('eth_dst', address), ...first, goTo(tableOf('forward'))];
  const more = { follows: egress };
  // The locator hides the destination from filters, so where there are any it is put on after them.
  const filtered = firstUsed(tenant.stages, tableOf('bridge_out')) < tableOf('path') || tenant.stages.has('path');
  const found = filtered
    ? [note({ to: station.id, at: attachment.link }), onTo(tenant, 'bridge_out')]
    : send(setVlan(LOCATOR_TAGS.value + tenant.plane), note({ to: station.id, at: tenant.plane }));
  return [
    ...hopsOf(tenant).map((hop) => rule(tableOf('lookup', hop), 10, known, found, more)),
    ...(filtered ? [rule(tableOf('address'), 10, noted({ to: station.id }), send(), more)] : []),
  ];
}

function sourceRules(resident: Resident, { port }: Endpoint): GeneratedRule[] {
  const { tenant, bridge, attachment, station } = resident;
  const { id, mac } = station;
  const rule = rulesFor(bridge.path, tenant);
  const here = { in_port: port, ...noted({ tenant: tenant.number, at: attachment.link }) };
  const own = { ...here, ...ANY_TAG, eth_src: mac };
  // The switch answers for the vRouter, so that stations keep their gateway while the controller is away.
  const answers = routedAddresses(resident).flatMap((address) =>
    bridge.speakers
      .filter(({ router, prefix }) => router && isUsableIn(prefix, address))
      .map((speaker) => {
        const asked = {
          eth_type: ETHERTYPE.arp,
          arp_op: ARP_OPERATION.request,
          arp_spa: address,
          arp_tpa: speaker.prefix.address,
        };
        const reply = {
          eth_dst: mac,
          eth_src: speaker.mac,
          arp_op: ARP_OPERATION.reply,
          arp_sha: speaker.mac,
          arp_spa: asked.arp_tpa,
          arp_tha: mac,
          arp_tpa: address,
        };
        const rewrites = Object.entries(reply).map(([name, value]) => setField(name as keyof typeof reply, value));
        return rule(
          tableOf('source'),
          20,
          { ...own, ...asked },
          [...rewrites, dress(attachment.vlan), output(PORT.IN_PORT)],
          { station: id },
        );
      }),
  );
  return [
    rule(tableOf('source'), 10, own, [setVlan(bridge.tag), note({ from: id, to: 0 }), onTo(tenant, 'safe')], {
      station: id,
    }),
    ...answers,
    ...(mayTurnBack(resident) ? [rule(tableOf('lookup'), 15, { ...here, eth_dst: mac }, [WATCH])] : []),
  ];
}

/** Whether frames for it can come in by its own port and must then be sent back: unless they came from its own side. */
function mayTurnBack({ tenant, bridge, attachment }: Resident): boolean {
  const [first] = attachment.members;
  const onSamePort = ({ members: [other] }: Attachment): boolean =>
    other?.dpid === first?.dpid && other?.port === first?.port;
  return tenant.depth > 0 || attachment.trunk !== undefined || bridge.attachments.filter(onSamePort).length > 1;
}

function deliveryRules(resident: Resident, dpid: Dpid, address: bigint): GeneratedRule[] {
  const { tenant, bridge, attachment, station } = resident;
  const rule = rulesFor(bridge.path, tenant);
  const more = { station: station.id, counts: tallies('tx', 'unicast', attachment.name, bridge.name, '') };
  const deliver = (priority: number, inPort: number | undefined, send: Action): GeneratedRule =>
    rule(
      tableOf('deliver'),
      priority,
      { ...(inPort && { in_port: inPort }), ...ANY_TAG, eth_dst: address },
      [setField('eth_dst', station.mac), dress(attachment.vlan), send, WATCH],
      more,
    );
  const ports = attachment.members.filter((end) => end.dpid === dpid).map(({ port }) => port);
  const turnBack = mayTurnBack(resident) ? ports.map((port) => deliver(20, port, output(PORT.IN_PORT))) : [];
  const outlets = attachment.outlets.filter((end) => end.dpid === dpid).map(({ port }) => port);
  const lowest = Math.min(...ports);
  if (!attachment.trunk?.hash || outlets.length < 2 || lowest >= PORTS_IN_A_GROUP_ID) {
    const port = outlets.length > 0 ? outletFor(attachment, station.id, dpid).port : lowest;
    return [deliver(10, undefined, output(port)), ...turnBack];
  }
  // No failover group has an ID this low, since no port has the number 0.
  const id = GROUP_RANGE.first + lowest;
  const buckets = outlets.map((port) => ({ weight: 1, watchPort: port, actions: [output(port)] }));
  const group = { ...groupRule({ id, type: 'select', buckets }), purpose: `trunk:${attachment.trunk.name}` };
  return [group, deliver(10, undefined, { type: 'group', group: id }), ...turnBack];
}
