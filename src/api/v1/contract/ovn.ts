/** What Weft reads of OVN. See docs/reference/ovn.md. */
import { z } from 'zod';
import { time } from './common.ts';

const databaseSchema = z.object({
  target: z.string(),
  connected: z.boolean(),
  since: time,
  error: z.string().optional(),
});

/** A database that Weft has not been told of is left out. */
export const ovnSchema = z.object({ northbound: databaseSchema.optional(), southbound: databaseSchema.optional() });

/** A step of a trace, in OVN's words. */
export const logicalStepSchema = z.object({ text: z.string() });

/** The logical flow that a rule was made from. */
export const logicalFlowSchema = z.object({ stage: z.string() });

export const OVN_ROUTES = {
  'GET /ovn': { summary: "The connections to OVN's databases", reply: ovnSchema },
} as const;

export type OvnStatus = z.infer<typeof ovnSchema>;
export type LogicalStep = z.infer<typeof logicalStepSchema>;
export type LogicalFlow = z.infer<typeof logicalFlowSchema>;
