/**
 * What Weft had left on each switch before it started. Only a checksum is stored: if the rule book still has that
 * sum, the book is what was left. If not, no difference can be blamed on anyone, beyond those already on record.
 */
import { RULE_LISTS } from '../../config/schema.ts';
import { isGenerated } from '../../fabric/layout.ts';
import type { Memory } from '../../fabric/network.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Dpid } from '../../openflow/model.ts';
import { formatRule, type Rule, storedRule } from '../../openflow/rule.ts';
import type { Switch } from '../switches/switch.ts';
import type { DriftLog } from './drift-log.ts';

const FACT = 'placed rules';

const hashes = new WeakMap<Rule, number>();

/** FNV-1a. */
function hashOf(rule: Rule): number {
  const known = hashes.get(rule);
  if (known !== undefined) return known;
  const text = formatRule(rule);
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  hashes.set(rule, hash >>> 0);
  return hash >>> 0;
}

function checksum(rules: Iterable<Rule>): number {
  let sum = 0;
  for (const rule of rules) sum += hashOf(rule);
  return sum;
}

/** A held flow is changed in place when it is read again, so it is copied. */
function heldGenerated({ holdings }: Switch): Rule[] {
  const held = RULE_LISTS.flatMap((list): Rule[] => [...holdings[list].values()]).filter(isGenerated);
  return held.map((rule) => (rule.list === 'flows' ? { list: rule.list, key: rule.key, flow: rule.flow } : rule));
}

export class Baselines {
  private readonly stored: Map<Dpid, number>;

  constructor(
    private readonly memory: Memory,
    private readonly book: RuleBook,
    private readonly log: DriftLog,
  ) {
    this.stored = memory.recall(FACT);
  }

  /** The switch has just been read. */
  establish(target: Switch): void {
    const { dpid, placed, holdings } = target;
    placed.settle(target.live.dialect, holdings);
    if (placed.known) return;
    placed.known = true;
    const asLeft = this.stored.has(dpid) && this.stored.get(dpid) === checksum(this.book.rulesOf(dpid));
    this.stored.delete(dpid);
    for (const rule of asLeft ? this.book.rulesOf(dpid) : heldGenerated(target)) placed.set(rule.key, rule);
    for (const { key, owner, wanted } of this.log.openOn(dpid).values()) {
      if (owner === 'weft') placed.set(key, wanted === undefined ? undefined : storedRule(key, wanted));
    }
  }

  keep({ dpid, placed }: Switch): void {
    if (placed.onceChanged) return;
    this.memory.remember(FACT, dpid, checksum(placed.all()));
    placed.onceChanged = () => this.memory.remember(FACT, dpid, undefined);
  }
}
