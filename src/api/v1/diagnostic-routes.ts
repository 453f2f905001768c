import type { Controller } from '../../controller/controller.ts';
import type { Router } from './router.ts';

export function addDiagnosticRoutes(_router: Router, _controller: Controller): void {}
