import type { Controller } from '../../controller/controller.ts';
import type { Router } from './router.ts';
import { switchAt } from './switch-routes.ts';
import { lintView } from './views/lint.ts';

export function addLintRoutes(router: Router, controller: Controller): void {
  router.add('POST /switches/{dpid}/lint', ({ c, param, body }) => {
    controller.jobs.admission.measure(body);
    return lintView(controller, switchAt(controller, param('dpid')), body, c.req.raw.signal);
  });
}
