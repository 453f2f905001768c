/** The values that attributes take. Each is stored in one spelling, whichever it was given in. */
import { z } from 'zod';
import { formatIpv4, formatMac, parseDpid, parseIpv4, parseMac } from '../openflow/addresses.ts';
import { isMulticast } from '../packet/index.ts';
import { formatPrefix, isUsableIn, networkOf, parsePrefix } from './prefix.ts';

/** `read` gives the one spelling, or nothing for text that is not `what`. */
export function spelled(what: string, read: (text: string) => string | undefined | false): z.ZodType<string, string> {
  return z.string().transform((text, context) => {
    const value = read(text.trim());
    if (!value) context.addIssue({ code: 'custom', message: `'${text}' is not ${what}` });
    return value || z.NEVER;
  });
}

export const LONGEST_NAME = 64;

const NAME_RULE = `a name is 1 to ${LONGEST_NAME} letters, digits and underscores, hyphens or dots, not starting with _, - or .`;

export const objectName = z.string().regex(new RegExp(`^[A-Za-z0-9][\\w.-]{0,${LONGEST_NAME - 1}}$`), NAME_RULE);

/** A rename sets it: see `origins.ts`. */
export const origin = z
  .string()
  .regex(/^[A-Za-z0-9][\w.@+=-]{0,63}(~\d{1,9})?$/, 'expected the name that the object had at first')
  .optional();

/** A number as the name of an object. */
export function numberedName(what: string, least: number, most: number, also?: number): z.ZodType<string, string> {
  return spelled(`${what} from ${least} to ${most}`, (text) => {
    const value = /^\d{1,10}$/.test(text) ? Number(text) : -1;
    return ((value >= least && value <= most) || value === also) && String(value);
  });
}

export const dpid = z
  .union([z.string(), z.int().min(0).transform(String)])
  .pipe(spelled("a datapath ID or a switch's name", parseDpid));

/** A name; a job may give the number of a port that Weft knows. */
export const portName = z.union([z.string().min(1).max(64), z.int().min(1).transform(String)]);

export const vlanId = z.int().min(1).max(4095);

const FIRST_MULTICAST = 0xe000_0000n;

export const ipv4Address = spelled('a unicast IPv4 address', (text) => {
  const address = parseIpv4(text);
  return address !== undefined && address > 0n && address < FIRST_MULTICAST && formatIpv4(address);
});

export const interfaceAddress = spelled(
  "a host's IPv4 address with a prefix length of 1 to 30, such as 10.0.0.1/24",
  (text) => {
    const prefix = text.includes('/') ? parsePrefix(text) : undefined;
    const fits = prefix?.version === 4 && prefix.length >= 1 && prefix.length <= 30 && prefix.address < FIRST_MULTICAST;
    return fits && isUsableIn(prefix, prefix.address) && formatPrefix(prefix);
  },
);

export const ipv4Network = spelled('an IPv4 network with no bits set beyond its prefix, such as 10.0.0.0/8', (text) => {
  const prefix = parsePrefix(text);
  return prefix?.version === 4 && networkOf(prefix) === prefix.address && formatPrefix(prefix);
});

export const unicastMac = spelled('a unicast MAC address', (text) => {
  const mac = parseMac(text);
  return mac !== undefined && mac !== 0n && !isMulticast(mac) && formatMac(mac);
});

export const description = z.string().max(500).optional();
export const flag = z.boolean().optional();

/** A list in which no value stands twice. */
export function setOf<T extends z.ZodType>(value: T): z.ZodArray<T> {
  return z.array(value).superRefine((values, context) => {
    const seen = new Set<string>();
    for (const text of values.map((one) => JSON.stringify(one))) {
      if (seen.has(text)) context.addIssue({ code: 'custom', message: `already has the value ${text}` });
      seen.add(text);
    }
  });
}
