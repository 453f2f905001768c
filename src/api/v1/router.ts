/** Declares a route once, for both the server and the OpenAPI document. */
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
import { parseJson } from '../json.ts';
import { problemSchema } from './contract/common.ts';

interface RouteShape<Query extends z.ZodObject, Body extends z.ZodType, Reply extends z.ZodType> {
  readonly summary: string;
  readonly query?: Query;
  readonly body?: Body;
  /** Without it the route answers 204, or with a `Response` of the `media` type. */
  readonly reply?: Reply;
  readonly media?: string;
}

interface Call<Query, Body> {
  readonly c: Context<ApiEnv>;
  readonly query: Query;
  readonly body: Body;
  param(name: string): string;
}

type Answer<Reply extends z.ZodType> = z.output<Reply> | Response;

export function refuse(status: ContentfulStatusCode, message: string): never {
  throw new HTTPException(status, { message });
}

export class Router {
  readonly app = new OpenAPIHono<ApiEnv>();

  add<Query extends z.ZodObject, Body extends z.ZodType, Reply extends z.ZodType = z.ZodVoid>(
    route: `${'GET' | 'POST' | 'DELETE'} /${string}`,
    shape: RouteShape<Query, Body, Reply>,
    handle: (call: Call<z.output<Query>, z.output<Body>>) => Answer<Reply> | Promise<Answer<Reply>>,
  ): void {
    const [method = '', path = ''] = route.split(' ');
    this.app.openAPIRegistry.registerPath(describe(method, path, shape));
    this.app.on(method, path.replace(/\{(\w+)\}/g, ':$1'), async (c) => {
      try {
        const query = (
          method === 'GET' ? read(shape.query, withoutBlanks(c.req.query())) : readForWrite(shape.query, c.req.query())
        ) as z.output<Query>;
        const body = (shape.body &&
          readForWrite(shape.body, parseJson(await c.req.text(), 'The body is not JSON'))) as z.output<Body>;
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

function describe(method: string, path: string, shape: RouteShape<z.ZodObject, z.ZodType, z.ZodType>): RouteConfig {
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
