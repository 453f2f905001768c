/** One audit's findings on one switch: what someone else has changed, and the writes that would put it back. */
import { rulesPath } from '../../config/path.ts';
import { type Config, type ConfigReader, readObject } from '../../config/tree.ts';
import { isGenerated } from '../../fabric/layout.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Dpid } from '../../openflow/model.ts';
import { listOfKey, referencesOf } from '../../openflow/rule.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import { ConnectionLost } from '../switches/connection.ts';
import { isInstalled } from '../switches/installed.ts';
import { configuredSettings, type Settings } from '../switches/settings.ts';
import type { Switch } from '../switches/switch.ts';
import type { Refusal, Write } from '../switches/writer.ts';
import { generatedKeys, generatedWrites, takenKeys, textOf } from './drift.ts';
import type { Difference, Outcome } from './drift-log.ts';

/** The keys of the drift to repair. */
export type Repair = 'all' | readonly string[];

export function driftMode(config: ConfigReader, dpid: Dpid): 'repair' | 'report' {
  return (
    readObject(config, '', 'switch', dpid)?.drift ?? readObject(config, '', 'settings', 'network')?.drift ?? 'repair'
  );
}

/** Without `found` it is no drift, and is simply sent. */
type SettingDifferences = Map<string, { readonly wanted: unknown; readonly found?: unknown }>;

/** A role belongs to the connection, so each new one starts without it. A port that is gone has no settings. */
export async function settingDifferences(target: Switch, config: ConfigReader): Promise<SettingDifferences> {
  const differences: SettingDifferences = new Map();
  for (const [key, wanted] of configuredSettings(config, target.dpid)) {
    const port = /^port:(\d+)/.exec(key)?.[1];
    const judged = key !== 'role' && (port === undefined || target.ports.has(Number(port)));
    const found = judged ? await target.readSetting(key).catch(unlessLost) : undefined;
    if (JSON.stringify(found) !== JSON.stringify(wanted)) differences.set(key, { wanted, found });
  }
  return differences;
}

/** Writing the setting meets the same refusal, and reports it. */
function unlessLost(error: unknown): undefined {
  if (error instanceof ConnectionLost) throw error;
}

interface Repairs {
  readonly keys: ReadonlySet<string>;
  readonly settings: Settings;
  /** Asked when their turn comes. */
  writes(): Iterable<Write>;
}

const KINDS = { flows: 'flow', groups: 'group', meters: 'meter' } as const;

export class Survey {
  readonly found: Difference[] = [];
  /** It has connected without any rule of ours, and not because of drift that is already known: it was restarted. */
  emptied = false;
  private readonly wanted = new Map<string, Write>();
  private readonly behind = new Set<string>();
  private settings: SettingDifferences = new Map();

  constructor(
    private readonly target: Switch,
    private readonly parts: {
      readonly config: Config;
      readonly book: RuleBook;
      readonly clock: Clock;
      readonly readOnly: boolean;
    },
    private readonly known: ReadonlyMap<string, unknown>,
  ) {}

  /** Nothing is being sent to the switch. */
  async take(operatorWrites: readonly Write[], settings: SettingDifferences): Promise<void> {
    const { target, known } = this;
    const { book, clock } = this.parts;
    await forEachInTurns(clock, operatorWrites, (write) => this.note(write, 'operator'));
    await forEachInTurns(clock, target.holdings.allSent(), ({ sent }) => this.forgetIfGone(sent.key));
    await forEachInTurns(clock, generatedKeys(target, book), (key) => this.judgeGenerated(key));
    const isNews = this.found.some(({ key, change }) => change === 'removed' && !known.has(key));
    this.emptied = !target.synced && isNews && !this.holdsAnyOfOurs();
    this.settings = settings;
    for (const [key, { wanted, found }] of settings) {
      if (found === undefined) continue;
      const values = { wanted: JSON.stringify(wanted), found: JSON.stringify(found) };
      this.found.push({ key, kind: 'setting', owner: 'operator', change: 'changed', ...values });
    }
  }

  /** What was asked for, with the groups and meters that it needs, and all that the switch has yet to be sent. */
  repairs(asked: Repair): Repairs {
    const { target } = this;
    const keys = new Set(asked === 'all' ? this.found.map(({ key }) => key) : asked);
    for (const key of keys) {
      const rule = this.wanted.get(key)?.rule;
      for (const needed of rule ? referencesOf(rule) : []) if (!target.holdings.get(needed)) keys.add(needed);
    }
    const settings = [...this.settings].filter(([key, { found }]) => found === undefined || keys.has(key));
    const chosen = this.found.filter(({ key, kind }) => kind !== 'setting' && keys.has(key));
    return {
      keys,
      settings: new Map(settings.map(([key, { wanted }]) => [key, wanted])),
      writes: () => this.writes(chosen, keys),
    };
  }

  /** The generated rules that were never sent, since another's flow has their place. */
  taken(): Refusal[] {
    const { target, parts } = this;
    return takenKeys(target, parts.book, this.behind).filter(({ key }) => !target.holdings.sent(key));
  }

  outcomes({ keys }: Repairs, refusals: readonly Refusal[]): Outcome[] {
    const { live, holdings } = this.target;
    const reasons = new Map(refusals.map(({ key, reason }) => [key, reason]));
    return this.found.map((difference) => {
      const { key, owner } = difference;
      const sent =
        keys.has(key) ||
        (owner === 'weft' && isInstalled(live.dialect, this.writeFor(difference).rule, holdings.get(key)));
      return { ...difference, refusal: reasons.get(key), repaired: sent && !reasons.has(key) };
    });
  }

  private *writes(chosen: readonly Difference[], keys: ReadonlySet<string>): Iterable<Write> {
    for (const difference of chosen) yield this.writeFor(difference);
    for (const write of generatedWrites(this.target, this.parts.book, this.behind))
      if (!keys.has(write.key) || !this.wanted.has(write.key)) yield write;
  }

  /** The rule book may have moved on since the survey. */
  private writeFor({ key, owner }: Difference): Write {
    return { key, rule: owner === 'weft' ? this.parts.book.get(this.target.dpid, key) : this.wanted.get(key)?.rule };
  }

  private judgeGenerated(key: string): void {
    const { dpid, holdings, live } = this.target;
    const [rule, held] = [this.parts.book.get(dpid, key), holdings.get(key)];
    if (isInstalled(live.dialect, rule, held)) {
      if (!held || held.sent !== rule) holdings.setSent(key, rule);
      return;
    }
    this.behind.add(key);
    const left = holdings.sent(key);
    const neverOurs = !left && held !== undefined && !isGenerated(held);
    // A read-only Weft may be watching a switch that another one runs.
    const anothers = this.parts.readOnly && !rule;
    if (!neverOurs && !anothers && !isInstalled(live.dialect, left, held))
      this.note({ key, rule }, 'weft', rule?.purpose);
  }

  private forgetIfGone(key: string): void {
    const { dpid, holdings } = this.target;
    if (this.parts.book.get(dpid, key)) return;
    const held = holdings.get(key);
    if (!held || !isGenerated(held)) holdings.setSent(key, undefined);
  }

  private note(write: Write, owner: Difference['owner'], purpose?: string): void {
    const { key, rule } = write;
    const held = this.target.holdings.get(key);
    const change = rule ? (held ? 'changed' : 'removed') : 'added';
    this.wanted.set(key, write);
    this.found.push({
      key,
      kind: KINDS[listOfKey(key)],
      owner,
      change,
      purpose,
      wanted: textOf(rule),
      found: textOf(held),
    });
  }

  private holdsAnyOfOurs(): boolean {
    const { dpid, holdings } = this.target;
    for (const { key, list, sent } of holdings.all())
      if (sent || this.parts.config.get(rulesPath(dpid, list), key) !== undefined) return true;
    return false;
  }
}
