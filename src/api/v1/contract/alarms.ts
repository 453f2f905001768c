/** Acknowledgements, webhooks, past rates and the timeline. See docs/reference/alarms.md. */
import { z } from 'zod';
import { webhookFormat } from '../../../config/alarms.ts';
import { dpid, rate, time } from './common.ts';
import { alarmSchema, endpointSchema } from './physical.ts';
import { SPAN_NAMES } from './rate-spans.ts';

export const MAX_NOTE = 500;

export const chosenAlarmsSchema = z.strictObject({ alarms: z.array(z.string()).min(1).max(10_000) });
export const acknowledgingSchema = chosenAlarmsSchema.extend({ note: z.string().trim().max(MAX_NOTE).optional() });

const rejectionSchema = z.object({
  at: time,
  status: z.int(),
  /** The start of the receiver's answer, without the webhook's secrets. It is text, whatever it looks like. */
  answer: z.string(),
  /** The alarm's ID, and what the post said of it. */
  alarm: z.string(),
  text: z.string(),
  /** Of the event in the alarm history. A repeat for Alertmanager has none. */
  number: z.int().optional(),
  /** It was given up. Otherwise it is still being tried. */
  lost: z.boolean(),
});

export const webhookSchema = z.object({
  name: z.string(),
  description: z.string().optional(),
  /** Its URL without the path and the query, which nobody can read back. */
  origin: z.string(),
  format: webhookFormat,
  /** Only their names. */
  headers: z.array(z.string()),
  min_severity: alarmSchema.shape.severity,
  disabled: z.boolean(),
  /** `unused`: nothing has been sent since the start. `off`: nothing will be. */
  state: z.enum(['unused', 'working', 'failing', 'off']),
  /** Why it is failing, or off. */
  reason: z.string().optional(),
  waiting: z.int(),
  /** Since the start. `failed` were refused for good; `dropped` were pushed out of a full queue. */
  delivered: z.int(),
  failed: z.int(),
  dropped: z.int(),
  deliveredAt: time.optional(),
  retryAt: time.optional(),
  /** The latest posts that the receiver did not take, newest first. The lost ones outlast a restart. */
  rejections: z.array(rejectionSchema),
  /** A post was lost in the last day, and since the URL, the format or the headers last changed. */
  losing: z.boolean(),
});

export const webhookTestSchema = z.object({
  delivered: z.boolean(),
  reason: z.string().optional(),
  ...rejectionSchema.pick({ status: true, answer: true }).partial().shape,
});

export const rateSpanSchema = z.enum(SPAN_NAMES);

export const ratesSchema = z.object({
  /** Value `n` is the mean from `from + n * step`, for `step` milliseconds. */
  from: time,
  step: z.int(),
  /** Bits a second; `errors` are errors a second. `null` where nothing was measured. */
  series: z.record(z.string(), z.array(rate.nullable())),
});

const markSchema = z.object({
  at: time,
  kind: z.enum(['critical', 'warning', 'recovered', 'job']),
  text: z.string(),
  subject: alarmSchema.shape.subject,
  /** With `recovered`: it has not, but was closed for this reason. */
  closedBecause: z.string().optional(),
});

export const timelineSchema = z.object({
  /** The earliest moment that can be shown, and the server's clock. */
  from: time,
  now: time,
  /** When Weft did not run. */
  gaps: z.array(z.object({ from: time, to: time })),
  /** Alarms and jobs, oldest first. */
  marks: z.array(markSchema),
});

export const momentSchema = z.object({
  at: time,
  /** If Weft did not run then, this is the network as it last saw it. */
  watched: z.boolean(),
  /** Rates are means over this many milliseconds; `null` where none is kept. */
  step: z.int(),
  switches: z.array(
    z.object({ dpid, name: z.string(), state: z.enum(['up', 'away']), since: time, bitRate: rate.nullable() }),
  ),
  links: z.array(
    z.object({
      id: z.string(),
      a: endpointSchema,
      b: endpointSchema,
      state: z.enum(['up', 'down']),
      since: time,
      bitRateAToB: rate.nullable(),
      bitRateBToA: rate.nullable(),
    }),
  ),
});

export type Webhook = z.infer<typeof webhookSchema>;
export type Rejection = z.infer<typeof rejectionSchema>;
export type WebhookTest = z.infer<typeof webhookTestSchema>;
export type Rates = z.infer<typeof ratesSchema>;
export type Mark = z.infer<typeof markSchema>;
export type Timeline = z.infer<typeof timelineSchema>;
export type Moment = z.infer<typeof momentSchema>;
