/** What hosts' databases add to switches, and the bridges that Weft has no connection to. */
import type { HostBridge } from '../../../../controller/network/observed/bridges.ts';
import { BY_FLOW } from '../../../../controller/network/observed/tunnel-end.ts';
import { PORT } from '../../../../openflow/model.ts';
import type { State } from '../../../state.ts';
import { BARE_SWITCH } from '../../contract/bare-switch.ts';
import type { Switch, Uplink } from '../../contract/network.ts';
import type { KeyedView, Shown } from '../collections.ts';

function whereTo({ observed }: State['network'], remote: string | undefined): string {
  if (remote === BY_FLOW) return 'Its flows choose the far end of each packet.';
  const owner = observed.addresses.get(remote ?? '');
  if (!owner)
    return `Weft cannot tell whose ${remote} is. If it is a known host's, put it in that host's external_ids:weft-addresses.`;
  return `${remote} ${owner.inferred ? 'is taken for' : 'is'} ${owner.host}, which has no tunnel that matches it.`;
}

function uplinksOf({ network }: State, { ports }: HostBridge): Uplink[] {
  return [...ports.values()].flatMap((one): Uplink | [] => {
    const { port, name: portName, uplink, tunnel, type, carrier, bfd, mirrored } = one;
    if (!(uplink || tunnel) || mirrored || network.anyLinkAt(one)) return [];
    const state = carrier && bfd !== 'down' ? 'up' : 'down';
    if (!tunnel) return { port, portName, state, evidence: `It leads out of the host, as ${uplink}.` };
    return { port, portName, state, tunnel: type, remote: tunnel.remote, evidence: whereTo(network, tunnel.remote) };
  });
}

/** A tunnel stops being an uplink when its far end is found. */
export function onItsHost(shown: Shown<Switch>, state: State): Shown<Switch> {
  const { item } = shown;
  const bridge = state.network.observed.bridges.get(item.dpid);
  const observed = state.network.switches.get(item.dpid)?.profile.observed;
  if (!bridge) return { ...shown, item: { ...item, observed } };
  const { host, name, stale } = bridge;
  return {
    ...shown,
    item: {
      ...item,
      host,
      bridge: name,
      uplinks: uplinksOf(state, bridge),
      observed: observed ?? item.observed,
      sources: [...(item.sources ?? []), 'ovsdb'],
      stale: stale || undefined,
    },
  };
}

export const unattachedBridges: KeyedView<Switch> = {
  kinds: ['bridge'],
  keys: ({ network }) => network.observed.bridges.keys(),
  viewer: (state) => (dpid) => {
    const bridge = state.network.observed.bridges.get(dpid);
    if (!bridge) return undefined;
    const ports = [...bridge.ports.values()].filter(({ port }) => port <= PORT.MAX);
    const item: Switch = {
      ...BARE_SWITCH,
      dpid,
      name: bridge.title,
      state: 'unattached',
      since: state.hosts.get(bridge.host)?.link.since ?? 0,
      ports: ports.length,
      portsDown: ports.filter(({ carrier }) => !carrier).length,
      observed: true,
      evidence: `The database of ${bridge.host} has it, but Weft has no OpenFlow connection to it, so its flows and counters are not known.`,
    };
    return onItsHost({ item }, state);
  },
};
