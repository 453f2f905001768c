/** What one job will do to config and to switches. Making a plan reads from switches and writes nothing. */
import { isRule } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import { rulesPath } from '../../config/path.ts';
import type { Replacement } from '../../config/replacement.ts';
import { type Change, type ConfigReader, Draft } from '../../config/tree.ts';
import type { FlowIndex } from '../../openflow/flow-index.ts';
import type { Dpid } from '../../openflow/model.ts';
import { formatRule, listOfKey, type Rule, storedRule } from '../../openflow/rule.ts';
import type { NetworkReader } from '../network/network.ts';
import type { Settings } from '../switches/settings.ts';
import type { Switch } from '../switches/switch.ts';
import type { Write } from '../switches/writer.ts';
import { type Alterations, NO_ALTERATIONS } from './alterations.ts';
import { Footprint } from './footprint.ts';
import { LineBook } from './line-book.ts';

/** A job's writes to one switch's own rules and settings. */
export interface SwitchPlan {
  readonly writes: Map<string, Write>;
  readonly settings: Settings;
}

interface PlannedSwitch extends SwitchPlan {
  /** The groups and meters that its new rules use, each with one of those rules. */
  readonly needs: Map<string, { readonly place: string; readonly by: string }>;
  /** Settings that go back to what someone had made them by hand, and not to the default. */
  readonly foreignSettings: Settings;
}

export class Plan {
  readonly draft: Draft;
  readonly switches = new Map<Switch, PlannedSwitch>();
  /** Switches that are away, and whose config changes without their being asked. */
  readonly abandoned = new Set<Dpid>();
  /** The switches that give way to others. They are forgotten once it has landed. */
  readonly replacements: Replacement[] = [];
  /** The paths that its renames have left. What stands at one later is a new object. */
  vacated: string[] = [];
  readonly warnings: string[] = [];
  readonly lines = new LineBook();
  /** What its edits set by name, even to the value that it has: a whole object, or one attribute. */
  readonly stated: { readonly path: string; readonly attribute?: string }[] = [];
  /** How many selectors its edits have had for each switch's flows; once they are many, those flows. */
  readonly selections = new Map<Switch, { count: number; index?: FlowIndex }>();
  private readonly foreign = new Map<string, Change>();

  /** `earlier` is the plan of the job before it in a batch, which has not reached the switches either. */
  constructor(
    config: ConfigReader,
    readonly earlier?: Plan,
  ) {
    this.draft = new Draft(earlier?.draft ?? config);
  }

  changes(): Change[] {
    return this.draft.changes().concat([...this.foreign.values()]);
  }

  /** Config's changes apart from rules, which may be very many. */
  objectChanges(): Change[] {
    return this.draft.changes((parent) => !isRule({ parent, name: '' }));
  }

  /** What its changes of hosts' databases would do to the switches. */
  alterations(): Alterations {
    return NO_ALTERATIONS;
  }

  /** What it writes itself. The compiler and the guards may add to that. */
  footprint(): Footprint {
    const footprint = new Footprint();
    for (const parent of this.draft.parents()) if (parent) footprint.writeEntry({ parent, name: '' });
    for (const change of this.draft.changes((parent) => !parent)) footprint.writeEntry(change);
    for (const { dpid } of this.switches.keys()) footprint.write(`switch:${dpid}`);
    return footprint;
  }

  on(target: Switch): PlannedSwitch {
    const planned = this.switches.get(target) ?? {
      writes: new Map(),
      settings: new Map(),
      needs: new Map(),
      foreignSettings: new Map(),
    };
    this.switches.set(target, planned);
    return planned;
  }

  /** Whether it writes what an earlier job of the batch writes, whose write no switch would then see and confirm. */
  supersedesEarlier(): boolean {
    for (let plan = this.earlier; plan; plan = plan.earlier) {
      for (const [target, { writes, settings }] of this.switches) {
        const other = plan.switches.get(target);
        if (!other) continue;
        for (const key of writes.keys()) if (other.writes.has(key)) return true;
        for (const key of settings.keys()) if (other.settings.has(key)) return true;
      }
    }
    return false;
  }

  /** The operator's rule with this key, as text. */
  configured({ dpid }: Switch, key: string): string | undefined {
    return this.draft.get(rulesPath(dpid, listOfKey(key)), key) as string | undefined;
  }

  /** What the switch will hold once the writes so far have landed. */
  held(target: Switch, key: string): Rule | undefined {
    for (let plan: Plan | undefined = this; plan; plan = plan.earlier) {
      const write = plan.switches.get(target)?.writes.get(key);
      if (write) return write.rule;
    }
    return target.holdings.get(key);
  }

  /** The rule as its owner wrote it: config's, else the switch's. */
  rule(target: Switch, key: string): Rule | undefined {
    const text = this.configured(target, key);
    return text === undefined ? this.held(target, key) : storedRule(key, text);
  }

  /** The switch's rule, else the one that the next audit would put back. A flow that may have timed out is neither. */
  present(target: Switch, key: string): Rule | undefined {
    const held = this.held(target, key);
    if (held) return held;
    const rule = this.rule(target, key);
    return rule?.list === 'flows' && (rule.flow.idleTimeout > 0 || rule.flow.hardTimeout > 0) ? undefined : rule;
  }

  /** Every rule of a list that the switch holds, or should hold by config. */
  *rules(target: Switch, list: Rule['list']): Iterable<Rule> {
    const keys = new Set(target.holdings[list].keys());
    for (const [key] of this.draft.list(rulesPath(target.dpid, list))) keys.add(key);
    for (let plan = this.earlier; plan; plan = plan.earlier) {
      for (const key of plan.switches.get(target)?.writes.keys() ?? []) if (listOfKey(key) === list) keys.add(key);
    }
    for (const key of keys) {
      const rule = this.present(target, key);
      if (rule) yield rule;
    }
  }

  /** Makes the rule the operator's. `installed` says that the switch is known to hold just that. */
  put(target: Switch, rule: Rule, installed = false): void {
    const path = rulesPath(target.dpid, rule.list);
    if (this.draft.get(path, rule.key) === undefined) this.noteForeign(target, rule.key, undefined);
    this.draft.put(path, rule.key, formatRule(rule));
    if (!installed) this.write(target, { key: rule.key, rule });
  }

  /** Changes a rule that exists, and leaves it with its owner. */
  modify(target: Switch, rule: Rule): void {
    if (this.configured(target, rule.key) !== undefined) {
      this.put(target, rule);
      return;
    }
    this.noteForeign(target, rule.key, formatRule(rule));
    this.write(target, { key: rule.key, rule, inPlace: true });
  }

  /** Puts a rule on the switch as a foreign one: config lets go of its key. */
  disown(target: Switch, rule: Rule, installed: boolean): void {
    const [parent, name] = [rulesPath(target.dpid, rule.list), rule.key];
    const isOurs = this.configured(target, name) !== undefined;
    const held = isOurs ? undefined : this.held(target, name);
    if (isOurs) this.draft.put(parent, name, undefined);
    this.recordForeign({ parent, name, before: held && formatRule(held), after: formatRule(rule) });
    if (!installed) this.write(target, { key: name, rule, restores: true });
  }

  /** Records what turns out to be in a place that the plan writes. */
  noteFound(found: Omit<Change, 'after'>): void {
    const key = `${found.parent} ${found.name}`;
    this.foreign.set(key, { ...this.foreign.get(key), ...found, foreign: true });
  }

  remove(target: Switch, key: string): void {
    if (this.configured(target, key) === undefined) this.noteForeign(target, key, undefined);
    else this.draft.put(rulesPath(target.dpid, listOfKey(key)), key, undefined);
    this.write(target, { key });
  }

  private write(target: Switch, write: Write): void {
    const { key, rule } = write;
    this.on(target).writes.set(key, write);
    this.selections.get(target)?.index?.put(key, rule?.list === 'flows' ? rule.flow : undefined);
  }

  private noteForeign(target: Switch, key: string, after: string | undefined): void {
    const held = this.held(target, key);
    if (!held) return;
    this.recordForeign({ parent: rulesPath(target.dpid, held.list), name: key, before: formatRule(held), after });
  }

  private recordForeign(change: Change): void {
    const key = `${change.parent} ${change.name}`;
    this.draft.journal?.wrote(change);
    this.foreign.set(key, { ...change, before: (this.foreign.get(key) ?? change).before, foreign: true });
  }
}

/** The switch, once it is in a state to be changed. */
export async function reachable({ switches, forgotten }: NetworkReader, dpid: Dpid): Promise<Switch> {
  const target = switches.get(dpid);
  if (target?.connected && !target.synced) await target.claim.run(async () => {});
  if (target?.connected) return target;
  const why = forgotten.has(dpid) ? '; it has been forgotten' : '; it has never connected';
  throw new JobError(`switch:${dpid}`, `the switch is away${target ? '' : why}`, 'away');
}
