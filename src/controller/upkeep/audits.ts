/** Says whose turn it is to be audited. */
import type { Switch } from '../switches/switch.ts';

/** A switch is audited this often, or less often where that would mean reading more flows a second than this. */
const AUDIT = { everyMs: 10_000, flowsPerSecond: 4000 } as const;

export class AuditPace {
  private readonly auditedAt = new WeakMap<Switch, number>();
  /** How many flows may be read now. It is saved up while a large switch waits. */
  private allowance = 0;

  constructor(private readonly tickMs: number) {}

  /** To be asked once a tick. Those that have waited longest come first. */
  due(switches: readonly Switch[], now: number): Switch[] {
    const lastAudit = (one: Switch): number => Math.max(one.since, this.auditedAt.get(one) ?? 0);
    const waiting = switches
      .filter((one) => now - lastAudit(one) >= AUDIT.everyMs)
      .sort((a, b) => lastAudit(a) - lastAudit(b));
    this.allowance = waiting.length > 0 ? this.allowance + (AUDIT.flowsPerSecond * this.tickMs) / 1000 : 0;
    const due: Switch[] = [];
    for (const one of waiting) {
      if (one.holdings.flows.size > this.allowance) break;
      this.allowance -= one.holdings.flows.size;
      this.auditedAt.set(one, now);
      due.push(one);
    }
    return due;
  }
}
