/** `POST /switches/{dpid}/lint`. */
import { z } from 'zod';
import { FINDING_KINDS, SEVERITIES } from '../../../pipeline/lint/findings.ts';
import { DEFAULT_LIMIT } from '../../../pipeline/lint/report.ts';

const kind = z.enum(FINDING_KINDS);

export const lintRequestSchema = z.strictObject({
  /** Edits, as in a `multi_job`, to take as done. */
  staged: z.array(z.unknown()).default([]),
  /** A rule, or a file of them. Only these are then judged, among those of the switch. */
  rules: z.string().optional(),
  /** Whose rules to take, if `rules` is a text about several switches. */
  switch: z.string().optional(),
  /** `rules` take the place of all others of their kinds but Weft's own. */
  replace: z.boolean().default(false),
  /** Milliseconds: how old a reading of the flows will do. */
  maxAge: z.int().min(0).default(0),
  limit: z.int().min(1).max(10_000).default(DEFAULT_LIMIT),
  /** Kinds of findings that are only counted, in `muted`. */
  mute: z.array(kind).default([]),
});

/** `line` is its line in `rules`. */
const citedRule = z.object({ key: z.string(), text: z.string(), line: z.int().optional() });

/** Findings with the same `kind` and `cause` belong together. */
const caused = z.object({ severity: z.enum(SEVERITIES), kind, cause: z.string() });

export const lintSchema = z.object({
  /** Muted findings are not among them. */
  counts: z.record(z.enum(SEVERITIES), z.int()),
  findings: z.array(caused.extend({ message: z.string(), rule: citedRule, others: z.array(citedRule) })),
  /** Those of `findings`. `count` includes what is beyond the limit. */
  causes: z.array(caused.extend({ count: z.int() })),
  /** How many findings each muted kind has. */
  muted: z.partialRecord(kind, z.int()),
  /** The first of the other flows that `rules` would overwrite, each with the line that has its table, priority and match. */
  replaced: z.object({ total: z.int(), flows: z.array(citedRule.extend({ staged: z.boolean() })) }).optional(),
  /** Why `staged` was left out. */
  stagedError: z.string().optional(),
});

export type LintRequest = z.input<typeof lintRequestSchema>;
export type Lint = z.infer<typeof lintSchema>;
