/** What a job or a failure would do. */
import { z } from 'zod';
import { guardFields } from '../../../config/guards.ts';
import { culpritSchema, switchResultSchema, violationSchema, witnessSchema } from '../../../config/job.ts';
import { refusedSchema } from '../../../config/refused-lines.ts';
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
  /** The set of packets, in parts such as `ping`, `udp`, `tcp 6000-6063` and `tcp 443 dscp 46`. */
  traffic: z.array(z.string()),
  /** It is all their IP traffic. */
  all: z.boolean(),
  /** One packet of the set, which `reason`, `before` and `after` are about. */
  witness: witnessSchema.optional(),
  /** The ID of a running dataflow of that traffic. */
  dataflow: z.string().optional(),
  reason: z.string().optional(),
  culprit: culpritSchema.optional(),
  /** The switches on the way, as far as it gets. */
  before: z.array(dpid),
  after: z.array(dpid),
});

/** One direction of a link. Rates are in bits a second. */
const loadSchema = z.object({
  link: z.string(),
  from: endpointSchema,
  to: endpointSchema,
  before: z.number(),
  after: z.number(),
  /** None if the port does not tell it. */
  speed: z.number().optional(),
  /** In percent of the speed; 0 is none. */
  threshold: z.number(),
  /** It would be over its threshold. */
  over: z.boolean(),
});

const effectSchema = z.object({
  /** The first 1,000: cut ones first, and in each kind those with a running dataflow. */
  pairs: z.array(pairEffectSchema),
  totals: z.record(z.enum(EFFECT_KINDS), z.object({ pairs: z.int(), dataflows: z.int() })),
  loops: z.array(witnessSchema.extend({ switches: z.array(dpid) })),
  leaks: z.array(witnessSchema.extend({ from: z.string(), to: z.string(), exit: endpointSchema })),
  /** The slices that would lose ports, switches, links or packets (`cut`), or gain some (`opened`). */
  slices: z.array(z.object({ name: z.string(), kind: z.enum(['cut', 'opened']), reason: z.string() })),
  /** The 50 links whose load would change, those over their threshold first, then the busiest. */
  loads: z.array(loadSchema),
  /** What is worth knowing about the question, such as that a switch is away already. */
  notes: z.array(z.string()),
  checked: z.array(z.string()),
  /** What this change can affect and Weft has not judged. With any, the rest is not the whole truth. */
  unjudged: z.array(z.string()),
  /** All of `unjudged`, and then what no preview judges. */
  unchecked: z.array(z.string()),
  /** Something is unjudged only so as to answer quickly; `thorough` works a hundred times as long. */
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
  /** The lines of flows, groups and meters that the error is due to. */
  refused: refusedSchema.optional(),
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

export const sweepRequestSchema = z.strictObject({
  /** The `next` of the answer before. */
  start: z.int().min(0).default(0),
});

/** What one link or one switch would take with it. */
const failureSchema = z.object({
  kind: z.enum(['link', 'switch']),
  /** The link's ID, or the datapath ID. */
  id: z.string(),
  name: z.string(),
  /** The names of the guards that it would break, and of the slices that it would cut. */
  guards: z.array(z.string()),
  slices: z.array(z.string()),
  /** How many pairs of stations it would cut, and how many of those have a running dataflow. */
  pairs: z.int(),
  dataflows: z.int(),
  /** How many loops and leaks it would make, and how many links it would put over their threshold. */
  hazards: z.int(),
  overloads: z.int(),
  unjudged: z.array(z.string()),
});

export const sweepSchema = z.object({
  /** Of those that this call tried, the ones that hurt or that Weft could not judge; the worst first. */
  failures: z.array(failureSchema),
  /** How many links and switches are up. */
  total: z.int(),
  /** How many have been tried, if that is not yet all. Give it as `start` to go on. */
  next: z.int().optional(),
});

export const guardSchema = z.object({
  ...z.object(guardFields).pick({ description: true, vtn: true, expect: true, to_vtn: true, fragments: true }).shape,
  name: z.string(),
  /** None for a guard with `isolated`. */
  from: z.string().optional(),
  to: z.string().optional(),
  via: z.string().optional(),
  traffic: z.string().optional(),
  statement: z.string(),
  state: z.enum(['holds', 'broken', 'unknown']),
  reason: z.string().optional(),
  culprit: culpritSchema.optional(),
  /** It holds for whole packets, and this says how fragments fare otherwise. */
  exception: z.string().optional(),
  /** A packet that shows why it is broken or unknown. */
  witness: witnessSchema.optional(),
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
export type Load = z.infer<typeof loadSchema>;
export type Failure = z.infer<typeof failureSchema>;
export type Sweep = z.infer<typeof sweepSchema>;
export type Guard = z.infer<typeof guardSchema>;

const harmOf = ({ guards, hazards, dataflows, pairs, slices, overloads }: Failure): number[] => [
  guards.length,
  hazards,
  dataflows,
  pairs,
  slices.length,
  overloads,
];

export function hurts(failure: Failure): boolean {
  return harmOf(failure).some(Boolean);
}

/** The worst first. */
export function byHarm(one: Failure, other: Failure): number {
  const theirs = harmOf(other);
  return (
    harmOf(one)
      .map((harm, index) => (theirs[index] ?? 0) - harm)
      .find(Boolean) ?? 0
  );
}
