/** 3.9 and 3.10: trunk ports and their groups. */
import type { State } from '../../state.ts';
import type { Endpoint, Trunk, TrunkGroup } from '../../v1/contract/network.ts';
import { trunkGroupViews, trunkViews } from '../../v1/views/domains.ts';
import { linkViews } from '../../v1/views/physical.ts';
import type { Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { named } from '../errors.ts';
import { showDpid } from '../spelling.ts';

export const TRUNKS: Resource[] = [
  {
    uri: '/realnetwork/trunkports',
    GET: ({ controller }) => ({ trunkports: trunkViews(controller).map(({ name }) => ({ trunk_port_name: name })) }),
  },
  {
    uri: '/realnetwork/trunkports/{trunk_port_name}',
    GET: (call) => ({
      trunk_port: trunk(call.controller, named(trunkViews(call.controller), call.key('trunk_port_name'), 'trunk')),
    }),
  },
  {
    uri: '/realnetwork/trunkportgroups',
    GET: ({ controller }) => ({
      trunk_port_groups: trunkGroupViews(controller).map(({ name }) => ({ trunk_port_group_name: name })),
    }),
  },
  {
    uri: '/realnetwork/trunkportgroups/{trunk_port_group_name}',
    GET(call) {
      const one = named(trunkGroupViews(call.controller), call.key('trunk_port_group_name'), 'trunk group');
      return { trunk_port_group: group(call.controller, one) };
    },
  },
];

type StackEnd = Endpoint & { readonly direction: 'east' | 'west' };

/**
 * Weft's links have no direction. The first between two switches is said to run from the lower datapath ID east to
 * the higher, and the second on from there, which closes the ring.
 */
function stackEnds(controller: State, ids: readonly string[]): StackEnd[] {
  const links = linkViews(controller)
    .filter(({ id }) => ids.includes(id))
    .map(({ a, b }) => (a.dpid < b.dpid ? { low: a, high: b } : { low: b, high: a }))
    .sort((a, b) => a.low.dpid.localeCompare(b.low.dpid) || a.low.port - b.low.port);
  return links.flatMap(({ low, high }, index): StackEnd[] => {
    const earlier = links.slice(0, index).filter((one) => one.low.dpid === low.dpid && one.high.dpid === high.dpid);
    const [east, west] = earlier.length % 2 === 0 ? [low, high] : [high, low];
    return [
      { ...east, direction: 'east' },
      { ...west, direction: 'west' },
    ];
  });
}

/** One switch's ends, two to a row (table 3-101). A link without a partner carries both directions. */
function eastAndWest(ends: readonly StackEnd[]): Element[] {
  const portsTo = (way: StackEnd['direction']): string[] =>
    ends.filter(({ direction }) => direction === way).map(({ portName }) => portName);
  const [east, west] = [portsTo('east'), portsTo('west')];
  return Array.from({ length: Math.max(east.length, west.length) }, (_, row) => ({
    east: east[row] ?? west[row],
    west: west[row] ?? east[row],
  }));
}

function trunk(controller: State, { name, members, stackLinks }: Trunk): Element {
  return {
    trunk_port_name: name,
    member_ports: members.map((member) => ({ dp_id: showDpid(member.switch), port_name: member.port })),
    stack_link_ports: stackEnds(controller, stackLinks).map(({ dpid, portName, direction }) => ({
      dp_id: showDpid(dpid),
      port_name: portName,
      direction,
    })),
  };
}

function group(controller: State, { name, switches, stackLinks }: TrunkGroup): Element {
  const indexOf = (dpid: string): string => `ofs${switches.indexOf(dpid) + 1}`;
  const ends = stackEnds(controller, stackLinks);
  return {
    trunk_port_group_name: name,
    member_ofses: switches.map((dpid) => ({ ofs_index: indexOf(dpid), dp_id: showDpid(dpid) })),
    shared_stack_link_ports: switches
      .toSorted()
      .flatMap((dpid) =>
        eastAndWest(ends.filter((end) => end.dpid === dpid)).map((row) => ({ ofs_index: indexOf(dpid), ...row })),
      ),
    trunk_ports: trunkViews(controller)
      .filter((one) => one.group === name)
      .map((one) => ({
        trunk_port_name: one.name,
        load_balance: one.load_balance,
        member_ports: one.members.map((member) => ({ ofs_index: indexOf(member.switch), port_name: member.port })),
      })),
  };
}
