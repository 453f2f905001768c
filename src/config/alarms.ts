/** Thresholds and webhooks. See docs/reference/alarms.md. */
import { z } from 'zod';
import { isHidden } from '../ovsdb/secrets.ts';
import { isRecord } from '../ovsdb/values.ts';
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

export const webhookFormat = z.enum(['weft', 'text', 'alertmanager']);
export type WebhookFormat = z.infer<typeof webhookFormat>;

export const MOST_HEADERS = 20;
const LONGEST_HEADER_VALUE = 8000;

/** These describe the body or the connection, which are Weft's to describe. */
const OWN_HEADER =
  /^(host|connection|keep-alive|upgrade|expect|te|trailer|(transfer|accept)-encoding|(content|proxy|sec)-.*)$/i;

export const isHeaderName = (name: string): boolean => /^[A-Za-z0-9][\w.-]{0,99}$/.test(name);

/** What is wrong with a header's name, if anything. One that is malformed is not quoted: it may hold its value. */
export function headerNameError(name: string, earlier: readonly string[]): string | undefined {
  if (!isHeaderName(name)) return "a header's name has only letters, digits, hyphens, dots and underscores";
  if (OWN_HEADER.test(name)) return `${name} cannot be set: it describes the body or the connection`;
  return earlier.some((one) => one.toLowerCase() === name.toLowerCase()) ? `${name} is given twice` : undefined;
}

/** No message quotes the value. */
export function headerValueError(value: unknown): string | undefined {
  if (typeof value !== 'string' || !value.trim()) return 'expected a text that is not empty';
  if (isHidden(value)) return 'its value was hidden, and must be given again';
  if (value.length > LONGEST_HEADER_VALUE) return `a value has at most ${LONGEST_HEADER_VALUE} characters`;
  return /^[\t -~]*$/.test(value) ? undefined : 'a value is one line of ASCII, without control characters';
}

/** Checked as given, before a record is made of it, which would drop `__proto__` in silence. */
const webhookHeaders = z.preprocess(
  (headers, context) => {
    const refuse = (message: string, ...path: string[]): void => context.addIssue({ code: 'custom', message, path });
    const entries = isRecord(headers) ? Object.entries(headers) : [];
    if (!isRecord(headers)) refuse('expected names with their values, such as {"Authorization": "Bearer …"}');
    if (entries.length > MOST_HEADERS) refuse(`a webhook has at most ${MOST_HEADERS} headers`);
    const names = entries.map(([name]) => name);
    for (const [index, [name, value]] of entries.slice(0, MOST_HEADERS).entries()) {
      const [ofName, ofValue] = [headerNameError(name, names.slice(0, index)), headerValueError(value)];
      if (ofName) refuse(ofName);
      else if (ofValue) refuse(ofValue, name);
    }
    return headers;
  },
  z.record(z.string(), z.string()),
);

export const webhookAttributes = z.strictObject({
  description,
  origin,
  /** The job queue puts a seal in the place of its path and query. */
  url: webhookUrl,
  format: webhookFormat.optional(),
  /** The job queue puts a seal in the place of each value. */
  headers: webhookHeaders.optional(),
  min_severity: z.enum(['warning', 'critical']).optional(),
  disabled: flag,
});
