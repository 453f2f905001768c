/** Plans the opposite of some changes, and notes where something else has changed the same entries since. */
import {
  attributesOf,
  attributesWritten,
  isImplied,
  isRule,
  isSame,
  type Named,
  pathOf,
} from '../../config/changes.ts';
import { requireObject } from '../../config/edit.ts';
import { JobError, parseAt } from '../../config/errors.ts';
import { isInDatabase } from '../../config/hosts.ts';
import { touchedNames } from '../../config/integrity.ts';
import { parsePath, topLevelName } from '../../config/path.ts';
import { ATTRIBUTES, RULE_LISTS } from '../../config/schema.ts';
import type { Change, Value } from '../../config/tree.ts';
import { isGenerated } from '../../fabric/layout.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Dpid } from '../../openflow/model.ts';
import { formatRule, listOfKey, referencesOf, storedRule } from '../../openflow/rule.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import { hasDrifted, isInstalled } from '../drift/drift.ts';
import type { Network } from '../network/network.ts';
import { type Plan, reachable } from '../plan/plan.ts';
import type { Switch } from '../switches/switch.ts';
import type { Clash } from './conflicts.ts';
import { settingIn } from './overwritten.ts';

export interface RewindParts {
  readonly network: Network;
  readonly book: RuleBook;
  readonly clock: Clock;
}

/** A rule's place is config's, a stranger's, or empty. */
interface Holding {
  readonly text?: string;
  readonly foreign?: boolean;
}

interface RuleChange extends Named {
  readonly before: Holding;
  readonly after: Holding;
}

type Found = Omit<Clash, 'step' | 'since'>;

class Rewind {
  readonly clashes: Found[] = [];
  /** Objects that go, once what they hold has gone. */
  private readonly leaving: Named[] = [];
  private readonly returning: Named[] = [];

  constructor(
    private readonly parts: RewindParts,
    private readonly plan: Plan,
  ) {}

  async run(changes: readonly Change[]): Promise<void> {
    const { network, clock } = this.parts;
    const rules = new Map<string, Map<string, RuleChange>>();
    const settings: Change[] = [];
    await forEachInTurns(clock, changes, (change) => {
      if (isInDatabase(change)) return;
      if (isRule(change)) gather(rules, change);
      else if (change.foreign) settings.push(change);
      else if (!isSame(change.before, change.after)) this.object(change);
    });
    for (const [dpid, byKey] of rules) {
      const real = [...byKey.values()].filter(({ before, after }) => !isSame(before, after));
      if (!network.switches.has(dpid)) this.forgotten(dpid, real);
      else if (real.length > 0) await this.rules(await reachable(network, dpid), real);
    }
    for (const dpid of touchedNames('switch', changes)) if (!network.switches.has(dpid)) this.plan.abandoned.add(dpid);
    for (const change of settings.filter((one) => !this.plan.abandoned.has(topLevelName('switch', one) ?? ''))) {
      const target = await reachable(network, topLevelName('switch', change) ?? '');
      this.plan.on(target).foreignSettings.set(...settingIn(change));
    }
    for (const entry of this.leaving.sort((a, b) => b.parent.length - a.parent.length)) this.leave(entry);
    for (const entry of this.returning) this.requireHolder(entry);
  }

  private object(change: Change): void {
    const { parent, name, before, after } = change;
    const { draft } = this.plan;
    const theirs = draft.get(parent, name);
    if (isSame(theirs, before)) return;
    const implied = isImplied(change);
    const written = theirs || implied ? attributesWritten(change) : undefined;
    const differs = (value: Value | undefined, key: string): boolean =>
      !isSame(attributesOf(value)[key], attributesOf(theirs)[key]);
    const attributes = written?.filter((key) => differs(after, key) && differs(before, key));
    const untouched = isSame(theirs, after);
    if (attributes ? attributes.length > 0 : !untouched)
      this.clashes.push({ parent, name, attributes, seen: after, theirs, mine: before });
    const value = written && !untouched ? merged(change, theirs, written) : before;
    if (value === undefined || (before === undefined && isSame(value, {}))) {
      draft.put(parent, name, implied ? {} : undefined);
      this.leaving.push(change);
    } else {
      draft.put(parent, name, value);
      this.returning.push(change);
    }
  }

  /** An implied object stays for the sake of what it still holds. Any other takes that along. */
  private leave(entry: Named): void {
    const { draft } = this.plan;
    const path = pathOf(entry);
    const children = [...draft.list(path)];
    const holdsRules = RULE_LISTS.some((list) => !draft.list(`${path},${list}`)[Symbol.iterator]().next().done);
    if (isImplied(entry) && (children.length > 0 || holdsRules)) return;
    for (const [name, theirs] of children) {
      this.clashes.push({ parent: path, name, seen: undefined, theirs, mine: undefined });
      this.leave({ parent: path, name });
    }
    draft.put(entry.parent, entry.name, undefined);
  }

  private requireHolder(entry: Named): void {
    const { draft } = this.plan;
    const { within } = parsePath(pathOf(entry)).place;
    if (!within || draft.get(entry.parent, entry.name) === undefined) return;
    if (isImplied(within) || draft.get(within.parent, within.name)) requireObject(draft, within);
    else throw new JobError(pathOf(entry), `cannot come back, since ${within.path} has been deleted`, 'missing');
  }

  /** A switch that Weft has forgotten, such as one that was replaced, gets its rules if it ever returns. */
  private forgotten(dpid: Dpid, changes: readonly RuleChange[]): void {
    const { draft } = this.plan;
    const own = ({ text, foreign }: Holding): string | undefined => (foreign ? undefined : text);
    for (const { parent, name, before, after } of changes) {
      const [theirs, mine] = [draft.get(parent, name), own(before)];
      if (theirs === mine) continue;
      if (theirs !== own(after)) this.clashes.push({ parent, name, seen: after.text, theirs, mine });
      if (mine) requireObject(draft, parsePath(`switch:${dpid}`).place);
      draft.put(parent, name, mine);
    }
  }

  private async rules(target: Switch, changes: readonly RuleChange[]): Promise<void> {
    const { plan } = this;
    const flows = changes.map(({ name }) => name).filter((key) => listOfKey(key) === 'flows');
    if (flows.length < changes.length) await target.readGroupsAndMeters();
    const unknown = flows.filter((key) => target.reportsOnly || plan.configured(target, key) === undefined);
    if (unknown.length > 0) await target.readSomeFlows(unknown);
    if (changes.some(({ before }) => before.text && !before.foreign))
      requireObject(plan.draft, parsePath(`switch:${target.dpid}`).place);
    await forEachInTurns(this.parts.clock, changes, (change) => this.rule(target, change));
  }

  private rule(target: Switch, { parent, name: key, before, after }: RuleChange): void {
    const { plan } = this;
    const held = plan.held(target, key);
    const configured = plan.configured(target, key);
    const stranger = configured === undefined && held && !isGenerated(held) ? held : undefined;
    const isNow = ({ text, foreign }: Holding): boolean =>
      stranger && text && foreign
        ? formatRule(stranger) === text || isInstalled(target.live.dialect, storedRule(key, text), stranger)
        : !stranger && !foreign && text === configured;
    if (isNow(before)) return;
    // Where drift is repaired, a change by hand was not going to last.
    const isUnwritten = held === target.holdings.get(key);
    const drifted = target.reportsOnly && held && configured && isUnwritten && hasDrifted(target, key, configured);
    if (drifted || !isNow(after)) {
      const theirs = held && (stranger || drifted) ? formatRule(held) : configured;
      this.clashes.push({ parent, name: key, seen: after.text, theirs, mine: before.text });
    }
    if (before.text === undefined) {
      plan.remove(target, key);
      return;
    }
    const purpose = this.parts.book.get(target.dpid, key)?.purpose;
    if (purpose) throw new JobError(parent, `${key} is now a rule that Weft generates, for ${purpose}`);
    const rule = storedRule(key, before.text);
    for (const needed of referencesOf(rule)) plan.on(target).needs.set(needed, { place: parent, by: key });
    // A rule that only changes its owner keeps its counters.
    const installed = before.text === after.text && isInstalled(target.live.dialect, rule, held);
    if (before.foreign) plan.disown(target, rule, installed);
    else plan.put(target, rule, installed);
  }
}

/** The plan is the one that overwrites all that clashes. */
export async function rewind(parts: RewindParts, plan: Plan, changes: readonly Change[]): Promise<Found[]> {
  const work = new Rewind(parts, plan);
  await work.run(changes);
  return work.clashes;
}

/** A rule that changed its owner has two changes: config's and a foreign one. */
function gather(bySwitch: Map<string, Map<string, RuleChange>>, change: Change): void {
  const { parent, name, foreign } = change;
  const dpid = topLevelName('switch', change) ?? '';
  const rules = bySwitch.get(dpid) ?? new Map<string, RuleChange>();
  bySwitch.set(dpid, rules);
  const holding = (side: 'before' | 'after'): Holding => {
    const [text, other = {}] = [change[side], rules.get(name)?.[side]];
    return typeof text === 'string' && !(foreign && other.text) ? { text, foreign } : other;
  };
  rules.set(name, { parent, name, before: holding('before'), after: holding('after') });
}

/** The object as it is now, with these attributes as they were before the change. */
function merged(change: Change, now: Value | undefined, attributes: readonly string[]): Value {
  const { place } = parsePath(pathOf(change));
  const kept = Object.entries(attributesOf(now)).filter(([key]) => !attributes.includes(key));
  const back = Object.entries(attributesOf(change.before)).filter(([key]) => attributes.includes(key));
  return parseAt<Value>(place.path, ATTRIBUTES[place.kind], Object.fromEntries([...kept, ...back]));
}
