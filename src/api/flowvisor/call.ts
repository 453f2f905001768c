/** One call: who makes it, what they may see, and the jobs that it runs. */
import type { Context } from 'hono';
import type { z } from 'zod';
import { JobError } from '../../config/errors.ts';
import { exportConfig } from '../../config/export.ts';
import type { Job } from '../../config/job.ts';
import { type Edit, multiJob } from '../../config/request.ts';
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import type { Controller } from '../../controller/controller.ts';
import { Sight } from '../../controller/slices/sight.ts';
import type { Accounts } from '../access/accounts.ts';
import { note, noteJob } from '../access/audit.ts';
import { READ_ONLY_MESSAGE } from '../access/guard.ts';
import { type Role, roleAllows } from '../v1/contract/access.ts';
import type { Dialect } from './dialects.ts';
import { readParams } from './params.ts';
import { CODE, RpcError } from './rpc.ts';

export const SOURCE = 'flowvisor';

/** A user has a role. A slice has none, and its `name` is `slice:<name>`, which no user's can be. */
export interface Caller {
  readonly name: string;
  readonly role?: Role;
  readonly slice?: string;
}

export type Method = (call: Call, params: unknown) => unknown;

export function method<Shape extends z.ZodRawShape>(
  shape: Shape,
  run: (call: Call, params: z.output<z.ZodObject<Shape>>) => unknown,
): Method {
  return (call, params) => run(call, readParams(call.dialect, shape, params));
}

export function denied(reason: string): JobError {
  return new JobError('permission denied', reason);
}

/** The edits that give attributes these values. `null` removes one, and `undefined` leaves it. */
export function assign(config: ConfigReader, object: string, values: Record<string, unknown>): Edit[] {
  return Object.entries(values).flatMap(([attribute, value]): Edit[] => {
    const path = `${object},${attribute}`;
    if (value === undefined) return [];
    if (value !== null) return [{ method: 'set', params: { path, value } }];
    return exportConfig(config, path) === undefined ? [] : [{ method: 'delete', params: { path } }];
  });
}

export class Call {
  readonly sight: Sight;

  constructor(
    readonly controller: Controller,
    readonly accounts: Accounts,
    readonly caller: Caller,
    readonly dialect: Dialect,
    /** Where the API was reached. */
    readonly url: URL,
    private readonly method: string,
    private readonly context: Context,
  ) {
    this.sight = new Sight(controller, caller.slice);
  }

  /** Those that the caller may know of. */
  slices(config: ConfigReader = this.controller.config): [string, Attributes<'slice'>][] {
    return [...listObjects(config, '', 'slice')].filter(([name]) => (this.caller.slice ?? name) === name);
  }

  /** To a slice, another slice is as one that does not exist. */
  slice(name: string, config: ConfigReader = this.controller.config): Attributes<'slice'> {
    const found = (this.caller.slice ?? name) === name && readObject(config, '', 'slice', name);
    if (!found) throw new JobError('slice-name', `there is no slice '${name}'`, 'missing');
    return found;
  }

  /** Refuses slices, and users without the role. */
  require(needed: Role, what = 'do this'): void {
    const { name, role } = this.caller;
    if (role && roleAllows(role, needed)) return;
    this.putOnRecord();
    throw denied(role ? `this needs the ${needed} role; '${name}' has ${role}` : `a slice may not ${what}`);
  }

  private putOnRecord(): void {
    note(this.context, { action: `POST ${this.dialect.paths[0]} ${this.method}` });
  }

  requireWriter(): void {
    this.putOnRecord();
    if (this.caller.slice === undefined) this.require('operator');
    if (this.controller.readOnly) throw denied(READ_ONLY_MESSAGE);
  }

  /**
   * Runs the edits as a job, to its end. They are made once now, for a clear refusal, and again at the job's turn, so
   * that they and the caller's rights rest on config as it is then.
   */
  async run(edits: Edit[] | ((config: ConfigReader) => Edit[])): Promise<Job> {
    this.requireWriter();
    const { config, jobs } = this.controller;
    const { name, role } = this.caller;
    const request = multiJob(Array.isArray(edits) ? edits : edits(config));
    const compose = Array.isArray(edits) ? undefined : (draft: ConfigReader) => multiJob(edits(draft));
    const by = { user: name, admin: role === 'admin', source: SOURCE, crq: this.method };
    return noteJob(this.context, await jobs.run({ request, compose, ...by }));
  }

  async write(edits: Parameters<Call['run']>[0]): Promise<true> {
    const job = await this.run(edits);
    if (job.status === 'FINISHED') return true;
    const isCallers = job.cause === 'invalid' || job.cause === 'exists' || job.cause === 'missing';
    throw new RpcError(isCallers ? CODE.params : CODE.internal, this.failureOf(job));
  }

  /** For a change that is not config's. */
  async perform(summary: string, work: () => unknown): Promise<true> {
    this.requireWriter();
    await this.controller.jobs.perform(summary, { user: this.caller.name, source: SOURCE }, async () => work());
    return true;
  }

  /** The job's own message may name other slices, tenants or guards. */
  failureOf({ id, cause, message = 'it failed' }: Job): string {
    if (this.caller.slice === undefined) return message;
    return `job ${id} was refused (${cause}); the network's operator can see why`;
  }
}
