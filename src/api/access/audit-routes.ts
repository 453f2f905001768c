import type { OpenAPIHono } from '@hono/zod-openapi';
import { Router } from '../v1/router.ts';
import type { AuditLog } from './audit.ts';
import type { ApiEnv } from './env.ts';

export function auditRoutes(audit: AuditLog): OpenAPIHono<ApiEnv> {
  const router = new Router();
  router.add('GET /audit', (call) => audit.entries(call.query));
  return router.app;
}
