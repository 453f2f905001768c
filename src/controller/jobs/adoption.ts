/** Foreign rules as the edits that put them into config, just as the switch holds them. */
import { rulesPath } from '../../config/path.ts';
import type { Edit } from '../../config/request.ts';
import { RULE_LISTS, type RuleList } from '../../config/schema.ts';
import type { ConfigReader } from '../../config/tree.ts';
import { isGenerated, isGeneratedId } from '../../fabric/layout.ts';
import { FLOW_FLAG } from '../../openflow/model.ts';
import { flowRule, formatRule, PARSE_RULE, type Rule, referencesOf, withoutIdleBursts } from '../../openflow/rule.ts';
import { formatMeter } from '../../openflow/text/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { messageOf } from '../../runtime/log.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import type { Switch } from '../switches/switch.ts';

export interface Adoption {
  readonly edits: Edit[];
  readonly adopted: Record<RuleList, number>;
  readonly skipped: { key: string; reason: string }[];
}

/** They ask something of the one `add` that carried them, and would do so again at each repair. */
const ONE_TIME_FLAGS = FLOW_FLAG.reset_counts | FLOW_FLAG.check_overlap;

export function isForeign(config: ConfigReader, { dpid }: Switch, rule: Rule): boolean {
  return !isGenerated(rule) && config.get(rulesPath(dpid, rule.list), rule.key) === undefined;
}

export function adoptedText(rule: Rule): string {
  if (rule.list === 'meters') return formatMeter(withoutIdleBursts(rule.meter));
  return formatRule(
    rule.list === 'flows' ? flowRule({ ...rule.flow, flags: rule.flow.flags & ~ONE_TIME_FLAGS }) : rule,
  );
}

function obstacleTo({ holdings, refused }: Switch, rule: Rule, text: string): string | undefined {
  if (holdings.sent(rule.key) || refused.has(rule.key)) return "it is in the place of a rule of Weft's";
  if (rule.list === 'flows' && rule.flow.idleTimeout + rule.flow.hardTimeout > 0)
    return 'it has a timeout, and is meant to go';
  const reserved = referencesOf(rule).find(isGeneratedId);
  if (reserved) return `it uses ${reserved}, which is Weft's own`;
  try {
    PARSE_RULE[rule.list](text, {});
    return undefined;
  } catch (error) {
    return `a job would refuse it: ${messageOf(error)}`;
  }
}

/** The foreign groups and meters that these rules need come with them. */
export async function adoptionOf(
  config: ConfigReader,
  clock: Clock,
  target: Switch,
  keys: readonly string[],
): Promise<Adoption> {
  const texts: Record<RuleList, string[]> = { flows: [], groups: [], meters: [] };
  const skipped: Adoption['skipped'] = [];
  const wanted = new Set(keys);
  await forEachInTurns(clock, wanted, (key) => {
    const rule = target.holdings.get(key);
    if (!rule || !isForeign(config, target, rule)) {
      skipped.push({ key, reason: rule ? 'it is not foreign' : 'the switch does not hold it' });
      return;
    }
    const text = adoptedText(rule);
    const reason = obstacleTo(target, rule, text);
    if (reason) {
      skipped.push({ key, reason });
      return;
    }
    texts[rule.list].push(text);
    for (const needed of referencesOf(rule)) {
      const held = target.holdings.get(needed);
      if (held && isForeign(config, target, held)) wanted.add(needed);
    }
  });
  const lists = RULE_LISTS.toReversed().filter((list) => texts[list].length > 0);
  return {
    edits: lists.map((list) => ({ method: 'add', params: { path: rulesPath(target.dpid, list), value: texts[list] } })),
    adopted: { flows: texts.flows.length, groups: texts.groups.length, meters: texts.meters.length },
    skipped,
  };
}
