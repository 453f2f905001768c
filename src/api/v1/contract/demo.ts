/** `/api/v1/demo`, which only a demo has. */
import { z } from 'zod';
import { dpid } from './common.ts';

const end = z.object({ dpid, port: z.int() });

/** The simulated network as it really is, whatever the controller has found out. */
export const demoSchema = z.object({
  traffic: z.boolean(),
  switches: z.array(z.object({ dpid, name: z.string(), running: z.boolean() })),
  links: z.array(z.object({ a: end, b: end, portNames: z.array(z.string()).length(2), cut: z.boolean() })),
  hosts: z.array(end.extend({ name: z.string(), address: z.string(), portName: z.string() })),
  /** Where the network differs from the file that it was read from. */
  notes: z.array(z.string()),
});

export const pingSchema = z.object({ answered: z.boolean() });

export type DemoState = z.infer<typeof demoSchema>;
export type DemoPing = z.infer<typeof pingSchema>;
