/** What a job or a failure would do. */
import { z } from 'zod';
import { guardAttributes } from '../../../config/guards.ts';
import { switchResultSchema, violationSchema } from '../../../config/job.ts';
import { changeSchema } from './changes.ts';
import { dpid } from './common.ts';
import { endpointSchema } from './physical.ts';

export const EFFECT_KINDS = ['cut', 'opened', 'moved', 'doubtful'] as const;

const partySchema = z.object({ id: z.string(), name: z.string(), vtn: z.string() });

const pairEffectSchema = z.object({
  /** `doubtful`: Weft can judge it before the change or after it, but not both. */
  kind: z.enum(EFFECT_KINDS),
  from: partySchema,
  to: partySchema,
  /** Such as `ping` and `tcp 443`. A bare `tcp` or `udp` stands for the ports that no rule names. */
  traffic: z.array(z.string()),
  /** The ID of a running dataflow of that traffic. */
  dataflow: z.string().optional(),
  reason: z.string().optional(),
  /** The switches on the way, as far as it gets. */
  before: z.array(dpid),
  after: z.array(dpid),
});

/** A packet that shows it, in flow syntax, and the switch that it enters by. */
const witness = { dpid, packet: z.string() };

const effectSchema = z.object({
  /** The first 1,000: cut ones first, and in each kind those with a running dataflow. */
  pairs: z.array(pairEffectSchema),
  totals: z.record(z.enum(EFFECT_KINDS), z.object({ pairs: z.int(), dataflows: z.int() })),
  loops: z.array(z.object({ ...witness, switches: z.array(dpid) })),
  leaks: z.array(z.object({ ...witness, from: z.string(), to: z.string(), exit: endpointSchema })),
  checked: z.array(z.string()),
  unchecked: z.array(z.string()),
  /** Some pairs or packets were left out to answer quickly; `thorough` tries a hundred times as many. */
  partial: z.boolean(),
});

const ruleDiffSchema = z.object({
  dpid,
  /** The first 200 of `total`; `purpose` marks a generated rule. */
  rules: z.array(
    z.object({ before: z.string().optional(), after: z.string().optional(), purpose: z.string().optional() }),
  ),
  total: z.int(),
});

export const outlookSchema = z.object({
  /** For each switch whose rules would change. */
  rules: z.array(ruleDiffSchema),
  /** None if there is an error. */
  effect: effectSchema.optional(),
  /** The guards that it would break. A job would then be ERROR, unless it has `override`. */
  violations: z.array(violationSchema),
});

/** What a job would do. Nothing is written. */
export const previewSchema = outlookSchema.extend({
  /** Why it would be ERROR, guards apart. */
  error: z.string().optional(),
  /** The first 1,000 of `total`. */
  changes: z.array(changeSchema),
  total: z.int(),
  warnings: z.array(z.string()),
  /** The switches whose rules or settings it changes. */
  switches: z.array(switchResultSchema),
});

export const whatIfSchema = z.strictObject({
  /** IDs, as `/links` gives them. */
  links: z.array(z.string()).max(1000).default([]),
  switches: z.array(z.string()).max(1000).default([]),
});

export const guardSchema = z.object({
  ...z.object(guardAttributes.shape).pick({ description: true, vtn: true, expect: true, to_vtn: true }).shape,
  name: z.string(),
  from: z.string(),
  to: z.string(),
  traffic: z.string().optional(),
  statement: z.string(),
  state: z.enum(['holds', 'broken', 'unknown']),
  reason: z.string().optional(),
  /** The traffic that decides its state, and that traffic's way: a line for each hop, and the switches. */
  tried: z.string().optional(),
  trace: z.array(z.string()),
  switches: z.array(dpid),
  /** The IDs of its stations, while they are known. */
  fromStation: z.string().optional(),
  toStation: z.string().optional(),
});

export type Effect = z.infer<typeof effectSchema>;
export type PairEffect = z.infer<typeof pairEffectSchema>;
export type RuleDiff = z.infer<typeof ruleDiffSchema>;
export type Outlook = z.infer<typeof outlookSchema>;
export type Preview = z.infer<typeof previewSchema>;
export type Guard = z.infer<typeof guardSchema>;
