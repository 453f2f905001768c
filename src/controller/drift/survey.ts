/** One audit's findings on one switch: what someone else has changed, and the writes that would put it back. */
import { rulesPath } from '../../config/path.ts';
import { RULE_LISTS } from '../../config/schema.ts';
import { type Config, type ConfigReader, readObject } from '../../config/tree.ts';
import { isGenerated } from '../../fabric/layout.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Dpid } from '../../openflow/model.ts';
import { listOfKey, referencesOf } from '../../openflow/rule.ts';
import { ConnectionLost } from '../switches/connection.ts';
import { isInstalled } from '../switches/installed.ts';
import { configuredSettings, readSetting, type Settings } from '../switches/settings.ts';
import type { Switch } from '../switches/switch.ts';
import type { Refusal, Write } from '../switches/writer.ts';
import { generatedWrites, textOf } from './drift.ts';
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
    const found = judged ? await readSetting(target.live, key).catch(unlessLost) : undefined;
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
  writes(): Write[];
}

const KINDS = { flows: 'flow', groups: 'group', meters: 'meter' } as const;

export class Survey {
  readonly found: Difference[] = [];
  /** It has connected without any rule of ours, and not because of drift that is already known: it was restarted. */
  emptied = false;
  private readonly wanted = new Map<string, Write>();
  private readonly behind: string[] = [];
  private settings: SettingDifferences = new Map();

  constructor(
    private readonly target: Switch,
    private readonly parts: { readonly config: Config; readonly book: RuleBook; readonly readOnly: boolean },
    private readonly known: ReadonlyMap<string, unknown>,
  ) {}

  take(operatorWrites: readonly Write[], settings: SettingDifferences, generatedKeys: ReadonlySet<string>): void {
    const { target, known } = this;
    for (const write of operatorWrites) this.note(write, 'operator');
    for (const { key } of target.placed.all()) if (!generatedKeys.has(key)) this.forgetIfGone(key);
    for (const key of generatedKeys) this.judgeGenerated(key);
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
    const { target, parts } = this;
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
      writes: () => [
        ...chosen.map((difference) => this.writeFor(difference)),
        ...generatedWrites(target, parts.book, this.behind).filter(
          ({ key }) => !keys.has(key) || !this.wanted.has(key),
        ),
      ],
    };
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

  /** The rule book may have moved on since the survey. */
  private writeFor({ key, owner }: Difference): Write {
    return { key, rule: owner === 'weft' ? this.parts.book.get(this.target.dpid, key) : this.wanted.get(key)?.rule };
  }

  private judgeGenerated(key: string): void {
    const { dpid, placed, holdings, live } = this.target;
    const [rule, left, held] = [this.parts.book.get(dpid, key), placed.get(key), holdings.get(key)];
    if (isInstalled(live.dialect, rule, held)) {
      placed.set(key, rule);
      return;
    }
    this.behind.push(key);
    const neverOurs = !left && held !== undefined && !isGenerated(held);
    // A read-only Weft may be watching a switch that another one runs.
    const anothers = this.parts.readOnly && !rule;
    if (!neverOurs && !anothers && !isInstalled(live.dialect, left, held))
      this.note({ key, rule }, 'weft', rule?.purpose);
  }

  private forgetIfGone(key: string): void {
    const held = this.target.holdings.get(key);
    if (!held || !isGenerated(held)) this.target.placed.set(key, undefined);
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
    const { dpid, holdings, placed } = this.target;
    const configured = RULE_LISTS.flatMap((list) =>
      Array.from(this.parts.config.list(rulesPath(dpid, list)), ([key]) => key),
    );
    return configured.concat(Array.from(placed.all(), ({ key }) => key)).some((key) => holdings.get(key));
  }
}
