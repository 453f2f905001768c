/** What someone else has changed on the switches, and taking foreign rules into config. */
import { z } from 'zod';
import type { Edit } from '../../../config/request.ts';
import { dpid, time } from './common.ts';
import { jobSchema } from './jobs.ts';

const mode = z.enum(['repair', 'report']);
const ruleCounts = z.object({ flows: z.int(), groups: z.int(), meters: z.int() });
const edit = z.custom<Edit>().meta({ type: 'object', description: 'An edit, as a job takes it' });

const driftSchema = z.object({
  id: z.int(),
  dpid,
  /** `emptied`: the switch came back without its rules. `more`: too many to list. Both have only a `count`. */
  kind: z.enum(['flow', 'group', 'meter', 'setting', 'emptied', 'more']),
  /** `resolved`: it went without a repair, by hand or through a job. */
  state: z.enum(['open', 'repaired', 'resolved']),
  foundAt: time,
  endedAt: time.optional(),
  count: z.int().optional(),
  /** A rule's identity, or a setting's path below the switch. */
  key: z.string().optional(),
  owner: z.enum(['weft', 'operator']).optional(),
  purpose: z.string().optional(),
  change: z.enum(['changed', 'removed', 'added']).optional(),
  /** Rule text, or a setting's JSON. */
  wanted: z.string().optional(),
  found: z.string().optional(),
  /** Why the switch would not take the repair. */
  refusal: z.string().optional(),
  /** Makes config say what was found. */
  keep: edit.optional(),
});

export const driftReportSchema = z.object({
  /** The network's. */
  mode,
  switches: z.array(
    z.object({
      dpid,
      /** In force. */
      mode,
      /** Its own, if it has one. */
      override: mode.optional(),
      checkedAt: time.optional(),
      open: z.int(),
      foreign: ruleCounts,
    }),
  ),
  /** Newest first, each up to `limit`. */
  open: z.array(driftSchema),
  ended: z.array(driftSchema),
});

const MOST_KEYS = 500_000;
/** Cut first, since each bad item costs an error of its own. */
const keys = z.preprocess(
  (given: string[]) => (Array.isArray(given) ? given.slice(0, MOST_KEYS + 1) : given),
  z.array(z.string()).max(MOST_KEYS),
);

export const adoptionRequestSchema = z
  .strictObject({
    /** Of flows, groups and meters, as their routes give them: `table=0,priority=9,ip`, `group_id=1`, `meter=1`. */
    keys: keys.optional(),
    /** A flow filter. */
    filter: z.string().optional(),
    all: z.literal(true).optional(),
    dry_run: z.boolean().default(false),
    crq: z.string().max(200).optional(),
  })
  .refine(
    ({ keys, filter, all }) => [keys, filter, all].filter((given) => given !== undefined).length === 1,
    'give one of keys, filter and all',
  );

export const adoptionSchema = z.object({
  adopted: ruleCounts,
  /** The first 100. */
  skipped: z.array(z.object({ key: z.string(), reason: z.string() })),
  skippedCount: z.int(),
  /** With `dry_run`. */
  edits: z.array(edit).optional(),
  /** Without it, if there was anything to adopt. */
  job: jobSchema.optional(),
});

export type Drift = z.infer<typeof driftSchema>;
export type DriftReport = z.infer<typeof driftReportSchema>;
export type AdoptionRequest = z.input<typeof adoptionRequestSchema>;
export type Adoption = z.infer<typeof adoptionSchema>;
