/** The ports on which a host would reach nobody. */
import { networkForAllHosts, tenantOfAllHosts } from '../../../config/connect-hosts.ts';
import { isPortUp } from '../../../controller/switches/switch.ts';
import type { Endpoint } from '../../../fabric/network.ts';
import { isOn } from '../../../fabric/slices/territory.ts';
import { PORT } from '../../../openflow/model.ts';
import type { State } from '../../state.ts';
import type { IdlePorts } from '../contract/network.ts';
import { whyHeld } from './held-ports.ts';
import { endpointView } from './physical.ts';

const MOST_LISTED = 20;

function* portsWithoutUser({ network, fabric }: State): Iterable<Endpoint> {
  for (const dpid of [...network.switches.keys()].sort()) {
    const device = network.switches.get(dpid);
    const areas = fabric.slices.territories.get(dpid)?.areas ?? [];
    for (const [port, description] of device?.connected && !device.profile.observed ? device.ports : []) {
      if (port > PORT.MAX || !isPortUp(description) || fabric.portMap.at({ dpid, port }).length > 0) continue;
      if (!areas.some((area) => isOn(area, port))) yield { dpid, port };
    }
  }
}

function howToConnect({ config, network }: State): IdlePorts['connect'] {
  if (!network.findsLinks)
    return { whyNot: 'With --discovery off, Weft cannot tell a host from a switch, so choose the ports yourself.' };
  const tenant = tenantOfAllHosts(config);
  return tenant ? { whyNot: `Tenant ${tenant} already takes every port that it can.` } : networkForAllHosts(config);
}

export function idlePortsView(state: State): IdlePorts {
  const { network } = state;
  const free: IdlePorts['free'] = { total: 0, first: [] };
  const held: IdlePorts['held'] = { total: 0, first: [] };
  for (const end of portsWithoutUser(state)) {
    const why = whyHeld(state, end);
    if (why) {
      if (held.total++ < MOST_LISTED) held.first.push({ ...endpointView(network, end), held: why });
    } else if (!network.linkAt(end) && free.total++ < MOST_LISTED) free.first.push(endpointView(network, end));
  }
  return { free, held, connect: howToConnect(state) };
}
