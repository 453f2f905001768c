/** What keeps a tenant from working, or from being alone, though all its rules are in place. */
import type { ConfigReader } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import type { Dpid } from '../../openflow/model.ts';
import { switchName } from '../network/names.ts';
import type { NetworkReader } from '../network/network.ts';
import type { Switch } from '../switches/switch.ts';
import { floodingFlow } from './flooding.ts';

interface World {
  readonly config: ConfigReader;
  readonly network: NetworkReader;
  readonly fabric: Fabric;
}

type Wiring = Omit<World, 'fabric'> & { readonly fabric: Pick<Fabric, 'tenant' | 'topology'> };

/** A switch that is away has its own alarm. */
export function gapAmong({ config, network, fabric }: Wiring, edges: readonly Dpid[], plane = 0): string | undefined {
  const [first, ...others] = edges.filter((dpid) => network.switches.get(dpid)?.synced);
  const cutOff = first && others.find((dpid) => !fabric.topology.path(dpid, first, plane));
  return (
    cutOff &&
    `there is no path between switches ${switchName(config, network, first)} and ${switchName(config, network, cutOff)}`
  );
}

export function partition(world: Wiring, vtn: string): string | undefined {
  const { bridges, plane } = world.fabric.tenant(vtn) ?? {};
  for (const { edges } of bridges?.values() ?? []) {
    const gap = gapAmong(world, edges, plane);
    if (gap) return gap;
  }
  return undefined;
}

export function leakOn({ config, network, fabric }: World, one: Switch): string | undefined {
  const key = fabric.usesSwitch(one.dpid) ? floodingFlow(one) : undefined;
  return (
    key &&
    `flow ${key} on switch ${switchName(config, network, one.dpid)} can send others' frames into tenants' ports and links`
  );
}

/** For a job that touched this VTN. */
export function cautionsFor(world: World, vtn: string, discovery: boolean): string[] {
  const { edges = [], attachments = [] } = world.fabric.tenant(vtn) ?? {};
  const blind = !discovery && edges.length > 1 && attachments.some(({ vlanmap }) => vlanmap);
  const cautions = [
    partition(world, vtn),
    blind && 'without discovery a VLAN map takes the ports between switches too, and a loop among them will storm',
    ...edges.map((dpid) => world.network.switches.get(dpid)).map((one) => one && leakOn(world, one)),
  ];
  return cautions.flatMap((caution) => (caution ? `vtn:${vtn}: ${caution}` : []));
}
