import type { Controller } from '../../controller/controller.ts';
import { messageOf } from '../../runtime/log.ts';
import { type Router, refuse } from './router.ts';
import { linkCalled, portCalled } from './timeline-routes.ts';
import { bridgesSampling, collectorView } from './views/sflow.ts';
import { talkersAt } from './views/talkers.ts';

export function addSflowRoutes(router: Router, controller: Controller): void {
  const { hosts, sampling } = controller;
  router.add('GET /sflow', () => collectorView(controller));
  router.add('GET /hosts/{name}/sflow', async ({ param }) => {
    const host = hosts.get(param('name')) ?? refuse(404, `There is no host ${param('name')}`);
    const place = await sampling.targetFor(host).then(
      (target) => ({ target }),
      (error) => ({ problem: messageOf(error) }),
    );
    return { ...place, bridges: bridgesSampling(host) };
  });
  router.add('GET /switches/{dpid}/ports/{port}/talkers', ({ param, query }) =>
    talkersAt(controller, portCalled(controller, param('dpid'), param('port')), query.limit),
  );
  router.add('GET /links/{id}/talkers', ({ param, query }) =>
    talkersAt(controller, linkCalled(controller, param('id')).a, query.limit),
  );
}
