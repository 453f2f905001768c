/** The routes of Ryu's and OS-Ken's ofctl_rest. Reads go to the switch, and each write is one job. */
import { type Context, Hono } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { FailureCause } from '../../config/job.ts';
import { type Edit, multiJob } from '../../config/request.ts';
import type { Controller } from '../../controller/controller.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import type { Dpid } from '../../openflow/model.ts';
import { decodeText, TextError } from '../../openflow/text/index.ts';
import { Input, InputError } from '../../openflow/text/json/input.ts';
import { parseLiteral } from '../../openflow/text/json/literal.ts';
import { noteJob } from '../access/audit.ts';
import type { ApiEnv } from '../access/env.ts';
import { type AccessRule, READING } from '../access/terms.ts';
import { streamOf } from '../stream.ts';
import { asHttpError, refuse } from '../v1/router.ts';
import { sendWarnings } from '../warning-headers.ts';
import { addFlow, clearFlows, deleteFlows, modifyFlows } from './flow-requests.ts';
import { listUnder, toJson } from './json.ts';
import { editNumbered } from './numbered-requests.ts';
import { portStats, ports, queueConfig, queueStats, queues } from './port-replies.ts';
import type { Query, Reply } from './query.ts';
import {
  aggregate,
  flows,
  groupFeatures,
  groupStats,
  groups,
  meterFeatures,
  meterStats,
  meters,
} from './rule-replies.ts';
import { description, role, tableFeatures, tableStats } from './switch-replies.ts';
import { modifyPort, sendExperimenter, setRole } from './switch-requests.ts';

type Write = (body: Input, target: Switch) => Edit[] | Promise<Edit[]>;

/** These also take a filter, by POST. */
const FILTERED: Readonly<Record<string, Reply>> = {
  'flow/:dpid': flows,
  'flowdesc/:dpid': flows,
  'aggregateflow/:dpid': aggregate,
};

const READS: Readonly<Record<string, Reply>> = {
  'table/:dpid': tableStats,
  'tablefeatures/:dpid': tableFeatures,
  'port/:dpid/:port?': portStats,
  'portdesc/:dpid/:port?': ports,
  'queue/:dpid/:port?/:queue_id?': queueStats,
  'queueconfig/:dpid/:port?': queueConfig,
  'queuedesc/:dpid/:port?/:queue_id?': queues,
  'group/:dpid/:group_id?': groupStats,
  'groupdesc/:dpid/:group_id?': groups,
  'groupfeatures/:dpid': groupFeatures,
  'meter/:dpid/:meter_id?': meterStats,
  'meterconfig/:dpid/:meter_id?': meters,
  'meterdesc/:dpid/:meter_id?': meters,
  'meterfeatures/:dpid': meterFeatures,
  'role/:dpid': role,
};

const WRITES: Readonly<Record<string, Write>> = {
  'POST flowentry/add': addFlow,
  'POST flowentry/modify': (body, target) => modifyFlows('loose', body, target),
  'POST flowentry/modify_strict': (body, target) => modifyFlows('strict', body, target),
  'POST flowentry/delete': (body, target) => deleteFlows('loose', body, target),
  'POST flowentry/delete_strict': (body, target) => deleteFlows('strict', body, target),
  'DELETE flowentry/clear/:dpid': clearFlows,
  'POST groupentry/add': (body, target) => editNumbered('groups', 'add', body, target),
  'POST groupentry/modify': (body, target) => editNumbered('groups', 'modify', body, target),
  'POST groupentry/delete': (body, target) => editNumbered('groups', 'delete', body, target),
  'POST meterentry/add': (body, target) => editNumbered('meters', 'add', body, target),
  'POST meterentry/modify': (body, target) => editNumbered('meters', 'modify', body, target),
  'POST meterentry/delete': (body, target) => editNumbered('meters', 'delete', body, target),
  'POST portdesc/modify': modifyPort,
  'POST role': setRole,
  'POST experimenter/:dpid': sendExperimenter,
};

const STATUSES: Readonly<Record<FailureCause, ContentfulStatusCode>> = {
  invalid: 400,
  missing: 404,
  exists: 409,
  used: 409,
  guard: 409,
  conflict: 409,
  cancelled: 409,
  away: 409,
  refused: 422,
  internal: 500,
};

const JSON_TYPE = { 'Content-Type': 'application/json' };

/** A body is one rule, and no OpenFlow message is longer than 64 KB. */
export const OFCTL_RULES: readonly AccessRule[] = [
  { path: '/stats/*', maxBody: 1024 * 1024 },
  ...Object.keys(FILTERED).flatMap((path) =>
    spellingsOf(path).map((spelling) => ({ method: 'POST', path: spelling, ...READING })),
  ),
];

/** The whole path with and without each optional part, and with and without a last slash. */
function spellingsOf(path: string): string[] {
  const whole = `/stats/${path.replaceAll('?', '')}`;
  return [whole, `${whole}/`, ...(path.endsWith('?') ? spellingsOf(path.slice(0, path.lastIndexOf('/'))) : [])];
}

export function ofctlRoutes(controller: Controller): Hono<ApiEnv> {
  const app = new Hono<ApiEnv>();
  const add = (methods: string[], path: string, handle: (c: Context<ApiEnv>) => Promise<Response>): void => {
    app.on(methods, spellingsOf(path), (c) => handle(c).catch(refusal));
  };
  const onSwitch = (methods: string[], path: string, handle: Handler): void =>
    add(methods, path, async (c) => {
      const query = await queryOf(c, controller);
      return query ? handle(c, query) : c.body(null, 404);
    });

  add(['GET'], 'switches', async (c) => {
    const connected = [...controller.network.switches.values()].filter((one) => one.connected);
    return c.body(toJson(connected.map(({ dpid }) => BigInt(`0x${dpid}`))), 200, JSON_TYPE);
  });
  onSwitch(['GET'], 'desc/:dpid', async (c, query) =>
    c.body(toJson({ [keyOf(query)]: await description(query) }), 200, JSON_TYPE),
  );
  for (const [path, reply] of Object.entries({ ...FILTERED, ...READS })) {
    onSwitch(path in FILTERED ? ['GET', 'POST'] : ['GET'], path, async (c, query) =>
      c.body(streamOf(listUnder(keyOf(query), await reply(query)), controller.clock), 200, JSON_TYPE),
    );
  }
  for (const [route, write] of Object.entries(WRITES)) {
    const [method = '', path = ''] = route.split(' ');
    onSwitch([method], path, async (c, { body, target }) => land(c, controller, await write(body, target)));
  }
  return app;
}

type Handler = (c: Context<ApiEnv>, query: Query) => Promise<Response>;

function refusal(error: unknown): never {
  if (error instanceof InputError) refuse(400, error.message);
  throw asHttpError(error);
}

function keyOf({ target }: Query): string {
  return BigInt(`0x${target.dpid}`).toString();
}

/** `undefined` if no such switch is connected. */
async function queryOf(c: Context, controller: Controller): Promise<Query | undefined> {
  const body = await bodyOf(c);
  const inPath = c.req.param('dpid');
  const dpid = readDpid(inPath === undefined ? body.get('dpid') : new Input(inPath, 'dpid'));
  const target = controller.network.switches.get(dpid);
  if (!target?.connected) return undefined;
  const part = (name: string): Input | undefined => {
    const text = c.req.param(name);
    return text === undefined || text.toUpperCase() === 'ALL' ? undefined : new Input(text, name);
  };
  return { target, version: target.live.dialect.version, body, part };
}

/** `curl -d` calls any body a form, so the content type says nothing. */
async function bodyOf(c: Context): Promise<Input> {
  if (c.req.method !== 'POST') return new Input(new Map());
  const bytes = new Uint8Array(await c.req.arrayBuffer());
  const text = new Input(undefined).checking(() => decodeText(bytes));
  try {
    return new Input(text.trim() === '' ? new Map() : parseLiteral(text));
  } catch (error) {
    if (error instanceof TextError) refuse(400, `body, ${error.message}`);
    throw error;
  }
}

/** In this API a plain number is decimal, even one of 16 digits. */
function readDpid(input: Input): Dpid {
  const { value } = input;
  const written = typeof value === 'string' && !/^[1-9]\d*$/.test(value.trim()) ? parseDpid(value) : undefined;
  return written ?? input.integer(64).toString(16).padStart(16, '0');
}

/** Answers once the switch has confirmed. The body of a success is empty, so the job's news is in headers. */
async function land(c: Context<ApiEnv>, controller: Controller, edits: readonly Edit[]): Promise<Response> {
  if (edits.length === 0) return c.body(null);
  const request = edits.length === 1 ? edits[0] : multiJob(edits);
  const job = await controller.jobs.run({ request, user: c.get('user').name, source: 'ofctl', crq: c.req.path });
  c.header('Weft-Job', noteJob(c, job).id);
  if (job.status === 'ERROR') refuse(STATUSES[job.cause ?? 'internal'], job.message ?? 'The job failed');
  sendWarnings(c, job.warnings);
  return c.body(null);
}
