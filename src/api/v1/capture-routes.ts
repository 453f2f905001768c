import type { Controller } from '../../controller/controller.ts';
import type { Router } from './router.ts';

export function addCaptureRoutes(router: Router, _controller: Controller): void {
  void router;
}
