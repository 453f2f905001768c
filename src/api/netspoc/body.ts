import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { ignoredOption } from '../../config/job-options.ts';
import { messageOf } from '../../runtime/log.ts';
import { parseJson } from '../json.ts';
import { submissionSchema } from '../v1/contract/jobs.ts';

const text = z.string().nullish();

/** `method` and `params` go into the queue unchecked: a mistake in them is the job's ERROR. */
const bodySchema = z.object({
  user: text,
  pass: text,
  id: text,
  method: z.unknown().optional(),
  params: z.unknown().optional(),
  crq: z.preprocess((crq) => (typeof crq === 'number' ? String(crq) : (crq ?? undefined)), submissionSchema.shape.crq),
});

export type Body = z.infer<typeof bodySchema>;

export function refusal(message: string): HTTPException {
  return new HTTPException(400, { message });
}

export function readBody(bytes: ArrayBuffer): Body {
  const given = parseJson(textOf(new Uint8Array(bytes)), 'Invalid JSON');
  const { data, error } = bodySchema.safeParse(given);
  if (error) {
    const causes = error.issues.map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`);
    throw refusal(`Invalid JSON: ${causes.join('; ')}`);
  }
  const ignored = ignoredOption(given);
  if (ignored) throw refusal(`Invalid JSON: ${ignored}`);
  dropNestedCredentials(data.params);
  return data;
}

function textOf(bytes: Uint8Array): string {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    throw refusal(`Invalid JSON: ${messageOf(error)}`);
  }
}

/** A client may build a `multi_job` from whole requests. Their passwords must not reach the queue. */
function dropNestedCredentials(params: unknown): void {
  if (!isRecord(params) || !Array.isArray(params.jobs)) return;
  for (const job of params.jobs.filter(isRecord)) {
    delete job.user;
    delete job.pass;
    dropNestedCredentials(job.params);
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
