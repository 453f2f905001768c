/** `ovs:<name>`: how to reach an Open vSwitch database. What lies below it is that database, and not config. */
import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { parseTarget } from '../ovsdb/sockets.ts';
import { parseAt } from './errors.ts';
import { description, objectName, origin, setOf, spelled } from './values.ts';

/** The size of `sun_path`, less its final zero. A longer path would be cut, and another socket dialled. */
export const MAX_SOCKET_PATH = 107;

/** Each of their rows lets someone into the database, or names files. */
export const ADMIN_TABLES: readonly string[] = ['Manager', 'SSL'];

const filePath = z
  .string()
  .max(1000)
  .regex(/^\/[^\0]*$/, 'expected a path that starts with /')
  .optional();

const target = spelled(
  `a target such as unix:/run/openvswitch/db.sock (at most ${MAX_SOCKET_PATH} bytes), tcp:192.0.2.1:6640, ssl:…, punix:…, ptcp:6640 or pssl:…`,
  (text) => {
    const parsed = parseTarget(text);
    return parsed && !('path' in parsed && new TextEncoder().encode(parsed.path).length > MAX_SOCKET_PATH) && text;
  },
);

export const hostAttributes = z.strictObject({
  target,
  description,
  origin,
  key: filePath,
  certificate: filePath,
  ca: filePath,
  /** The run directory or the control socket of a local ovs-vswitchd. */
  control: filePath,
  /** Weft dials its other bridges too, only to look at them. */
  observe: z.boolean().optional(),
  /** The bridges whose management sockets Weft dials. */
  dial: setOf(
    z
      .string()
      .max(100)
      .regex(/^[^/\0]+$/, "expected a bridge's name"),
  ).optional(),
});

export type HostAttributes = z.output<typeof hostAttributes>;

/** Where its daemons' sockets are, if they are on this machine. */
export function runDirectoryOf({ control, target }: HostAttributes): string | undefined {
  if (control && !control.endsWith('.ctl')) return control.replace(/\/+$/, '');
  const socket = control ?? /^unix:(.+)$/.exec(target)?.[1];
  return socket?.slice(0, socket.lastIndexOf('/'));
}

export interface DatabasePath {
  readonly host: string;
  readonly steps: readonly string[];
}

/** `undefined` for a path in config. What is nearly an attribute of the host is taken for a slip in one. */
export function databasePath(text: string): DatabasePath | undefined {
  const [first = '', ...steps] = text.split(',').map((step) => step.trim());
  const [step] = steps;
  if (!first.startsWith('ovs:') || step === undefined) return undefined;
  if (!step.includes(':') && Object.keys(hostAttributes.shape).some((word) => distance(word, step) <= 2))
    return undefined;
  return { host: parseAt(first, objectName, first.slice('ovs:'.length)), steps };
}

/** Whether a change is to a row of a host's database. */
export function isInDatabase({ parent }: { readonly parent: string }): boolean {
  return parent.startsWith('ovs:');
}
