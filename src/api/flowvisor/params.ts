/** Parameters, in the spellings that FlowVisor's clients use. */
import { z } from 'zod';
import { JobError, parseAt } from '../../config/errors.ts';
import { spelled } from '../../config/values.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import type { Dialect } from './dialects.ts';

/** What any of the wildcards for a datapath ID is read as, and is listed as. */
export const ALL_DPIDS = 'all_dpids';

/** Stands for no limit, and no queue. */
export const NONE = -1;

export const text = z.union([z.string(), z.number(), z.bigint()], 'expected text or a number').transform(String);

/** Also as decimal or hexadecimal text. */
export function integer(least: number, most: number): z.ZodType<number> {
  const rule = `expected a whole number from ${least} to ${most}`;
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\s*(-?\d+|0x[\da-f]+)\s*$/i.test(value) ? Number(value) : value),
    z.int(rule).min(least, rule).max(most, rule),
  );
}

export const limit = integer(NONE, 0x7fffffff);
export const yesOrNo = z.union([z.boolean(), z.stringbool()], 'expected true or false');

export const dpidOrAll = text.pipe(
  spelled('a datapath ID', (given) => {
    if (/^(any|all|\*|all_dpids)$/i.test(given)) return ALL_DPIDS;
    if (!/^[\da-f]{1,2}(:[\da-f]{1,2}){1,7}$/i.test(given)) return parseDpid(given);
    return parseDpid(
      `0x${given
        .split(':')
        .map((byte) => byte.padStart(2, '0'))
        .join('')}`,
    );
  }),
);

export const oneDpid = dpidOrAll.refine((dpid) => dpid !== ALL_DPIDS, 'name one switch');

/** A wildcard is the same as none. */
export const someDpid = dpidOrAll.transform((dpid) => (dpid === ALL_DPIDS ? undefined : dpid)).optional();

/** The names that the camelCase methods' descriptions use. */
const ALIASES = new Map([
  ['slicename', 'slice-name'],
  ['sliceName', 'slice-name'],
  ['policy', 'drop-policy'],
  ['passwd', 'password'],
]);

/** By name, or as a list in the order of the shape. `null` is the same as leaving one out. */
export function readParams<Shape extends z.ZodRawShape>(
  { hexDpids }: Dialect,
  shape: Shape,
  given: unknown = {},
  place = '',
): z.output<z.ZodObject<Shape>> {
  const keys = Object.keys(shape);
  if (typeof given !== 'object' || given === null) throw new JobError(place || 'params', 'expected an object');
  if (Array.isArray(given) && given.length > keys.length)
    throw new JobError(place || 'params', `expected at most ${keys.length}: ${keys.join(', ')}`);
  const members = Array.isArray(given)
    ? given.map((value, index) => [keys[index], value])
    : Object.entries(given).map(([key, value]) => [ALIASES.get(key) ?? key, value]);
  const named = Object.fromEntries(members.filter(([, value]) => value !== null));
  return parseAt(place, z.strictObject(shape), hexDpids ? withHexDpids(named) : named);
}

/** FlowVisor drops a datapath ID's colons, and reads the rest as hexadecimal. Two settings have one a level down. */
function withHexDpids(params: object): object {
  const respelled = ([key, value]: [string, unknown]): [string, unknown] => {
    if (key === 'dpid' && typeof value === 'string' && /^[\da-f]+(:[\da-f]+)*$/i.test(value.trim()))
      return [key, `0x${value.trim().replaceAll(':', '')}`];
    const isNested = ['flood-perm', 'flowmod-limit'].includes(key) && typeof value === 'object' && value !== null;
    return [key, isNested ? withHexDpids(value) : value];
  };
  return Object.fromEntries(Object.entries(params).map(respelled));
}

/** The items of a method that takes a list, each with its place for errors. One alone needs no list. */
export function itemsOf(params: unknown): [place: string, item: unknown][] {
  const items = [params ?? []].flat();
  if (items.length === 0) throw new JobError('params', 'expected a list of one or more entries');
  return items.map((item, index) => [`entry ${index + 1}`, item]);
}
