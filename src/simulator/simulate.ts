/** Builds a demo's network, and what a controller needs to reach it. */
import type { Observing } from '../controller/controller.ts';
import type { Sockets } from '../ovsdb/sockets.ts';
import type { Clock } from '../runtime/clock.ts';
import type { Demo } from './demo.ts';
import { dialDemoGuest } from './demo-slice.ts';
import { attributesOf, SFLOW_ADDRESS, WEFT_CONTROLLER } from './host/plan.ts';
import { SimulatedNetwork } from './network.ts';

export interface Simulation {
  readonly demo: Demo;
  readonly network: SimulatedNetwork;
  /** They reach what is simulated in memory, and all else as before. */
  readonly sockets: Sockets;
  readonly observing?: Observing;
  /** The controller target by which a simulated bridge calls Weft. */
  readonly weftTarget?: string;
}

export async function simulate(demo: Demo, clock: Clock, real: Sockets): Promise<Simulation> {
  const { plan, hosts } = demo;
  const sockets: Sockets = {
    dial: async (endpoint) => dialDemoGuest(endpoint.target, clock) ?? real.dial(endpoint),
    listen: real.listen.bind(real),
    receive: real.receive.bind(real),
    ownAddressToward: real.ownAddressToward.bind(real),
    dialControl: real.dialControl?.bind(real),
  };
  if (!hosts) return { demo, network: new SimulatedNetwork(plan, clock), sockets };
  // The static site fetches this only for a network that has hosts.
  const { SimulatedCluster } = await import('./host/cluster.ts');
  const network = new SimulatedCluster({ ...plan, hosts }, clock);
  return {
    demo,
    network,
    sockets: network.management.sockets(sockets),
    observing: { hosts: new Map(hosts.map((host) => [host.name, attributesOf(host)])), sflow: SFLOW_ADDRESS },
    weftTarget: WEFT_CONTROLLER,
  };
}
