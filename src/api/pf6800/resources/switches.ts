/** 3.5 and 3.6: switches, their ports and their neighbours. */

import { type Endpoint, endpointKey } from '../../../fabric/network.ts';
import { PORT } from '../../../openflow/model.ts';
import type { State } from '../../state.ts';
import type { Link, Port, Switch } from '../../v1/contract/network.ts';
import { linkViews, portViews, switchViews } from '../../v1/views/physical.ts';
import type { Call, Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { found } from '../errors.ts';
import { onOrOff, showDpid, showMac, showTime, upOrDown } from '../spelling.ts';

/** Bits of `ofp_port_features`: 10 Mbit/s to 1 Gbit/s have both modes, and faster ports only full duplex. */
const DUPLEX_BITS = { full: 0b11_1110_1010, half: 0b1_0101 } as const;

/** In policy 0, and in the others where no weight is given. */
const LINK_WEIGHT = 1;

const COUNTERS = {
  rx_packets: 'rxPackets',
  rx_bytes: 'rxBytes',
  rx_dropped: 'rxDropped',
  rx_errors: 'rxErrors',
  rx_frameerr: 'rxFrameErrors',
  rx_crcerr: 'rxCrcErrors',
  tx_packets: 'txPackets',
  tx_bytes: 'txBytes',
  tx_dropped: 'txDropped',
  tx_errors: 'txErrors',
  rx_overerr: 'rxOverruns',
  collisions: 'collisions',
} as const;

export const SWITCHES: Resource[] = [
  { uri: '/realnetwork/topologies', GET: ({ controller }) => topologies(controller) },
  { uri: '/realnetwork/topologies/detail', GET: ({ controller }) => topologiesDetail(controller) },
  {
    uri: '/realnetwork/ofses',
    GET: ({ controller }) => ({ ofses: switchViews(controller).map(({ dpid }) => ({ dp_id: showDpid(dpid) })) }),
  },
  {
    uri: '/realnetwork/ofses/description',
    GET: ({ controller }) => ({ ofses: switchViews(controller).map(described) }),
  },
  {
    uri: '/realnetwork/ofses/{dp_id}',
    GET(call) {
      const one = switchAt(call);
      const ports = portsOf(call.controller, one.dpid).map(({ name }) => ({ port_name: name }));
      return { ofs: { ...identity(one), ports } };
    },
  },
  { uri: '/realnetwork/ofses/{dp_id}/detail', GET: (call) => ({ ofs: switchDetail(call.controller, switchAt(call)) }) },
  { uri: '/realnetwork/ofses/{dp_id}/description', GET: (call) => ({ ofs: described(switchAt(call)) }) },
];

function switchAt(call: Call): Switch {
  const wanted = call.key('dp_id');
  return found(
    switchViews(call.controller).find(({ dpid }) => dpid === wanted),
    `switch ${showDpid(wanted)}`,
  );
}

/** Without the reserved ones. */
export function portsOf(controller: State, dpid: string): Port[] {
  const one = controller.network.switches.get(dpid);
  return one ? portViews(controller, one).filter(({ number }) => number <= PORT.MAX) : [];
}

function identity({ dpid, address }: Switch): Element {
  return { dp_id: showDpid(dpid), ipaddr: /\b\d+(?:\.\d+){3}(?=\]?:\d+$)/.exec(address)?.[0] };
}

function condition({ state, avoid }: Switch): Element {
  return { status: state === 'away' ? 'disconnected' : 'connected', avoidstatus: onOrOff(avoid) };
}

function described({ dpid, description: { manufacturer, hardware, software } }: Switch): Element {
  return { dp_id: showDpid(dpid), description: { manufacture: manufacturer, hardware, software } };
}

function portFacts({ name, number, state, settings, mac }: Port, statusField: string): Element {
  return {
    port_name: name,
    id: number,
    adminstatus: upOrDown(state !== 'disabled'),
    [statusField]: upOrDown(state === 'up'),
    avoidstatus: onOrOff(settings.includes('avoid')),
    macaddr: showMac(mac),
  };
}

function switchDetail(controller: State, one: Switch): Element {
  const connection = { connectedtime: showTime(one.since), connectedfor: elapsed(controller.clock.now() - one.since) };
  return {
    ...identity(one),
    ...condition(one),
    ...(one.state !== 'away' && connection),
    ports: portsOf(controller, one.dpid).map((port) => ({
      ...portFacts(port, 'operstatus'),
      lagchannelgrp: 'none',
      statistics: Object.fromEntries(Object.entries(COUNTERS).map(([field, ours]) => [field, port.counters[ours]])),
    })),
  };
}

/** `DD hh mm ss`. */
function elapsed(milliseconds: number): string {
  const seconds = Math.max(0, milliseconds) / 1000;
  const parts = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60];
  return parts.map((part) => String(Math.floor(part)).padStart(2, '0')).join(' ');
}

function linkFinder(controller: State): (dpid: string, port: Port) => Link | undefined {
  const links = new Map(
    linkViews(controller).flatMap((link) =>
      [link.a, link.b].map(({ dpid, port }) => [`${dpid} ${port}`, link] as const),
    ),
  );
  return (dpid, { number }) => links.get(`${dpid} ${number}`);
}

function neighbour({ peer }: Port): Element | undefined {
  return peer && { dp_id: showDpid(peer.dpid), port_name: peer.portName };
}

/** This view has no status, so a link that is down is left out of it. */
function topologies(controller: State): Element {
  const linkAt = linkFinder(controller);
  return {
    topologies: switchViews(controller).map(({ dpid }) => ({
      dp_id: showDpid(dpid),
      ports: portsOf(controller, dpid).map((port) => ({
        port_name: port.name,
        neighbor: linkAt(dpid, port)?.state === 'up' ? neighbour(port) : undefined,
      })),
    })),
  };
}

function topologiesDetail(controller: State): Element {
  const linkAt = linkFinder(controller);
  return {
    topologies: switchViews(controller).map((one) => ({
      ...identity(one),
      ...condition(one),
      avoidstatuspolicy: byPolicy(() => onOrOff(one.avoid)),
      ports: portsOf(controller, one.dpid).map((port) => {
        const link = linkAt(one.dpid, port);
        const features = controller.network.portAt({ dpid: one.dpid, port: port.number })?.current ?? 0;
        return {
          ...portFacts(port, 'portstatus'),
          duplex: Object.entries(DUPLEX_BITS).find(([, bits]) => features & bits)?.[0],
          speed: showSpeed(port.speed),
          avoidstatuspolicy: byPolicy(() => onOrOff(port.settings.includes('avoid'))),
          neighbor: link && {
            ...neighbour(port),
            linkstatus: link.state,
            bcmc_spt_use: onOrOff(link.onTree),
            weight: LINK_WEIGHT,
          },
          neighborpolicy:
            link && byPolicy((index) => weightOf(controller, index, { dpid: one.dpid, port: port.number })),
        };
      }),
    })),
  };
}

function byPolicy(valueIn: (index: string) => string | number): Element {
  return Object.fromEntries(['0', '1', '2', '3'].map((index) => [`policyindex${index}`, valueIn(index)]));
}

function weightOf({ fabric }: State, policy: string, end: Endpoint): number {
  return fabric.terrain.weights.get(Number(policy))?.get(endpointKey(end)) ?? LINK_WEIGHT;
}

function showSpeed(bits: number): string | undefined {
  if (bits === 0) return undefined;
  return bits % 1e9 === 0 ? `${bits / 1e9}Gbps` : `${bits / 1e6}Mbps`;
}
