/** Every route below /api/v1. It types the server's handlers and the console's calls; the console imports only its types. */
import { z } from 'zod';
import { JOB_STATUSES } from '../../../config/job.ts';
import * as access from './access.ts';
import * as alarms from './alarms.ts';
import { CAPTURE_ROUTES } from './captures.ts';
import { changeSchema } from './changes.ts';
import { time } from './common.ts';
import { demoSchema, pingSchema } from './demo.ts';
import { diagnosticResultSchema, diagnosticsSchema } from './diagnostics.ts';
import { adoptionRequestSchema, adoptionSchema, driftReportSchema } from './drift.ts';
import { revisionDiffSchema } from './history.ts';
import { databaseSchema, hostRowsSchema, hostSchema } from './hosts.ts';
import { conflictsSchema, jobSchema, jobStatusSchema, submissionSchema } from './jobs.ts';
import { lintRequestSchema, lintSchema } from './lint.ts';
import { OVN_ROUTES } from './ovn.ts';
import * as physical from './physical.ts';
import { monitorSchema, pathAnswerSchema, pathQuestionSchema, policyUseSchema, qosEntrySchema } from './policy.ts';
import { guardSchema, outlookSchema, previewSchema, sweepRequestSchema, sweepSchema, whatIfSchema } from './preview.ts';
import { observedQuery } from './provenance.ts';
import * as rules from './rules.ts';
import { matrixQuerySchema, matrixSchema } from './services.ts';
import { SFLOW_ROUTES } from './sflow.ts';
import { guestFlowPageSchema, guestRefusalSchema, guestSchema, sliceSchema } from './slices.ts';
import { traceRequestSchema, traceSchema } from './trace.ts';
import { dataflowSchema, stationSchema, tenantCountersSchema, tenantSchema, tenantTablesSchema } from './virtual.ts';
import { MOST_VIEWS, type WallLink, WHOLE_NETWORK } from './wall.ts';

export interface RouteShape {
  readonly summary: string;
  readonly query?: z.ZodObject;
  readonly body?: z.ZodType;
  /** Without it the route answers 204, or with a `Response` of the `media` type. */
  readonly reply?: z.ZodType;
  readonly media?: string;
  /** What such a route answers with `format=json`. */
  readonly asJson?: z.ZodType;
}

const MAX_PAGE = 1000;
export const DRIFT_LIMIT = 500;
const count = z.coerce.number().int().min(0);
const flag = z.stringbool().default(false);
const spanQuery = z.object({ span: alarms.rateSpanSchema.default('30m') });
const changesQuery = z.object({ offset: count.default(0), limit: count.max(MAX_PAGE).default(200) });
const freshness = z.object({ maxAge: count.default(0) });
const oneSwitch = z.object({ switch: z.string().optional() });
const thoroughness = z.object({ thorough: flag });
const driftQuery = z.object({
  switch: z.string().optional(),
  limit: count.max(10_000).default(DRIFT_LIMIT),
});
const wallViews = z
  .array(
    z
      .string()
      .regex(
        /^(all|(domain|tenant):[^,:\s]{1,100}|tenant:ovn:[^,\s]{1,300})$/,
        'expected all, domain:NAME or tenant:NAME',
      ),
  )
  .min(1)
  .max(MOST_VIEWS);
const wallLink = z.object({
  id: z.string(),
  user: z.string(),
  label: z.string(),
  views: z.array(z.string()),
  origins: z.record(z.string(), z.string()).optional(),
  createdAt: time,
  expiresAt: time.optional(),
}) satisfies z.ZodType<WallLink>;
const name = z.string().max(200);
const port = z.int().min(1).max(0xfeff);
const running = z.boolean();

export const ROUTES = {
  'GET /switches': { summary: 'All switches', query: observedQuery, reply: z.array(physical.switchSchema) },
  'GET /links': { summary: 'All links', query: observedQuery, reply: z.array(physical.linkSchema) },
  'GET /idle-ports': { summary: 'The ports that are up and carry no tenant, and why', reply: physical.idlePortsSchema },
  'GET /stations': { summary: 'All stations', query: observedQuery, reply: z.array(stationSchema) },
  'GET /dataflows': { summary: 'All dataflows', query: observedQuery, reply: z.array(dataflowSchema) },
  'GET /domains': { summary: 'All domains', reply: z.array(physical.domainSchema) },
  'GET /trunks': { summary: 'All trunks', reply: z.array(physical.trunkSchema) },
  'GET /trunk-groups': { summary: 'All trunkGroups', reply: z.array(physical.trunkGroupSchema) },
  'GET /tenants': { summary: 'All tenants', query: observedQuery, reply: z.array(tenantSchema) },
  'GET /alarms': { summary: 'All alarms', reply: z.array(physical.alarmSchema) },
  'GET /monitors': { summary: 'All monitors', reply: z.array(monitorSchema) },
  'GET /guards': { summary: 'All guards', reply: z.array(guardSchema) },
  'GET /slices': { summary: 'All slices', reply: z.array(sliceSchema) },
  'GET /tenants/{name}/tables': { summary: 'MAC, ARP and route tables', reply: tenantTablesSchema },
  'GET /tenants/{name}/counters': { summary: 'Packets in, out and dropped', reply: tenantCountersSchema },
  'GET /events': { summary: 'A snapshot, then patches', query: observedQuery, media: 'text/event-stream' },
  'GET /console/events': {
    summary: 'The same with config, and with counters apart',
    query: observedQuery,
    media: 'text/event-stream',
  },
  'DELETE /links/{id}': { summary: 'Forget a link that is down' },

  ...OVN_ROUTES,
  ...SFLOW_ROUTES,
  ...CAPTURE_ROUTES,

  'GET /alarms/history': {
    summary: 'Alarms raised and recovered, oldest first',
    query: z.object({ after: count.default(0) }),
    reply: z.array(physical.alarmEventSchema),
  },
  'POST /alarms/acknowledge': {
    summary: 'Say that someone is seeing to these alarms',
    body: alarms.acknowledgingSchema,
  },
  'POST /alarms/unacknowledge': { summary: 'Take acknowledgements back', body: alarms.chosenAlarmsSchema },
  'GET /webhooks': { summary: 'Webhooks, and how their delivery goes', reply: z.array(alarms.webhookSchema) },
  'POST /webhooks/{name}/test': { summary: 'Send a test to a webhook', reply: alarms.webhookTestSchema },

  'GET /switches/{dpid}/ports/{port}/rates': {
    summary: 'The past rates of a port',
    query: spanQuery,
    reply: alarms.ratesSchema,
  },
  'GET /links/{id}/rates': { summary: 'The past rates of a link', query: spanQuery, reply: alarms.ratesSchema },
  'GET /tenants/{name}/rates': {
    summary: "The past rates of a tenant's stations",
    query: spanQuery,
    reply: alarms.ratesSchema,
  },
  'GET /dataflows/{id}/rates': { summary: 'The past rates of a dataflow', query: spanQuery, reply: alarms.ratesSchema },
  'GET /timeline': {
    summary: 'How far back the network is kept, with its alarms and jobs',
    reply: alarms.timelineSchema,
  },
  'GET /timeline/network': {
    summary: 'Switches and links as they were',
    query: observedQuery.extend({ at: count }),
    reply: alarms.momentSchema,
  },

  'GET /switches/{dpid}': { summary: 'One switch', reply: physical.switchSchema },
  'GET /switches/{dpid}/ports': { summary: 'Ports', reply: z.array(physical.portSchema) },
  'GET /switches/{dpid}/queues': { summary: 'Queues', reply: z.array(rules.queueSchema) },
  'GET /switches/{dpid}/settings': { summary: 'Fragment mode, role and TLV maps', reply: rules.settingsSchema },
  'GET /switches/{dpid}/tables': { summary: 'Tables', reply: z.array(rules.tableSchema) },
  'GET /switches/{dpid}/tables/{table}/features': { summary: 'What a table can do', reply: rules.tableFeaturesSchema },
  'GET /switches/{dpid}/names': { summary: 'The names of ports and tables', reply: rules.namesSchema },
  'GET /switches/{dpid}/messages': {
    summary: 'The latest OpenFlow messages',
    query: z.object({ after: z.coerce.number().default(0) }),
    reply: z.array(rules.loggedMessageSchema),
  },
  'POST /switches/{dpid}/packet-out': { summary: 'Send a packet', body: rules.packetOutSchema },
  'DELETE /switches/{dpid}': { summary: 'Forget a switch that is away' },

  'GET /switches/{dpid}/flows': {
    summary: 'A page of flows',
    query: rules.flowQuerySchema.extend({
      ...freshness.shape,
      offset: count.default(0),
      limit: count.max(10_000).default(200),
    }),
    reply: rules.flowPageSchema,
  },
  'GET /switches/{dpid}/flows/export': {
    summary: 'Flows as a file',
    query: rules.flowQuerySchema.extend({
      ...freshness.shape,
      format: z.enum(['text', 'json', 'csv']).default('text'),
      names: flag,
    }),
    media: 'text/plain',
    asJson: rules.flowPageSchema.shape.flows,
  },
  'GET /switches/{dpid}/pipeline': {
    summary: 'Tables and the jumps between them',
    query: freshness,
    reply: rules.pipelineSchema,
  },
  'GET /switches/{dpid}/groups': { summary: 'Groups', reply: z.array(rules.groupSchema) },
  'GET /switches/{dpid}/meters': { summary: 'Meters', reply: z.array(rules.meterSchema) },

  'GET /tenants/{name}/policy': { summary: "A tenant's policy, with its hits", reply: z.array(policyUseSchema) },
  'GET /qos': { summary: 'The flows that lead to policing meters', reply: z.array(qosEntrySchema) },
  'POST /paths': {
    summary: 'The path that these weights would give',
    body: pathQuestionSchema,
    reply: pathAnswerSchema,
  },

  'POST /jobs': {
    summary: 'Queue a job',
    query: z.object({ wait: flag, dry_run: flag, thorough: flag }),
    body: submissionSchema,
    reply: z.union([jobSchema, previewSchema]),
  },
  'GET /jobs': {
    summary: 'History, newest first',
    query: z.object({
      before: count.optional(),
      status: z.enum(JOB_STATUSES).optional(),
      user: z.string().optional(),
      limit: count.max(MAX_PAGE).default(50),
    }),
    reply: z.array(jobSchema),
  },
  'POST /jobs/conflicts': {
    summary: 'What a job would overwrite that has changed since its `base`',
    body: submissionSchema,
    reply: conflictsSchema,
  },
  'GET /jobs/{id}/preview': { summary: 'What a job that is WAITING would do if it ran now', reply: previewSchema },
  'GET /jobs/{id}': { summary: 'One job', reply: jobSchema },
  'GET /jobs/{id}/changes': { summary: 'What a job changed', query: changesQuery, reply: z.array(changeSchema) },
  'GET /jobs/{id}/status': { summary: "A job's status, for its submitter", reply: jobStatusSchema },
  'GET /config': {
    summary: 'The config tree, the part at a path, or the top-level objects of some kinds; now, or at a revision',
    query: z.object({ path: z.string().default(''), kinds: z.string().optional(), revision: count.optional() }),
    reply: z.object({ revision: z.int(), value: z.unknown() }),
  },
  'GET /jobs/{id}/request': {
    summary: 'What a job asked for, as it can be submitted again',
    reply: submissionSchema.omit({ dry_run: true }),
  },
  'POST /jobs/{id}/reschedule': {
    summary: 'Move a job that is WAITING to another time',
    body: submissionSchema.pick({ at: true }).required(),
    reply: jobSchema,
  },
  'POST /jobs/{id}/cancel': { summary: 'Cancel a job that is WAITING', reply: jobSchema },
  'POST /jobs/{id}/confirm': { summary: 'Keep a job that awaits confirmation', reply: jobSchema },
  'POST /jobs/{id}/undo': { summary: 'Undo a job that awaits confirmation, now', reply: jobSchema },

  'GET /services/matrix': { summary: 'Who may reach what', query: matrixQuerySchema, reply: matrixSchema },

  'POST /jobs/preview': {
    summary: 'What a job would do',
    query: thoroughness,
    body: submissionSchema,
    reply: previewSchema,
  },
  'POST /what-if': {
    summary: 'What would happen if links or switches failed',
    query: thoroughness,
    body: whatIfSchema,
    reply: outlookSchema,
  },
  'POST /what-if/each': {
    summary: 'Try the failure of every single link and switch, and rank those that hurt',
    body: sweepRequestSchema,
    reply: sweepSchema,
  },

  'POST /trace': {
    summary: 'Walk a packet through the rules that switches hold',
    body: traceRequestSchema,
    reply: traceSchema,
  },

  'POST /switches/{dpid}/lint': {
    summary: "Lint a switch's rules, or new rules among them",
    body: lintRequestSchema,
    reply: lintSchema,
  },

  'GET /drift': {
    summary: 'Drift that is open, and the latest that ended',
    query: driftQuery,
    reply: driftReportSchema,
  },
  'POST /drift/check': { summary: 'Audit now', query: driftQuery, reply: driftReportSchema },
  'POST /switches/{dpid}/drift/repair': {
    summary: "Repair a switch's drift, or that with these keys",
    body: z.strictObject({ keys: z.array(z.string()).optional() }),
    reply: driftReportSchema,
  },
  'POST /switches/{dpid}/adopt': {
    summary: 'Take foreign rules into config, as a job',
    body: adoptionRequestSchema,
    reply: adoptionSchema,
  },

  'GET /revisions': {
    summary: 'The jobs that made revisions, newest first; with a path, those that wrote it or what it holds',
    query: z.object({
      path: z.string().optional(),
      before: count.optional(),
      limit: count.max(MAX_PAGE).default(50),
    }),
    reply: z.array(jobSchema),
  },
  'GET /config/export': {
    summary: 'The whole config as a file, for the `import` method',
    query: z.object({ revision: count.optional() }),
    reply: z.record(z.string(), z.unknown()),
  },
  'GET /diff': {
    summary: 'The changes that lead from one revision to another, in all config or at a path',
    query: changesQuery.extend({ from: count, to: count.optional(), path: z.string().optional() }),
    reply: revisionDiffSchema,
  },

  'GET /hosts': { summary: 'All Open vSwitch hosts', reply: z.array(hostSchema) },
  'GET /hosts/{name}': { summary: 'One host', reply: hostSchema },
  'GET /hosts/{name}/schema': { summary: "The tables and columns of a host's database", reply: databaseSchema },
  'GET /hosts/{name}/rows': {
    summary: 'The rows of some tables, or of all',
    query: z.object({ tables: z.string().optional() }),
    reply: hostRowsSchema,
  },

  'GET /slices/{name}/guests': {
    summary: "Each switch's connection to the guest, with its counts",
    query: oneSwitch,
    reply: z.array(guestSchema),
  },
  'GET /slices/{name}/flows': {
    summary: "A page of the guest's flows, as written and as rewritten",
    query: oneSwitch.extend({
      offset: count.default(0),
      limit: count.max(10_000).default(200),
      maxAge: count.default(0),
    }),
    reply: guestFlowPageSchema,
  },
  'GET /slices/{name}/refusals': {
    summary: 'What the guest was last refused, newest first',
    query: oneSwitch,
    reply: z.array(guestRefusalSchema),
  },

  'GET /hosts/{name}/diagnostics': {
    summary: "The commands that a host's ovs-vswitchd has, with their arguments",
    reply: diagnosticsSchema,
  },
  'GET /hosts/{name}/diagnostics/{command}': {
    summary: 'Run a command that only reads; its arguments are query parameters',
    query: z.object({}).catchall(z.string()),
    reply: diagnosticResultSchema,
  },
  'POST /hosts/{name}/diagnostics/{command}': {
    summary: 'Run a command that changes something, on record as a job',
    body: z.object({}).catchall(z.union([z.string(), z.int()]).transform(String)),
    reply: diagnosticResultSchema,
  },

  'GET /wall/events': {
    summary: 'What a wall shows, as it changes',
    query: z.object({
      views: z
        .string()
        .transform((text) => text.split(','))
        .pipe(wallViews)
        .optional(),
    }),
    media: 'text/event-stream',
  },
  'GET /wall/links': { summary: 'All wall links', reply: z.array(wallLink) },
  'POST /wall/links': {
    summary: 'Make a wall link; only this answer has its secret',
    body: z.strictObject({
      label: z.string().trim().min(1).max(100),
      views: wallViews.default([WHOLE_NETWORK]),
      days: z.int().min(1).optional(),
    }),
    reply: wallLink.extend({ secret: z.string() }),
  },
  'DELETE /wall/links/{id}': { summary: 'Revoke a wall link' },

  'GET /demo': { summary: 'The simulated network', reply: demoSchema },
  'POST /demo/link': {
    summary: 'Cut or restore the link at a port',
    body: z.strictObject({ dpid: name, port, cut: z.boolean() }),
  },
  'POST /demo/switch': { summary: 'Stop or start a switch', body: z.strictObject({ dpid: name, running }) },
  'POST /demo/host': { summary: 'Move a host', body: z.strictObject({ name, dpid: name, port: port.optional() }) },
  'POST /demo/traffic': { summary: 'Start or stop traffic', body: z.strictObject({ running }) },
  'POST /demo/ping': {
    summary: 'Ping a host or an address',
    body: z.strictObject({ from: name, to: name }),
    reply: pingSchema,
  },
  'POST /demo/reset': { summary: 'Mend the network, and put back its first config' },

  'GET /audit': {
    summary: 'Sign-ins and writes, newest first',
    query: z.object({
      before: z.coerce.number().int().min(1).optional().describe('Only entries with a lower ID'),
      user: z.string().max(200).optional(),
      limit: z.coerce.number().int().min(1).max(MAX_PAGE).default(100),
    }),
    reply: z.array(access.auditEntrySchema),
  },
  'GET /session': { summary: 'Who is signed in', reply: access.sessionSchema },
  'POST /session': { summary: 'Sign in', body: access.signInSchema, reply: access.sessionSchema },
  'POST /session/demo': { summary: 'Enter an open demo', reply: access.sessionSchema },
  'DELETE /session': { summary: 'Sign out' },
  'POST /session/password': {
    summary: "Change one's own password, which ends one's other sessions",
    body: z.strictObject({ current: z.string(), password: z.string() }),
  },
  'GET /users': { summary: 'List users', reply: z.array(access.userSchema) },
  'PUT /users/{name}': {
    summary: 'Add or change a user',
    query: z.object({ expect: z.enum(['new', 'existing']).optional().describe('Refuse a user who is not so') }),
    body: z.strictObject({ role: z.enum(access.ROLES).optional(), password: z.string().optional() }),
    reply: access.userSchema,
  },
  'DELETE /users/{name}': { summary: 'Remove a user' },
  'GET /tokens': { summary: 'List tokens', reply: z.array(access.tokenSchema) },
  'POST /tokens': {
    summary: 'Make a bearer token for oneself',
    body: z.strictObject({
      label: z.string().max(100).default(''),
      days: z.int().min(1).optional(),
    }),
    reply: access.tokenSchema.extend({ secret: z.string() }),
  },
  'DELETE /tokens/{id}': { summary: 'Revoke a token' },
  'GET /openapi.json': { summary: 'These routes, as an OpenAPI document', reply: z.unknown() },
} satisfies Record<`${'GET' | 'POST' | 'PUT' | 'DELETE'} /${string}`, RouteShape>;

export type Route = keyof typeof ROUTES;
export type RatesRoute = Extract<Route, `${string}/rates`>;

/** The schema that a route has for a part of its request or answer. */
export type SchemaOf<R extends Route, Part extends keyof RouteShape> = R extends unknown
  ? (typeof ROUTES)[R] extends Record<Part, infer Schema>
    ? Schema
    : z.ZodVoid
  : never;
export type Reply<R extends Route> = z.output<SchemaOf<R, 'reply'>>;
/** The names in braces. */
export type ParamOf<R extends string> = R extends `${string}{${infer Name}}${infer Rest}`
  ? Name | ParamOf<Rest>
  : never;
