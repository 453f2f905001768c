/**
 * The rules that a slice has whatever its guest writes. One at the bottom of each band keeps its packets from the slices
 * beneath, and is its table miss. Those at the top drop packets that wait for a guest who is away.
 */
import { TO_CONTROLLER } from '../../fabric/rules/vocabulary.ts';
import { sliceCookie } from '../../fabric/slices/layout.ts';
import { headersOf, type Plot } from '../../fabric/slices/plot.ts';
import { type Area, onPort } from '../../fabric/slices/territory.ts';
import { canonicalMatch } from '../../openflow/match.ts';
import { flow } from '../../openflow/model.ts';
import { headersOf as prerequisitesOf, unmet } from '../../openflow/prerequisites.ts';
import { flowRule } from '../../openflow/rule.ts';
import type { Packet } from '../../pipeline/index.ts';
import type { Placer } from './placer.ts';

const DROP = { lastsMs: 1000, most: 500 } as const;

export class Shields {
  private floors = new Set<string>();
  /** With the time at which each ends. */
  private readonly drops = new Map<string, number>();

  constructor(private readonly placer: Placer) {}

  place(plot: Plot, sliceNumber: number, punts: boolean): void {
    const [cookie, actions] = [sliceCookie(sliceNumber), punts ? [TO_CONTROLLER] : []];
    const rules = plot.areas.map(({ floor, match }) => flowRule(flow({ priority: floor, match, cookie, actions })));
    const old = this.floors;
    this.floors = new Set(rules.map(({ key }) => key));
    for (const rule of rules) this.placer.put(rule.key, rule);
    for (const key of old) if (!this.floors.has(key)) this.placer.put(key, undefined);
    this.expire(Infinity);
  }

  /** For a moment, packets with just these headers. */
  drop(plot: Plot, sliceNumber: number, area: Area, packet: Packet, now: number): void {
    if (this.drops.size >= DROP.most) return;
    const headers = headersOf(packet);
    const has = prerequisitesOf(headers);
    const match = canonicalMatch([
      ...area.match,
      ...onPort(packet.inPort),
      ...headers.filter(({ field }) => !unmet(field.prerequisite, has)),
    ]);
    const rule = flowRule(
      flow({ priority: area.floor + plot.territory.bandSize - 1, match, cookie: sliceCookie(sliceNumber) }),
    );
    this.drops.set(rule.key, now + DROP.lastsMs);
    this.placer.put(rule.key, rule);
  }

  expire(now: number): void {
    for (const [key, until] of this.drops) if (until <= now && this.drops.delete(key)) this.placer.put(key, undefined);
  }
}
