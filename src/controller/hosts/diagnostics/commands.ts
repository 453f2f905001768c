/** All that Weft will ever send to a control socket. */
import {
  type Argument,
  address,
  BFD_INTERFACE,
  BOND,
  BRIDGE,
  CFM_INTERFACE,
  CONNECTION_STATE,
  choice,
  DATAPATH,
  flow,
  INTERFACE,
  keyed,
  MAC,
  MEMBER,
  MODULE,
  number,
  OVERRIDE,
  optional,
  PREFIX,
  VLAN,
  ZONE,
} from './arguments.ts';
import * as output from './outputs.ts';
import type { TableReader } from './tables.ts';

interface Definition {
  readonly title: string;
  /** Its names in today's Open vSwitch and in others. By default, its key. */
  readonly names?: readonly string[];
  readonly takes?: readonly Argument[];
  readonly tables?: readonly TableReader[];
  /** What it changes, if anything. */
  readonly effect?: string;
  /** An option that is given where the daemon's usage has it. */
  readonly prefers?: string;
  /** Its last touch to the arguments' words. */
  arrange?(words: string[]): string[];
}

export interface Command extends Definition {
  readonly id: string;
  readonly topic: string;
  readonly names: readonly string[];
  readonly takes: readonly Argument[];
}

const ANY_BRIDGE = [optional(BRIDGE)];
const ANY_BOND = [optional(BOND)];
const TRACED = [BRIDGE, flow('flow', 'Packet'), CONNECTION_STATE];

function onMember(verb: string, title: string, effect: string): Record<string, Definition> {
  const names = [`bond/${verb}-member`, `bond/${verb}-slave`];
  return { [`bond/${verb}-member`]: { title, names, takes: [BOND, MEMBER], effect } };
}

function spanningTree(protocol: 'stp' | 'rstp'): Record<string, Definition> {
  const name = protocol.toUpperCase();
  return {
    [`${protocol}/show`]: { title: `${name} state`, takes: ANY_BRIDGE, tables: [output.TREE_PORTS, output.TREE_ROOTS] },
    [`${protocol}/tcn`]: {
      title: `Signal an ${name} change`,
      takes: ANY_BRIDGE,
      effect: 'Announces a topology change, so that bridges forget the addresses that they have learned.',
    },
  };
}

const TOPICS: Record<string, Record<string, Definition>> = {
  'MAC and multicast': {
    'fdb/show': { title: 'MAC table', takes: [BRIDGE], tables: [output.MACS] },
    'fdb/stats-show': { title: 'MAC table counters', takes: [BRIDGE], tables: [output.COUNTS] },
    'mdb/show': { title: 'Multicast table', takes: [BRIDGE], tables: [output.GROUPS] },
    'fdb/add': {
      title: 'Add a static MAC',
      takes: [BRIDGE, INTERFACE, VLAN, MAC],
      effect: 'Ties the address to the interface until it is deleted or ovs-vswitchd restarts.',
    },
    'fdb/del': {
      title: 'Delete a static MAC',
      takes: [BRIDGE, VLAN, MAC],
      effect: 'Lets the address be learned again.',
    },
    'fdb/flush': {
      title: 'Flush the MAC table',
      takes: ANY_BRIDGE,
      effect: 'Forgets learned addresses. Frames are flooded until they are learned again.',
    },
    'mdb/flush': {
      title: 'Flush the multicast table',
      takes: ANY_BRIDGE,
      effect: 'Forgets who has joined which group, until they report again.',
    },
  },
  Bonds: {
    'bond/show': { title: 'Bond state', takes: ANY_BOND, tables: [output.BOND_MEMBERS, output.BONDS] },
    'lacp/show': { title: 'LACP state', takes: ANY_BOND, tables: [output.LACP_MEMBERS, output.LACP_BONDS] },
    'lacp/show-stats': { title: 'LACP counters', takes: ANY_BOND, tables: [output.LACP_COUNTS] },
    ...onMember('set-active', 'Set the active member', "Moves the bond's active role to this member."),
    ...onMember('enable', 'Enable a member', 'Puts the member to use, until its link state says otherwise.'),
    ...onMember('disable', 'Disable a member', 'Takes the member out of use, until its link state says otherwise.'),
    'bond/migrate': {
      title: 'Move a hash to a member',
      takes: [BOND, number('hash', 'Hash', 255), MEMBER],
      effect: 'Sends this share of a balance-slb bond through the member, until the next rebalancing.',
    },
  },
  'Link monitoring': {
    'bfd/show': { title: 'BFD sessions', tables: [output.BFD] },
    'cfm/show': { title: 'CFM endpoints', tables: [output.CFM, output.CFM_REMOTES] },
    'bfd/set-forwarding': {
      title: 'Override BFD forwarding',
      takes: [BFD_INTERFACE, OVERRIDE],
      effect: "Forces BFD's verdict, which bonds and failover groups follow. 'normal' ends the override.",
    },
    'cfm/set-fault': {
      title: 'Override a CFM fault',
      takes: [CFM_INTERFACE, OVERRIDE],
      effect: "Forces CFM's verdict, which bonds and failover groups follow. 'normal' ends the override.",
    },
  },
  'Spanning tree': { ...spanningTree('stp'), ...spanningTree('rstp') },
  Datapath: {
    'dpif/show': { title: 'Datapath ports', tables: [output.PORTS] },
    'dpctl/dump-flows': {
      title: 'Datapath flows',
      takes: [DATAPATH, optional(keyed(flow('filter', 'Matching')))],
      prefers: '--names',
      tables: [output.DATAPATH_FLOWS],
    },
    'upcall/show': { title: 'Upcalls' },
    'qos/show': { title: 'Queues', takes: [INTERFACE] },
    'revalidator/purge': {
      title: 'Flush datapath flows',
      effect: 'Empties the flow cache of every datapath. Traffic takes the slow path until it has filled again.',
    },
  },
  Connections: {
    'dpctl/dump-conntrack': { title: 'Tracked connections', takes: [DATAPATH, ZONE], tables: [output.CONNECTIONS] },
    'dpctl/ct-stats-show': { title: 'Connection counts', takes: [DATAPATH, ZONE], tables: [output.COUNTS] },
    'dpctl/flush-conntrack': {
      title: 'Flush connections',
      // Open vSwitch 3.1.0 takes a datapath's name for a connection here.
      takes: [{ ...DATAPATH, implied: true }, ZONE],
      effect: "Forgets the zone's connections, or all. Those behind NAT or a stateful filter break.",
    },
  },
  Tunnels: {
    'ovs/route/show': { title: 'Tunnel routes', tables: [output.ROUTES] },
    'ovs/route/lookup': { title: 'Look up a route', takes: [address('address', 'Address')] },
    'tnl/neigh/show': { title: 'Tunnel neighbours', tables: [output.NEIGHBOURS] },
    'ovs/route/add': {
      title: 'Add a route',
      takes: [PREFIX, BRIDGE, optional(address('gateway', 'Gateway'))],
      effect: 'Routes userspace tunnels through the bridge, until ovs-vswitchd restarts.',
    },
    'ovs/route/del': { title: 'Delete a route', takes: [PREFIX], effect: 'Tunnels that need this route stop.' },
    'tnl/neigh/set': {
      title: 'Set a neighbour',
      takes: [BRIDGE, address('address', 'Address'), MAC],
      effect: 'Sends tunnel packets for the address to this MAC, until the entry ages.',
    },
    'tnl/neigh/flush': {
      title: 'Flush neighbours',
      effect: 'Tunnels drop packets until their next hops answer again.',
    },
  },
  OpenFlow: {
    'ofproto/trace': { title: 'Trace a packet', takes: TRACED },
    'bridge/dump-flows': { title: 'Flows, with hidden ones', takes: [BRIDGE] },
    'ofproto/trace-generate': {
      title: 'Trace with side effects',
      names: ['ofproto/trace'],
      takes: TRACED,
      arrange: (words) => [...words, '--generate'],
      effect: 'Traces a made-up packet for real: addresses and flows are learned, and controllers get packet-ins.',
    },
    'bridge/reconnect': {
      title: 'Reconnect controllers',
      takes: ANY_BRIDGE,
      effect: "Drops the bridge's OpenFlow connections, Weft's too, and dials them again.",
    },
  },
  Daemon: {
    'memory/show': { title: 'Memory', tables: [output.MEMORY] },
    'coverage/show': { title: 'Coverage counters', tables: [output.COVERAGE] },
    'vlog/list': { title: 'Log levels', tables: [output.LOG_LEVELS] },
    'vlog/set': {
      title: 'Set a log level',
      takes: [
        optional(MODULE),
        optional(choice('destination', 'Destination', ['file', 'syslog', 'console'])),
        choice('level', 'Level', ['off', 'emer', 'err', 'warn', 'info', 'dbg']),
      ],
      arrange: (words) => [words.join(':')],
      effect: "Changes what is logged until ovs-vswitchd restarts. 'dbg' can fill a disk.",
    },
  },
};

export const COMMANDS: readonly Command[] = Object.entries(TOPICS).flatMap(([topic, definitions]) =>
  Object.entries(definitions).map(([key, definition]) => ({
    id: key.replaceAll('/', '-'),
    topic,
    names: [key],
    takes: [],
    ...definition,
  })),
);
