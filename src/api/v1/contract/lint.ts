/** `POST /switches/{dpid}/lint`. */
import { z } from 'zod';
import { type FindingKind, SEVERITIES, SEVERITY_OF } from '../../../pipeline/lint/findings.ts';
import { DEFAULT_LIMIT } from '../../../pipeline/lint/report.ts';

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
});

/** `line` is its line in `rules`. */
const citedRule = z.object({ key: z.string(), text: z.string(), line: z.int().optional() });

export const lintSchema = z.object({
  counts: z.record(z.enum(SEVERITIES), z.int()),
  findings: z.array(
    z.object({
      severity: z.enum(SEVERITIES),
      kind: z.enum(Object.keys(SEVERITY_OF) as FindingKind[]),
      message: z.string(),
      rule: citedRule,
      others: z.array(citedRule),
    }),
  ),
  /** The first of the other flows that `rules` would overwrite, each with the line that has its table, priority and match. */
  replaced: z.object({ total: z.int(), flows: z.array(citedRule.extend({ staged: z.boolean() })) }).optional(),
  /** Why `staged` was left out. */
  stagedError: z.string().optional(),
});

export type LintRequest = z.input<typeof lintRequestSchema>;
export type Lint = z.infer<typeof lintSchema>;
