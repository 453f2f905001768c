/** The native API, below /api/v1. See docs/reference/api.md. */

import type { OpenAPIHono } from '@hono/zod-openapi';
import type { Controller } from '../../controller/controller.ts';
import type { ApiEnv } from '../access/env.ts';
import { addAlarmRoutes } from './alarm-routes.ts';
import { addCaptureRoutes } from './capture-routes.ts';
import { addDiagnosticRoutes } from './diagnostic-routes.ts';
import { addDriftRoutes } from './drift-routes.ts';
import { addHistoryRoutes } from './history-routes.ts';
import { addHostRoutes } from './host-routes.ts';
import { addJobRoutes } from './job-routes.ts';
import { addLintRoutes } from './lint-routes.ts';
import { addNetworkRoutes } from './network-routes.ts';
import { addOvnRoutes } from './ovn-routes.ts';
import { addPolicyRoutes } from './policy-routes.ts';
import { addPreviewRoutes } from './preview-routes.ts';
import { Router } from './router.ts';
import { addRuleRoutes } from './rule-routes.ts';
import { addServiceRoutes } from './service-routes.ts';
import { addSflowRoutes } from './sflow-routes.ts';
import { addSliceRoutes } from './slice-routes.ts';
import { addSwitchRoutes } from './switch-routes.ts';
import { addTimelineRoutes } from './timeline-routes.ts';
import { addTraceRoutes } from './trace-routes.ts';

export function v1Routes(controller: Controller): OpenAPIHono<ApiEnv> {
  const router = new Router();
  addNetworkRoutes(router, controller);
  addAlarmRoutes(router, controller);
  addTimelineRoutes(router, controller);
  addSwitchRoutes(router, controller);
  addRuleRoutes(router, controller);
  addPolicyRoutes(router, controller);
  addJobRoutes(router, controller);
  addServiceRoutes(router, controller);
  addPreviewRoutes(router, controller);
  addTraceRoutes(router, controller);
  addLintRoutes(router, controller);
  addDriftRoutes(router, controller);
  addHistoryRoutes(router, controller);
  addHostRoutes(router, controller);
  addOvnRoutes(router, controller);
  addSflowRoutes(router, controller);
  addCaptureRoutes(router, controller);
  addSliceRoutes(router, controller);
  addDiagnosticRoutes(router, controller);
  return router.app;
}
