/** What links would carry: what their ports count now, with each running dataflow moved to its new way. */
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import type { Network } from '../network/network.ts';
import type { Dataflow } from '../network/station-table.ts';
import { thresholdAt } from '../network/thresholds.ts';
import type { Future } from './future.ts';

/** Each way is the ports that it leaves switches by, for links. */
export interface Reroute {
  readonly dataflow: Dataflow;
  readonly before: readonly Endpoint[];
  readonly after: readonly Endpoint[];
}

/** One direction of a link. Rates are in bits a second. */
export interface Load {
  readonly link: string;
  readonly from: Endpoint;
  readonly to: Endpoint;
  readonly before: number;
  readonly after: number;
  readonly speed?: number;
  readonly threshold: number;
  readonly over: boolean;
}

export interface Loads {
  /** Those over their threshold first, then the busiest. */
  readonly links: Load[];
  /** What links that would fail carry beside dataflows, so that Weft cannot tell where it would go. */
  readonly unaccounted: number;
}

/** Counters are not all read at one moment, and links carry probes. */
const NOISE = { share: 0.25, bits: 100_000 } as const;

export function loadsOf(network: Network, { world, config, wiring }: Future, reroutes: readonly Reroute[]): Loads {
  const shifts = new Map<string, { from: Endpoint; shift: number }>();
  for (const { dataflow, before, after } of reroutes) {
    for (const [way, sign] of [
      [before, -1],
      [after, 1],
    ] as const) {
      for (const from of way) {
        const { shift = 0 } = shifts.get(endpointKey(from)) ?? {};
        shifts.set(endpointKey(from), { from, shift: shift + sign * dataflow.traffic.bitRate });
      }
    }
  }
  const sentBy = ({ dpid, port }: Endpoint): number =>
    network.switches.get(dpid)?.portTraffic.get(port)?.sent.bitRate ?? 0;
  const links = [...shifts.values()].flatMap(({ from, shift }): Load[] => {
    const [link, to] = [network.linkAt(from), world.peer(from)];
    if (!link || typeof to !== 'object' || Math.abs(shift) < 1) return [];
    const [before, speed] = [Math.round(sentBy(from)), 1000 * (network.portAt(from)?.speedKbps ?? 0)];
    const [after, threshold] = [
      Math.max(0, Math.round(before + shift)),
      thresholdAt(config, network, from, 'load_threshold'),
    ];
    const over = speed > 0 && threshold > 0 && 100 * after > threshold * speed;
    return [{ link: link.id, from, to, before, after, speed: speed || undefined, threshold, over }];
  });
  const share = ({ after, speed }: Load): number => after / (speed ?? Number.MAX_SAFE_INTEGER);
  const failing = [...wiring.cut].flatMap((id) => network.links.get(id) ?? []).flatMap(({ a, b }) => [a, b]);
  const rests = failing.map(
    (from) => [sentBy(from), sentBy(from) + (shifts.get(endpointKey(from))?.shift ?? 0)] as const,
  );
  return {
    links: links.sort((a, b) => Number(b.over) - Number(a.over) || share(b) - share(a)),
    unaccounted: rests.reduce((sum, [all, rest]) => (rest > NOISE.bits + NOISE.share * all ? sum + rest : sum), 0),
  };
}
