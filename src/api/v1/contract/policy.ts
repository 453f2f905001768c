/** What policy does to packets. Its objects themselves are config: `GET /config`. */
import { z } from 'zod';
import { counter, dpid, time } from './common.ts';
import { hopSchema } from './virtual.ts';

const counts = z.object({ packets: counter, bytes: counter });

/** A filter entry, a policing rate or a path map, where it acts in one VTN. */
export const policyUseSchema = z.object({
  /** What it is attached to: a filter, a VTN, a vBridge or a vExternal. The VTN for path maps, flood policing and services. */
  place: z.string(),
  /** The config path of the `entry`, `rate`, `path_map` or service rule. */
  path: z.string(),
  /** Why it is not in force. */
  fault: z.string().optional(),
  /** The path of an earlier one that leaves it nothing to match. */
  hiddenBy: z.string().optional(),
  hits: counts,
  /** By the number of the flow list's match. */
  byMatch: z.record(z.string(), counts),
  /** Of a rate: its meter on each switch. `yellow` and `red` are what its bands acted on. */
  meters: z.array(z.object({ dpid, meter: z.number(), all: counts, yellow: counts, red: counts })).optional(),
});

/** A flow that leads to a policing meter. */
export const qosEntrySchema = z.object({
  dpid,
  vtn: z.string(),
  place: z.string(),
  path: z.string(),
  /** Its flow list's part of the match, in ovs-ofctl's words. */
  match: z.string(),
  meter: z.number(),
  fault: z.string().optional(),
});

const health = z.enum(['health', 'trouble', 'disable']);

export const monitorSchema = z.object({
  /** Its config path. */
  id: z.string(),
  vtn: z.string(),
  vbridge: z.string(),
  name: z.string(),
  status: health,
  targets: z.array(
    z.object({
      address: z.string(),
      status: health,
      sent: z.int(),
      received: z.int(),
      /** Probes that went unanswered. */
      lost: z.int(),
      /** How often it has gone into trouble. */
      troubles: z.int(),
      /** Its last 60 probes, oldest first. One that went unanswered has no `milliseconds`. */
      history: z.array(z.object({ at: time, milliseconds: z.number().optional() })),
    }),
  ),
});

/** The body of `POST /paths`: where would traffic go with these weights? */
export const pathQuestionSchema = z.object({
  from: dpid,
  to: dpid,
  weights: z.array(z.object({ switch: dpid, port: z.string(), weight: z.int().min(1).max(0xffffffff) })).default([]),
});

/** Empty if there is no way. The first hop's `inPort` and the last one's `outPort` are 0. */
export const pathAnswerSchema = z.array(hopSchema);

export type PolicyUse = z.infer<typeof policyUseSchema>;
export type QosEntry = z.infer<typeof qosEntrySchema>;
export type Monitor = z.infer<typeof monitorSchema>;
