/** The rules of a vBridge, of its stations and of their dataflows. They are on edge switches only. */
import { type Action, type Dpid, PORT } from '../../openflow/model.ts';
import { COUNTS, cookieFor, dataflowId, locator, metadata, TABLE } from '../layout.ts';
import type { ObservedStation } from '../network.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import type { Mapping } from '../tenant.ts';
import {
  DROP,
  ENTRY_PRIORITY,
  goTo,
  note,
  onVlan,
  output,
  placedOn,
  retag,
  rulesFor,
  setDestination,
} from './vocabulary.ts';

export interface Bridge {
  readonly path: string;
  /** Its number in metadata, and its VLAN on links. */
  readonly tag: number;
  readonly mappings: ReadonlyMap<Dpid, readonly Mapping[]>;
}

export function bridgeRules({ path, tag, mappings }: Bridge): Placement[] {
  const rule = rulesFor(path);
  const flood = rule(TABLE.BRIDGE, 5, { metadata: metadata({ bridge: tag }) }, [...retag(0, tag), goTo(TABLE.FLOOD)]);
  return [...mappings].flatMap(([dpid, local]) => {
    const admit = ({ port, vlan }: Mapping): GeneratedRule =>
      rule(TABLE.ENTRY, ENTRY_PRIORITY.admit, { in_port: port, ...onVlan(vlan) }, [
        ...retag(vlan, 0),
        note({ bridge: tag, vlan, from: 0, to: 0 }),
        goTo(TABLE.SOURCE),
      ]);
    const spreadBack = (source: Mapping): GeneratedRule =>
      rule(
        TABLE.SPREAD,
        20,
        { in_port: source.port, metadata: metadata({ vlan: source.vlan }), ...onVlan(tag) },
        copies(
          tag,
          local.filter((mapping) => mapping !== source),
          source.port,
        ),
      );
    return placedOn(dpid, [
      flood,
      rule(TABLE.SPREAD, 10, onVlan(tag), copies(tag, local)),
      ...local.filter(({ port }) => sharesPort(local, port)).map(spreadBack),
      ...local.map(admit),
    ]);
  });
}

export function stationRules(bridge: Bridge, station: ObservedStation, switchNumber: number): Placement[] {
  const { id, mac, dpid, port, vlan } = station;
  const rule = rulesFor(bridge.path);
  const address = locator(switchNumber, id);
  const deliver = (via: number): Action[] => [setDestination(mac), ...retag(0, vlan), output(via), goTo(TABLE.WATCH)];
  const received = cookieFor(COUNTS.received, id);
  const home = [
    rule(
      TABLE.SOURCE,
      10,
      { in_port: port, metadata: metadata({ bridge: bridge.tag, vlan }), eth_src: mac },
      [note({ from: id }), goTo(TABLE.BRIDGE)],
      cookieFor(COUNTS.sent, id),
    ),
    rule(TABLE.DELIVER, 10, { eth_dst: address }, deliver(port), received),
  ];
  if (sharesPort(bridge.mappings.get(dpid) ?? [], port)) {
    home.push(
      rule(TABLE.DELIVER, 30, { in_port: port, metadata: metadata({ vlan }), eth_dst: address }, [goTo(TABLE.WATCH)]),
      rule(TABLE.DELIVER, 20, { in_port: port, eth_dst: address }, deliver(PORT.IN_PORT), received),
    );
  }
  const lookup = rule(TABLE.BRIDGE, 10, { metadata: metadata({ bridge: bridge.tag }), eth_dst: mac }, [
    setDestination(address),
    note({ to: id }),
    goTo(TABLE.ROUTE),
  ]);
  return [...placedOn(dpid, home), ...[...bridge.mappings.keys()].map((edge) => ({ dpid: edge, rule: lookup }))];
}

/** It only counts: the packet has left by the time it gets here. */
export function dataflowRules({ id: from, dpid, bridge }: ObservedStation, to: number): Placement[] {
  const cookie = cookieFor(COUNTS.dataflow, dataflowId(from, to));
  return placedOn(dpid, [rulesFor(bridge)(TABLE.WATCH, 20, { metadata: metadata({ from, to }) }, DROP, cookie)]);
}

/** A switch sends nothing back out of the port that it came in by, unless told to: two VLANs of one port need that. */
function sharesPort(local: readonly Mapping[], port: number): boolean {
  return local.filter((mapping) => mapping.port === port).length > 1;
}

function copies(tag: number, mappings: readonly Mapping[], inPort?: number): Action[] {
  const actions = retag(tag, 0);
  let current = 0;
  for (const { port, vlan } of mappings.toSorted((a, b) => a.vlan - b.vlan || a.port - b.port)) {
    actions.push(...retag(current, vlan), output(port === inPort ? PORT.IN_PORT : port));
    current = vlan;
  }
  return [...actions, goTo(TABLE.WATCH)];
}
