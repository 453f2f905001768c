import { GROUP, type Group, PORT } from '../../openflow/model.ts';
import { Refusal } from './refusal.ts';
import { Tally } from './tally.ts';

export interface GroupEntry {
  readonly group: Group;
  readonly tally: Tally;
  readonly buckets: readonly Tally[];
}

/** A modified group keeps its age, and counts afresh. */
export function groupEntry(group: Group, since: number): GroupEntry {
  return { group, tally: new Tally(since), buckets: group.buckets.map(() => new Tally(since)) };
}

export function checkGroupShape({ id, type, buckets }: Group): void {
  if (id > GROUP.MAX || (type === 'indirect' && buckets.length !== 1)) throw new Refusal('OFPGMFC_INVALID_GROUP');
  for (const { weight, watchPort = PORT.ANY, watchGroup = GROUP.ANY } of buckets) {
    const watches = watchPort !== PORT.ANY || watchGroup !== GROUP.ANY;
    if ((weight !== 0 && type !== 'select') || (type === 'ff' && !watches)) throw new Refusal('OFPGMFC_INVALID_GROUP');
    if (watches && (type === 'all' || type === 'indirect')) throw new Refusal('OFPGMFC_WATCH_UNSUPPORTED');
  }
}
