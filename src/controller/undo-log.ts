/** What each switch held before the job that is changing it. It is on disk before the switch is touched. */
import type { Memory } from '../fabric/network.ts';
import type { Dpid } from '../openflow/model.ts';
import { formatRule, storedRule } from '../openflow/rule.ts';
import { isInstalled } from './drift.ts';
import { readSetting } from './switches/settings.ts';
import type { Switch } from './switches/switch.ts';
import type { Refusal, Write } from './switches/writer.ts';

/** Generated rules need none: they follow from config. */
interface Undo {
  /** Keys that held nothing. */
  readonly vacant: string[];
  readonly rules: [key: string, text: string][];
  readonly settings: [key: string, value: unknown][];
}

export class UndoLog {
  private readonly records: Map<Dpid, Undo>;

  constructor(private readonly memory: Memory) {
    this.records = memory.recall('undo');
  }

  has(dpid: Dpid): boolean {
    return this.records.has(dpid);
  }

  async record(target: Switch, ruleKeys: Iterable<string>, settingKeys: Iterable<string>): Promise<void> {
    const undo: Undo = { vacant: [], rules: [], settings: [] };
    for (const key of settingKeys) undo.settings.push([key, await readSetting(target.live, key)]);
    for (const key of ruleKeys) {
      const held = target.holdings.get(key);
      if (held) undo.rules.push([key, formatRule(held)]);
      else undo.vacant.push(key);
    }
    this.records.set(target.dpid, undo);
    this.memory.remember('undo', target.dpid, undo);
  }

  /** Drops the records in the same write as `commit`. If that fails, they stand. */
  async dropWith(dpids: readonly Dpid[], commit: () => Promise<void>): Promise<void> {
    for (const dpid of dpids) this.memory.remember('undo', dpid, undefined);
    try {
      await commit();
    } catch (error) {
      for (const dpid of dpids) this.memory.remember('undo', dpid, this.records.get(dpid));
      throw error;
    }
    for (const dpid of dpids) this.records.delete(dpid);
  }

  drop(dpid: Dpid): void {
    if (this.records.delete(dpid)) this.memory.remember('undo', dpid, undefined);
  }

  /** Puts back what was recorded, along with `others`. If the connection is lost meanwhile, the record stands. */
  async restore(target: Switch, others: () => Write[] = () => []): Promise<Refusal[]> {
    const { vacant = [], rules = [], settings } = this.records.get(target.dpid) ?? {};
    const before: Write[] = [
      ...vacant.map((key) => ({ key })),
      ...rules.map(([key, text]) => ({ key, rule: storedRule(key, text) })),
    ];
    const writes = (): Write[] =>
      before
        .filter(({ key, rule }) => !isInstalled(target.live.dialect, rule, target.holdings.get(key)))
        .concat(others());
    const atOnce = target.profile.bundles && (await target.write('bundle', writes, new Map(settings))).length === 0;
    const refusals = atOnce ? [] : await target.write('each', writes, new Map(settings));
    this.drop(target.dpid);
    return refusals;
  }
}
