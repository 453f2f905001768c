/** The sFlow collector, and top talkers. See docs/reference/sflow.md. */
import { z } from 'zod';
import { dpid, time } from './common.ts';
import { dataflowSchema } from './virtual.ts';

/** One bridge of Open vSwitch, or another switch's agent. */
const agentSchema = z.object({
  /** The address that its datagrams come from, and the one that they give as the agent's. */
  from: z.string(),
  address: z.string(),
  subAgent: z.int(),
  /** None while its samples cannot be placed. */
  switch: dpid.optional(),
  /** How Weft knows its switch, or why it does not. */
  evidence: z.string(),
  /** It samples one packet in this many. */
  sampling: z.int().optional(),
  samples: z.int(),
  unplaced: z.int(),
  /** By their sequence numbers. */
  lostDatagrams: z.int(),
  lastSeen: time,
});

/** The counts are since the start. `unplaced` falls when samples that have waited for their switch are placed. */
export const collectorSchema = z.object({
  /** Where it listens. None without `--sflow`. */
  address: z.string().optional(),
  datagrams: z.int(),
  /** Those among them that were dropped whole. */
  badDatagrams: z.int(),
  lastBad: z.object({ from: z.string(), reason: z.string(), at: time }).optional(),
  /** The flow samples in the others. */
  samples: z.int(),
  /** Among them: those from no known port, those with too little of an Ethernet frame, and those of Weft's own tenants. */
  unplaced: z.int(),
  unread: z.int(),
  ofTenants: z.int(),
  /** The samples whose dataflow or station found no room. */
  overflow: z.object({ dataflows: z.int(), stations: z.int() }),
  agents: z.array(agentSchema),
});

const hostSamplingSchema = z.object({
  /** What its bridges must send to, for the samples to reach Weft; or else why there is no such place. */
  target: z.string().optional(),
  problem: z.string().optional(),
  /** `targets` is empty for one without sFlow. */
  bridges: z.array(z.object({ name: z.string(), targets: z.array(z.string()), sampling: z.int().optional() })),
});

const talkersSchema = z.object({
  /** How many dataflows pass. */
  total: z.int(),
  /** The fastest first, and then those with the most bytes. `in` is into the port, or into the link's end `a`. */
  talkers: z.array(dataflowSchema.extend({ direction: z.enum(['in', 'out']) })),
});

const talkers = {
  query: z.object({ limit: z.coerce.number().int().min(1).max(100).default(10) }),
  reply: talkersSchema,
};

export const SFLOW_ROUTES = {
  'GET /sflow': { summary: 'The sFlow collector, and what it has heard', reply: collectorSchema },
  'GET /hosts/{name}/sflow': {
    summary: "Where a host's bridges send sFlow, and where they should",
    reply: hostSamplingSchema,
  },
  'GET /switches/{dpid}/ports/{port}/talkers': { summary: 'The fastest dataflows through a port', ...talkers },
  'GET /links/{id}/talkers': { summary: 'The fastest dataflows on a link', ...talkers },
} as const;

export type Collector = z.infer<typeof collectorSchema>;
export type HostSampling = z.infer<typeof hostSamplingSchema>;
export type Talkers = z.infer<typeof talkersSchema>;
