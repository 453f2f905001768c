import { z } from 'zod';
import { time } from './common.ts';

/** Each role can do all that the ones before it can. */
export const ROLES = ['viewer', 'operator', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export function roleAllows(held: Role, needed: Role): boolean {
  return ROLES.indexOf(held) >= ROLES.indexOf(needed);
}

export const userSchema = z.object({ name: z.string(), role: z.enum(ROLES) });

/** `GET /api/v1/session` answers anyone; without `user`, nobody is signed in. */
export const sessionSchema = z.object({
  user: userSchema.optional(),
  /** The network is simulated. */
  demo: z.boolean(),
  /** `POST /api/v1/session/demo` signs in without a password. */
  openDemo: z.boolean(),
  readOnly: z.boolean(),
});

/** The body of `POST /api/v1/session`. */
export const signInSchema = z.object({ name: z.string(), password: z.string() });

export const tokenSchema = z.object({
  id: z.string(),
  user: z.string(),
  label: z.string(),
  createdAt: time,
  expiresAt: time.optional(),
});

export const auditEntrySchema = z.object({
  id: z.number(),
  at: time,
  user: z.string(),
  address: z.string(),
  action: z.string(),
  outcome: z.string(),
  detail: z.string().optional(),
});

export type TokenView = z.infer<typeof tokenSchema>;
export type AuditEntryView = z.infer<typeof auditEntrySchema>;
export type User = z.infer<typeof userSchema>;
export type Session = z.infer<typeof sessionSchema>;
