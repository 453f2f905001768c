/** What each switch held before the job that is changing it. It is on disk before the switch is touched. */
import type { Memory } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { respelledKey } from '../../openflow/respelling.ts';
import { formatRule, type Rule, storedRule } from '../../openflow/rule.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import type { Switch } from '../switches/switch.ts';
import type { Refusal, Write } from '../switches/writer.ts';
import { isInstalled } from './drift.ts';

type Texts = [key: string, text: string | null][];

/** Generated rules need none: they follow from config. */
interface Undo {
  /** Keys that held nothing. */
  readonly vacant: string[];
  readonly rules: Texts;
  readonly settings: [key: string, value: unknown][];
  /** What the job writes, if the rest comes from memory and not from the switch. Only just that is then undone. */
  readonly written?: Texts;
}

const ruleOf = (key: string, text: string | null): Rule | undefined =>
  text === null ? undefined : storedRule(key, text);

function withTodaysKeys({ vacant, rules, settings, written }: Undo): Undo {
  const rekeyed = (texts: Texts): Texts => texts.map(([key, text]) => [respelledKey(key), text]);
  return { vacant: vacant.map(respelledKey), rules: rekeyed(rules), settings, written: written && rekeyed(written) };
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    undo: Undo;
  }
}

export class UndoLog {
  private readonly records: Map<Dpid, Undo>;

  constructor(
    private readonly memory: Memory,
    private readonly clock: Clock,
  ) {
    this.records = new Map(Array.from(memory.recall('undo'), ([dpid, undo]) => [dpid, withTodaysKeys(undo)]));
  }

  has(dpid: Dpid): boolean {
    return this.records.has(dpid);
  }

  async record(
    target: Switch,
    writes: ReadonlyMap<string, Write>,
    settingKeys: Iterable<string>,
    justRead: boolean,
  ): Promise<void> {
    const written: Texts | undefined = justRead
      ? undefined
      : Array.from(writes, ([key, { rule }]) => [key, rule ? formatRule(rule) : null]);
    const undo: Undo = { vacant: [], rules: [], settings: [], written };
    for (const key of settingKeys) undo.settings.push([key, await target.readSetting(key)]);
    await forEachInTurns(this.clock, writes.keys(), (key) => {
      const held = target.holdings.get(key);
      if (held) undo.rules.push([key, formatRule(held)]);
      else undo.vacant.push(key);
    });
    this.records.set(target.dpid, undo);
    this.memory.remember('undo', target.dpid, undo);
  }

  /** The job has landed, and the write that says so has taken the record off the disk. */
  dropped(dpid: Dpid): void {
    this.records.delete(dpid);
  }

  /** Puts back what was recorded, along with `others`. If the connection is lost meanwhile, the record stands. */
  async restore(target: Switch, others: () => Iterable<Write> = () => []): Promise<Refusal[]> {
    const { vacant = [], rules = [], settings, written } = this.records.get(target.dpid) ?? {};
    const holds = (key: string, rule: Rule | undefined): boolean =>
      isInstalled(target.live.dialect, rule, target.holdings.get(key));
    const untouched = new Set(written?.filter(([key, text]) => !holds(key, ruleOf(key, text))).map(([key]) => key));
    const before: Write[] = [
      ...vacant.map((key) => ({ key })),
      ...rules.map(([key, text]) => ({ key, rule: ruleOf(key, text), restores: true })),
    ];
    const writes = (): Write[] =>
      before.filter(({ key, rule }) => !untouched.has(key) && !holds(key, rule)).concat([...others()]);
    const atOnce = target.profile.bundles && (await target.write('bundle', writes, new Map(settings))).length === 0;
    const refusals = atOnce ? [] : await target.write('each', writes, new Map(settings));
    if (this.records.delete(target.dpid)) this.memory.remember('undo', target.dpid, undefined);
    return refusals;
  }
}
