/** Links that hosts' databases tell of. */
import type { ObservedLink } from '../../../../controller/network/observed/links.ts';
import type { State } from '../../../state.ts';
import type { Topic } from '../../changes.ts';
import type { Link } from '../../contract/network.ts';
import type { KeyedView } from '../collections.ts';
import { linkCounters, linkView } from '../physical.ts';

function observedLinkView(state: State, link: ObservedLink): Link {
  const { source, tunnel, carrier, bfd, inferred, stale, evidence } = link;
  // A database outlives its ovs-vswitchd, and goes on saying what that last wrote.
  const hasEndAway = [link.a, link.b].some(({ dpid }) => state.network.switches.get(dpid)?.connected === false);
  return {
    ...linkView(state, link),
    tunnel,
    carrier: carrier ? 'up' : 'down',
    bfd,
    inferred: inferred || undefined,
    observed: true,
    sources: [source],
    evidence,
    stale: stale || hasEndAway || undefined,
  };
}

export const observedLinks: KeyedView<Link> = {
  kinds: ['observed link'],
  keys: ({ network }) => network.observed.links.keys(),
  viewer: (state) => (id) => {
    const link = state.network.observed.links.get(id);
    if (!link) return undefined;
    const follows = [link.a, link.b].flatMap(({ dpid }): Topic[] => [
      `switch:${dpid}`,
      `bridge:${dpid}`,
      `port counters:${dpid}`,
    ]);
    return { item: observedLinkView(state, link), follows, counters: () => linkCounters(state.network, link) };
  },
};
