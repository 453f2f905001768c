/** Select groups that are not Weft's, whose buckets may lead anywhere. */
import { isGeneratedId } from '../../fabric/layout.ts';
import type { Dpid } from '../../openflow/model.ts';
import { groupKey } from '../../openflow/rule.ts';
import { type Journey, walk } from '../../pipeline/index.ts';
import { once, type World } from './world.ts';

export interface Choice {
  readonly dpid: Dpid;
  readonly group: number;
  readonly buckets: number;
}

/** The one on the way with the most live buckets, if any has more than one. */
export function widestChoiceOn({ hops }: Journey): Choice | undefined {
  let widest: Choice | undefined;
  for (const { dpid, trace } of hops) {
    walk(trace?.steps ?? [], (step) => {
      if (step.type !== 'group') return;
      const [group, buckets] = [step.group.id, step.candidates?.length ?? 0];
      if (buckets > (widest?.buckets ?? 1) && !isGeneratedId(groupKey(group))) widest = { dpid, group, buckets };
    });
  }
  return widest;
}

/** The world in which every select group takes this one of its live buckets, counting round. */
export function takingBucket(world: World, turn: number): World {
  const select = (_: unknown, candidates: readonly number[]): number => candidates[turn % candidates.length] ?? 0;
  const datapath = once((dpid: Dpid) => {
    const held = world.datapath(dpid);
    return held && { ...held, select };
  });
  return { ...world, datapath };
}
