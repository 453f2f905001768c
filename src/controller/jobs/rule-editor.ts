/** What edits of flows, groups and meters have in common: reading whole rules, guarding them, and replacing a list. */
import { rulesPath } from '../../config/path.ts';
import type { RuleList } from '../../config/schema.ts';
import { GROUP_RANGE, isGenerated, isGeneratedId, METER_RANGE } from '../../fabric/layout.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import { formatRule, PARSE_RULE, type Rule, referencesOf } from '../../openflow/rule.ts';
import { ruleWarnings } from '../../openflow/warnings.ts';
import { encode } from '../../openflow/wire/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import { isInstalled } from '../drift/drift.ts';
import { placeOf } from '../plan/line-book.ts';
import type { Plan } from '../plan/plan.ts';
import type { Switch } from '../switches/switch.ts';
import { messageFor } from '../switches/writer.ts';
import { BadLine, type Line, type RuleLines } from './rule-lines.ts';

const MAX_WARNINGS = 20;
const ENCODED_TWICE = 10_000;

const RESERVED: Record<RuleList, string> = {
  flows: 'cookies that begin with 0x5746',
  groups: `group IDs ${GROUP_RANGE.first} to ${GROUP_RANGE.last}`,
  meters: `meter IDs ${METER_RANGE.first} to ${METER_RANGE.last}`,
};

/** One edit of one list on one switch. */
export class RuleEditor {
  constructor(
    readonly plan: Plan,
    readonly target: Switch,
    readonly list: RuleList,
    readonly lines: RuleLines,
    private readonly book: RuleBook,
    readonly clock: Clock,
  ) {}

  /** The lines as whole rules that the operator may have and that the switch's version can express. */
  async wholeRules(): Promise<Line<Rule>[]> {
    const rules = await this.lines.readWhole(this.list, PARSE_RULE[this.list]);
    // A bundle is discarded if one of its rules turns out not to be expressible, so a large one is encoded only once.
    const tryEncoding = rules.length <= ENCODED_TWICE || !this.target.profile.bundles;
    return this.lines.each(rules, (line) => this.vet(line, tryEncoding));
  }

  vet(line: Line<Rule>, tryEncoding = true): void {
    const { plan, target } = this;
    const rule = line.value;
    if (isGenerated(rule)) throw new BadLine(line, `${RESERVED[rule.list]} are for Weft's own rules`);
    const references = referencesOf(rule);
    const reserved = references.find(isGeneratedId);
    if (reserved) throw new BadLine(line, `${reserved} is Weft's own, and may go at any time`);
    this.refuseIfGenerated(line, rule.key);
    for (const key of references) plan.on(target).needs.set(key, { place: line.origin.path, by: rule.key });
    if (tryEncoding) encode(target.live.dialect, 0, messageFor({ key: rule.key, rule }, target.holdings));
    plan.lines.originsOn(target.dpid).set(rule.key, line.origin);
    if (plan.warnings.length < MAX_WARNINGS) {
      plan.warnings.push(...ruleWarnings(rule).map((warning) => `${placeOf(line.origin)}: ${warning}`));
    }
  }

  refuseIfGenerated(line: Line<unknown>, key: string): void {
    const purpose = this.book.get(this.target.dpid, key)?.purpose;
    if (purpose) throw new BadLine(line, `${key} is a rule that Weft generates, for ${purpose}`);
  }

  /** Whether the switch holds just this rule while config does not, so that nothing need be sent. */
  adopts(rule: Rule): boolean {
    const { plan, target } = this;
    const held = plan.held(target, rule.key);
    return (
      held !== undefined &&
      plan.configured(target, rule.key) !== formatRule(rule) &&
      isInstalled(target.live.dialect, rule, held)
    );
  }

  /** The rules of this list that a job may touch: the operator's and foreign ones. */
  *editable(): Iterable<Rule> {
    for (const rule of this.plan.rules(this.target, this.list)) if (!isGenerated(rule)) yield rule;
  }

  /** Deletes the rule with this key. If the line spelled the rule out, that must be what is there. */
  removeOne(line: Line<unknown>, key: string, asGiven?: (current: Rule) => Rule): void {
    const { plan, target } = this;
    const current = plan.rule(target, key);
    if (!current || isGenerated(current)) this.refuseIfGenerated(line, key);
    if (!current) throw new BadLine(line, `there is no ${key}`, 'missing');
    const given = asGiven?.(current) ?? current;
    const text = formatRule(current);
    if (formatRule(given) !== text && !isInstalled(target.live.dialect, given, plan.held(target, key))) {
      throw new BadLine(line, `the rule there is a different one: ${text}`, 'missing');
    }
    plan.lines.originsOn(target.dpid).set(key, line.origin);
    plan.remove(target, key);
  }

  /** Makes the lines the operator's whole list. With `foreignToo`, nothing else stays but Weft's own rules. */
  async replace(foreignToo: boolean): Promise<void> {
    const { plan, target, list } = this;
    const wanted = new Map((await this.wholeRules()).map(({ value }) => [value.key, value]));
    const present = foreignToo
      ? Array.from(this.editable(), ({ key }) => key)
      : Array.from(plan.draft.list(rulesPath(target.dpid, list)), ([key]) => key);
    await forEachInTurns(this.clock, present, (key) => {
      if (!wanted.has(key) && this.lines.areSound) plan.remove(target, key);
    });
    await forEachInTurns(this.clock, wanted.values(), (rule) => {
      const installed = isInstalled(target.live.dialect, rule, plan.held(target, rule.key));
      if (!installed || plan.configured(target, rule.key) !== formatRule(rule)) plan.put(target, rule, installed);
    });
  }
}
