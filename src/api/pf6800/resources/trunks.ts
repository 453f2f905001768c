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

/** Weft's links have no direction. Each is said to run from the lower datapath ID east to the higher. */
function stackEnds(controller: State, ids: readonly string[]): (Endpoint & { direction: 'east' | 'west' })[] {
  return linkViews(controller)
    .filter(({ id }) => ids.includes(id))
    .flatMap(({ a, b }) => [
      { ...(a.dpid < b.dpid ? a : b), direction: 'east' as const },
      { ...(a.dpid < b.dpid ? b : a), direction: 'west' as const },
    ]);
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
  return {
    trunk_port_group_name: name,
    member_ofses: switches.map((dpid) => ({ ofs_index: indexOf(dpid), dp_id: showDpid(dpid) })),
    shared_stack_link_ports: stackEnds(controller, stackLinks).map(({ dpid, portName, direction }) => ({
      ofs_index: indexOf(dpid),
      [direction]: portName,
    })),
    trunk_ports: trunkViews(controller)
      .filter((one) => one.group === name)
      .map((one) => ({
        trunk_port_name: one.name,
        load_balance: one.load_balance,
        member_ports: one.members.map((member) => ({ ofs_index: indexOf(member.switch), port_name: member.port })),
      })),
  };
}
