/** Why a port that is up is held back from tenants, and the way out. */
import { switchName } from '../../../controller/network/names.ts';
import { isPortUp } from '../../../controller/switches/switch.ts';
import { type Endpoint, endpointKey, otherEnd, whyUnfit } from '../../../fabric/network.ts';
import { PORT } from '../../../openflow/model.ts';
import type { State } from '../../state.ts';
import type { Held } from '../contract/network.ts';

export function whyHeld(state: State, end: Endpoint): Held | undefined {
  const { config, network, fabric } = state;
  const [device, port] = [network.switches.get(end.dpid), network.portAt(end)];
  if (!device?.connected || device.profile.observed || !port || end.port > PORT.MAX || !isPortUp(port))
    return undefined;
  if (fabric.portMap.at(end).length > 0) return undefined;
  const title = (other: Endpoint): string =>
    `${switchName(config, network, other.dpid)} ${network.portAt(other)?.name ?? other.port}`;

  const link = network.linkAt(end);
  if (link) {
    const far = otherEnd(link, end);
    if (!link.up) {
      const message = `It is kept for its link to ${title(far)}, which is down. If the cable has been moved, forget the link.`;
      return { reason: 'stale link', message, link: link.id };
    }
    if (!network.switches.get(far.dpid)?.lost) return undefined;
    const message = `It is kept for its link to ${title(far)}, whose switch is away. If that is gone for good, forget the switch.`;
    return { reason: 'stale link', message, switch: far.dpid };
  }
  const unfit = whyUnfit(device);
  if (unfit) return { reason: 'unfit switch', message: `Its switch cannot carry tenants: ${unfit}.` };
  const segment = network.segmentAt(end);
  if (segment) {
    const others = segment.filter((other) => endpointKey(other) !== endpointKey(end)).map(title);
    const message = `It reaches ${others.join(', ')} through another switch or a host, which could make a loop. If it is a plain cable, take the port down and up. If not, unplug all but one of them.`;
    return { reason: 'shared segment', message };
  }
  const cable = network.edgeCableAt(end);
  if (cable) {
    const isEdge = endpointKey(cable.edge) === endpointKey(end);
    const which = isEdge ? `${title(cable.from)}, but it` : `${title(cable.edge)}, which`;
    const message = `It is cabled to ${which} has a port map, is in a trunk or is marked as an edge. Remove that, and the cable becomes a link.`;
    return { reason: 'cabled to an edge port', message };
  }
  if (!network.probation.has(end)) return undefined;
  return { reason: 'new', message: 'It has just come up. Weft looks for a switch behind it, which takes a second.' };
}
