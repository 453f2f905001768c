/** Which of a group's buckets take a packet (OpenFlow 1.3.5, section 5.6.1). */
import { FIELDS, type FieldName } from '../openflow/fields.ts';
import { type Bucket, GROUP, type Group, PORT } from '../openflow/model.ts';
import { type Datapath, isUp } from './datapath.ts';
import type { Packet } from './packet.ts';

const HASHED_NAMES: readonly FieldName[] = [
  'eth_src',
  'eth_dst',
  'ip_src',
  'ip_dst',
  'ipv6_src',
  'ipv6_dst',
  'tcp_src',
  'tcp_dst',
  'udp_src',
  'udp_dst',
];
const HASHED = HASHED_NAMES.map((name) => ({ field: FIELDS[name], value: -1n }));

export interface BucketChoice {
  readonly chosen: readonly number[];
  readonly candidates?: readonly number[];
}

export function chooseBuckets(
  datapath: Datapath,
  group: Group,
  select: (candidates: readonly number[]) => number,
): BucketChoice {
  if (group.type === 'all' || group.type === 'indirect') return { chosen: [...group.buckets.keys()] };
  const live = group.buckets.flatMap((bucket, index) => (isLive(datapath, bucket, new Set()) ? [index] : []));
  if (group.type === 'ff') return { chosen: live.slice(0, 1) };
  const candidates = live.filter((index) => group.buckets[index]?.weight !== 0);
  if (candidates.length === 0) return { chosen: [], candidates };
  return { chosen: [select(candidates)], candidates };
}

/** `seen` ends a circle of groups that watch one another. */
function isLive(datapath: Datapath, bucket: Bucket, seen: Set<number>): boolean {
  const { watchPort = PORT.ANY, watchGroup = GROUP.ANY } = bucket;
  if (watchPort === PORT.ANY && watchGroup === GROUP.ANY) return true;
  if (watchPort !== PORT.ANY && isPortLive(datapath, watchPort)) return true;
  if (seen.has(watchGroup)) return false;
  seen.add(watchGroup);
  return datapath.groups.get(watchGroup)?.group.buckets.some((other) => isLive(datapath, other, seen)) ?? false;
}

export function isPortLive({ ports, unanswered }: Datapath, number: number): boolean {
  const port = ports?.get(number);
  return port ? isUp(port) && !unanswered?.has(number) : !ports || number === PORT.CONTROLLER;
}

/** Weighted rendezvous hashing: when a bucket dies, only its own traffic moves. */
export function byHash(group: Group, candidates: readonly number[], packet: Packet): number {
  const terms = group.selection?.fields.length ? group.selection.fields : HASHED;
  let hash = group.id;
  for (const { field, value: mask } of terms) {
    for (let rest = packet.read(field) & mask; rest > 0n; rest >>= 32n) hash = mix(hash, Number(rest & 0xffff_ffffn));
  }
  const scores = candidates.map(
    (index) => Math.log((mix(hash, index) + 1) / 2 ** 32) / (group.buckets[index]?.weight ?? 1),
  );
  return candidates[scores.indexOf(Math.max(...scores))] ?? 0;
}

function mix(hash: number, value: number): number {
  let mixed = Math.imul(hash ^ Math.imul(value + 1, 0x9e3779b1), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}
