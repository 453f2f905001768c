/** Slices and their guests. See docs/reference/slices.md. */
import { z } from 'zod';
import { counter, dpid, time } from './common.ts';

/** One switch of a slice, and its connection to the guest. */
const sliceSwitchSchema = z.object({
  dpid,
  /** `writes` is false where the slice only reads. */
  ports: z.array(z.object({ port: z.number(), portName: z.string(), writes: z.boolean() })),
  connected: z.boolean(),
  /** What the guest speaks, while it is connected. */
  openflow: z.string().optional(),
  /** When it connected or went away. */
  since: time,
  /** Why it is not connected. */
  reason: z.string().optional(),
  flows: z.int(),
});

export const sliceSchema = z.object({
  name: z.string(),
  /** As in its rules' cookies. */
  number: z.int(),
  controller: z.string(),
  /** `empty` has no flowspace on any known switch; `partial` is connected for some of its switches. */
  state: z.enum(['connected', 'partial', 'away', 'disabled', 'empty']),
  switches: z.array(sliceSwitchSchema),
  /** The links of which it has both ends. */
  links: z.array(z.string()),
  /** Flowspace that is not in force everywhere. */
  problems: z.array(z.object({ path: z.string(), reason: z.string(), severity: z.enum(['critical', 'warning']) })),
});

const byType = z.record(z.string(), z.int());

export const guestSchema = sliceSwitchSchema.extend({
  disconnections: z.int(),
  /** Messages to the guest, from it, and those that were refused or not delivered. */
  sent: byType,
  received: byType,
  dropped: byType,
});

const guestFlowSchema = z.object({
  dpid,
  serial: z.int(),
  written: z.string(),
  /** What the switch holds for it. `key` is as in the switch's flows. */
  rules: z.array(z.object({ key: z.string(), text: z.string() })),
  addedAt: time,
  packets: counter,
  bytes: counter,
});

export const guestFlowPageSchema = z.object({ total: z.int(), flows: z.array(guestFlowSchema) });

export const guestRefusalSchema = z.object({
  dpid,
  at: time,
  /** The type of what the guest sent. */
  message: z.string(),
  /** The OpenFlow error that it got. */
  error: z.string(),
  reason: z.string(),
});

export type Slice = z.infer<typeof sliceSchema>;
export type SliceSwitch = z.infer<typeof sliceSwitchSchema>;
export type GuestRow = z.infer<typeof guestSchema>;
export type GuestFlowRow = z.infer<typeof guestFlowSchema>;
export type GuestFlowPage = z.infer<typeof guestFlowPageSchema>;
export type GuestRefusal = z.infer<typeof guestRefusalSchema>;
