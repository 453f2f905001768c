/** How a tenant stands. The server derives it once, and every page and API shows that. */
import { z } from 'zod';

export const MOST_FAULTS = 20;

const faultSchema = z.object({
  severity: z.enum(['critical', 'warning']),
  message: z.string(),
  /** The ID of the alarm that tells of it: its own, or the one that it follows from. An unfinished design raises none. */
  alarm: z.string().optional(),
});

export const healthSchema = z.object({
  /** That of its gravest fault. `empty`: it has no node yet. */
  state: z.enum(['up', 'empty', 'warning', 'critical']),
  /** How many faults it has, and the gravest 20. */
  total: z.int(),
  faults: z.array(faultSchema),
});

export type Health = z.infer<typeof healthSchema>;
export type HealthFault = z.infer<typeof faultSchema>;
