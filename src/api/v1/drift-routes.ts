import { multiJob } from '../../config/request.ts';
import { RULE_LISTS } from '../../config/schema.ts';
import type { Controller } from '../../controller/controller.ts';
import { adoptionOf } from '../../controller/jobs/adoption.ts';
import { namesOn } from '../../controller/network/names.ts';
import { ConnectionLost } from '../../controller/switches/connection.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { compileFilter } from '../../openflow/query/index.ts';
import { noteJob } from '../access/audit.ts';
import type { AdoptionRequest } from './contract/drift.ts';
import { DRIFT_LIMIT } from './contract/routes.ts';
import { type Router, refuse } from './router.ts';
import { switchAt } from './switch-routes.ts';
import { driftReport, foreignKeys } from './views/drift.ts';
import { heldFlows } from './views/rules.ts';

const MOST_SKIPPED = 100;

async function chosenKeys(
  controller: Controller,
  target: Switch,
  { keys, filter }: AdoptionRequest,
): Promise<readonly string[]> {
  const passes = compileFilter(filter ?? '', namesOn(controller.config, target));
  await Promise.all([target.readGroupsAndMeters(), target.readAllFlows()]);
  if (keys) return keys;
  if (filter === undefined) return RULE_LISTS.flatMap((list) => foreignKeys(controller.config, target, list));
  const flows = await heldFlows(controller, target, { maxAge: Number.POSITIVE_INFINITY });
  return flows.filter((held) => held.owner === 'foreign' && passes(held)).map(({ key }) => key);
}

export function addDriftRoutes(router: Router, controller: Controller): void {
  const { config, clock, network, reconciler, jobs } = controller;
  const targetsOf = (dpid: string | undefined): Switch[] =>
    dpid ? [switchAt(controller, dpid)] : [...network.switches.values()];

  router.add('GET /drift', ({ query }) => driftReport(controller, targetsOf(query.switch), query.limit));

  router.add('POST /drift/check', async ({ query }) => {
    const targets = targetsOf(query.switch);
    for (const target of targets) {
      await reconciler.audit(target).catch((error) => {
        if (query.switch || !(error instanceof ConnectionLost)) throw error;
      });
    }
    return driftReport(controller, targets, query.limit);
  });

  router.add('POST /switches/{dpid}/drift/repair', async ({ param, body: { keys } }) => {
    const target = switchAt(controller, param('dpid'));
    const unknown = keys?.find((key) => !reconciler.drift.openOn(target.dpid).has(key));
    if (unknown !== undefined) refuse(404, `${unknown} has no open drift`);
    await reconciler.audit(target, keys ?? 'all');
    return driftReport(controller, [target], DRIFT_LIMIT);
  });

  router.add('POST /switches/{dpid}/adopt', async ({ c, param, body }) => {
    const target = switchAt(controller, param('dpid'));
    const { edits, adopted, skipped } = await adoptionOf(
      config,
      clock,
      target,
      await chosenKeys(controller, target, body),
    );
    const answer = { adopted, skipped: skipped.slice(0, MOST_SKIPPED), skippedCount: skipped.length };
    if (body.dry_run) return { ...answer, edits };
    if (edits.length === 0) return answer;
    const crq = body.crq ?? 'Adopt foreign rules';
    return {
      ...answer,
      job: noteJob(c, await jobs.run({ request: multiJob(edits), crq, user: c.get('user').name, source: 'v1' })),
    };
  });
}
