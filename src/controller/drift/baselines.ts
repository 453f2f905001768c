/**
 * What Weft had left on each switch before it started. Only a checksum is stored: if the rule book still has that
 * sum, the book is what was left. If not, no difference can be blamed on anyone, beyond those already on record.
 */
import { isGenerated } from '../../fabric/layout.ts';
import type { Memory } from '../../fabric/network.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Dpid } from '../../openflow/model.ts';
import { formatRule, type Rule, storedRule } from '../../openflow/rule.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import type { Switch } from '../switches/switch.ts';
import type { DriftLog } from './drift-log.ts';

const FACT = 'placed rules';

/** FNV-1a, as a signed number, which takes no memory of its own. */
function hashOf(rule: Rule): number {
  const text = formatRule(rule);
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash;
}

/** A record changes when its rule is read again, so the rule is copied out of it. */
function ruleIn(record: Rule): Rule {
  const { list, key } = record;
  if (list === 'flows') return { list, key, flow: record.flow };
  return list === 'groups' ? { list, key, group: record.group } : { list, key, meter: record.meter };
}

export class Baselines {
  private readonly stored: Map<Dpid, number>;
  /** The switches that have been audited since Weft's start. */
  private readonly established = new WeakSet<Switch>();

  constructor(
    private readonly memory: Memory,
    private readonly book: RuleBook,
    private readonly log: DriftLog,
    private readonly clock: Clock,
  ) {
    this.stored = memory.recall(FACT);
  }

  /** The switch has just been read, and nothing is being sent to it. */
  async establish(target: Switch): Promise<void> {
    const { dpid, holdings } = target;
    await holdings.settle(target.live.dialect);
    if (this.established.has(target)) return;
    const wanted = this.stored.has(dpid) ? [...this.book.rulesOf(dpid)] : [];
    let sum = 0;
    await forEachInTurns(this.clock, wanted, (rule) => {
      sum += hashOf(rule) >>> 0;
    });
    if (this.stored.get(dpid) === sum) {
      await forEachInTurns(this.clock, wanted, (rule) => holdings.setSent(rule.key, rule));
    } else {
      await forEachInTurns(this.clock, [...holdings.all()], (held) => {
        if (isGenerated(held)) holdings.setSent(held.key, ruleIn(held));
      });
    }
    for (const { key, owner, wanted } of this.log.openOn(dpid).values()) {
      if (owner === 'weft') holdings.setSent(key, wanted === undefined ? undefined : storedRule(key, wanted));
    }
    this.stored.delete(dpid);
    this.established.add(target);
  }

  /** Nothing is being sent to the switch. */
  async keep({ dpid, holdings }: Switch): Promise<void> {
    if (holdings.onceSending) return;
    let sum = 0;
    await forEachInTurns(this.clock, holdings.allSent(), (record) => {
      record.sentHash ??= hashOf(record.sent);
      sum += record.sentHash >>> 0;
    });
    this.memory.remember(FACT, dpid, sum);
    holdings.onceSending = () => this.memory.remember(FACT, dpid, undefined);
  }
}
