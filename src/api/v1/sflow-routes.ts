import type { Controller } from '../../controller/controller.ts';
import type { Router } from './router.ts';

export function addSflowRoutes(router: Router, _controller: Controller): void {
  router.add('GET /sflow', () => ({ samples: 0 }));
}
