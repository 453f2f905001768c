/** Packet captures. See docs/reference/capture.md. */
import { z } from 'zod';
import { CAPTURE_BOUNDS } from './capture-bounds.ts';
import { dpid, time } from './common.ts';

function bound(name: keyof typeof CAPTURE_BOUNDS): z.ZodDefault<z.ZodInt> {
  const { least, usual, most } = CAPTURE_BOUNDS[name];
  return z.int().min(least).max(most).default(usual);
}

/** As the switch sees it: `in` is what a station sends. */
const direction = z.enum(['in', 'out']);

/** Either `station`, or `switch` and `port`. */
const subject = {
  station: z.string().max(1000).optional(),
  switch: z.string().max(1000).optional(),
  port: z.union([z.int(), z.string().max(1000)]).optional(),
};

const captureRequestSchema = z.strictObject({
  ...subject,
  filter: z.string().default(''),
  direction: z.enum([...direction.options, 'both']).default('both'),
  seconds: bound('seconds'),
  packets: bound('packets'),
  bytes: bound('bytes'),
  snapLength: bound('snapLength'),
});

const captureSchema = z.object({
  id: z.string(),
  /** The station's name, or the switch's and the port's. */
  title: z.string(),
  user: z.string(),
  host: z.string(),
  at: z.object({ dpid, port: z.number(), portName: z.string() }),
  station: z.string().optional(),
  filter: z.string(),
  directions: z.array(direction),
  bounds: z.object({ seconds: z.int(), packets: z.int(), bytes: z.int(), snapLength: z.int() }),
  state: z.enum(['starting', 'running', 'ended', 'failed']),
  /** Why it is over. */
  reason: z.string().optional(),
  startedAt: time,
  endedAt: time.optional(),
  /** How the copies come to Weft. */
  route: z.string().optional(),
  /** Those that are kept. */
  packets: z.int(),
  bytes: z.int(),
  /** Copies that came, before the filter. */
  seen: z.int(),
  /** Copies that the host sent and that did not come, as of its last statistics. */
  lost: z.int(),
  /** What the list leaves out, as sentences. */
  notes: z.array(z.string()),
  /** It is over, and its mirror is still on the host. */
  lingers: z.boolean(),
});

const packetSchema = z.object({
  /** From 1, as in the file. */
  number: z.int(),
  at: time,
  direction,
  length: z.int(),
  source: z.string(),
  destination: z.string(),
  protocol: z.string(),
  summary: z.string(),
});

const packetDetailSchema = packetSchema.extend({
  layers: z.array(z.object({ name: z.string(), fields: z.record(z.string(), z.string()) })),
  /** The bytes that were kept. */
  hex: z.string(),
  /** A request for `POST /trace`, unless Weft cannot tell where the frame came from. */
  trace: z.object({ switch: dpid, packet: z.string() }).optional(),
  /** Where that trace starts, or why there is none. */
  traceNote: z.string(),
});

export type CaptureRequest = z.input<typeof captureRequestSchema>;
export type Capture = z.infer<typeof captureSchema>;
export type CapturedPacket = z.infer<typeof packetSchema>;
export type PacketDetail = z.infer<typeof packetDetailSchema>;

export const CAPTURE_ROUTES = {
  'GET /captures': { summary: 'Captures that run or are kept, newest first', reply: z.array(captureSchema) },
  'POST /captures': {
    summary: 'Start a capture; it answers once frames are being copied',
    body: captureRequestSchema,
    reply: captureSchema,
  },
  'GET /captures/check': {
    summary: 'Why nothing can be captured at a station or a port, if so; for a switch alone, its ports',
    query: z.object(subject),
    reply: z.object({
      obstacle: z.string().optional(),
      ports: z.array(z.object({ port: z.number(), name: z.string() })).optional(),
    }),
  },
  'GET /captures/{id}': { summary: 'One capture', reply: captureSchema },
  'POST /captures/{id}/stop': { summary: 'End a capture, and keep its packets', reply: captureSchema },
  'DELETE /captures/{id}': { summary: 'End a capture, and drop its packets' },
  'GET /captures/{id}/packets': {
    summary: 'The packets after a number, each in one line',
    query: z.object({
      after: z.coerce.number().int().min(0).default(0),
      limit: z.coerce.number().int().min(1).max(2000).default(1000),
    }),
    reply: z.array(packetSchema),
  },
  'GET /captures/{id}/packets/{number}': { summary: 'One packet, and how to trace it', reply: packetDetailSchema },
  'GET /captures/{id}/pcap': { summary: 'The packets so far, as a file', media: 'application/vnd.tcpdump.pcap' },
} as const;
