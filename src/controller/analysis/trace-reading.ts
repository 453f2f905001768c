/** Walks packets through what switches hold at this moment, which their last audit may not show. */
import type { Dpid } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Network } from '../network/network.ts';
import type { Switch } from '../switches/switch.ts';
import type { Analyst } from './analyst.ts';
import { reread } from './rereading.ts';
import { once, type World } from './world.ts';

const PATIENCE_MS = 5000;

interface Parts {
  readonly analyst: Analyst;
  readonly network: Network;
  readonly clock: Clock;
}

export interface Reading<Walked> {
  readonly world: World;
  readonly walked: Walked;
  /** The switches on the way that are away or did not answer. */
  readonly stale: ReadonlySet<Dpid>;
}

/** Walks, reads the switches on the way, and walks again, until the way holds no switch that has not been read. */
export async function walkAfresh<Walked>(
  { analyst, network, clock }: Parts,
  maxAge: number,
  walk: (world: World) => Walked,
): Promise<Reading<Walked>> {
  const [seen, stale] = [new Set<Dpid>(), new Set<Dpid>()];
  const asked = clock.now();
  for (;;) {
    const present = analyst.present();
    const due: Switch[] = [];
    const datapath = once((dpid: Dpid) => {
      const target = network.switches.get(dpid);
      if (!target) return undefined;
      if (!target.connected) stale.add(dpid);
      else if (!seen.has(dpid) && (maxAge === 0 || asked - target.holdings.readAt >= maxAge)) due.push(target);
      seen.add(dpid);
      return present.datapath(dpid);
    });
    const world = { ...present, datapath };
    const walked = walk(world);
    if (due.length === 0) return { world, walked, stale };
    await Promise.all(due.map(async (target) => (await reread(target, clock, PATIENCE_MS)) || stale.add(target.dpid)));
  }
}
