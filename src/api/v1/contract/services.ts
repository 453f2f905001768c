import { z } from 'zod';

const action = z.enum(['permit', 'deny']);

/** The first objects of a set, of `total`. */
const someObjects = z.object({ names: z.array(z.string()), total: z.int() });

const objectSchema = z.object({
  /** As a set expression names it: `network:n1`, `host:h1`, `interface:r1.n1`. */
  name: z.string(),
  /** Prefixes. An interface may have none. */
  addresses: z.array(z.string()),
});

const verdictSchema = z.object({
  action,
  protocols: z.array(z.string()),
  service: z.string(),
  /** From 1. */
  rule: z.int(),
  /** The rule names other objects: wider ones that hold this pair, or (`part`) ones that cover only some of it. */
  through: z.enum(['wider', 'part']).optional(),
});

/** What the active services say about one pair: denials first, as they win. The first few of `total`. */
const cellSchema = z.object({ src: z.string(), dst: z.string(), verdicts: z.array(verdictSchema), total: z.int() });

const serviceSchema = z.object({
  name: z.string(),
  description: z.string().optional(),
  owner: z.string().optional(),
  state: z.enum(['active', 'disabled', 'expired']),
  disableAt: z.string().optional(),
  rules: z.array(z.object({ action, protocols: z.array(z.string()), src: someObjects, dst: someObjects })),
});

export const matrixQuerySchema = z.object({
  /** Each keeps those whose name contains the text. */
  src: z.string().default(''),
  dst: z.string().default(''),
  service: z.string().default(''),
  /** The most sources, and the most destinations. */
  limit: z.coerce.number().int().min(1).max(100).default(50),
});

export const matrixSchema = z.object({
  revision: z.int(),
  /** The date, in UTC, that `state` holds for. */
  today: z.string(),
  sources: z.array(objectSchema),
  destinations: z.array(objectSchema),
  /** Only the pairs that some rule speaks of. */
  cells: z.array(cellSchema),
  services: z.array(serviceSchema),
  /** How many fit the query, before the lists were cut. */
  totals: z.object({ sources: z.int(), destinations: z.int(), services: z.int() }),
});

export type Matrix = z.infer<typeof matrixSchema>;
export type MatrixQuery = z.infer<typeof matrixQuerySchema>;
export type MatrixCell = z.infer<typeof cellSchema>;
export type MatrixVerdict = z.infer<typeof verdictSchema>;
export type MatrixService = z.infer<typeof serviceSchema>;
