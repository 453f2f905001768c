/** The sFlow collector. See docs/reference/sflow.md. */
import { z } from 'zod';

export const collectorSchema = z.object({
  /** Where it listens. None without `--sflow`. */
  address: z.string().optional(),
  /** The flow samples that it has taken since the start. */
  samples: z.int(),
});

/** What a dataflow has if it is known from samples. */
export const sampledFields = {
  /** Its counts and rates are estimates. */
  estimated: z.boolean().optional(),
};

export const SFLOW_ROUTES = {
  'GET /sflow': { summary: 'The sFlow collector, and what it has heard', reply: collectorSchema },
} as const;

export type Collector = z.infer<typeof collectorSchema>;
