/** Thresholds and webhooks. See docs/reference/alarms.md. */
import { z } from 'zod';
import { description, flag, origin } from './values.ts';

/** Attributes of `settings:network`, and of a port that differs from it. 0 means no alarm. */
export const THRESHOLDS = {
  /** Percent of the port's speed, in the busier direction. */
  load_threshold: z.number().min(0).max(100).optional(),
  /** Errors a second, received and sent together. */
  error_threshold: z.number().min(0).max(1e9).optional(),
} as const;

export const DEFAULT_THRESHOLDS = { load_threshold: 80, error_threshold: 1 } as const;

/** No message quotes the URL, which may be a secret. */
export const webhookUrl = z
  .string()
  .max(2000)
  .superRefine((text, context) => {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
      context.addIssue({ code: 'custom', message: 'expected an http or https URL' });
    else if (url.username || url.password)
      context.addIssue({
        code: 'custom',
        message: 'it may hold no name or password; put a token in its path or query',
      });
  });

export const webhookAttributes = z.strictObject({
  description,
  origin,
  /** The job queue puts a seal in the place of its path and query. */
  url: webhookUrl,
  min_severity: z.enum(['warning', 'critical']).optional(),
  disabled: flag,
});
