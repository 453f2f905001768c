/** Serves routes of the contract's table, and puts them in the OpenAPI document. */
import { OpenAPIHono, type RouteConfig } from '@hono/zod-openapi';
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { z } from 'zod';
import { JobError, parseAt } from '../../config/errors.ts';
import { ignoredOption } from '../../config/job-options.ts';
import { ConnectionLost, Refused } from '../../controller/switches/connection.ts';
import { TextError } from '../../openflow/text/index.ts';
import { InexpressibleError } from '../../openflow/wire/index.ts';
import { messageOf } from '../../runtime/log.ts';
import type { ApiEnv } from '../access/env.ts';
import type { AccessRule } from '../access/terms.ts';
import { parseJson } from '../json.ts';
import { problemSchema } from './contract/common.ts';
import { type ParamOf, type Reply, ROUTES, type Route, type RouteShape, type SchemaOf } from './contract/routes.ts';

interface Call<R extends Route> {
  readonly c: Context<ApiEnv>;
  readonly query: z.output<SchemaOf<R, 'query'>>;
  readonly body: z.output<SchemaOf<R, 'body'>>;
  param(name: ParamOf<R>): string;
}

export const STREAM_RULES: readonly AccessRule[] = Object.entries<RouteShape>(ROUTES)
  .filter(([, { media }]) => media === 'text/event-stream')
  .map(([route]) => ({ method: 'GET', path: `/api/v1${honoPath(route)}`, stream: true }));

function honoPath(route: string): string {
  return route.replace(/^\w+ /, '').replace(/\{(\w+)\}/g, ':$1');
}

export function refuse(status: ContentfulStatusCode, message: string): never {
  throw new HTTPException(status, { message });
}

export class Router {
  readonly app = new OpenAPIHono<ApiEnv>();

  add<R extends Route>(route: R, handle: (call: Call<R>) => Reply<R> | Response | Promise<Reply<R> | Response>): void {
    const shape: RouteShape = ROUTES[route];
    const [method = '', path = ''] = route.split(' ');
    this.app.openAPIRegistry.registerPath(describe(method, path, shape));
    this.app.on(method, honoPath(route), async (c) => {
      try {
        const query = (
          method === 'GET' ? read(shape.query, withoutBlanks(c.req.query())) : readForWrite(shape.query, c.req.query())
        ) as Call<R>['query'];
        const body = (shape.body &&
          readForWrite(shape.body, parseJson(await c.req.text(), 'The body is not JSON'))) as Call<R>['body'];
        const answer: unknown = await handle({ c, query, body, param: (name) => c.req.param(name) ?? '' });
        if (answer instanceof Response) return answer;
        return answer === undefined ? c.body(null, 204) : c.json(answer);
      } catch (error) {
        throw asHttpError(error);
      }
    });
  }
}

function read(schema: z.ZodType | undefined, given: unknown): unknown {
  return schema && parseAt('', schema, given);
}

/** Else an empty parameter would count as 0. */
function withoutBlanks(query: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(query).filter(([, value]) => value.trim() !== ''));
}

function readForWrite(schema: z.ZodType | undefined, given: unknown): unknown {
  const ignored = ignoredOption(given, schema instanceof z.ZodObject ? Object.keys(schema.shape) : []);
  return ignored ? refuse(400, ignored) : read(schema, given);
}

export function asHttpError(error: unknown): unknown {
  const message = messageOf(error);
  if (error instanceof JobError || error instanceof TextError) return new HTTPException(400, { message });
  if (error instanceof ConnectionLost) return new HTTPException(409, { message });
  if (error instanceof InexpressibleError) return new HTTPException(422, { message });
  return error instanceof Refused ? new HTTPException(422, { message: `The switch refused: ${message}` }) : error;
}

function describe(method: string, path: string, shape: RouteShape): RouteConfig {
  const { summary, query, body, reply, media } = shape;
  const json = (schema: z.ZodType): Record<string, { schema: z.ZodType }> => ({ 'application/json': { schema } });
  const params = z.object(
    Object.fromEntries(Array.from(path.matchAll(/\{(\w+)\}/g), ([, name]) => [name, z.string()])),
  );
  const content = reply ? json(reply) : media && { [media]: { schema: z.string() } };
  return {
    method: method.toLowerCase() as RouteConfig['method'],
    path,
    summary,
    tags: [path.split('/')[1] ?? ''],
    request: { params, query, body: body && { required: true, content: json(body) } },
    responses: {
      ...(content ? { '2XX': { description: summary, content } } : { 204: { description: 'Done' } }),
      '4XX': { description: 'Refused', content: json(problemSchema) },
    },
  };
}
