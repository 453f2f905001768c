/** The rules that a switch has for its own sake: discovery, the pipeline's frame, its links and its mapped ports. */
import type { Meter } from '../../openflow/model.ts';
import { meterRule } from '../../openflow/rule.ts';
import { ETHERTYPE, ICMPV6_TYPE, IP_PROTOCOL } from '../../packet/index.ts';
import { ANY_LOCATOR, locatorsAt, METER_RANGE, metadata, TABLE } from '../layout.ts';
import type { ObservedSwitch } from '../network.ts';
import type { GeneratedRule } from '../rulebook.ts';
import type { Vertex } from '../topology.ts';
import { ANY_TAG, DROP, ENTRY_PRIORITY, goTo, onVlan, output, rulesFor, TO_CONTROLLER } from './vocabulary.ts';

const rule = rulesFor('fabric');

/** Copies that one port may send to the controller: in a second, and at once. */
export const REPORT_LIMIT = { rate: 500, burst: 1000 } as const;

const MULTICAST = 0x0100_0000_0000n;
const NEIGHBOUR_DISCOVERY = [ICMPV6_TYPE.neighbourSolicitation, ICMPV6_TYPE.neighbourAdvertisement];

export const DISCOVERY_RULE = rulesFor('discovery')(TABLE.ENTRY, ENTRY_PRIORITY.probe, { eth_type: ETHERTYPE.lldp }, [
  TO_CONTROLLER,
]);

const FRAME: readonly GeneratedRule[] = [
  // A second tag would pass for another vBridge's, or for another VLAN of the port that it leaves by.
  rule(TABLE.SOURCE, 40, ANY_TAG, DROP),
  rule(TABLE.SOURCE, 30, { eth_type: ETHERTYPE.vlan }, DROP),
  rule(TABLE.SOURCE, 30, { eth_type: ETHERTYPE.serviceVlan }, DROP),
  rule(TABLE.SOURCE, 20, { eth_src: [MULTICAST, MULTICAST] }, DROP),
  rule(TABLE.SOURCE, 0, {}, [goTo(TABLE.BRIDGE)]),
  rule(TABLE.BRIDGE, 0, {}, DROP),
  rule(TABLE.ROUTE, 0, {}, [goTo(TABLE.WATCH)]),
  rule(TABLE.DELIVER, 0, {}, DROP),
  rule(TABLE.SPREAD, 0, {}, DROP),
  // The controller hears of addresses, of new stations and of new dataflows, after the packet has left.
  rule(TABLE.WATCH, 30, { eth_type: ETHERTYPE.arp }, [goTo(TABLE.REPORT)]),
  ...NEIGHBOUR_DISCOVERY.map((type) =>
    rule(TABLE.WATCH, 30, { eth_type: ETHERTYPE.ipv6, nw_proto: IP_PROTOCOL.icmpv6, icmpv6_type: type }, [
      goTo(TABLE.REPORT),
    ]),
  ),
  rule(TABLE.WATCH, 10, { metadata: metadata({ from: 0 }) }, [goTo(TABLE.REPORT)]),
  rule(TABLE.WATCH, 5, { metadata: metadata({ to: 0 }) }, DROP),
  rule(TABLE.WATCH, 0, {}, [goTo(TABLE.REPORT)]),
  rule(TABLE.REPORT, 0, {}, DROP),
];

/** On a link, an untagged frame carries a locator, and a tagged one is a vBridge's broadcast. */
export function transitRules({ exits }: Vertex, tree: ReadonlySet<string>, switchNumber: number): GeneratedRule[] {
  const treePorts = exits.filter(({ link }) => tree.has(link)).map(({ port }) => port);
  return [
    ...FRAME,
    rule(TABLE.ROUTE, 10, { eth_dst: locatorsAt(switchNumber) }, [goTo(TABLE.DELIVER)]),
    rule(TABLE.FLOOD, 0, {}, [...treePorts.map(output), goTo(TABLE.SPREAD)]),
    ...exits.flatMap(({ port, link }) => [
      rule(TABLE.ENTRY, ENTRY_PRIORITY.admit, { in_port: port, ...onVlan(0), eth_dst: ANY_LOCATOR }, [
        goTo(TABLE.ROUTE),
      ]),
      rule(
        TABLE.ENTRY,
        ENTRY_PRIORITY.admit,
        { in_port: port, ...ANY_TAG },
        tree.has(link) ? [goTo(TABLE.FLOOD)] : DROP,
      ),
    ]),
  ];
}

/** A mapped port lets in only what is mapped, and has its own share of the controller's attention. */
export function mappedPortRules({ profile }: ObservedSwitch, port: number): GeneratedRule[] {
  const closed = rule(TABLE.ENTRY, ENTRY_PRIORITY.close, { in_port: port }, DROP);
  if (profile.maxMeter < METER_RANGE.last) return [closed, rule(TABLE.REPORT, 10, { in_port: port }, [TO_CONTROLLER])];
  const id = METER_RANGE.first + (port % (METER_RANGE.last - METER_RANGE.first + 1));
  const meter: Meter = { id, unit: 'pktps', burst: true, stats: false, bands: [{ type: 'drop', ...REPORT_LIMIT }] };
  return [
    closed,
    { ...meterRule(meter), purpose: 'fabric' },
    rule(TABLE.REPORT, 10, { in_port: port }, [{ type: 'meter', meter: id }, TO_CONTROLLER]),
  ];
}
