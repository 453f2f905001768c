/** A packet's way through the network. See docs/reference/trace.md. */
import { z } from 'zod';
import { culpritSchema } from '../../../config/job.ts';
import { dpid, time } from './common.ts';
import { logicalFlowSchema, logicalStepSchema } from './ovn.ts';
import { ownerSchema } from './rules.ts';

const states = z.array(z.string().max(1000)).max(256);

/** Either `from` and `to`, or `switch` and `packet`. */
export const traceRequestSchema = z.strictObject({
  /** A station's ID, or its name if no other has that. */
  from: z.string().optional(),
  /** The same, or an IP address. */
  to: z.string().optional(),
  /** The addresses that they use, where Weft knows none or several. */
  fromAddress: z.string().max(100).optional(),
  toAddress: z.string().max(100).optional(),
  /** The MAC address that the sender hands the packet to. */
  nextHop: z.string().max(100).optional(),
  traffic: z.string().max(200).optional(),
  switch: z.string().optional(),
  packet: z.string().max(200_000).optional(),
  /** Answers for the `ct` actions on the way, in turn. */
  ct: states.optional(),
  replyCt: states.optional(),
  /** Whether to assume the states that are not given. By default, only from or to what Weft observes. */
  assume: z.boolean().optional(),
  /** A switch that was read less than this many milliseconds ago is not read again. */
  maxAge: z.int().min(0).optional(),
});

const ruleSchema = z.object({
  key: z.string(),
  priority: z.int(),
  cookie: z.string(),
  match: z.string(),
  actions: z.string(),
  owner: ownerSchema.optional(),
  purpose: z.string().optional(),
  /** A guest's rule, as the guest wrote it. */
  written: z.string().optional(),
  /** The job that last wrote the rule, or the object that it was generated for. */
  job: z.string().optional(),
  logical: logicalFlowSchema.optional(),
});

const stepSchema = z.object({
  // biome-ignore format: a plain list
  type: z.enum([
    'table', 'group', 'bucket', 'clone', 'action_set', 'ct', 'rewrite', 'action', 'meter',
    'output', 'controller', 'drop', 'unjudged',
  ]),
  /** It lies within the last step before it that has a lesser depth. */
  depth: z.int(),
  text: z.string(),
  table: z.int().optional(),
  rule: ruleSchema.optional(),
  tie: ruleSchema.optional(),
  clauses: z.array(ruleSchema).optional(),
  changes: z.array(z.object({ field: z.string(), before: z.string(), after: z.string() })).optional(),
  port: z.number().optional(),
  group: z.number().optional(),
  alternatives: z.array(z.string()).optional(),
  /** Which of the request's states this `ct` takes, from 0. */
  turn: z.int().optional(),
  state: z.string().optional(),
  /** The request has not given that state. */
  assumed: z.boolean().optional(),
  /** A state that would tell what its `nat` does, with capitals for the values. */
  example: z.string().optional(),
});

const portSchema = z.object({ port: z.number(), portName: z.string() });

const hopSchema = z.object({
  dpid,
  in: portSchema,
  /** The link that it came by, and the switch that sent it. */
  via: z.object({ link: z.string(), dpid }).optional(),
  /** How many links it has crossed. */
  distance: z.int(),
  packet: z.string(),
  out: z.array(portSchema),
  /** How this copy ends, if it ends here. */
  end: z.enum(['arrives', 'leaves', 'dropped', 'controller', 'unjudged', 'loop']).optional(),
  readAt: time,
  /** The switch is away or did not answer, so its rules are as they were at `readAt`. */
  stale: z.boolean(),
  steps: z.array(stepSchema),
  omittedSteps: z.int(),
});

const walkSchema = z.object({
  /** `arrives` is at the station asked for; `leaves` is by a port that is no link, tunnel, patch or uplink. */
  outcome: z.enum(['arrives', 'leaves', 'lost', 'unknown']),
  summary: z.string(),
  culprit: culpritSchema.optional(),
  notes: z.array(z.string()),
  /** Its way through OVN's switches and routers. */
  logical: z.array(logicalStepSchema).optional(),
  /** Nearest first. */
  hops: z.array(hopSchema),
  /** The place in `hops` of the one that decides the outcome. */
  decisive: z.int().optional(),
  omittedHops: z.int(),
});

export const traceSchema = z.object({ forward: walkSchema, reply: walkSchema.optional() });

export type TraceRequest = z.infer<typeof traceRequestSchema>;
export type TraceAnswer = z.infer<typeof traceSchema>;
export type TraceWalk = z.infer<typeof walkSchema>;
export type TraceHop = z.infer<typeof hopSchema>;
export type TraceStep = z.infer<typeof stepSchema>;
export type TraceRule = z.infer<typeof ruleSchema>;
