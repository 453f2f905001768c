/** What a generated flow's counters count towards. A tally is named `node kind detail`; the whole VTN's node is '', and an interface's `router.interface`. */
import type { Clause } from './policy/clause.ts';

/** `echo` is a broadcast's copy to the port that it came from, which a rule counts though the switch does not send it. */
export type TallyKind = 'rx' | 'tx' | 'flood' | 'echo' | 'drop' | 'route';

export function tally(node: string, kind: TallyKind, detail: string): string {
  return `${node} ${kind} ${detail}`;
}

export function tallies(kind: TallyKind, detail: string, ...nodes: string[]): string[] {
  return nodes.map((node) => tally(node, kind, detail));
}

/** A clause's hits, in all and by the match of its flow list. */
export function hitTallies({ post, path }: Clause, match: string): string[] {
  const name = `${post.place} ${post.stage} ${path} hit`;
  return [name, `${name} ${match}`];
}
