import type { Controller } from '../../controller/controller.ts';
import type { Router } from './router.ts';
import { switchAt } from './switch-routes.ts';
import { lintView } from './views/lint.ts';

export function addLintRoutes(router: Router, controller: Controller): void {
  router.add('POST /switches/{dpid}/lint', ({ c, param, body }) => {
    const target = switchAt(controller, param('dpid'));
    return controller.jobs.admission.during(body, () => lintView(controller, target, body, c.req.raw.signal));
  });
}
