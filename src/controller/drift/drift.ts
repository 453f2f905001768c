/** Where a switch differs from config and from the generated rules. */
import { rulesPath } from '../../config/path.ts';
import { RULE_LISTS } from '../../config/schema.ts';
import type { Config } from '../../config/tree.ts';
import { isGenerated } from '../../fabric/layout.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Flow } from '../../openflow/model.ts';
import { formatRule, listOfKey, type Rule, referencesOf, storedRule } from '../../openflow/rule.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import { isInstalled } from '../switches/installed.ts';
import type { Switch } from '../switches/switch.ts';
import type { Refusal, Write } from '../switches/writer.ts';

export { isInstalled };

/**
 * The writes that bring these keys, each given once, in line with the generated rules. They never touch anyone else's rule.
 * Where drift is only reported, a rule that has been sent as it is now is not sent again.
 * The book may have moved on since the keys were chosen, so a group or meter that a rule now needs goes with it.
 */
export function* generatedWrites(target: Switch, book: RuleBook, keys: Iterable<string>): Iterable<Write> {
  const { dpid, holdings, profile } = target;
  if (profile.observed) return;
  const writeFor = (key: string): Write | undefined => {
    const [rule, held] = [book.get(dpid, key), holdings.get(key)];
    if ((held && !isGenerated(held)) || isInstalled(target.live.dialect, rule, held)) return undefined;
    return target.reportsOnly && textOf(rule) === textOf(holdings.sent(key)) ? undefined : { key, rule };
  };
  // The book may also move on while these are taken, so groups and meters are judged after the flows that need them.
  const numbered = new Set<string>();
  const need = (rule: Rule | undefined): void => {
    for (const key of rule ? referencesOf(rule) : []) if (!holdings.get(key)) numbered.add(key);
  };
  for (const key of keys) {
    const write = listOfKey(key) === 'flows' ? writeFor(key) : void numbered.add(key);
    need(write?.rule);
    if (write) yield write;
  }
  for (const key of numbered) {
    const write = writeFor(key);
    need(write?.rule);
    if (write) yield write;
  }
}

export function textOf(rule: Rule | undefined): string | undefined {
  return rule && formatRule(rule);
}

/** Those of these generated rules whose place another's flow has. */
export function takenKeys({ dpid, holdings }: Switch, book: RuleBook, keys: Iterable<string>): Refusal[] {
  const taken: Refusal[] = [];
  for (const key of keys) {
    const held = holdings.get(key);
    if (held && !isGenerated(held) && book.get(dpid, key))
      taken.push({ key, reason: "a flow that is not Weft's has that priority and match" });
  }
  return taken;
}

/**
 * The keys of all generated rules that it should hold or does hold. A group or meter with a reserved ID is left out
 * while another's rule uses it, since deleting it would delete that rule too. What looks generated on a switch that
 * Weft only observes is another's.
 */
export function* generatedKeys({ dpid, holdings, profile }: Switch, book: RuleBook): Iterable<string> {
  if (profile.observed) return;
  for (const { key } of book.rulesOf(dpid)) yield key;
  const strays = new Set<string>();
  for (const held of holdings.all()) if (isGenerated(held) && !book.get(dpid, held.key)) strays.add(held.key);
  const spare = (rule: Rule | undefined): void => {
    for (const key of rule ? referencesOf(rule) : []) if (strays.delete(key)) spare(holdings.get(key));
  };
  if (strays.size > 0) for (const held of holdings.all()) if (!isGenerated(held)) spare(held);
  yield* strays;
}

/** Whether the switch holds something else in the place of config's rule. One that may have timed out may be gone. */
export function hasDrifted(target: Switch, key: string, text: string): boolean {
  const [rule, held] = [storedRule(key, text), target.holdings.get(key)];
  if (rule.list !== 'flows') return !isInstalled(target.live.dialect, rule, held);
  if (held?.list !== 'flows') return rule.flow.idleTimeout + rule.flow.hardTimeout === 0;
  return !isInstalled(target.live.dialect, { ...rule, flow: withTimeLeft(rule.flow, 0, held.flow) }, held);
}

export interface OperatorDrift {
  readonly writes: Write[];
  /** The keys of flows that are gone and may have timed out. They are not put back. */
  readonly expired: string[];
}

/** `activeAt` says when a flow was last known to carry traffic. */
export async function operatorDrift(
  target: Switch,
  config: Config,
  clock: Clock,
  activeAt: ReadonlyMap<string, number>,
): Promise<OperatorDrift> {
  const drift: OperatorDrift = { writes: [], expired: [] };
  const { dialect } = target.live;
  for (const list of RULE_LISTS) {
    const path = rulesPath(target.dpid, list);
    await forEachInTurns(clock, config.list(path), ([key, text]) => {
      const held = target.holdings.get(key);
      if (held && formatRule(held) === text) return;
      let rule = storedRule(key, String(text));
      if (rule.list === 'flows') {
        const installedAt = config.stamp(path, key)?.at ?? 0;
        const now = clock.now();
        if (
          !held &&
          mayHaveExpired(rule.flow, now - installedAt, now - Math.max(installedAt, activeAt.get(key) ?? 0))
        ) {
          drift.expired.push(key);
          return;
        }
        rule = {
          ...rule,
          flow: withTimeLeft(rule.flow, now - installedAt, held?.list === 'flows' ? held.flow : undefined),
        };
      }
      if (!isInstalled(dialect, rule, held)) drift.writes.push({ key, rule });
    });
  }
  return drift;
}

function mayHaveExpired({ hardTimeout, idleTimeout }: Flow, ageMs: number, idleMs: number): boolean {
  const isPast = (timeout: number, milliseconds: number): boolean =>
    timeout > 0 && milliseconds >= (timeout - 1) * 1000;
  return isPast(hardTimeout, ageMs) || isPast(idleTimeout, idleMs);
}

/** A flow that is put back lives for the rest of its hard timeout only; that shorter timeout is no drift afterwards. */
function withTimeLeft(flow: Flow, ageMs: number, held: Flow | undefined): Flow {
  if (flow.hardTimeout === 0) return flow;
  if (held?.hardTimeout && held.hardTimeout <= flow.hardTimeout) return { ...flow, hardTimeout: held.hardTimeout };
  return { ...flow, hardTimeout: Math.max(1, flow.hardTimeout - Math.floor(ageMs / 1000)) };
}
