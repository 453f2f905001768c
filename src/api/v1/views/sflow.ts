/** The sFlow collector as v1 shows it. */
import type { Host } from '../../../controller/hosts/hosts.ts';
import { sflowSettingsIn } from '../../../controller/sampling/settings.ts';
import { targetText } from '../../../controller/sampling/target.ts';
import type { State } from '../../state.ts';
import type { Collector, HostSampling } from '../contract/sflow.ts';

export function collectorView({ sampling, network }: State): Collector {
  const { address, counts, lastBad, overflow } = sampling;
  const agents = Array.from(sampling.agents, (agent) => {
    const { from, address, subAgent, rate, samples, unplaced, lost, lastSeen } = agent;
    const { dpid, evidence } = agent.placing;
    const isStrange = dpid !== undefined && !network.switches.has(dpid) && !network.observed.bridges.has(dpid);
    const place = isStrange
      ? { evidence: `it is the switch ${dpid}, which Weft does not know` }
      : { switch: dpid, evidence };
    return { from, address, subAgent, ...place, sampling: rate, samples, unplaced, lostDatagrams: lost, lastSeen };
  });
  return { address: address && targetText(address), ...counts, lastBad, overflow, agents };
}

export function bridgesSampling({ link: { graph } }: Host): HostSampling['bridges'] {
  if (!graph) return [];
  const bridges = graph.rowsOf('Bridge').map((bridge) => {
    const { targets = [], rate } = sflowSettingsIn(graph, bridge) ?? {};
    return { name: String(bridge.row.name), targets: [...targets], sampling: rate };
  });
  return bridges.sort((a, b) => a.name.localeCompare(b.name));
}
