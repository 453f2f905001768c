/** Commands for the control socket of a host's ovs-vswitchd. See docs/reference/diagnostics.md. */
import { z } from 'zod';

const argumentSchema = z.object({
  name: z.string(),
  label: z.string(),
  required: z.boolean(),
  /** What exists on the host now. Without them, the value is typed. */
  choices: z.array(z.string()).readonly().optional(),
  example: z.string().optional(),
});

const commandSchema = z.object({
  /** Such as `fdb-show`. */
  id: z.string(),
  topic: z.string(),
  title: z.string(),
  /** As this ovs-vswitchd names it, such as `fdb/show`. */
  command: z.string(),
  /** What it changes. Such a command is a POST, needs the operator role and is on record. */
  effect: z.string().optional(),
  arguments: z.array(argumentSchema),
});

export const diagnosticsSchema = z.object({
  /** Without a `control` attribute a host has no commands. */
  configured: z.boolean(),
  commands: z.array(commandSchema),
});

export const diagnosticResultSchema = z.object({
  /** The command and its arguments, as `ovs-appctl` would take them. */
  words: z.array(z.string()),
  text: z.string(),
  /** Output was cut at the end of a line. Tables hold only what is in `text`. */
  truncated: z.boolean(),
  /** Cells are text, so that 64-bit counters stay whole. */
  tables: z.array(z.object({ title: z.string(), columns: z.array(z.string()), rows: z.array(z.array(z.string())) })),
});

export type Diagnostics = z.infer<typeof diagnosticsSchema>;
export type DiagnosticCommand = z.infer<typeof commandSchema>;
export type DiagnosticArgument = z.infer<typeof argumentSchema>;
export type DiagnosticResult = z.infer<typeof diagnosticResultSchema>;
