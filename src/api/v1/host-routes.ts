import type { Controller } from '../../controller/controller.ts';
import type { Router } from './router.ts';

export function addHostRoutes(_router: Router, _controller: Controller): void {}
