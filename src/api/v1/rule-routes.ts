import type { Controller } from '../../controller/controller.ts';
import { namesOn } from '../../controller/network/names.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { compileFilter, exportFlows, flowRow, type HeldFlow, pipelineOf } from '../../openflow/query/index.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import { streamOf } from '../stream.ts';
import type { FlowQuery, Owner } from './contract/rules.ts';
import type { Router } from './router.ts';
import { switchAt } from './switch-routes.ts';
import { logicalFlowOn, stageNamer } from './views/ovn/flows.ts';
import { groupRows, heldFlows, meterRows } from './views/rules.ts';
import { flowAsWritten } from './views/slices.ts';

const FILE_TYPES = {
  text: ['txt', 'text/plain; charset=utf-8'],
  json: ['json', 'application/json'],
  csv: ['csv', 'text/csv; charset=utf-8'],
} as const;

export function addRuleRoutes(router: Router, controller: Controller): void {
  const select = async (
    target: Switch,
    query: FlowQuery & { maxAge: number },
  ): Promise<{ matching: HeldFlow[]; owners: Record<Owner, number> }> => {
    const passes = compileFilter(query.filter, {
      ...namesOn(controller.config, target),
      logicalOf: (flow) => logicalFlowOn(controller, target, flow),
    });
    const matching: HeldFlow[] = [];
    const owners = { weft: 0, operator: 0, foreign: 0 };
    await forEachInTurns(controller.clock, await heldFlows(controller, target, query), (held) => {
      if (!passes(held)) return;
      owners[held.owner]++;
      if (!query.owner || held.owner === query.owner) matching.push(held);
    });
    return { matching, owners };
  };

  router.add('GET /switches/{dpid}/flows', async ({ param, query }) => {
    const target = switchAt(controller, param('dpid'));
    const { matching, owners } = await select(target, query);
    const names = namesOn(controller.config, target);
    return {
      readAt: target.holdings.readAt,
      total: target.holdings.flows.size,
      matching: matching.length,
      owners,
      ovn: controller.ovn.stagesOn(target).size > 0 || undefined,
      topPacketRate: matching.reduce((top, { packetRate }) => Math.max(top, packetRate), 0),
      flows: matching.slice(query.offset, query.offset + query.limit).map((held) => ({
        ...flowRow(held, names),
        written: flowAsWritten(controller, target.dpid, held.flow),
        logical: logicalFlowOn(controller, target, held.flow),
      })),
    };
  });

  router.add('GET /switches/{dpid}/flows/export', async ({ c, param, query }) => {
    const target = switchAt(controller, param('dpid'));
    const [extension, type] = FILE_TYPES[query.format];
    const { matching } = await select(target, query);
    const byName = query.names && query.format === 'text';
    const pieces = exportFlows(matching, query.format, namesOn(controller.config, target), byName);
    const disposition = `attachment; filename="flows-${target.dpid}.${extension}"`;
    return c.body(streamOf(pieces, controller.clock), 200, {
      'Content-Type': type,
      'Content-Disposition': disposition,
    });
  });

  router.add('GET /switches/{dpid}/pipeline', async ({ param, query }) => {
    const target = switchAt(controller, param('dpid'));
    const { tables, jumps } = pipelineOf(
      await heldFlows(controller, target, query),
      namesOn(controller.config, target),
    );
    return { tables: tables.map(stageNamer(controller, target)), jumps };
  });

  router.add('GET /switches/{dpid}/groups', ({ param }) => groupRows(controller, switchAt(controller, param('dpid'))));
  router.add('GET /switches/{dpid}/meters', ({ param }) => meterRows(controller, switchAt(controller, param('dpid'))));
}
