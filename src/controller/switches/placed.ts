import { isGenerated } from '../../fabric/layout.ts';
import type { Rule } from '../../openflow/rule.ts';
import type { Dialect } from '../../openflow/wire/index.ts';
import type { Holdings } from './holdings.ts';
import { isInstalled } from './installed.ts';
import type { Write } from './writer.ts';

/**
 * The generated rules that Weft last left on a switch. A switch that differs from the rule book but not from these
 * is only behind; one that differs from these was changed by someone else.
 */
export class Placed {
  /** False until the first audit after Weft's start. */
  known = false;
  /** Called once, before the next change. */
  onceChanged?: () => void;
  private readonly rules = new Map<string, Rule>();
  /** Sent without an answer so far. A lost connection leaves them here until the switch has been read again. */
  private readonly underWay = new Map<string, Rule | undefined>();

  get(key: string): Rule | undefined {
    return this.rules.get(key);
  }

  all(): Iterable<Rule> {
    return this.rules.values();
  }

  set(key: string, rule: Rule | undefined): void {
    if (this.rules.get(key) === rule) return;
    this.changing();
    if (rule) this.rules.set(key, rule);
    else this.rules.delete(key);
  }

  sending(writes: readonly Write[]): void {
    for (const { key, rule } of writes)
      if (this.rules.has(key) || (rule && isGenerated(rule))) this.underWay.set(key, rule);
    if (this.underWay.size > 0) this.changing();
  }

  settle(dialect: Dialect, holdings: Holdings): void {
    for (const [key, rule] of this.underWay) {
      if (isInstalled(dialect, rule, holdings.get(key))) this.set(key, rule && isGenerated(rule) ? rule : undefined);
    }
    this.underWay.clear();
  }

  private changing(): void {
    this.onceChanged?.();
    this.onceChanged = undefined;
  }
}
