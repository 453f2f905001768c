/** Loops, and leaks between tenants. */
import type { Witness } from '../../config/job.ts';
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { NONE, type PacketSet, type Spread } from '../../pipeline/proof/index.ts';
import type { HeldFlow } from './datapaths.ts';
import { strangersAt } from './entrances.ts';
import { placeName, type World } from './world.ts';

export interface Loop extends Witness {
  readonly switches: Dpid[];
}

export interface Leak extends Witness {
  readonly from: string;
  readonly to: string;
  readonly exit: Endpoint;
}

export interface Hazards {
  readonly loops: Loop[];
  readonly leaks: Leak[];
  /** What frames would newly come to that Weft cannot judge. */
  readonly doubts: string[];
  /** The ports whose frames of no tenant would go elsewhere than now. */
  readonly strays: Endpoint[];
  /** The effort did not last for all. */
  readonly isPartial: boolean;
}

export function leaksOf(
  world: World,
  { exits }: Spread<HeldFlow>,
  from?: string,
): Map<string, Omit<Leak, keyof Witness> & { set: PacketSet }> {
  const leaks: ReturnType<typeof leaksOf> = new Map();
  for (const exit of from ? exits : []) {
    for (const [to, set] of strangersAt(world, exit, from)) {
      const key = `${from} ${to} ${endpointKey(exit)}`;
      const all = exit.packets.space.or(set, leaks.get(key)?.set ?? NONE);
      if (from && to) leaks.set(key, { from, to, exit: { dpid: exit.dpid, port: exit.port }, set: all });
    }
  }
  return leaks;
}

const MOST_WARNINGS = 10;

export function hazardWarnings(world: World, { loops, leaks, isPartial }: Hazards): string[] {
  const shown = ({ dpid, packet }: Witness): string => `such as ${packet} at ${world.switchName(dpid)}`;
  const all = [
    ...loops.map(
      (loop) => `it makes a loop through ${loop.switches.map(world.switchName).join(', ')}, for packets ${shown(loop)}`,
    ),
    ...leaks.map(
      (leak) =>
        `vtn:${leak.from}: it makes a leak into tenant ${leak.to} at ${placeName(world, leak.exit)}, for packets ${shown(leak)}`,
    ),
  ];
  const more = all.length - MOST_WARNINGS;
  if (more > 0) return [...all.slice(0, MOST_WARNINGS), `it makes ${more} more loops and leaks`];
  return isPartial ? [...all, 'the search for loops and leaks was cut short, as the job is too large for it'] : all;
}
