/**
 * What a job takes the place of, and Weft did not know: a flow that someone added since the last audit, or a setting
 * made by hand. A revert can give back only what is in the job's history.
 */
import { isSame } from '../../config/changes.ts';
import { JobError, someOf } from '../../config/errors.ts';
import { rulesPath } from '../../config/path.ts';
import type { Change } from '../../config/tree.ts';
import { isGenerated } from '../../fabric/layout.ts';
import { formatRule, listOfKey } from '../../openflow/rule.ts';
import { hasDrifted } from '../drift/drift.ts';
import type { Plan } from '../plan/plan.ts';
import { irreplaceableKeys } from '../switches/irreplaceable.ts';
import { configuredSettings } from '../switches/settings.ts';
import type { Switch } from '../switches/switch.ts';

const SETTING = 'setting ';

type Read = Pick<ReadonlySet<string>, 'has'>;

/** The key and the earlier value in the record of a setting that was not config's. */
export function settingIn({ name, before }: Change): [key: string, value: unknown] {
  const key = name.slice(SETTING.length);
  return [key, JSON.parse(String(before).slice(`${key}: `.length))];
}

/**
 * Gives the keys of the flows that it has read. A switch that does not answer is passed over: landing blames it. With
 * `thorough`, no table is too large.
 */
export async function noteOverwritten(plans: readonly Plan[], thorough: boolean): Promise<Map<Switch, Read>> {
  const read = new Map<Switch, Read>();
  const targets = new Set(plans.flatMap((plan) => [...plan.switches.keys()]));
  await Promise.allSettled(
    Array.from(targets, async (target) => {
      read.set(target, await noteFlows(plans, target, thorough));
      for (const plan of plans) await noteSettings(plan, target);
    }),
  );
  return read;
}

/** Of each switch on which the plan removes or replaces flows that no undo or revert could put back. */
export function lossesOf({ switches }: Plan): string[] {
  return [...switches].flatMap(([target, { writes }]) => {
    const keys = irreplaceableKeys(target, writes.keys());
    if (keys.length === 0) return [];
    const loss = `only OpenFlow 1.0 takes the actions of ${someOf(keys, '; ')}, so Weft could not put that back`;
    return `switch:${target.dpid}: ${loss}`;
  });
}

/** An undo puts back what config had, so a job with a deadline must not overwrite drift that was being left alone. */
export async function requireUndoable({ draft, switches }: Plan): Promise<void> {
  for (const [target, { writes, settings }] of switches) {
    if (!target.reportsOnly || !target.synced) continue;
    const refuse = (what: string): never => {
      const reason = `${what} was changed by hand, and an undo could not put that back; repair the drift first, or give no deadline`;
      throw new JobError(`switch:${target.dpid}`, reason, 'conflict');
    };
    const textOf = (key: string): unknown => draft.base.get(rulesPath(target.dpid, listOfKey(key)), key);
    const keys = [...writes.keys()].filter(textOf);
    if (keys.length > 0) await Promise.allSettled([target.readGroupsAndMeters(), target.readAllFlows()]);
    for (const key of keys) if (target.connected && hasDrifted(target, key, String(textOf(key)))) refuse(key);
    const configured = configuredSettings(draft.base, target.dpid);
    for (const [key, wanted] of [...configured].filter(([name]) => settings.has(name) && target.connected))
      if (!isSame(await target.readSetting(key).catch(() => wanted), wanted)) refuse(key);
  }
}

async function noteFlows(plans: readonly Plan[], target: Switch, thorough: boolean): Promise<Read> {
  const parent = rulesPath(target.dpid, 'flows');
  const added = plans.map((plan) =>
    Array.from(plan.switches.get(target)?.writes.keys() ?? []).filter(
      (key) => listOfKey(key) === 'flows' && !target.holdings.get(key) && !plan.draft.base.get(parent, key),
    ),
  );
  const keys = added.flat();
  if (keys.length === 0 || (!thorough && target.isCostlyToRead(keys.length))) return new Set();
  const read = await target.readSomeFlows(keys);
  for (const [index, plan] of plans.entries()) {
    for (const key of added[index] ?? []) {
      const held = target.holdings.get(key);
      if (held && !isGenerated(held)) plan.noteFound({ parent, name: key, before: formatRule(held) });
    }
  }
  return read;
}

async function noteSettings(plan: Plan, target: Switch): Promise<void> {
  for (const key of plan.switches.get(target)?.settings.keys() ?? []) {
    if (configuredSettings(plan.draft.base, target.dpid).has(key)) continue;
    const value = await target.readSetting(key);
    if (value === null) continue;
    const before = `${key}: ${JSON.stringify(value)}`;
    plan.noteFound({ parent: `switch:${target.dpid},settings`, name: SETTING + key, before });
  }
}
