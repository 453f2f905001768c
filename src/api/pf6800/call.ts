/** One request, as an operation sees it: its checked input, and its one job. */
import type { Context } from 'hono';
import { z } from 'zod';
import { type Edit, multiJob } from '../../config/request.ts';
import type { Attributes, Kind } from '../../config/schema.ts';
import { joinPath, listObjects, readObject } from '../../config/tree.ts';
import type { Controller } from '../../controller/controller.ts';
import type { Lock } from '../../runtime/lock.ts';
import { noteJob } from '../access/audit.ts';
import type { ApiEnv } from '../access/env.ts';
import type { Element } from './document.ts';
import { Failure, found } from './errors.ts';
import { readBody } from './format.ts';
import { keySchema, type Place } from './places.ts';

export const METHODS = ['GET', 'POST', 'PUT', 'DELETE'] as const;

/** Without a document, the answer has no body. */
type Operation = (call: Call) => Element | void | Promise<Element | undefined> | Promise<void>;

export type Resource = { readonly uri: string } & { readonly [M in (typeof METHODS)[number]]?: Operation };

type Fields<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

export function edit(method: Edit['method'], path: string, value?: unknown): Edit {
  return { method, params: { path, value } };
}

export class Call {
  private readonly keys: ReadonlyMap<string, string>;

  constructor(
    readonly controller: Controller,
    private readonly context: Context<ApiEnv>,
    keys: readonly (readonly [key: string, text: string])[],
    private readonly turns: Lock,
  ) {
    this.keys = new Map(keys.map(([key, text]) => [key, parse(key, keySchema(key), text)]));
  }

  key(key: string): string {
    const value = this.keys.get(key);
    if (value === undefined) throw new RangeError(`The URI has no {${key}}`);
    return value;
  }

  name(place: Place): string {
    return parse(place.key, place.name, this.key(place.key));
  }

  /** Parameters that the shape does not name are ignored (1.2.6). One that is given twice is refused. */
  query<Shape extends z.ZodRawShape>(shape: Shape): Fields<Shape> {
    const given = Object.entries(this.context.req.queries());
    const fields = given.map(([name, values]) => [name, values.length === 1 ? values[0] : values]);
    return parse('', z.object(shape), Object.fromEntries(fields));
  }

  async body<Shape extends z.ZodRawShape>(root: string, shape: Shape): Promise<Fields<Shape>> {
    return parse(root, z.object(shape), await readBody(this.context.req, root));
  }

  /** The config path of a place in the URI, or of something below it. */
  path(place: Place | undefined, below?: string): string {
    const path = place ? this.path(place.within, `${place.kind}:${this.name(place)}`) : '';
    return below ? joinPath(path, below) : path;
  }

  attributes<K extends Kind>(place: Place<K>): Attributes<K> | undefined {
    return readObject(this.controller.config, this.path(place.within), place.kind, this.name(place));
  }

  existing<K extends Kind>(place: Place<K>): Attributes<K> {
    return found(this.attributes(place), this.path(place));
  }

  children<K extends Kind>(place: Place | undefined, kind: K): Map<string, Attributes<K>> {
    return listObjects(this.controller.config, this.path(place), kind);
  }

  async land(...edits: Edit[]): Promise<void> {
    const { method, path } = this.context.req;
    const job = await this.controller.jobs.run({
      request: edits.length === 1 ? edits[0] : multiJob(edits),
      user: this.context.get('user').name,
      source: 'pf6800',
      crq: `${method} ${path}`,
    });
    noteJob(this.context, job);
    if (job.status !== 'FINISHED') throw new Failure(job.cause ?? 'internal', job.message ?? `job ${job.id} failed`);
  }

  /** For a write that is worked out from config: the next such write starts only when this one has landed. */
  inTurn<T>(write: () => Promise<T>): Promise<T> {
    return this.turns.run(write);
  }

  /** `plan` deletes what is there now. It is no error if that is nothing (1.2.5), or if someone else was quicker. */
  async remove(plan: () => Edit[]): Promise<void> {
    const edits = plan();
    if (edits.length === 0) return;
    await this.land(...edits).catch((error) => {
      if (!(error instanceof Failure && error.failure === 'missing' && plan().length === 0)) throw error;
    });
  }

  /** Adds an object under a name that `choose` picks, given those in use. */
  addUnnamed(
    within: Place | undefined,
    kind: Kind,
    value: object,
    choose: (used: string[]) => string,
  ): Promise<string> {
    return this.inTurn(async () => {
      for (;;) {
        const name = choose([...this.children(within, kind).keys()]);
        try {
          await this.land(edit('add', this.path(within, `${kind}:${name}`), value));
          return name;
        } catch (error) {
          // A job that named its object itself may have taken the name meanwhile.
          const taken = error instanceof Failure && error.failure === 'exists' && this.children(within, kind).has(name);
          if (!taken) throw error;
        }
      }
    });
  }
}

function parse<T>(place: string, schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new Failure('invalid', `${issue?.path.join('.') || place}: ${issue?.message}`);
}
