/** How Weft knows of a thing. See docs/reference/observing.md. */
import { z } from 'zod';

const sourceSchema = z.enum([
  'openflow',
  'probes',
  'traffic',
  'config',
  'ovsdb',
  'patch',
  'tunnel',
  'iface-id',
  'attached-mac',
  'ovn',
  'sflow',
]);

/** Only with `?observed=true`. */
export const provenance = {
  /** Weft only observes it: it carries none of Weft's tenants. */
  observed: z.boolean().optional(),
  sources: z.array(sourceSchema).optional(),
  /** How Weft knows it, in sentences. */
  evidence: z.string().optional(),
  /** Its source is away, so this is what it last was. */
  stale: z.boolean().optional(),
};

export const observedQuery = z.object({ observed: z.stringbool().default(false) });

export type Source = z.infer<typeof sourceSchema>;
export type Provenance = z.infer<z.ZodObject<typeof provenance>>;
