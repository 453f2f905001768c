/** The guide's values as requests give them. Each is read into config's spelling. */
import { z } from 'zod';
import { netmaskOf } from '../../config/prefix.ts';
import { objectName, spelled, unicastMac } from '../../config/values.ts';
import {
  formatIpv4,
  formatIpv6,
  formatMac,
  parseDpid,
  parseIpv4,
  parseIpv6,
  parseMac,
} from '../../openflow/addresses.ts';
import { check } from './errors.ts';

export const ALL_SWITCHES = 'ffffffffffffffff';
export const MAX_32 = 0xffffffff;

/** The guide has only strings, but a JSON client may as well send a number or a truth value. */
const scalar = z.union([z.string(), z.int().transform(String), z.boolean().transform(String)], {
  error: ({ input }) => (input === undefined ? 'it is required' : 'expected one string'),
});

export const name = scalar.pipe(objectName);

/** Any object can be named in a request, but one that is made through this API keeps to the guide's rule. */
export function guideName(longest: number): z.ZodType<string> {
  const rule = `a name is 1 to ${longest} letters, digits and underscores, not starting with _`;
  return scalar.pipe(z.string().regex(new RegExp(`^[A-Za-z0-9]\\w{0,${longest - 1}}$`), rule));
}

export function decimal(least: number, most: number): z.ZodType<number> {
  const inRange = (text: string): boolean => /^\d{1,10}$/.test(text) && Number(text) >= least && Number(text) <= most;
  return scalar.pipe(spelled(`a number from ${least} to ${most}`, (text) => inRange(text) && text)).transform(Number);
}

/** A number that names an object. */
export function numbered(least: number, most: number): z.ZodType<string> {
  return decimal(least, most).transform(String);
}

export function oneOf<const Word extends string>(...words: Word[]): z.ZodType<Word> {
  return scalar.transform((text, context) => {
    const word = words.find((known) => known === text);
    if (word === undefined) context.addIssue({ code: 'custom', message: `'${text}' is not ${words.join(' or ')}` });
    return word ?? z.NEVER;
  });
}

export const truth = oneOf('true', 'false').transform((word) => word === 'true');
export const operation = oneOf('add', 'delete');
export const vlanId = decimal(1, 4095);

export const ethertype = scalar
  .pipe(spelled('an Ethertype from 0x0000 to 0xffff', (text) => /^0x[\da-f]{1,4}$/i.test(text) && text))
  .transform(Number);

/** An element within a body. XML gives one without attributes as its text. */
export function group<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const fields = z.object(shape, {
    error: ({ input }) => (input === undefined ? 'it is required' : 'expected one element'),
  });
  return z.preprocess((value) => (typeof value === 'string' && value.trim() === '' ? {} : value), fields);
}

/** An element whose fields can only be `true`, read as the names of those that are given. */
export function flags(names: readonly string[]): z.ZodType<string[]> {
  return group(Object.fromEntries(names.map((flag) => [flag, oneOf('true').optional()])))
    .transform((given) => names.filter((flag) => given[flag]))
    .refine((given) => given.length > 0, `expected one or more of ${names.join(', ')}`);
}

export const dpidOrAll = scalar.pipe(
  spelled(
    'a datapath ID as hhhh-hhhh-hhhh-hhhh',
    (text) => /^[\da-f]{4}(-[\da-f]{4}){3}$/i.test(text) && parseDpid(text),
  ),
);
export const dpid = dpidOrAll.refine((id) => id !== ALL_SWITCHES, 'a datapath ID cannot be all F');

export const mac = scalar.pipe(
  spelled('a MAC address as hhhh.hhhh.hhhh', (text) => {
    const address = /^[\da-f]{4}(\.[\da-f]{4}){2}$/i.test(text) ? parseMac(text) : undefined;
    return address !== undefined && formatMac(address);
  }),
);
export const stationMac = mac.pipe(unicastMac);

export const ipv4 = scalar.pipe(
  spelled('an IPv4 address', (text) => {
    const address = parseIpv4(text);
    return address !== undefined && formatIpv4(address);
  }),
);

export const ipv6 = scalar.pipe(
  spelled('an IPv6 address', (text) => {
    const address = parseIpv6(text);
    return address !== undefined && formatIpv6(address);
  }),
);

function printable(most: number): z.ZodString {
  return z.string().regex(new RegExp(`^[ ->@-~]{1,${most}}$`), `expected 1 to ${most} ASCII characters, without '?'`);
}

export const portName = scalar.pipe(printable(15));
export const additionalInfo = scalar.pipe(printable(127));

/** 4.10.1 has a port's name percent-encoded in the body too. */
export const encodedPortName = scalar
  .transform((text) => text.replace(/%([\da-f]{2})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16))))
  .pipe(printable(15));

export type MaskFields = Record<'prefix' | 'netmask', z.ZodOptional<z.ZodType<number>>>;

/** `prefix` and `netmask`, both read as a prefix length. */
export function maskFields(least: number, most: number): MaskFields {
  const maskOf = (length: number): string => formatIpv4(netmaskOf({ version: 4, length }));
  const masks = Array.from({ length: most - least + 1 }, (_, index) => maskOf(least + index));
  const netmask = ipv4
    .refine((mask) => masks.includes(mask), `expected a subnet mask from ${masks[0]} to ${masks.at(-1)}`)
    .transform((mask) => least + masks.indexOf(mask));
  return { prefix: decimal(least, most).optional(), netmask: z.optional<z.ZodType<number>>(netmask) };
}

export function checkAtMostOne(fields: Readonly<Record<string, unknown>>): void {
  const given = Object.keys(fields).filter((field) => fields[field] !== undefined);
  check(given.length <= 1, `${given.join(' and ')} cannot be given together`);
}

/** Such as `10.0.0.1/24`. */
export function withLength({ ipaddr, prefix, netmask }: { ipaddr: string; prefix?: number; netmask?: number }): string {
  checkAtMostOne({ prefix, netmask });
  check((prefix ?? netmask) !== undefined, 'prefix or netmask is required');
  return `${ipaddr}/${prefix ?? netmask}`;
}

/** A parameter that is left out agrees with everything. */
export function agrees<T>(wanted: T | undefined, actual: T | undefined): boolean {
  return wanted === undefined || wanted === actual;
}
