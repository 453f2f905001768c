/** 3.7: a subdomain's gateways, which the guide lists by switch, and the members behind them. */

import { portFor } from '../../../openflow/port-names.ts';
import type { State } from '../../state.ts';
import type { Domain } from '../../v1/contract/network.ts';
import type { Element } from '../document.ts';
import { showDpid, yesOrNo } from '../spelling.ts';
import { portsOf } from './switches.ts';

export type Subdomain = Domain['subdomains'][number];
type Gateway = Subdomain['gateways'][number];

export const STATUSES = ['config', 'connected', 'disconnected'] as const;

/** `config`: it is named in config, and has never connected. */
export function statusOf({ network }: State, dpid: string): (typeof STATUSES)[number] {
  const one = network.switches.get(dpid);
  if (!one) return 'config';
  return one.connected ? 'connected' : 'disconnected';
}

export function gatewaySwitches({ gateways }: Subdomain): string[] {
  return [...new Set(gateways.map((gateway) => gateway.switch))];
}

export function gatewaySummary(controller: State, subdomain: Subdomain): Element {
  return {
    ...bySwitch(controller, subdomain, () => ({})),
    memberofses: reached(controller, subdomain).map((dpid) => member(controller, dpid)),
    split: { memberofses: subdomain.split.map((dpid) => member(controller, dpid)) },
  };
}

export function gatewayDetail(controller: State, subdomain: Subdomain): Element {
  const behind = reached(controller, subdomain).map((dpid) => ({
    ...member(controller, dpid),
    ports: portsOf(controller, dpid).map(({ name, peer }) => ({
      port_name: name,
      neighbors: peer ? [{ dp_id: showDpid(peer.dpid), port_name: peer.portName }] : [],
    })),
  }));
  const cutOff = subdomain.split.map((dpid) => ({
    ...member(controller, dpid),
    ports: portsOf(controller, dpid).map(({ name }) => ({ port_name: name, status: 'connected' })),
  }));
  return {
    ...bySwitch(controller, subdomain, (gateways) => ({
      priority: Math.max(...gateways.map(({ priority }) => priority)),
      ports: gateways.flatMap((gateway) => gatewayPorts(controller, gateway, behind)),
    })),
    split: { memberofses: cutOff },
  };
}

function bySwitch(controller: State, subdomain: Subdomain, more: (gateways: Gateway[]) => Element): Element {
  const ofs = (dpid: string): Element => {
    const gateways = subdomain.gateways.filter((gateway) => gateway.switch === dpid);
    return {
      dp_id: showDpid(dpid),
      port_cnt: gateways.every(({ port }) => port) ? gateways.length : 'all',
      active_cnt: activePorts(gateways),
      ...more(gateways),
    };
  };
  const lists = STATUSES.map((status) => [
    `${status}ofses`,
    gatewaySwitches(subdomain)
      .filter((dpid) => statusOf(controller, dpid) === status)
      .map(ofs),
  ]);
  const { connectedofses, disconnectedofses, configofses } = Object.fromEntries(lists);
  return {
    value: yesOrNo(subdomain.gateways.length > 0),
    active_gateway_port_count: activePorts(subdomain.gateways),
    connectedofses,
    disconnectedofses,
    configofses,
  };
}

function activePorts(gateways: readonly Gateway[]): number {
  return new Set(gateways.flatMap(({ links }) => links.filter(({ active }) => active).map(({ id }) => id))).size;
}

/** A gateway that is a whole switch shows the ports by which links leave the subdomain. */
function gatewayPorts(controller: State, gateway: Gateway, behind: Element[]): Element[] {
  const { port, priority, links } = gateway;
  const device = controller.network.switches.get(gateway.switch);
  const named = port ? [[port, links[0]] as const] : links.map((link) => [link.near.portName, link] as const);
  return named.map(([name, link]) => {
    return {
      port_name: name,
      status: link || (device && portFor(device.ports, name) !== undefined) ? 'connected' : 'config',
      active: link?.active || undefined,
      priority,
      neighbors: device && (link ? [{ dp_id: showDpid(link.far.dpid), port_name: link.far.portName }] : []),
      memberofses: device && (link?.active ? behind : []),
    };
  });
}

function reached(controller: State, { switches, split }: Subdomain): string[] {
  return switches.filter((dpid) => !split.includes(dpid) && statusOf(controller, dpid) === 'connected');
}

/** A switch is in a subdomain with all its ports. */
function member(controller: State, dpid: string): Element {
  return { dp_id: showDpid(dpid), port_cnt: 'all', status: statusOf(controller, dpid) };
}
