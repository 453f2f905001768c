/** Every kind of config object: where it may stand, what it may be called, and its attributes. */
import { z } from 'zod';
import { parseDpid } from '../openflow/addresses.ts';
import { PORT } from '../openflow/model.ts';

export const objectName = z
  .string()
  .regex(/^[A-Za-z0-9][A-Za-z0-9_]{0,30}$/, 'a name is 1 to 31 letters, digits and underscores, not starting with _');

export const dpid = z.union([z.string(), z.int().min(0)]).transform((given, context) => {
  const parsed = parseDpid(String(given));
  if (!parsed) context.addIssue({ code: 'custom', message: `'${given}' is not a datapath ID` });
  return parsed ?? z.NEVER;
});

/** A number as the name of an object, in its one decimal spelling. */
function numberedName(what: string, valid: (value: number) => boolean): z.ZodType<string, string> {
  return z
    .string()
    .refine((text) => /^\d{1,10}$/.test(text) && valid(Number(text)), `not a ${what} number`)
    .transform((text) => String(Number(text)));
}

const description = z.string().max(500).optional();
const flag = z.boolean().optional();
const percent = z.int().min(0).max(100);

export const tlvMap = z.strictObject({
  class: z.int().min(0).max(0xffff),
  type: z.int().min(0).max(0xff),
  length: z.int().min(4).max(124).multipleOf(4),
});

export const ATTRIBUTES = {
  switch: z.strictObject({
    name: z.string().min(1).max(64).optional(),
    description,
    fragments: z.enum(['normal', 'drop', 'reassemble', 'nx-match']).optional(),
    role: z.enum(['equal', 'master', 'slave']).optional(),
  }),
  port: z.strictObject({
    description,
    /** Faces hosts: discovery neither probes it nor believes it. */
    edge: flag,
    down: flag,
    no_stp: flag,
    no_receive: flag,
    no_receive_stp: flag,
    no_flood: flag,
    no_forward: flag,
    no_packet_in: flag,
  }),
  table: z.strictObject({
    /** Names the table in Weft, over what the switch calls it. */
    name: z
      .string()
      .regex(/^[A-Za-z_][\w.-]{0,31}$/, 'a table name starts with a letter and has at most 32 characters')
      .optional(),
    miss: z.enum(['controller', 'continue', 'drop']).optional(),
    eviction: flag,
    vacancy: z
      .strictObject({ down: percent, up: percent })
      .refine(({ down, up }) => down <= up, 'down must not be above up')
      .optional(),
  }),
  /** `tlv:0` binds a Geneve option to `tun_metadata0`. */
  tlv: tlvMap,
  domain: z.strictObject({ description, switches: z.array(dpid).optional() }),
  vtn: z.strictObject({ description }),
  vbridge: z.strictObject({ description }),
  vexternal: z.strictObject({
    description,
    /** The port map. `port` is a name; a job may give the number of a port that Weft knows. */
    switch: dpid.optional(),
    port: z.union([z.string().min(1).max(64), z.int().min(1).transform(String)]).optional(),
    vlan: z.int().min(1).max(4095).optional(),
    /** With a `vlan`, frames are tagged unless this is `false`. */
    tagged: flag,
  }),
  interface: z.strictObject({ description }),
  /** Joins a vBridge to another node. A job that leaves the interfaces out has them made. */
  vlink: z.strictObject({
    description,
    vbridge: objectName,
    interface: objectName.optional(),
    node: objectName,
    node_interface: objectName.optional(),
  }),
} as const;

export type Kind = keyof typeof ATTRIBUTES;
export type Attributes<K extends Kind> = z.output<(typeof ATTRIBUTES)[K]>;

export interface KindRules {
  /** The kinds that can hold it; none for a top-level object. */
  readonly within: readonly Kind[];
  readonly name: z.ZodType<string>;
  /** Stands for something that the network already has, so an edit below it needs no `add` first. */
  readonly implied?: boolean;
}

export const KINDS: Readonly<Record<Kind, KindRules>> = {
  switch: { within: [], name: dpid, implied: true },
  port: {
    within: ['switch'],
    name: numberedName('port', (port) => (port >= 1 && port <= PORT.MAX) || port === PORT.LOCAL),
    implied: true,
  },
  table: { within: ['switch'], name: numberedName('table', (table) => table <= 254), implied: true },
  tlv: { within: ['switch'], name: numberedName('tun_metadata', (index) => index <= 63) },
  domain: { within: [], name: objectName },
  vtn: { within: [], name: objectName },
  vbridge: { within: ['vtn'], name: objectName },
  vexternal: { within: ['vtn'], name: objectName },
  interface: { within: ['vbridge', 'vexternal'], name: objectName },
  vlink: { within: ['vtn'], name: objectName },
};

/** A switch's lists of rules. Each entry is a line of ovs-ofctl text. */
export const RULE_LISTS = ['flows', 'groups', 'meters'] as const;
export type RuleList = (typeof RULE_LISTS)[number];
