/** Previews, what-ifs and guards as v1 shows them. */
import { JobError } from '../../../config/errors.ts';
import { statementOf } from '../../../config/guards.ts';
import type { Outlook } from '../../../controller/analysis/analyst.ts';
import type { Supposition } from '../../../controller/analysis/future.ts';
import { withGenerated } from '../../../controller/jobs/results.ts';
import { formatRule, type Rule } from '../../../openflow/rule.ts';
import type { State } from '../../state.ts';
import type * as v1 from '../contract/preview.ts';
import { changeView } from './changes.ts';
import { effectView } from './effect.ts';

const MOST = { changes: 1000, rulesPerSwitch: 200, rules: 4000 } as const;

export function previewView(controller: State, request: unknown, thorough = false, admin = false): Promise<v1.Preview> {
  return controller.jobs.admission.during(request, () => foreseen(controller, request, thorough, admin));
}

async function foreseen(controller: State, request: unknown, thorough: boolean, admin: boolean): Promise<v1.Preview> {
  const { jobs, analyst, network } = controller;
  const nothing = { changes: [], total: 0, warnings: [], switches: [], rules: [], violations: [] };
  const { error, refused, plan, changes, warnings, switches } = await jobs.preview(request, admin);
  if (!plan) return { ...nothing, error, refused };
  try {
    const supposed = { plans: [plan] };
    const outlook = await analyst.outlook(supposed, thorough ? 'thorough' : 'quick');
    await controller.clock.breathe();
    const view = outlookView(controller, supposed, outlook);
    await controller.clock.breathe();
    return {
      ...view,
      changes: changes.slice(0, MOST.changes).map(changeView),
      total: changes.length,
      warnings: [...warnings, ...outlook.guards.warnings],
      switches: withGenerated(switches, outlook.future.generated, changes, network),
    };
  } catch (cause) {
    if (cause instanceof JobError) return { ...nothing, error: cause.message };
    throw cause;
  }
}

export function outlookView(controller: State, supposed: Supposition, outlook: Outlook): v1.Outlook {
  return {
    rules: ruleDiffs(controller, supposed, outlook),
    effect: effectView(controller, supposed, outlook),
    violations: outlook.guards.violations,
  };
}

function ruleDiffs({ network, fabric }: State, supposed: Supposition, { future }: Outlook): v1.RuleDiff[] {
  const own = new Map(
    supposed.plans?.flatMap((plan) => Array.from(plan.switches, ([{ dpid }, { writes }]) => [dpid, writes] as const)),
  );
  const dpids = [...new Set([...own.keys(), ...future.generated.keys()])].filter(
    (dpid) => !supposed.failedSwitches?.includes(dpid),
  );
  const each = Math.min(MOST.rulesPerSwitch, Math.ceil(MOST.rules / dpids.length));
  const text = (rule: Rule | undefined): string | undefined => rule && formatRule(rule);
  const diffs = dpids.sort().map((dpid) => {
    const generated = future.generated.get(dpid);
    const lists = [own.get(dpid) ?? [], generated ?? []];
    const keys: string[] = [];
    for (const list of lists) for (const [key] of list) if (keys.push(key) > each) break;
    const rules = keys.slice(0, each).map((key) => {
      const write = own.get(dpid)?.get(key);
      if (write) return { before: text(network.switches.get(dpid)?.holdings.get(key)), after: text(write.rule) };
      const [before, after] = [fabric.rules.get(dpid, key), future.world.fabric.rules.get(dpid, key)];
      return { before: text(before), after: text(after), purpose: (after ?? before)?.purpose };
    });
    return { dpid, rules, total: (own.get(dpid)?.size ?? 0) + (generated?.size ?? 0) };
  });
  return diffs.filter(({ total }) => total > 0);
}

export function guardViews({ analyst }: State): v1.Guard[] {
  return analyst.guards.current().map(({ name, guard, traffic, ends: [from, to], ...verdict }) => {
    const { state, reason, culprit, exception, witness, trace, switches } = verdict;
    const stations = { fromStation: from?.toString(), toStation: to?.toString() };
    const proof = { state, reason, culprit, exception, witness, tried: traffic, trace, switches };
    return { ...guard, name, statement: statementOf(guard), ...proof, ...stations };
  });
}
