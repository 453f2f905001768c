import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { auditEntrySchema } from '../v1/contract/access.ts';
import { MAX_PAGE } from '../v1/history-routes.ts';
import { Router } from '../v1/router.ts';
import type { AuditLog } from './audit.ts';
import type { ApiEnv } from './env.ts';

const query = z.object({
  before: z.coerce.number().int().min(1).optional().describe('Only entries with a lower ID'),
  user: z.string().max(200).optional(),
  limit: z.coerce.number().int().min(1).max(MAX_PAGE).default(100),
});

export function auditRoutes(audit: AuditLog): OpenAPIHono<ApiEnv> {
  const router = new Router();
  router.add(
    'GET /audit',
    { summary: 'Sign-ins and writes, newest first', query, reply: z.array(auditEntrySchema) },
    (call) => audit.entries(call.query),
  );
  return router.app;
}
