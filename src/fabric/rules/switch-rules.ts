/** The rules that a switch has for its own sake: discovery, the pipeline's frame, its links and its mapped ports. */
import { type Action, type Meter, PORT } from '../../openflow/model.ts';
import { meterRule } from '../../openflow/rule.ts';
import { DHCP_PORT, ETHERTYPE, ICMPV6_TYPE, IP_PROTOCOL } from '../../packet/index.ts';
import { BOUND_TAGS, LOCATOR_TAGS, locatorsAt, METER_RANGE, REPORT_METERS } from '../layout.ts';
import type { GeneratedRule } from '../rulebook.ts';
import { ENTRY_TABLE, REPORT_TABLE, tableOf, WATCH_TABLE } from '../tables.ts';
import * as say from './vocabulary.ts';

const { ANY_TAG, DROP, ENTRY_PRIORITY, goTo, noted, onVlan, output, tagged } = say;
const rule = say.rulesFor('fabric');

/** Copies that one port may send to the controller: in a second, and at once. */
export const REPORT_LIMIT = { rate: 500, burst: 1000 } as const;

const REPORT = [goTo(REPORT_TABLE)];
const PUSH_VLAN: Action = { type: 'push_vlan', ethertype: ETHERTYPE.vlan };

export const DISCOVERY_RULE = say.rulesFor('discovery')(
  ENTRY_TABLE,
  ENTRY_PRIORITY.probe,
  { eth_type: ETHERTYPE.lldp },
  [say.TO_CONTROLLER],
);

/**
 * A station's tag is taken off and a new one put on, with the same priority, which waits in `to` meanwhile. That uncovers
 * a second tag, which would pass for another VLAN of the port that the frame leaves by.
 */
const RETAGGING = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((priority) => [
  rule(tableOf('untag'), 10, tagged({ value: priority << 13, mask: 0xe000 }), [
    say.POP_VLAN,
    say.note({ to: priority }),
    goTo(tableOf('retag')),
  ]),
  rule(tableOf('retag'), 10, { ...onVlan(0), ...noted({ to: priority }) }, [
    PUSH_VLAN,
    say.setField('vlan_pcp', priority),
    goTo(tableOf('source')),
  ]),
]);

/** The controller hears of addresses, of new stations and of new dataflows after the packet has left. */
const WATCHING = [
  rule(WATCH_TABLE, 30, { eth_type: ETHERTYPE.arp }, REPORT),
  rule(WATCH_TABLE, 30, { eth_type: ETHERTYPE.ipv4, nw_proto: IP_PROTOCOL.udp, udp_dst: DHCP_PORT.server }, REPORT),
  ...[ICMPV6_TYPE.neighbourSolicitation, ICMPV6_TYPE.neighbourAdvertisement].map((type) =>
    rule(WATCH_TABLE, 30, { eth_type: ETHERTYPE.ipv6, nw_proto: IP_PROTOCOL.icmpv6, icmpv6_type: type }, REPORT),
  ),
  rule(WATCH_TABLE, 10, noted({ stranger: 1 }), REPORT),
  rule(WATCH_TABLE, 5, noted({ to: 0 }), DROP),
  rule(WATCH_TABLE, 0, {}, REPORT),
  rule(REPORT_TABLE, 10, { in_port: PORT.CONTROLLER, ...noted({ toNode: 1 }) }, [say.TO_CONTROLLER]),
];

const FRAME: readonly GeneratedRule[] = [
  ...RETAGGING,
  rule(tableOf('retag'), 30, { eth_type: ETHERTYPE.vlan }, DROP),
  rule(tableOf('retag'), 30, { eth_type: ETHERTYPE.serviceVlan }, DROP),
  rule(tableOf('retag'), 20, { eth_src: [say.GROUP_BIT, say.GROUP_BIT] }, DROP),
  rule(tableOf('forward'), 0, {}, [say.WATCH]),
  ...[tableOf('retag'), tableOf('deliver'), tableOf('spread'), REPORT_TABLE].map((table) => rule(table, 0, {}, DROP)),
  ...WATCHING,
];

export interface Transit {
  readonly switchNumber: number;
  readonly links: readonly { readonly port: number; readonly onTree: boolean; readonly border: boolean }[];
  /** The tags of broadcasts that must not cross a border. */
  readonly confined: readonly number[];
}

export function transitRules({ switchNumber, links, confined }: Transit): GeneratedRule[] {
  const along = (border: boolean): Action[] =>
    links.filter((link) => link.onTree && link.border === border).map(({ port }) => output(port));
  const spread = goTo(tableOf('spread'));
  const abroad = along(true);
  const borderRules = [
    rule(tableOf('border'), 0, {}, [...abroad, spread]),
    ...confined.map((tag) => rule(tableOf('border'), 10, onVlan(tag), [spread])),
  ];
  return [
    ...FRAME,
    rule(tableOf('forward'), 10, { ...tagged(LOCATOR_TAGS), eth_dst: locatorsAt(switchNumber) }, [
      goTo(tableOf('deliver')),
    ]),
    rule(tableOf('flood'), 0, {}, [...along(false), abroad.length > 0 ? goTo(tableOf('border')) : spread]),
    ...(abroad.length > 0 ? borderRules : []),
    ...links.flatMap(({ port, onTree }) => [
      rule(ENTRY_TABLE, ENTRY_PRIORITY.admit + 1, { in_port: port, ...tagged(BOUND_TAGS) }, [goTo(tableOf('forward'))]),
      rule(ENTRY_TABLE, ENTRY_PRIORITY.admit, { in_port: port, ...ANY_TAG }, onTree ? [goTo(tableOf('flood'))] : DROP, {
        breaksTree: !onTree,
      }),
    ]),
  ];
}

/** A mapped port lets in only what is mapped, and has its own share of the controller's attention. */
export function mappedPortRules(port: number, metered: boolean): GeneratedRule[] {
  const closed = rule(ENTRY_TABLE, ENTRY_PRIORITY.close, { in_port: port }, DROP);
  if (!metered) return [closed, rule(REPORT_TABLE, 10, { in_port: port }, [say.TO_CONTROLLER])];
  const id = METER_RANGE.first + (port % REPORT_METERS);
  const meter: Meter = { id, unit: 'pktps', burst: true, stats: false, bands: [{ type: 'drop', ...REPORT_LIMIT }] };
  return [
    closed,
    { ...meterRule(meter), purpose: 'fabric' },
    rule(REPORT_TABLE, 10, { in_port: port }, [{ type: 'meter', meter: id }, say.TO_CONTROLLER]),
  ];
}
