/** Open vSwitch hosts, and what their databases hold. Jobs change them; see docs/reference/ovsdb.md. */
import { z } from 'zod';
import { atomSchema } from '../../../ovsdb/schema.ts';
import { dpid, time } from './common.ts';

export { databaseSchema } from '../../../ovsdb/schema.ts';

const bridgeSchema = z.object({
  name: z.string(),
  /** None until ovs-vswitchd has made the bridge. */
  dpid: dpid.optional(),
  /** Weft has an OpenFlow connection to it. */
  held: z.boolean(),
  /** It is in the host's `dial` list. */
  dialled: z.boolean(),
  /** Weft has dialled it only to look. */
  observed: z.boolean().optional(),
  /** Of an observed host's bridge that Weft does not hold: why, and a listener that would help, with its command. */
  unattached: z.object({ why: z.string(), listener: z.string().optional(), command: z.string().optional() }).optional(),
  /** Its controllers' targets. */
  controllers: z.array(z.string()),
  ports: z.int(),
  /** How many of its interfaces have an `error`. */
  errors: z.int(),
});

export const hostSchema = z.object({
  name: z.string(),
  target: z.string(),
  description: z.string().optional(),
  /** The run directory or control socket of its ovs-vswitchd, as configured. */
  control: z.string().optional(),
  /** Where its bridges' management sockets are. Without one, `dial` and `keep_flows` cannot be used. */
  runDirectory: z.string().optional(),
  /** Weft dials each of its bridges that it can. */
  observe: z.boolean().optional(),
  /** It comes from `--ovs`, and is no part of config. */
  given: z.boolean().optional(),
  connected: z.boolean(),
  /** When it last came or went. */
  since: time,
  /** Why it is not connected. What it held stays on show meanwhile. */
  error: z.string().optional(),
  /** Rises when its database changes, statistics apart. Read the rows again then. */
  changes: z.int(),
  ovsVersion: z.string().optional(),
  schemaVersion: z.string().optional(),
  /** Its `external_ids:hostname`. */
  hostname: z.string().optional(),
  /** The controller target that leads to this Weft, such as `tcp:127.0.0.1:6653`. None if Weft cannot tell. */
  weftTarget: z.string().optional(),
  bridges: z.array(bridgeSchema),
});

export const hostRowSchema = z.object({
  uuid: z.string(),
  /** Where jobs find it, such as `ovs:h1,bridge:br1,port:p1`. */
  path: z.string(),
  /** Empty ones are left out. A set is a list, a map an object, a reference a UUID, an integer past 2^53 a string. */
  columns: z.record(
    z.string(),
    z.union([atomSchema, z.array(atomSchema).readonly(), z.record(z.string(), atomSchema)]),
  ),
});

/** `GET /hosts/{name}/rows?tables=Bridge,Port`: all of one moment, by table. */
export const hostRowsSchema = z.object({
  changes: z.int(),
  tables: z.record(z.string(), z.array(hostRowSchema)),
});

export type Host = z.infer<typeof hostSchema>;
export type HostRow = z.infer<typeof hostRowSchema>;
export type HostRows = z.infer<typeof hostRowsSchema>;
